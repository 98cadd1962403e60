#include "lower/tiles.hpp"

#include "lower/statements.hpp"
#include "lower/storage/dense.hpp"
#include "lower/values.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// A shorter fixed range is better unrolled as scalars.
constexpr std::int64_t shortestTiledRange = 6;

bool hasTiles(const Scope &scope, const Index &index) {
  const Program &program = scope.program();
  const auto fixed = scope.context->ranges.all[scope.context->ranges.ofIndex.at(index)].fixed;
  return scope.hasValues() && isReal(program.valueType()) && program.semiring != Semiring::OrAnd &&
         fixed.value_or(shortestTiledRange) >= shortestTiledRange;
}

/// Whether neighbours along `index` are neighbours in memory, of the type that arithmetic is done in.
bool isContiguous(const Expr &access, const Index &index, const Scope &scope) {
  const auto endsInIndex = [&](const Format &levels) {
    return !levels.empty() && access->indices[levels.back().mode] == index;
  };
  if (std::ranges::count(access->indices, index) != 1) return false;
  const Program &program = scope.program();
  if (const auto operand = program.tensors.find(access->name); operand != program.tensors.end()) {
    const auto &[format, type] = operand->second;
    return type == program.valueType() && endsInIndex(format) && format.back().kind == LevelKind::Dense;
  }
  const Strategy &strategy = scope.context->strategies.at(access->name);
  return strategy.kind == Strategy::Kind::Array && endsInIndex(strategy.levels);
}

bool hasTileForm(const Expr &expr, const Index &index, const Scope &scope) {
  if (!uses(expr, index)) return true;
  if (expr->op == Op::Access) return isContiguous(expr, index, scope);
  return expr->op != Op::Call &&
         std::ranges::all_of(expr->args, [&](const Expr &arg) { return hasTileForm(arg, index, scope); });
}

/// The assignment inside `stmt`, if that is an innermost loop over `index` which tiles can stand in for.
const Assign *laneAssignment(const Stmt &stmt, const Index &index, const Scope &scope) {
  const auto *forall = as<Forall>(stmt);
  if (!forall || forall->loop.index != index || forall->loop.tile > 0 || forall->loop.parallel ||
      forall->loop.unroll > 0)
    return nullptr;
  const auto *assign = as<Assign>(forall->body);
  return assign && hasTileForm(assign->rhs, index, scope) ? assign : nullptr;
}

