#include "lower/vectors/interchange.hpp"

#include "lower/statements.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// A shorter fixed range is better unrolled as scalars.
constexpr std::int64_t shortestTiledRange = 4;

bool isLongEnough(const Scope &scope, const Index &index) {
  const auto fixed = scope.context->ranges.all[scope.context->ranges.ofIndex.at(index)].fixed;
  return fixed.value_or(shortestTiledRange) >= shortestTiledRange;
}

/// The levels of a tensor, with those of an array workspace dense; none for any other workspace.
Format levelsOf(const std::string &tensor, const Scope &scope) {
  if (const auto operand = scope.program().tensors.find(tensor); operand != scope.program().tensors.end())
    return operand->second.format;
  const Strategy &strategy = scope.context->strategies.at(tensor);
  Format levels = strategy.kind == Strategy::Kind::Array ? strategy.levels : Format{};
  for (Level &level : levels) level.kind = LevelKind::Dense;
  return levels;
}

/// Whether neighbours along `index` are neighbours in memory.
bool isContiguous(const Expr &access, const Index &index, const Scope &scope) {
  const Format levels = levelsOf(access->name, scope);
  return std::ranges::count(access->indices, index) == 1 && !levels.empty() &&
         access->indices[levels.back().mode] == index && levels.back().kind == LevelKind::Dense;
}

bool hasTileForm(const Expr &expr, const Index &index, const Scope &scope) {
  if (!uses(expr, index) || expr->op == Op::Coordinate) return true;
  if (expr->op == Op::Access) return isContiguous(expr, index, scope);
  return !isCondition(expr->op) &&
         std::ranges::all_of(expr->args, [&](const Expr &arg) { return hasTileForm(arg, index, scope); });
}

/// A product of dense matrices packs what it reads, so their layout does not matter.
bool multipliesDenseMatrices(const Expr &expr, const Index &index, const Scope &scope) {
  const auto isDenseFactor = [&](const Expr &node) {
    if (node->op != Op::Access) return !isCondition(node->op);
    const Format levels = levelsOf(node->name, scope);
    return sparseDepth(levels) == 0 && (!levels.empty() || node->indices.empty());
  };
  const auto isLeftFactor = [&](const Expr &read) {
    return !uses(read, index) && std::ranges::any_of(read->indices, [&](const Index &i) { return scope.isBound(i); });
  };
  return expr->op == Op::Multiply && std::ranges::all_of(nodesOf(expr), isDenseFactor) &&
         std::ranges::any_of(accessesOf(expr), isLeftFactor);
}

/// The assignment inside `stmt`, if that is an innermost loop over `index` which tiles can stand in for.
const Assign *laneAssignment(const Stmt &stmt, const Index &index, const Scope &scope) {
  const auto *forall = as<Forall>(stmt);
  if (!forall || forall->loop.index != index || forall->loop.tile > 0 || forall->loop.parallel ||
      (forall->loop.unroll > 0 && !forall->loop.vectorize) || forall->loop.direction != Direction::None)
    return nullptr;
  const auto *assign = as<Assign>(forall->body);
  if (!assign) return nullptr;
  return hasTileForm(assign->rhs, index, scope) || multipliesDenseMatrices(assign->rhs, index, scope) ? assign
                                                                                                      : nullptr;
}

/// `stmt` without its loops over `index`; null unless every assignment is directly in one.
Stmt withoutLaneLoops(const Stmt &stmt, const Index &index, const Scope &scope) {
  if (const Assign *assign = laneAssignment(stmt, index, scope))
    return uses(assign->lhs, index) ? as<Forall>(stmt)->body : nullptr;
  if (as<Assign>(stmt)) return nullptr;
  if (const auto *forall = as<Forall>(stmt);
      forall && (forall->loop.index == index || forall->loop.parallel || forall->loop.direction != Direction::None))
    return nullptr;
  if (const auto *where = as<Where>(stmt)) {
    const Expr workspace = writtenBy(where->producer);
    const Strategy &strategy = scope.context->strategies.at(workspace->name);
    const auto isLane = [&](const Expr &read) {
      return read->name != workspace->name || isContiguous(read, index, scope);
    };
    const Domain domain = scope.program().domainOf(workspace->name);
    if (strategy.kind != Strategy::Kind::Array || strategy.levels.size() != 1 || domain.type != scope.domain.type ||
        domain.semiring != scope.domain.semiring ||
        writtenIndex(where->producer, strategy.levels.front().mode) != index ||
        !std::ranges::all_of(readsOf(where->consumer), isLane))
      return nullptr;
  }
  std::vector<Stmt> children;
  for (const Stmt &child : childrenOf(stmt)) {
    children.push_back(withoutLaneLoops(child, index, scope));
    if (!children.back()) return nullptr;
  }
  return withChildren(stmt, children);
}

/// Tiles pay where something then stays in registers: a workspace, or the entries that a reduction adds to.
bool keepsRegisters(const Stmt &stmt, const Index &index, const Scope &scope) {
  if (as<Where>(stmt)) return true;
  if (const auto *forall = as<Forall>(stmt); forall && forall->loop.index == index) return false;
  return std::ranges::all_of(writtenBy(stmt)->indices,
                             [&](const Index &other) { return other == index || scope.isBound(other); });
}

} // namespace

bool lowerAsVectorLoop(const Stmt &stmt, const Scope &scope, ir::Block &out) {
  if (scope.chunk || !scope.hasValues() || as<Assign>(stmt)) return false;
  for (const Index &index : writtenBy(stmt)->indices) {
    if (scope.isBound(index) || !scope.target->isDenseAlong(stmt, index) || !isLongEnough(scope, index) ||
        !keepsRegisters(stmt, index, scope))
      continue;
    if (const Stmt body = withoutLaneLoops(stmt, index, scope)) {
      Loop loop = loopOver(index);
      loop.vectorize = true;
      ir::Block nest;
      lower(makeForall(loop, body), scope, nest);
      out.push_back(commentedNest(stmt, std::move(nest), scope));
      return true;
    }
  }
  return false;
}

} // namespace cinch
