// Where the implicit sums of index notation go.
#include "notation/checks.hpp"
#include "notation/print.hpp"
#include "notation/validity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace cinch {
namespace {

/// A function or a division that a sum could stand on either side of.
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
    if (expr->op == Op::Access) return true;
    if (expr->op == Op::Add || expr->op == Op::Subtract) return false;
    if (expr->args.size() == 2 && uses(expr->args[0], index) && uses(expr->args[1], index)) return true;
    if (expr->op != Op::Call && !(expr->op == Op::Divide && uses(expr->args[1], index))) return false;
    if (!ambiguity) ambiguity = Ambiguity{expr, index};
    return !enters;
  }

  bool enters;
};

/// Gives a new name to each summed index that is already in scope.
class Unhider {
public:
  Unhider(const Equation &equation, std::map<Index, Index> &newToOld) : renamed(newToOld) {
    reserveNames(equation.lhs);
    reserveNames(equation.rhs);
  }

  /// `scope` maps each index that is in scope to its present name.
  Expr unhide(const Expr &expr, std::map<Index, Index> scope) {
    if (expr->op == Op::Access) {
      Indices indices = expr->indices;
      for (Index &index : indices) index = scope.at(index);
      return makeAccess(expr->name, std::move(indices), expr->span);
    }
    if (expr->op == Op::Sum) {
      const Index index = scope.contains(expr->name) ? freshName(expr->name) : expr->name;
      scope[expr->name] = index;
      return makeSum(index, unhide(expr->args[0], scope), expr->span);
    }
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
  checkResultUnread(equation.lhs->name, accesses);
  accesses.insert(accesses.begin(), equation.lhs);
  checkOrders(accesses);

  SumPlacer placer(false);
  const Expr rhs = placer.placeAll(equation);
  if (placer.ambiguity) {
    const auto &[at, index] = *placer.ambiguity;
    throw UserError(at->span,
                    fmt::format("the sum over '{}' is ambiguous: it could go outside or inside {}", index,
                                at->op == Op::Call ? "'" + at->name + "'" : "the denominator"),
                    fmt::format("write either {} or {}", toString(rhs), toString(SumPlacer(true).placeAll(equation))));
  }
  std::map<Index, Index> scope;
  for (const Index &index : equation.lhs->indices) scope[index] = index;
  return {equation.lhs, Unhider(equation, renamed).unhide(rhs, scope), equation.accumulates};
}

} // namespace cinch
