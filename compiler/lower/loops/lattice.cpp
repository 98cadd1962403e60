#include "lower/loops/lattice.hpp"

#include "lower/loops/limits.hpp"
#include "lower/values/presence.hpp"

#include <algorithm>

namespace cinch {
namespace {

std::vector<Cursor> cursorsOf(const Forall &forall, const Scope &scope) {
  std::vector<Cursor> cursors;
  for (const Expr &read : readsOf(forall.body)) {
    const auto source = scope.sources.find(read->name);
    if (source == scope.sources.end()) continue;
    const auto cursor = source->second->cursor(read, scope);
    if (cursor && cursor->index == forall.loop.index &&
        std::ranges::find(cursors, cursor->key, &Cursor::key) == cursors.end())
      cursors.push_back(*cursor);
  }
  return cursors;
}

bool isNeeded(const Limit &limit, const Condition &runs) {
  return runs.key() == limit.key || (runs.kind() == Condition::Kind::All &&
                                     std::ranges::find(runs.parts(), limit.key, &Condition::key) != runs.parts().end());
}

/// A limit that the whole body needs narrows the loop. One that only some terms need is walked like a level.
void applyLimits(const std::vector<Limit> &limits, const Index &index, const Scope &scope, Lattice &lattice) {
  std::set<std::string> met;
  for (const Limit &limit : limits) {
    if (!lattice.runs.mentions(limit.key) || !met.insert(limit.key).second) continue;
    if (isNeeded(limit, lattice.runs)) {
      lattice.window = intersection(lattice.window, limit.window);
      lattice.facts.insert(limit.key);
    } else if (!limit.looksAhead) {
      lattice.cursors.push_back({.key = limit.key,
                                 .tensor = '_' + index,
                                 .depth = lattice.cursors.size(),
                                 .index = index,
                                 .kind = LevelKind::Dense,
                                 .children = counted(clamped(limit.window, scope.windowOf(index)))});
      continue;
    }
    lattice.runs = lattice.runs.given({limit.key});
  }
  for (Cursor &cursor : lattice.cursors) cursor.window = lattice.window;
}

} // namespace

const Cursor *Lattice::cursorFor(const Condition &test) const {
  const auto cursor = std::ranges::find(cursors, test.key(), &Cursor::key);
  return cursor == cursors.end() ? nullptr : &*cursor;
}

Condition Lattice::runsWithOnly(const std::vector<Cursor> &found) const {
  return runs.map([&](const Condition &test) {
    const bool missing =
        cursorFor(test) != nullptr && std::ranges::find(found, test.key(), &Cursor::key) == found.end();
    return missing ? Condition::never() : test;
  });
}

bool Lattice::skips(const Cursor &cursor) const {
  if (runs.isAlways() || runs.key() == cursor.key) return false;
  return runs.kind() != Condition::Kind::Any ||
         std::ranges::find(runs.parts(), cursor.key, &Condition::key) == runs.parts().end();
}

std::vector<std::vector<Cursor>> Lattice::points(std::size_t limit) const {
  const bool fits = std::ranges::all_of(
      cursors, [&](const Cursor &cursor) { return !cursor.repeats() && runs.mentions(cursor.key); });
  if (cursors.size() > limit || !fits || !runsWithOnly({}).isNever()) return {};
  std::vector<std::vector<Cursor>> found;
  for (std::size_t members = 1; members < std::size_t{1} << cursors.size(); members++) {
    std::vector<Cursor> point;
    for (std::size_t n = 0; n < cursors.size(); n++)
      if ((members >> n & 1U) != 0) point.push_back(cursors[n]);
    if (!runsWithOnly(point).isNever()) found.push_back(point);
  }
  std::ranges::stable_sort(found, std::greater{}, &std::vector<Cursor>::size);
  return found;
}

ir::Value Lattice::bound(const Interval &whole, const Scope &scope) const {
  if (runs.isNever()) return 0;
  if (form == Form::Point) return 1;
  const bool isNarrowed = window.first || window.last;
  const Interval range = clamped(window, whole);
  ir::Value width = isNarrowed ? ir::most(range.last - range.first, 0) : whole.last - whole.first;
  if (runs.isAlways()) return width;
  const auto length = [&](const Condition &test) {
    const Cursor *cursor = cursorFor(test);
    if (cursor == nullptr) return ir::select(test.value(), width, 0);
    // Searching for the window's ends would cost more than the room that it saves.
    const Interval extent = onlyIf(cursor->children, cursor->parent.stored.given(scope.facts))->positions();
    return cursor->kind == LevelKind::Dense ? ir::most(extent.last - extent.first, 0) : extent.last - extent.first;
  };
  const ir::Value entries = runs.fold(length, ir::least, [&](const ir::Value &a, const ir::Value &b) {
    return ir::call(ir::type::count, "cinch_sum_to", {a, b, width});
  });
  return isNarrowed ? ir::least(entries, width) : entries;
}

Lattice latticeOf(const Forall &forall, const Scope &scope) {
  // Each step of a recurrence replaces its entries, stored or not. Its levels are searched.
  if (forall.loop.direction != Direction::None) return {};
  Lattice lattice;
  const Index &index = forall.loop.index;
  lattice.cursors = cursorsOf(forall, scope);
  const std::vector<Limit> limits = limitsOf(forall, !lattice.cursors.empty(), scope);
  StandIns standIns;
  for (const Limit &limit : limits) standIns.emplace(limit.condition.get(), Condition::test(limit.key, {}));
  lattice.runs = presenceAlong(forall.body, index, standIns, scope);
  for (const Limit &limit : limits) {
    if (!limit.point || !isNeeded(limit, lattice.runs)) continue;
    return {.form = Lattice::Form::Point,
            .onlyCoordinate = limit.point,
            .pointIsInRange = scope.facts.contains(inRangeKey(limit.condition, index)),
            .facts = {limit.key}};
  }
  applyLimits(limits, index, scope, lattice);
  // Flags alone do not choose among coordinates; they are tested once, before the loop.
  if (std::ranges::none_of(lattice.cursors, [&](const Cursor &cursor) { return lattice.runs.mentions(cursor.key); })) {
    lattice.runs = Condition::always();
    if (!lattice.facts.empty()) lattice.form = Lattice::Form::Window;
    return lattice;
  }
  const auto driver = std::ranges::find(lattice.cursors, lattice.runs.key(), &Cursor::key);
  lattice.form = driver != lattice.cursors.end() && !driver->repeats() ? Lattice::Form::Driven : Lattice::Form::Merged;
  if (lattice.form == Lattice::Form::Driven) std::rotate(lattice.cursors.begin(), driver, driver + 1);
  return lattice;
}

bool isPointLoop(const Stmt &stmt, const Scope &scope) {
  const auto *forall = as<Forall>(stmt);
  return forall && forall->loop.tile == 0 && latticeOf(*forall, scope).form == Lattice::Form::Point;
}

} // namespace cinch
