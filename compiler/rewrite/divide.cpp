// `divide`: `a * b / d` becomes `a / d * b`, so that other directives can take the product apart.
#include "notation/print.hpp"
#include "rewrite/algebra.hpp"
#include "rewrite/directives.hpp"
#include "rewrite/match.hpp"
#include "rewrite/scope.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// Replaces the leftmost node for which `edit` gives something, among those that only products, negations and
/// numerators enclose. Null if there is none.
Expr editFactor(const Expr &expr, const std::function<Expr(const Expr &)> &edit) {
  if (Expr edited = edit(expr)) return edited;
  const std::size_t factors = expr->op == Op::Multiply ? 2 : expr->op == Op::Negate || expr->op == Op::Divide ? 1 : 0;
  for (std::size_t n = 0; n < factors; n++) {
    if (Expr edited = editFactor(expr->args[n], edit)) {
      std::vector<Expr> args = expr->args;
      args[n] = std::move(edited);
      return withArgs(expr, std::move(args));
    }
  }
  return nullptr;
}

/// Null unless the term has both the denominator and the dividend.
Expr withDenominatorMoved(const Expr &term, const Expr &dividend, const Expr &denominator) {
  Expr taken;
  const Expr rest = editFactor(term, [&](const Expr &node) {
    if (node->op != Op::Divide || !same(node->args[1], denominator) || same(node->args[0], dividend)) return Expr();
    taken = node->args[1];
    return node->args[0];
  });
  if (!rest) return nullptr;
  if (same(dividend, makeLiteral("1"))) return makeBinary(Op::Multiply, rest, makeBinary(Op::Divide, dividend, taken));
  return editFactor(
      rest, [&](const Expr &node) { return same(node, dividend) ? makeBinary(Op::Divide, node, taken) : nullptr; });
}

/// Moves the loops of the `where`'s inner sum around its consumer, if the sum is a factor there. Null otherwise.
Stmt joinedWithSum(const Program &program, const Where &where) {
  const Expr sum = writtenBy(where.producer);
  const auto isRead = [&](const Expr &read) { return read->name == sum->name; };
  const auto clashes = [&](const Stmt &stmt) {
    return as<Forall>(stmt) != nullptr && mentions(where.consumer, as<Forall>(stmt)->loop.index);
  };
  Nest nest = nestOf(where.producer);
  std::vector<Stmt> producers;
  for (; as<Where>(nest.body) != nullptr; nest.body = Stmt(as<Where>(nest.body)->consumer))
    producers.insert(producers.begin(), as<Where>(nest.body)->producer);
  const auto *summand = as<Assign>(nest.body);
  if (summand == nullptr || !isInnerSum(program, sum) || !isLinear(program, where.consumer, sum->name) ||
      std::ranges::count_if(readsOf(where.consumer), isRead) != 1 ||
      std::ranges::any_of(statementsOf(where.producer), clashes))
    return nullptr;
  Stmt body = editAssignments(where.consumer, [&](const Assign &assign) {
    return makeAssign(assign.lhs, toExpr(asProduct(substitute(assign.rhs, sum->name, summand->rhs))), true);
  });
  for (const Stmt &producer : producers) body = makeWhere(body, producer);
  return toStmt({nest.loops, body});
}

/// Inner sums that were in a numerator and are now factors join the nest, as they would have at the start.
Stmt withSumsJoined(const Program &program, const Stmt &stmt) {
  const auto *where = as<Where>(stmt);
  if (where == nullptr) return stmt;
  const Nest inner = nestOf(withSumsJoined(program, where->consumer));
  const Stmt producer = where->producer;
  if (std::ranges::any_of(inner.loops, [&](const Loop &loop) { return mentions(producer, loop.index); }))
    return makeWhere(toStmt(inner), producer);
  const Stmt joined = joinedWithSum(program, {inner.body, producer});
  return toStmt({inner.loops, joined ? joined : makeWhere(inner.body, producer)});
}

void divide(Program &program, const Directive &directive) {
  const Argument &dividend = *directive.find("divide");
  const Argument &denominator = *directive.find("by");
  const DirectiveScope scope(program.stmt, directive);
  std::vector<Term> terms;
  const std::optional<Site> site = findSite(program.stmt, [&](const Site &candidate) {
    terms = termsOf(candidate.assign().rhs);
    return scope.includes(candidate) && std::ranges::any_of(terms, [&](Term &term) {
             const Expr moved = withDenominatorMoved(term.expr, dividend.expr, denominator.expr);
             if (moved) term.expr = moved;
             return moved != nullptr;
           });
  });
  if (!site)
    throw UserError(dividend.span,
                    fmt::format("no product{} has both the factor {} and, elsewhere, the denominator {}",
                                scope.description(), toString(dividend.expr), toString(denominator.expr)),
                    fmt::format("name a whole factor, or 1, and a whole denominator of: {}", toString(program.stmt)));
  if (const Type type = program.typeOf(site->tensor()); !isReal(type) && !isComplex(type))
    throw UserError(
        denominator.span,
        fmt::format("'{}' is {}, whose division truncates, so a denominator cannot move", site->tensor(), nameOf(type)),
        "remove the directive, or write the division where it is meant to be");
  for (const Expr &access : accessesOf(denominator.expr))
    if (std::ranges::any_of(levelsOf(program, access->name),
                            [](const Level &level) { return level.kind != LevelKind::Dense; }))
      throw UserError(denominator.span,
                      fmt::format("'{}' is sparse, and dividing each term of a sum by a missing entry could turn an "
                                  "infinity into NaN",
                                  access->name),
                      fmt::format("remove the directive, or make '{}' dense", access->name));
  std::size_t depth = site->turns.size();
  Stmt divided = makeAssign(site->assign().lhs, sumOf(terms), true);
  for (; depth > 0 && site->turns[depth - 1].intoConsumer() != nullptr; depth--)
    divided = site->turns[depth - 1].with(divided);
  program.stmt = site->replace(depth, withSumsJoined(program, divided));
}

} // namespace

Rewrite divideRewrite() {
  return {{requiredKey("divide", ArgumentKind::Expression), requiredKey("by", ArgumentKind::Expression)}, divide};
}

} // namespace cinch
