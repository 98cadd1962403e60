#include "lower/loops/lattice.hpp"

#include "lower/values/presence.hpp"

#include <algorithm>

namespace cinch {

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

ir::Value Lattice::bound(const Interval &window, const Scope &scope) const {
  if (runs.isNever()) return 0;
  ir::Value width = window.last - window.first;
  if (runs.isAlways()) return width;
  const auto length = [&](const Condition &test) {
    const Cursor *cursor = cursorFor(test);
    if (cursor == nullptr) return ir::select(test.value(), width, 0);
    const Interval extent = cursor->extent(scope);
    return extent.last - extent.first;
  };
  return runs.fold(length, ir::least, [&](const ir::Value &a, const ir::Value &b) {
    return ir::call(ir::type::count, "cinch_sum_to", {a, b, width});
  });
}

Lattice latticeOf(const Forall &forall, const Scope &scope) {
  Lattice lattice;
  const Index &index = forall.loop.index;
  for (const Expr &read : readsOf(forall.body)) {
    const auto source = scope.sources.find(read->name);
    if (source == scope.sources.end()) continue;
    const auto cursor = source->second->cursor(read, scope);
    if (cursor && cursor->index == index &&
        std::ranges::find(lattice.cursors, cursor->key, &Cursor::key) == lattice.cursors.end())
      lattice.cursors.push_back(*cursor);
  }
  lattice.runs = presenceOf(forall.body, scope, index);
  // Flags alone do not choose among coordinates; they are tested once, before the loop.
  if (std::ranges::none_of(lattice.cursors, [&](const Cursor &cursor) { return lattice.runs.mentions(cursor.key); })) {
    lattice.runs = Condition::always();
    return lattice;
  }
  const auto driver = std::ranges::find(lattice.cursors, lattice.runs.key(), &Cursor::key);
  lattice.form = driver != lattice.cursors.end() && !driver->repeats() ? Lattice::Form::Driven : Lattice::Form::Merged;
  if (lattice.form == Lattice::Form::Driven) std::rotate(lattice.cursors.begin(), driver, driver + 1);
  return lattice;
}

} // namespace cinch
