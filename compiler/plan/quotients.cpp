// A quotient is one factor, which hides those of its numerator from the other passes.
#include "notation/print.hpp"
#include "plan/factors.hpp"
#include "plan/passes.hpp"
#include "rewrite/algebra.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// A zero denominator may then give NaN for an infinity, so a small gain is not worth it.
constexpr Cost quotientGain = 2;

/// A product of factors over denominators, however it is bracketed.
struct Fraction {
  std::vector<Expr> factors;
  std::vector<Expr> hiding; ///< the denominators of products and sums
};

void collectFraction(const Expr &expr, Fraction &fraction) {
  for (const Expr &factor : asProduct(expr).factors) {
    if (factor->op != Op::Divide || accessesOf(factor->args[0]).size() < 2) {
      fraction.factors.push_back(factor);
      continue;
    }
    fraction.hiding.push_back(factor->args[1]);
    collectFraction(factor->args[0], fraction);
  }
}

/// The operand with the fewest indices that has all of the denominator's; or else 1.
Expr dividendFor(const Program &program, const Expr &denominator, const std::vector<Expr> &factors) {
  const Indices needed = freeIndices(denominator);
  Expr best;
  for (const Expr &factor : factors)
    if (factor->op == Op::Access && program.tensors.contains(factor->name) &&
        std::ranges::all_of(needed, [&](const Index &index) { return uses(factor, index); }) &&
        (factor->indices.size() == needed.size() || sparseDepth(levelsOf(program, factor->name)) > 0) &&
        (!best || factor->indices.size() < best->indices.size()))
      best = factor;
  return best && std::ranges::all_of(accessesOf(denominator),
                                     [&](const Expr &access) { return program.tensors.contains(access->name); })
             ? best
             : makeLiteral("1");
}

bool divideFactors(Draft &draft, const Site &site) {
  bool changed = false;
  for (const Term &term : termsOf(site.assign().rhs)) {
    Fraction fraction;
    collectFraction(term.expr, fraction);
    for (const Expr &denominator : fraction.hiding) {
      // Where a sparse denominator is missing, it is zero.
      if (std::ranges::any_of(freeIndices(denominator), [&](const Index &index) {
            return restricts(draft.program(), {denominator, {}}, index);
          }))
        continue;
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

} // namespace

Moves otherQuotients(const Draft & /*draft*/, const Site &site) {
  if (std::ranges::none_of(nodesOf(site.assign().rhs), [](const Expr &node) { return node->op == Op::Divide; }))
    return {};
  return {{[site](Draft &draft) { return divideFactors(draft, site); }, quotientGain}};
}

} // namespace cinch
