#include "notation/dependence.hpp"

#include "notation/conditions.hpp"
#include "notation/pattern.hpp"

#include <algorithm>

namespace cinch {
namespace {

class Dependence {
public:
  Dependence(const Program &of, const std::set<std::string> &unchanging) : program(of), fixed(unchanging) {
    for (const Stmt &stmt : statementsOf(program.stmt))
      if (const auto *assign = as<Assign>(stmt)) rightSides[assign->lhs->name].push_back(assign->rhs);
  }

  Expr ofTensor(const std::string &tensor) {
    const auto [known, isNew] = patterns.try_emplace(tensor);
    if (isNew)
      for (const Expr &rhs : rightSides[tensor])
        if (!known->second) known->second = ofPattern(rhs);
    return known->second;
  }

private:
  Expr ofPattern(const Expr &expr) {
    using enum PresenceRule::Kind;
    const PresenceRule rule = presenceRuleOf(expr);
    if (rule.kind == Tensor) return ofTensor(expr->name);
    if (rule.kind == ByValue || rule.kind == Located) return varies(expr) ? expr : nullptr;
    for (std::size_t n = 0; n < expr->args.size() && rule.kind != Always; n++)
      if (Expr cause = rule.kind != Only || n == rule.arg ? ofPattern(expr->args[n]) : nullptr) return cause;
    return nullptr;
  }

  /// Whether the value may change while the patterns stay.
  bool varies(const Expr &expr) {
    const auto anyVaries = [&](const std::vector<Expr> &parts) {
      return std::ranges::any_of(parts, [&](const Expr &part) { return varies(part); });
    };
    if (expr->op == Op::Stored) return ofPattern(expr->args[0]) != nullptr;
    if (expr->op != Op::Access) return anyVaries(expr->args);
    if (program.tensors.contains(expr->name)) return !fixed.contains(expr->name);
    const auto [known, isNew] = values.try_emplace(expr->name);
    if (isNew) known->second = anyVaries(rightSides[expr->name]);
    return known->second;
  }

  const Program &program;
  const std::set<std::string> &fixed;
  std::map<std::string, std::vector<Expr>> rightSides;
  std::map<std::string, Expr> patterns;
  std::map<std::string, bool> values;
};

/// `tested` says that a condition looks at the value of `expr`.
void collectTested(const Expr &expr, bool tested, std::set<std::string> &tensors) {
  if (expr->op == Op::Access && tested) tensors.insert(expr->name);
  if (isCondition(expr->op)) tested = expr->op != Op::Stored;
  for (const Expr &arg : expr->args) collectTested(arg, tested, tensors);
}

} // namespace

bool valuesAreTested(const Program &program, const std::string &workspace) {
  // In printed order, every read of a workspace comes before its producer.
  std::set<std::string> tested;
  for (const Stmt &stmt : statementsOf(program.stmt))
    if (const auto *assign = as<Assign>(stmt)) collectTested(assign->rhs, tested.contains(assign->lhs->name), tested);
  return tested.contains(workspace);
}

Expr conditionOnValues(const Program &program, const std::set<std::string> &fixed) {
  return Dependence(program, fixed).ofTensor(program.result);
}

std::set<std::string> scalarBounds(const Program &program) {
  std::set<std::string> names;
  const auto isPlain = [&](const Expr &side) { return isCoordinateArithmetic(side, program); };
  for (const Stmt &stmt : statementsOf(program.stmt))
    if (const auto *assign = as<Assign>(stmt))
      for (const Expr &node : nodesOf(assign->rhs))
        if (node->op == Op::Compare && !freeIndices(node).empty() && std::ranges::all_of(node->args, isPlain))
          for (const Expr &scalar : accessesOf(node)) names.insert(scalar->name);
  return names;
}

} // namespace cinch
