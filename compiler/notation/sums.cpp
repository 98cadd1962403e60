// Where the implicit sums of index notation go.
#include "notation/checks.hpp"
#include "notation/print.hpp"
#include "notation/validity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace cinch {
namespace {

/// A function, a condition, a reduction or a division that a sum could stand on either side of.
struct Ambiguity {
  Expr at;
  Index index;
};

class SumPlacer {
public:
  explicit SumPlacer(bool enterAmbiguous) : enters(enterAmbiguous) {}

  Expr placeAll(const Equation &equation) {
    Expr rhs = equation.rhs;
    for (const Index &index : freeIndices(equation.rhs))
      if (!uses(equation.lhs, index)) rhs = place(rhs, index);
    return rhs;
  }

  std::optional<Ambiguity> ambiguity;

private:
  Expr place(const Expr &expr, const Index &index) {
    if (!uses(expr, index)) return expr;
    if (stopsAt(expr, index)) return makeSum(index, expr, expr->span);
    std::vector<Expr> args = expr->args;
    for (Expr &arg : args) arg = place(arg, index);
    return withArgs(expr, std::move(args));
  }

  bool stopsAt(const Expr &expr, const Index &index) {
    if (expr->op == Op::Access || expr->op == Op::Coordinate || expr->op == Op::Locate) return true;
    if (expr->op == Op::Add || expr->op == Op::Subtract) return false;
    if (expr->args.size() == 2 && uses(expr->args[0], index) && uses(expr->args[1], index)) return true;
    const bool linear = expr->op == Op::Multiply || expr->op == Op::Negate || expr->op == Op::Sum ||
                        (expr->op == Op::Divide && !uses(expr->args[1], index));
    if (linear) return false;
    if (!ambiguity) ambiguity = Ambiguity{expr, index};
    return !enters;
  }

  bool enters;
};

std::string obstacleName(const Expr &at) {
  if (at->op == Op::Call) return "'" + at->name + "'";
  if (at->op == Op::Divide) return "the denominator";
  return isCondition(at->op) ? "the condition" : at->op == Op::MaxOf ? "'maxof'" : "'minof'";
}

/// `max(j, B(i,j))` looks like a reduction, and is the larger of a scalar and an entry.
void refuseMaxOfIndex(const Ambiguity &ambiguity) {
  const auto &[at, index] = ambiguity;
  if (at->op != Op::Call || (at->name != "max" && at->name != "min")) return;
  const Expr &first = at->args[0];
  if (first->op != Op::Access || first->name != index || !first->indices.empty()) return;
  throw UserError(at->span, fmt::format("'{}' compares two values, and does not reduce over '{}'", at->name, index),
                  "write " + toString(makeReduction(at->name == "max" ? Op::MaxOf : Op::MinOf, index, at->args[1])));
}

/// Gives a new name to each reduced index that is already in scope.
class Unhider {
public:
  Unhider(const Equation &equation, std::map<Index, Index> &newToOld) : renamed(newToOld) {
    reserveNames(equation.lhs);
    reserveNames(equation.rhs);
  }

  /// `scope` maps each index that is in scope to its present name.
  Expr unhide(const Expr &expr, std::map<Index, Index> scope) {
    if (isReduction(expr->op)) {
      const Index index = scope.contains(expr->name) ? freshName(expr->name) : expr->name;
      scope[expr->name] = index;
      return makeReduction(expr->op, index, unhide(expr->args[0], scope), expr->span);
    }
    if (!expr->indices.empty()) return withIndicesRenamed(expr, scope);
    std::vector<Expr> args = expr->args;
    for (Expr &arg : args) arg = unhide(arg, scope);
    return withArgs(expr, std::move(args));
  }

private:
  void reserveNames(const Expr &expr) {
    taken.insert(expr->name);
    taken.insert(expr->indices.begin(), expr->indices.end());
    for (const Expr &arg : expr->args) reserveNames(arg);
  }

  Index freshName(const Index &old) {
    int number = 2;
    while (!taken.insert(old + std::to_string(number)).second) number++;
    return renamed.emplace(old + std::to_string(number), old).first->first;
  }

  std::map<Index, Index> &renamed;
  std::set<std::string> taken;
};

} // namespace

Equation placeSums(const Equation &equation, std::map<Index, Index> &renamed) {
  std::vector<Expr> accesses = accessesOf(equation.rhs);
  for (const Expr &subscript : equation.lhs->args) collectAccesses(subscript, accesses);
  checkResultUnread(equation.lhs->name, accesses);
  accesses.insert(accesses.begin(), equation.lhs);
  checkOrders(accesses);

  SumPlacer placer(false);
  const Expr rhs = placer.placeAll(equation);
  if (placer.ambiguity) {
    refuseMaxOfIndex(*placer.ambiguity);
    const auto &[at, index] = *placer.ambiguity;
    throw UserError(
        at->span,
        fmt::format("the sum over '{}' is ambiguous: it could go outside or inside {}", index, obstacleName(at)),
        fmt::format("write either {} or {}", toString(rhs), toString(SumPlacer(true).placeAll(equation))));
  }
  std::map<Index, Index> scope;
  for (const Index &index : freeIndices(equation.lhs)) scope[index] = index;
  Equation placed = equation;
  placed.rhs = Unhider(equation, renamed).unhide(rhs, scope);
  return placed;
}

} // namespace cinch
