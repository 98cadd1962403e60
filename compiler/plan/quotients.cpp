// A quotient is one factor, which hides those of its numerator from the other passes.
#include "notation/print.hpp"
#include "plan/factors.hpp"
#include "plan/passes.hpp"
#include "rewrite/algebra.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// A product of factors over denominators, however it is bracketed.
struct Fraction {
  std::vector<Expr> factors;
  std::vector<Expr> hiding; ///< the denominators of anything else
};

/// Whether the numerator is a number, or an operand that has all the denominator's indices.
bool isDividend(const Program &program, const Expr &numerator, const Expr &denominator) {
  return numerator->op == Op::Literal ||
         (numerator->op == Op::Access && program.tensors.contains(numerator->name) &&
          std::ranges::all_of(freeIndices(denominator), [&](const Index &index) { return uses(numerator, index); }));
}

void collectFraction(const Program &program, const Expr &expr, Fraction &fraction) {
  for (const Expr &factor : asProduct(expr).factors) {
    if (factor->op != Op::Divide || isDividend(program, factor->args[0], factor->args[1])) {
      fraction.factors.push_back(factor);
      continue;
    }
    fraction.hiding.push_back(factor->args[1]);
    collectFraction(program, factor->args[0], fraction);
  }
}

/// The operand with the fewest indices that has all of the denominator's; or else 1.
Expr dividendFor(const Program &program, const Expr &denominator, const std::vector<Expr> &factors) {
  const Indices needed = freeIndices(denominator);
  Expr best;
  for (const Expr &factor : factors)
    if (factor->op == Op::Access && isDividend(program, factor, denominator) &&
        (factor->indices.size() == needed.size() || sparseDepth(levelsOf(program, factor->name)) > 0) &&
        (!best || factor->indices.size() < best->indices.size()))
      best = factor;
  return best && std::ranges::all_of(accessesOf(denominator),
                                     [&](const Expr &access) { return program.tensors.contains(access->name); })
             ? best
             : makeLiteral("1");
}

} // namespace

bool divideFactors(Draft &draft, const Site &site) {
  if (!draft.preferences.divide) return false;
  bool changed = false;
  for (const Term &term : termsOf(site.assign().rhs)) {
    Fraction fraction;
    collectFraction(draft.program(), term.expr, fraction);
    for (const Expr &denominator : fraction.hiding) {
      const Expr dividend = dividendFor(draft.program(), denominator, fraction.factors);
      const Directive divide =
          with(directiveOf("divide", expressionArgument(dividend)), "by", expressionArgument(denominator));
      changed |= draft.choose(aimedAt(divide, site),
                              fmt::format("dividing only {} by {} lets the other factors be taken apart",
                                          toString(dividend), toString(denominator)));
    }
  }
  return changed;
}

bool hidesFactors(const Program &program, const Site &site) {
  Fraction fraction;
  for (const Term &term : termsOf(site.assign().rhs)) collectFraction(program, term.expr, fraction);
  return !fraction.hiding.empty();
}

Moves otherQuotients(const Draft &draft, const Site &site) {
  if (!draft.preferences.divide || !hidesFactors(draft.program(), site)) return {};
  const auto divide = [site](Draft &trial) { return divideFactors(trial, site); };
  Moves moves{{divide}};
  Draft divided = draft;
  if (!divide(divided)) return moves;
  // The gain may show only once the smaller quotient is computed ahead.
  for (const Move &ahead : otherParts(divided, *findSite(divided.program().stmt, site.tensor(), site.step)))
    moves.push_back({[divide, ahead](Draft &trial) { return divide(trial) && ahead.make(trial); }});
  return moves;
}

} // namespace cinch