/// `stmt` without its loops over `index`; null unless every assignment is directly in one.
Stmt withoutLaneLoops(const Stmt &stmt, const Index &index, const Scope &scope) {
  if (const Assign *assign = laneAssignment(stmt, index, scope))
    return uses(assign->lhs, index) ? as<Forall>(stmt)->body : nullptr;
  if (as<Assign>(stmt)) return nullptr;
  if (const auto *forall = as<Forall>(stmt); forall && (forall->loop.index == index || forall->loop.parallel))
    return nullptr;
  if (const auto *where = as<Where>(stmt)) {
    const Expr workspace = writtenBy(where->producer);
    const Strategy &strategy = scope.context->strategies.at(workspace->name);
    const auto isLane = [&](const Expr &read) {
      return read->name != workspace->name || isContiguous(read, index, scope);
    };
    if (strategy.kind != Strategy::Kind::Array || strategy.levels.size() != 1 ||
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
  if (const auto *forall = as<Forall>(stmt); forall && forall->loop.index == index) return forall->loop.vectorize;
  return std::ranges::all_of(writtenBy(stmt)->indices,
                             [&](const Index &other) { return other == index || scope.isBound(other); });
}

Scope inLanes(const Scope &scope, const Index &index) {
  scope.note("the dense loops over " + index + " run in vector registers, a tile of coordinates at a time");
  Scope inner = scope;
  inner.lanes = Lanes{index, scope.loopVariable(index, "_lanes")};
  return inner;
}

bool lowerDotProduct(const Stmt &stmt, const Scope &scope, ir::Block &out) {
  const auto *forall = as<Forall>(stmt);
  const auto sum = scope.target->variable();
  if (!forall || !sum || !hasTiles(scope, forall->loop.index) || !laneAssignment(stmt, forall->loop.index, scope))
    return false;
  guarded(stmt, scope, out, [&](const Scope &outer, ir::Block &block) {
    const Expr lhs = writtenBy(stmt);
    const ir::Value partial = outer.local(lhs->name, "_lanes");
    const Scope inner = inLanes(outer, forall->loop.index).writingTo(laneSums(partial));
    block.push_back(ir::declare("cinch_tile", partial, zero(inner)));
    lowerPlain(stmt, inner, block);
    const Interval window = outer.windowOf(forall->loop.index);
    ir::Block total;
    outer.target->write(lhs, ir::call("cinch_tile_sum", {partial}), true, outer, total);
    block.push_back(ir::when(ir::binary(window.first, "<", window.last), std::move(total)));
  });
  return true;
}

/// Whether the loop's body runs along `index` in tiles.
bool readsRows(const Forall &forall, const Index &index, const Scope &scope) {
  if (scope.lanes) return scope.lanes->index == index;
  return hasTiles(scope, index) && std::ranges::any_of(statementsOf(forall.body), [&](const Stmt &stmt) {
           return laneAssignment(stmt, index, scope) != nullptr;
         });
}

/// A loop over dense blocks does little for each byte that it streams, and outruns the processor's own prefetching.
std::optional<ir::Statement> prefetchBlocks(const Expr &read, const Cursor &driver, const Scope &scope) {
  const Format &format = scope.program().tensors.at(read->name).format;
  const std::size_t depth = sparseDepth(format);
  const bool drives =
      depth > 0 && driver.level.crd.text() == scope.local(read->name, "_crd" + std::to_string(depth - 1)).text();
  if (!drives || depth == format.size() || !scope.hasValues()) return std::nullopt;
  const Format block(format.begin() + static_cast<std::ptrdiff_t>(depth), format.end());
  const ir::Value values =
      scope.local(read->name, "_vals") + driver.variable(scope, "p") * valueCount(read->name, block, scope);
  return ir::evaluate("cinch_prefetch_stream", {values});
}

} // namespace

bool lowerInTiles(const Stmt &stmt, const Scope &scope, ir::Block &out) {
  if (scope.lanes || scope.chunk || !scope.hasValues() || as<Assign>(stmt)) return false;
  if (lowerDotProduct(stmt, scope, out)) return true;
  for (const Index &index : writtenBy(stmt)->indices) {
    if (scope.isBound(index) || !scope.target->takesTiles(stmt, index) || !hasTiles(scope, index) ||
        !keepsRegisters(stmt, index, scope))
      continue;
    if (const Stmt body = withoutLaneLoops(stmt, index, scope)) {
      ir::Block nest;
      lower(makeForall(loopOver(index), body), inLanes(scope, index), nest);
      out.push_back(commentedNest(stmt, std::move(nest), scope));
      return true;
    }
  }
  return false;
}

void prefetchRows(const Forall &forall, const Cursor &driver, const Scope &scope, ir::Block &out) {
  const Program &program = scope.program();
  if (!driver.levelCount) return;
  std::set<std::string> done;
  for (const Expr &read : readsOf(forall.body)) {
    const auto operand = program.tensors.find(read->name);
    if (operand == program.tensors.end()) continue;
    const Format &format = operand->second.format;
    if (const auto ahead = prefetchBlocks(read, driver, scope); ahead && done.insert(read->name).second)
      out.push_back(*ahead);
    if (format.size() != 2 || sparseDepth(format) != 0 || read->indices[format[0].mode] != forall.loop.index) continue;
    const Index &along = read->indices[format[1].mode];
    if (!isContiguous(read, along, scope) || !readsRows(forall, along, scope) || !done.insert(read->name).second)
      continue;
    const ir::Value row = ir::call("cinch_ahead", {driver.level.crd, driver.variable(scope, "p"), *driver.levelCount});
    const ir::Value width = scope.sizeOf(read->name, format[1].mode);
    const ir::Value from = scope.lanes ? scope.coordinates.at(along) : 0;
    const ir::Value pays = driver.variable(scope, "scatters", '_' + read->name);
    if (scope.region->declared.insert(pays.text()).second)
      scope.region->setUp.push_back(ir::declare(
          ir::type::fixedFlag, pays,
          ir::call("cinch_rows_scatter", {driver.level.crd, *driver.levelCount, driver.level.size, width})));
    out.push_back(
        ir::when(pays, {ir::evaluate("cinch_tile_prefetch",
                                     {scope.local(read->name, "_vals") + (row * width + from), width - from})}));
  }
}

} // namespace cinch
