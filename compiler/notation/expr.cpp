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
    if (!index.empty() && std::ranges::count(bound, index) == 0 && std::ranges::count(free, index) == 0)
      free.push_back(index);
  if (isReduction(expr->op)) bound.push_back(expr->name);
  for (const Expr &arg : expr->args) collectFree(arg, bound, free);
  if (isReduction(expr->op)) bound.pop_back();
}

void collectFactors(const Expr &expr, std::vector<Expr> &factors) {
  if (expr->op != Op::Multiply) {
    factors.push_back(expr);
    return;
  }
  for (const Expr &arg : expr->args) collectFactors(arg, factors);
}

void collectNodes(const Expr &expr, std::vector<Expr> &nodes) {
  nodes.push_back(expr);
  for (const Expr &arg : expr->args) collectNodes(arg, nodes);
}

} // namespace

Relation mirrored(Relation relation) {
  switch (relation) {
  case Relation::Less: return Relation::Greater;
  case Relation::LessEqual: return Relation::GreaterEqual;
  case Relation::Greater: return Relation::Less;
  case Relation::GreaterEqual: return Relation::LessEqual;
  default: return relation;
  }
}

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
  return makeReduction(Op::Sum, std::move(index), std::move(body), std::move(span));
}

Expr makeReduction(Op op, Index index, Expr body, Span span) {
  ensure(isReduction(op), "not a reduction");
  return make({op, std::move(index), {}, {std::move(body)}, std::move(span)});
}

Expr makeCoordinate(Index index, Span span) {
  return make({Op::Coordinate, {}, {std::move(index)}, {}, std::move(span)});
}

Expr makeCompare(Relation relation, Expr left, Expr right, Span span) {
  return make({Op::Compare, {}, {}, {std::move(left), std::move(right)}, std::move(span), relation});
}

Expr makeStored(Expr arg, Span span) { return make({Op::Stored, {}, {}, {std::move(arg)}, std::move(span)}); }

Expr makeNot(Expr arg, Span span) { return make({Op::Not, {}, {}, {std::move(arg)}, std::move(span)}); }

Expr makeLocate(Index index, Expr subscript, Span span) {
  return make({Op::Locate, {}, {std::move(index)}, {std::move(subscript)}, std::move(span)});
}

Expr makeSubscripted(std::string tensor, const std::vector<Expr> &subscripts, Span span) {
  ExprNode access{Op::Access, std::move(tensor), {}, {}, std::move(span)};
  for (const Expr &subscript : subscripts) {
    const bool plain = subscript->op == Op::Coordinate;
    access.indices.push_back(plain ? subscript->indices[0] : "");
    if (!plain) access.args.push_back(subscript);
  }
  return make(std::move(access));
}

Expr withArgs(const Expr &expr, std::vector<Expr> args) {
  ensure(args.size() == expr->args.size(), "an expression keeps its number of arguments");
  if (args == expr->args) return expr;
  return make({expr->op, expr->name, expr->indices, std::move(args), expr->span, expr->relation});
}

std::vector<Expr> subscriptsOf(const Expr &access) {
  std::vector<Expr> subscripts;
  subscripts.reserve(access->indices.size());
  auto computed = access->args.begin();
  for (const Index &index : access->indices)
    subscripts.push_back(index.empty() ? *computed++ : makeCoordinate(index, access->span));
  return subscripts;
}

Expr withIndicesRenamed(const Expr &expr, const std::map<Index, Index> &names) {
  if (isReduction(expr->op) && names.contains(expr->name)) {
    std::map<Index, Index> visible = names;
    visible.erase(expr->name);
    return withIndicesRenamed(expr, visible);
  }
  ExprNode node = *expr;
  for (Index &index : node.indices)
    if (const auto found = names.find(index); found != names.end()) index = found->second;
  for (Expr &arg : node.args) arg = withIndicesRenamed(arg, names);
  return node.indices == expr->indices && node.args == expr->args ? expr : make(std::move(node));
}

std::vector<Expr> nodesOf(const Expr &expr) {
  std::vector<Expr> nodes;
  collectNodes(expr, nodes);
  return nodes;
}

bool same(const Expr &a, const Expr &b) {
  return a == b || (a->op == b->op && a->name == b->name && a->indices == b->indices && a->relation == b->relation &&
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
  if (isReduction(expr->op) && expr->name == index) return false;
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
