// `distribute`: `(a + b) * c` becomes `a * c + b * c`, whose terms can then take steps of their own.
#include "notation/print.hpp"
#include "rewrite/directives.hpp"
#include "rewrite/match.hpp"
#include "rewrite/scope.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// Each use multiplies the size of a right side, so repeated ones need a bound.
constexpr std::size_t maxNodes = 2048;

std::size_t nodesIn(const Expr &expr) {
  std::size_t nodes = 1;
  for (const Expr &arg : expr->args) nodes += nodesIn(arg);
  return nodes;
}

void distribute(Program &program, const Directive &directive) {
  const Argument &sum = *directive.find("distribute");
  const Matcher matcher(program, sum.expr);
  const auto isNamed = [&](const Expr &factor) {
    const auto match = matcher.find(factor, sum.expr);
    return match && match->taken == factor && termsOf(factor).size() > 1;
  };
  const DirectiveScope scope(program.stmt, directive);
  const std::optional<Site> site = findSite(program.stmt, [&](const Site &candidate) {
    const std::vector<Expr> factors = asProduct(candidate.assign().rhs).factors;
    return scope.includes(candidate) && factors.size() > 1 && std::ranges::any_of(factors, isNamed);
  });
  if (!site)
    throw UserError(sum.span,
                    fmt::format("{} is not a sum of terms that is a factor of any right side{}", toString(sum.expr),
                                scope.description()),
                    fmt::format("name a whole factor in parentheses of: {}", toString(program.stmt)));

  Product product = asProduct(site->assign().rhs);
  Expr &factor = *std::ranges::find_if(product.factors, isNamed);
  std::vector<Term> terms = termsOf(factor);
  for (Term &term : terms) {
    factor = term.expr;
    term = {productOf(product.factors), term.negated != product.negated};
  }
  const Expr rhs = sumOf(terms);
  if (nodesIn(rhs) > maxNodes)
    throw UserError(sum.span, fmt::format("the right side would have more than {} operands and operators", maxNodes),
                    "give the other factors a workspace first");
  program.stmt = site->replace(site->turns.size(), makeAssign(site->assign().lhs, rhs, true));
}

} // namespace

Rewrite distributeRewrite() { return {{requiredKey("distribute", ArgumentKind::Expression)}, distribute}; }

} // namespace cinch
