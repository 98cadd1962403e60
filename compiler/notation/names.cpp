#include "notation/names.hpp"

#include <functional>

namespace cinch {
namespace {

using NameSet = std::set<std::string>;

bool isScalarAccess(const Expr &expr) { return expr->op == Op::Access && expr->indices.empty(); }

class NameBinder {
public:
  /// Whether a name in a subscript, alone there or not, is a scalar.
  using ScalarTest = std::function<bool(const std::string &, bool alone)>;

  NameBinder(const NameSet &known, ScalarTest test) : indices(known), isScalar(std::move(test)) {}

  /// `bare` says that the expression is inside a comparison or a subscript.
  [[nodiscard]] Expr bind(const Expr &expr, bool bare) const {
    if (bare && isScalarAccess(expr) && indices.contains(expr->name)) return makeCoordinate(expr->name, expr->span);
    if (bare && expr->op == Op::Coordinate && isScalar(expr->indices[0], false))
      return makeAccess(expr->indices[0], {}, expr->span);
    if (expr->op == Op::Access) {
      std::vector<Expr> subscripts = subscriptsOf(expr);
      for (Expr &subscript : subscripts)
        if (subscript->op != Op::Coordinate || isScalar(subscript->indices[0], true)) subscript = bind(subscript, true);
      return makeSubscripted(expr->name, subscripts, expr->span);
    }
    std::vector<Expr> args = expr->args;
    for (Expr &arg : args) arg = bind(arg, bare || expr->op == Op::Compare || expr->op == Op::Locate);
    return withArgs(expr, std::move(args));
  }

private:
  const NameSet &indices;
  ScalarTest isScalar;
};

void collectScalarValues(const Expr &expr, NameSet &scalars) {
  if (isScalarAccess(expr)) scalars.insert(expr->name);
  if (expr->op == Op::Access || isCondition(expr->op)) return;
  for (const Expr &arg : expr->args) collectScalarValues(arg, scalars);
}

/// Every subscript that is no bare index, nested ones too.
std::vector<Expr> subscriptsIn(const Expr &lhs, const Expr &rhs) {
  std::vector<Expr> subscripts;
  for (const Expr &side : {lhs, rhs})
    for (const Expr &node : nodesOf(side))
      if (node->op == Op::Access || node->op == Op::Locate)
        subscripts.insert(subscripts.end(), node->args.begin(), node->args.end());
  return subscripts;
}

void collectSubscriptTensors(const Expr &lhs, const Expr &rhs, NameSet &tensors) {
  for (const Expr &subscript : subscriptsIn(lhs, rhs))
    for (const Expr &access : accessesOf(subscript)) tensors.insert(access->name);
}

} // namespace

std::set<Index> indicesIn(const Equation &equation) {
  NameSet indices{equation.recurrence};
  for (const Expr &side : {equation.lhs, equation.rhs}) {
    for (const Expr &node : nodesOf(side)) {
      indices.insert(node->indices.begin(), node->indices.end());
      if (isReduction(node->op)) indices.insert(node->name);
    }
  }
  indices.erase("");
  return indices;
}

Equation resolveNames(const Equation &equation, const std::set<std::string> &integers) {
  NameSet stayIndices;
  collectScalarValues(equation.rhs, stayIndices);
  for (const Expr &subscript : subscriptsIn(equation.lhs, equation.rhs))
    for (const Index &index : freeIndices(subscript)) stayIndices.erase(index);
  stayIndices.insert(equation.recurrence);
  for (const Expr &node : nodesOf(equation.rhs))
    if (isReduction(node->op) || node->op == Op::Locate)
      stayIndices.insert(node->op == Op::Locate ? node->indices[0] : node->name);

  const auto isScalar = [&](const std::string &name, bool) {
    return integers.contains(name) && !stayIndices.contains(name);
  };
  NameSet indices = indicesIn(equation);
  std::erase_if(indices, [&](const Index &index) { return isScalar(index, false); });
  const NameBinder binder(indices, isScalar);
  Equation resolved = equation;
  resolved.lhs = binder.bind(equation.lhs, false);
  resolved.rhs = binder.bind(equation.rhs, false);
  return resolved;
}

Expr bindToLoops(const Expr &expr, const std::set<Index> &loops, const std::set<std::string> &scalars) {
  const auto isScalar = [&](const std::string &name, bool alone) {
    return !loops.contains(name) && (!alone || scalars.contains(name));
  };
  return NameBinder(loops, isScalar).bind(expr, false);
}

std::set<std::string> tensorsInSubscripts(const Equation &equation) {
  NameSet tensors;
  collectSubscriptTensors(equation.lhs, equation.rhs, tensors);
  return tensors;
}

std::set<std::string> tensorsInSubscripts(const Stmt &stmt) {
  NameSet tensors;
  for (const Stmt &inner : statementsOf(stmt))
    if (const auto *assign = as<Assign>(inner)) collectSubscriptTensors(assign->lhs, assign->rhs, tensors);
  return tensors;
}

} // namespace cinch
