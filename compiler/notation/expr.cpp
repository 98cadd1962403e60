#include "notation/expr.hpp"

#include <algorithm>

namespace cinch {
namespace {

Expr make(ExprNode node) {
  ensure(std::ranges::find(node.args, nullptr) == node.args.end(), "an expression lacks an argument");
  return std::make_shared<const ExprNode>(std::move(node));
}

void collectFree(const Expr &expr, Indices &bound, Indices &free) {
  for (const Index &index : expr->indices)
    if (std::ranges::count(bound, index) == 0 && std::ranges::count(free, index) == 0) free.push_back(index);
  if (expr->op == Op::Sum) bound.push_back(expr->name);
  for (const Expr &arg : expr->args) collectFree(arg, bound, free);
  if (expr->op == Op::Sum) bound.pop_back();
}

void collectFactors(const Expr &expr, std::vector<Expr> &factors) {
  if (expr->op != Op::Multiply) {
    factors.push_back(expr);
    return;
  }
  for (const Expr &arg : expr->args) collectFactors(arg, factors);
}

} // namespace

Expr makeLiteral(std::string text, Span span) { return make({Op::Literal, std::move(text), {}, {}, std::move(span)}); }

Expr makeAccess(std::string tensor, Indices indices, Span span) {
  return make({Op::Access, std::move(tensor), std::move(indices), {}, std::move(span)});
}

Expr makeNegate(Expr arg, Span span) { return make({Op::Negate, {}, {}, {std::move(arg)}, std::move(span)}); }

Expr makeBinary(Op op, Expr left, Expr right, Span span) {
  ensure(op == Op::Add || op == Op::Subtract || op == Op::Multiply || op == Op::Divide, "not a binary operator");
  return make({op, {}, {}, {std::move(left), std::move(right)}, std::move(span)});
}

Expr makeCall(std::string function, std::vector<Expr> args, Span span) {
  const Function *known = functionNamed(function);
  ensure(known != nullptr && known->arity == args.size(), "a call fits no function");
  return make({Op::Call, std::move(function), {}, std::move(args), std::move(span)});
}

Expr makeSum(Index index, Expr body, Span span) {
  return make({Op::Sum, std::move(index), {}, {std::move(body)}, std::move(span)});
}

Expr withArgs(const Expr &expr, std::vector<Expr> args) {
  ensure(args.size() == expr->args.size(), "an expression keeps its number of arguments");
  if (args == expr->args) return expr;
  return make({expr->op, expr->name, expr->indices, std::move(args), expr->span});
}

bool same(const Expr &a, const Expr &b) {
  return a == b || (a->op == b->op && a->name == b->name && a->indices == b->indices &&
                    std::ranges::equal(a->args, b->args, same));
}

void collectAccesses(const Expr &expr, std::vector<Expr> &accesses) {
  if (expr->op == Op::Access) accesses.push_back(expr);
  for (const Expr &arg : expr->args) collectAccesses(arg, accesses);
}

std::vector<Expr> accessesOf(const Expr &expr) {
  std::vector<Expr> accesses;
  collectAccesses(expr, accesses);
  return accesses;
}

Indices freeIndices(const Expr &expr) {
  Indices bound;
  Indices free;
  collectFree(expr, bound, free);
  return free;
}

bool uses(const Expr &expr, const Index &index) {
  if (expr->op == Op::Sum && expr->name == index) return false;
  return std::ranges::count(expr->indices, index) > 0 ||
         std::ranges::any_of(expr->args, [&](const Expr &arg) { return uses(arg, index); });
}

std::vector<Expr> factorsOf(const Expr &expr) {
  std::vector<Expr> factors;
  collectFactors(expr, factors);
  return factors;
}

Expr productOf(const std::vector<Expr> &factors) {
  ensure(!factors.empty(), "a product has a factor");
  Expr product = factors.front();
  for (std::size_t n = 1; n < factors.size(); n++) product = makeBinary(Op::Multiply, product, factors[n]);
  return product;
}

} // namespace cinch
