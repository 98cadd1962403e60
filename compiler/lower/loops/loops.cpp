#include "lower/loops/loops.hpp"

#include "lower/loops/hints.hpp"
#include "lower/loops/limits.hpp"
#include "lower/loops/merges.hpp"
#include "lower/statements.hpp"
#include "lower/vectors/prefetch.hpp"

namespace cinch {
namespace {

Window tileWindow(const Index &index, const Scope &scope) {
  const auto window = scope.windows.find(index);
  return window == scope.windows.end() ? Window{} : Window{window->second.first, window->second.last};
}

ir::Statement overTiles(const Forall &forall, const Interval &tiles, Scope scope) {
  const Loop &loop = forall.loop;
  const ir::Value tile = var::ofLoop(loop.name);
  const Interval whole = scope.windowOf(loop.index);
  const Interval window{var::ofLoop(loop.name, "_first"), var::ofLoop(loop.name, "_last")};
  ir::Block body{
      ir::define(window.first, whole.first + tile * loop.tile),
      ir::define(window.last, ir::call(ir::type::count, "cinch_sum_to", {window.first, loop.tile, whole.last}))};
  scope.windows.insert_or_assign(loop.index, window);
  lower(forall.body, scope, body);
  return ir::counting(tile, tiles.first, tiles.last, std::move(body));
}

ir::Statement overCoordinates(const Forall &forall, const Lattice &lattice, const Interval &range, const Scope &scope) {
  ir::Block body;
  std::vector<Arrival> arrivals;
  for (const Cursor &cursor : lattice.cursors) arrivals.push_back({cursor, peek(cursor)});
  lowerIteration(forall, arrivals, scope, body);
  const ir::Value coordinate = var::ofLoop(forall.loop.index);
  if (forall.loop.direction != Direction::Descending)
    return ir::counting(coordinate, range.first, range.last, std::move(body));
  return ir::loop(ir::declare(coordinate, range.last - 1),
                  ir::test(coordinate, ir::Operator::GreaterOrEqual, range.first), ir::increment(coordinate, -1),
                  std::move(body));
}

/// A stencil's loop is cut in three, so that the long part in the middle has no tests.
void aroundInterior(const Forall &forall, const Interior &interior, const Interval &range, const LoopHints &hints,
                    const Scope &scope, ir::Block &out) {
  const Interval middle{var::ofLoop(forall.loop.name, "_inside"), var::ofLoop(forall.loop.name, "_outside")};
  out.push_back(ir::define(middle.first, clamped(interior.window, range).first));
  out.push_back(ir::define(middle.last, clamped(interior.window, {middle.first, range.last}).last));
  out.push_back(overCoordinates(forall, {}, {range.first, middle.first}, scope));
  Scope inside = scope;
  inside.facts.insert(interior.facts.begin(), interior.facts.end());
  out.push_back(overCoordinates(forall, {}, middle, inside));
  hints.applyTo(out.back());
  out.push_back(overCoordinates(forall, {}, {middle.last, range.last}, scope));
}

/// The levels are searched for the coordinate.
ir::Statement atPoint(const Forall &forall, const Lattice &lattice, const std::optional<Interval> &range,
                      const Scope &scope) {
  const ir::Value coordinate = var::ofLoop(forall.loop.index);
  ir::Block body;
  lowerIteration(forall, {}, scope, body);
  if (range)
    body = {ir::when(ir::test(ir::test(coordinate, ir::Operator::GreaterOrEqual, range->first), ir::Operator::And,
                              ir::test(coordinate, ir::Operator::Less, range->last)),
                     std::move(body))};
  body.insert(body.begin(), ir::define(coordinate, lattice.onlyCoordinate.value()));
  return ir::braces(std::move(body));
}

ir::Statement overPositions(const Forall &forall, const Lattice &lattice, const Interval &range, Scope scope) {
  const Cursor &driver = lattice.cursors.front();
  const ir::Value position = driver.position();
  ir::Block body{ir::define(var::ofLoop(forall.loop.index), driver.children->coordinateAt(position))};
  prefetchRows(forall, driver, scope, body);
  scope.target->lookAhead(forall, driver, scope, body);
  scope.positions.emplace(driver.key, Position{position, position, Condition::always()});
  std::vector<Arrival> arrivals;
  for (std::size_t n = 1; n < lattice.cursors.size(); n++)
    arrivals.push_back(catchUp(lattice.cursors[n], lattice, forall.loop, body));
  lowerIteration(forall, arrivals, scope, body);
  return ir::counting(position, range.first, range.last, std::move(body));
}

/// A bound that is in memory is read once, since the C compiler cannot tell that the body leaves it alone.
ir::Value readOnce(const ir::Value &bound, const ir::Value &variable, ir::Block &out) {
  if (bound.args().empty()) return bound;
  out.push_back(ir::define(variable, bound));
  return variable;
}

ir::Value runsOf(const Cursor &cursor) { return cursor.variable("runs", "", ir::type::runs); }

void openCursor(const Cursor &cursor, const Window &window, const Scope &scope, ir::Block &out) {
  const Interval range = windowed(cursor.iterator(scope), window)->positions();
  out.push_back(ir::declare(cursor.remaining().first, range.first));
  out.push_back(ir::define(cursor.remaining().last, range.last));
  if (cursor.repeats()) out.push_back(ir::declare(runsOf(cursor), ir::list({0, 0})));
}

} // namespace

void lowerLoop(const Stmt &stmt, const Scope &scope, ir::Block &out) {
  const Forall &forall = *as<Forall>(stmt);
  const Loop &loop = forall.loop;
  Interval range = scope.chunk ? *scope.chunk : domainOf(forall, scope);
  Scope inner = scope;
  inner.chunk.reset();
  if (loop.tile > 0) {
    range.last = readOnce(range.last, var::ofLoop(loop.name, "_end"), out);
    out.push_back(overTiles(forall, range, inner));
    hintsFor(stmt, {}, scope).applyTo(out.back());
    return;
  }
  const Lattice lattice = latticeOf(forall, scope);
  const LoopHints hints = hintsFor(stmt, lattice, scope);
  inner.facts.insert(lattice.facts.begin(), lattice.facts.end());
  if (lattice.form == Lattice::Form::Point) {
    const bool needsTest = !lattice.pointIsInRange || scope.chunk || scope.windows.contains(loop.index);
    out.push_back(atPoint(forall, lattice, needsTest ? std::optional(range) : std::nullopt, inner));
    return;
  }
  const bool driven = lattice.form == Lattice::Form::Driven;
  const Window window = scope.chunk && !driven ? Window{range.first, range.last} : tileWindow(loop.index, scope);
  for (std::size_t n = driven ? 1 : 0; n < lattice.cursors.size(); n++)
    openCursor(lattice.cursors[n], window, scope, out);
  if (lattice.form == Lattice::Form::Merged) {
    lowerMerge(forall, lattice, range, inner, out);
    return;
  }
  range.last =
      readOnce(range.last, driven ? lattice.cursors.front().remaining().last : var::ofLoop(loop.name, "_end"), out);
  if (lattice.form == Lattice::Form::Dense && lattice.cursors.empty() && scope.hasValues())
    if (const std::optional<Interior> interior = interiorOf(forall, scope))
      return aroundInterior(forall, *interior, range, hints, inner, out);
  out.push_back(driven ? overPositions(forall, lattice, range, inner) : overCoordinates(forall, lattice, range, inner));
  hints.applyTo(out.back());
}

Interval domainOf(const Forall &forall, const Scope &scope) {
  Interval window = scope.windowOf(forall.loop.index);
  if (forall.loop.tile > 0)
    return {0, ir::call(ir::type::count, "cinch_pieces", {window.last - window.first, forall.loop.tile})};
  const Lattice lattice = latticeOf(forall, scope);
  if (lattice.form != Lattice::Form::Driven) return clamped(lattice.window, window);
  return windowed(lattice.cursors.front().iterator(scope), tileWindow(forall.loop.index, scope))->positions();
}

ir::Value tripBound(const Forall &forall, const Scope &scope) {
  const Forall *inner = &forall;
  while (inner->loop.tile > 0) inner = as<Forall>(inner->body);
  const Lattice lattice = latticeOf(*inner, scope);
  ir::Value whole = lattice.bound(scope.windowOf(inner->loop.index), scope);
  if (!scope.chunk || inner != &forall) return whole;
  return ir::least(whole, scope.chunk->last - scope.chunk->first);
}

ir::Value peek(const Cursor &cursor) { return cursor.children->peek(cursor.remaining()); }

Arrival catchUp(const Cursor &cursor, const Lattice &lattice, const Loop &loop, ir::Block &out) {
  const bool listsRows = cursor.level.isFirst && !cursor.level.isLast && !cursor.repeats();
  const Search how = loop.merge == MergeBy::Step ? Search::Step : listsRows ? Search::Direct : Search::Gallop;
  if (lattice.skips(cursor))
    out.push_back(
        ir::assign(cursor.position(), cursor.children->seek(cursor.remaining(), var::ofLoop(loop.index), how)));
  return {cursor, peek(cursor)};
}

void lowerIteration(const Forall &forall, const std::vector<Arrival> &arrivals, Scope scope, ir::Block &out) {
  const ir::Value coordinate = var::ofLoop(forall.loop.index);
  scope.coordinates.insert_or_assign(forall.loop.index, coordinate);
  ir::Block steps;
  for (const auto &[cursor, standsOn, takesAllRuns] : arrivals) {
    Position position{cursor.position(), cursor.variable("p", "_next"), Condition::always()};
    if (standsOn) {
      position.stored = Condition::test(cursor.key, cursor.arrived());
      out.push_back(ir::define(position.stored.value(), ir::test(*standsOn, ir::Operator::Equal, coordinate)));
    }
    if (cursor.repeats()) {
      const Interval left = cursor.remaining();
      out.push_back(ir::define(position.runEnd,
                               takesAllRuns ? left.last : cursor.children->runEnd(left, coordinate, runsOf(cursor))));
      steps.push_back(ir::assign(position.at, position.runEnd));
    } else {
      steps.push_back(ir::increment(position.at, position.stored.value()));
    }
    scope.positions.emplace(cursor.key, position);
  }
  descend(forall.body, scope, out);
  lower(forall.body, scope, out);
  ir::append(out, std::move(steps));
}

} // namespace cinch
