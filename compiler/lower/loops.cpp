#include "lower/loops.hpp"

#include "lower/loop_hints.hpp"
#include "lower/merges.hpp"
#include "lower/statements.hpp"
#include "lower/tiles.hpp"

namespace cinch {
namespace {

std::optional<Interval> tileWindow(const Index &index, const Scope &scope) {
  const auto window = scope.windows.find(index);
  return window == scope.windows.end() ? std::nullopt : std::optional(window->second);
}

ir::Statement overTiles(const Forall &forall, const Interval &tiles, Scope scope) {
  const Loop &loop = forall.loop;
  const ir::Value tile = scope.loopVariable(loop.name);
  const Interval whole = scope.windowOf(loop.index);
  const Interval window{scope.loopVariable(loop.name, "_first"), scope.loopVariable(loop.name, "_last")};
  ir::Block body{
      ir::declare(ir::type::fixedCount, window.first, whole.first + tile * loop.tile),
      ir::declare(ir::type::fixedCount, window.last, ir::call("cinch_sum_to", {window.first, loop.tile, whole.last}))};
  scope.windows.insert_or_assign(loop.index, window);
  lower(forall.body, scope, body);
  return ir::counting(tile, tiles.first, tiles.last, std::move(body));
}

ir::Statement overCoordinates(const Forall &forall, const Lattice &lattice, const Interval &range, const Scope &scope) {
  const ir::Value coordinate = scope.loopVariable(forall.loop.index);
  const bool inTiles = scope.lanes && scope.lanes->index == forall.loop.index;
  const ir::Value step = inTiles ? ir::name("CINCH_TILE") : 1;
  ir::Block body;
  if (inTiles)
    body.push_back(ir::declare("const cinch_lanes", scope.lanes->count,
                               ir::call("cinch_lanes_of", {range.last - coordinate, range.last - range.first})));
  std::vector<Arrival> arrivals;
  for (const Cursor &cursor : lattice.cursors) arrivals.push_back({cursor, peek(cursor, scope)});
  lowerIteration(forall, arrivals, scope, body);
  return ir::counting(coordinate, range.first, range.last, std::move(body), step);
}

ir::Statement overPositions(const Forall &forall, const Lattice &lattice, const Interval &range, Scope scope) {
  const Cursor &driver = lattice.cursors.front();
  const ir::Value position = driver.variable(scope, "p");
  ir::Block body{ir::declare(ir::type::fixedCount, scope.loopVariable(forall.loop.index), driver.level.crd[position])};
  prefetchRows(forall, driver, scope, body);
  scope.target->lookAhead(forall, driver, scope, body);
  scope.positions.emplace(driver.key, Position{position, position, Condition::always()});
  std::vector<Arrival> arrivals;
  for (std::size_t n = 1; n < lattice.cursors.size(); n++)
    arrivals.push_back(catchUp(lattice.cursors[n], lattice, forall.loop, scope, body));
  lowerIteration(forall, arrivals, scope, body);
  return ir::counting(position, range.first, range.last, std::move(body));
}

/// A bound that is in memory is read once, since the C compiler cannot tell that the body leaves it alone.
ir::Value readOnce(const ir::Value &bound, const ir::Value &variable, ir::Block &out) {
  if (bound.args().empty()) return bound;
  out.push_back(ir::declare(ir::type::fixedCount, variable, bound));
  return variable;
}

} // namespace

void lowerLoop(const Stmt &stmt, const Scope &scope, ir::Block &out) {
  const Forall &forall = *as<Forall>(stmt);
  const Loop &loop = forall.loop;
  Interval range = scope.chunk ? *scope.chunk : domainOf(forall, scope);
  Scope inner = scope;
  inner.chunk.reset();
  if (loop.tile > 0) {
    range.last = readOnce(range.last, scope.loopVariable(loop.name, "_end"), out);
    out.push_back(overTiles(forall, range, inner));
    out.back().pragma = pragmaFor(stmt, {}, scope);
    return;
  }
  const Lattice lattice = latticeOf(forall, scope);
  const std::optional<ir::Value> pragma = pragmaFor(stmt, lattice, scope);
  const bool driven = lattice.form == Lattice::Form::Driven;
  const auto window = scope.chunk && !driven ? scope.chunk : tileWindow(loop.index, scope);
  for (std::size_t n = driven ? 1 : 0; n < lattice.cursors.size(); n++)
    openCursor(lattice.cursors[n], window, scope, out);
  if (lattice.form == Lattice::Form::Merged) {
    lowerMerge(forall, lattice, range, inner, out);
    return;
  }
  range.last = readOnce(
      range.last, driven ? lattice.cursors.front().variable(scope, "p", "_end") : scope.loopVariable(loop.name, "_end"),
      out);
  out.push_back(driven ? overPositions(forall, lattice, range, inner) : overCoordinates(forall, lattice, range, inner));
  out.back().pragma = pragma;
}

Interval domainOf(const Forall &forall, const Scope &scope) {
  Interval window = scope.windowOf(forall.loop.index);
  if (forall.loop.tile > 0) return {0, ir::call("cinch_pieces", {window.last - window.first, forall.loop.tile})};
  const Lattice lattice = latticeOf(forall, scope);
  if (lattice.form != Lattice::Form::Driven) return window;
  return narrowed(lattice.cursors.front(), tileWindow(forall.loop.index, scope), scope);
}

ir::Value tripBound(const Forall &forall, const Scope &scope) {
  const Forall *inner = &forall;
  while (inner->loop.tile > 0) inner = as<Forall>(inner->body);
  const Lattice lattice = latticeOf(*inner, scope);
  ir::Value whole = lattice.bound(scope.windowOf(inner->loop.index), scope);
  if (!scope.chunk || inner != &forall) return whole;
  return ir::call("cinch_least", {whole, scope.chunk->last - scope.chunk->first});
}

Interval narrowed(const Cursor &cursor, const std::optional<Interval> &window, const Scope &scope) {
  Interval all = cursor.extent(scope);
  if (!window) return all;
  return {ir::call("cinch_seek", {cursor.level.crd, all.first, all.last, window->first}),
          ir::call("cinch_seek", {cursor.level.crd, all.first, all.last, window->last})};
}

void openCursor(const Cursor &cursor, const std::optional<Interval> &window, const Scope &scope, ir::Block &out) {
  const Interval range = narrowed(cursor, window, scope);
  out.push_back(ir::declare(ir::type::count, cursor.variable(scope, "p"), range.first));
  out.push_back(ir::declare(ir::type::fixedCount, cursor.variable(scope, "p", "_end"), range.last));
}

ir::Value peek(const Cursor &cursor, const Scope &scope) {
  return ir::call("cinch_peek", {cursor.level.crd, cursor.variable(scope, "p"), cursor.variable(scope, "p", "_end")});
}

Arrival catchUp(const Cursor &cursor, const Lattice &lattice, const Loop &loop, const Scope &scope, ir::Block &out) {
  const ir::Value position = cursor.variable(scope, "p");
  const bool listsRows = cursor.level.isFirst && !cursor.level.isLast && !cursor.repeats;
  const char *gallop = listsRows ? "cinch_seek_row" : "cinch_seek";
  if (lattice.skips(cursor))
    out.push_back(ir::assign(position, ir::call(loop.merge == MergeBy::Step ? "cinch_scan" : gallop,
                                                {cursor.level.crd, position, cursor.variable(scope, "p", "_end"),
                                                 scope.loopVariable(loop.index)})));
  return {cursor, peek(cursor, scope)};
}

void lowerIteration(const Forall &forall, const std::vector<Arrival> &arrivals, Scope scope, ir::Block &out) {
  const ir::Value coordinate = scope.loopVariable(forall.loop.index);
  scope.coordinates.insert_or_assign(forall.loop.index, coordinate);
  ir::Block steps;
  for (const auto &[cursor, standsOn] : arrivals) {
    Position position{cursor.variable(scope, "p"), cursor.variable(scope, "p", "_next"), Condition::always()};
    if (standsOn) {
      position.stored = Condition::test(cursor.key, cursor.variable(scope, "has"));
      out.push_back(ir::declare(ir::type::fixedFlag, position.stored.value(), ir::binary(*standsOn, "==", coordinate)));
    }
    if (cursor.repeats) {
      out.push_back(ir::declare(ir::type::fixedCount, position.runEnd,
                                ir::call("cinch_seek", {cursor.level.crd, position.at,
                                                        cursor.variable(scope, "p", "_end"), coordinate + 1})));
      steps.push_back(ir::assign(position.at, position.runEnd));
    } else {
      steps.push_back(ir::assign(position.at, position.stored.value(), "+="));
    }
    scope.positions.emplace(cursor.key, position);
  }
  descend(forall.body, scope, out);
  lower(forall.body, scope, out);
  ir::append(out, std::move(steps));
}

} // namespace cinch
