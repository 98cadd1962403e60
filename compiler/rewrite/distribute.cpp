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

/// Gives terms inner sums of their own in place of those that they share, so that each can take its sums into a step.
class SumCopier {
public:
  SumCopier(Program &edited, const Site &site) : program(edited), taken(edited.stmt) {
    for (std::size_t depth = site.turns.size(); depth > 0 && site.turns[depth - 1].intoConsumer() != nullptr;) {
      const Stmt &producer = site.turns[--depth].intoConsumer()->producer;
      const auto isOwn = [&](const std::string &name) { return !program.workspaces.contains(name); };
      if (isInnerSum(program, writtenBy(producer)) && std::ranges::all_of(writtenTensors(producer), isOwn))
        producers.push_back(producer);
    }
  }

  /// The factor with copies of the sums that it reads.
  Expr copied(Expr factor) {
    for (const Stmt &producer : producers) {
      const std::string sum = writtenBy(producer)->name;
      if (std::ranges::count(accessesOf(factor), sum, &ExprNode::name) == 0) continue;
      std::map<std::string, std::string> names;
      for (const std::string &old : writtenTensors(producer)) {
        const std::string &name = names[old] = freshName(taken, old);
        taken = makeWhere(taken, makeAssign(makeAccess(name, {}), makeLiteral("1"), true));
        if (program.domains.contains(old)) program.domains[name] = program.domains.at(old);
      }
      copies.push_back(editAssignments(producer, [&](const Assign &assign) {
        return makeAssign(renamed(assign.lhs, names), renamed(assign.rhs, names), true);
      }));
      factor = renamed(factor, names);
    }
    return factor;
  }

  std::vector<Stmt> copies;

private:
  static Expr renamed(const Expr &expr, const std::map<std::string, std::string> &names) {
    if (const auto name = names.find(expr->name); expr->op == Op::Access && name != names.end())
      return makeAccess(name->second, expr->indices, expr->span);
    std::vector<Expr> args;
    for (const Expr &arg : expr->args) args.push_back(renamed(arg, names));
    return withArgs(expr, args);
  }

  Program &program;
  Stmt taken; ///< has every name in use
  std::vector<Stmt> producers;
};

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
                    fmt::format("name a whole factor in parentheses of: {}", toString(program.stmt, program)));

  const Product product = asProduct(site->assign().rhs);
  const auto named = std::ranges::find_if(product.factors, isNamed);
  SumCopier copier(program, *site);
  std::vector<Term> terms = termsOf(*named);
  for (Term &term : terms) {
    std::vector<Expr> factors;
    for (const Expr &factor : product.factors)
      factors.push_back(&factor == &*named ? term.expr : &term == &terms.front() ? factor : copier.copied(factor));
    term = {productOf(factors), term.negated != product.negated};
  }
  const Expr rhs = sumOf(terms);
  if (nodesIn(rhs) > maxNodes)
    throw UserError(sum.span, fmt::format("the right side would have more than {} operands and operators", maxNodes),
                    "give the other factors a workspace first");
  // `reuse` takes a step's innermost sum into its loops, which should be one that the named factor has.
  std::vector<Stmt> producers = copier.copies;
  std::size_t depth = site->turns.size();
  std::ptrdiff_t own = 0;
  for (; depth > 0 && site->turns[depth - 1].intoConsumer() != nullptr; depth--) {
    const Stmt &producer = site->turns[depth - 1].intoConsumer()->producer;
    const Expr inner = writtenBy(producer);
    const bool isOwn = isInnerSum(program, inner) &&
                       std::ranges::count(accessesOf(*named), inner->name, &ExprNode::name) > 0 &&
                       std::ranges::count(readsOf(program.stmt), inner->name, &ExprNode::name) == 1;
    producers.insert(isOwn ? producers.begin() + own++ : producers.end(), producer);
  }
  Stmt stmt = makeAssign(site->assign().lhs, rhs, true);
  for (const Stmt &producer : producers) stmt = makeWhere(stmt, producer);
  if (readsOf(site->at(0)).size() + readsOf(stmt).size() > maxNodes)
    throw UserError(sum.span, fmt::format("the statement would have more than {} operands", maxNodes),
                    "give the other factors a workspace first");
  program.stmt = site->replace(depth, stmt);
}

} // namespace

Rewrite distributeRewrite() { return {{requiredKey("distribute", ArgumentKind::Expression)}, distribute}; }

} // namespace cinch
