#include "lower/loops/matches.hpp"

#include "lower/loops/loops.hpp"

#include <algorithm>

namespace cinch {

bool lowerMatches(const Forall &forall, const Lattice &lattice, const Scope &scope, ir::Block &out) {
  if (forall.loop.merge || lattice.runs.kind() != Condition::Kind::All) return false;
  std::vector<Cursor> needed;
  std::vector<Cursor> others;
  for (const Cursor &cursor : lattice.cursors) {
    const auto &parts = lattice.runs.parts();
    const bool isNeeded = std::ranges::find(parts, cursor.key, &Condition::key) != parts.end();
    (isNeeded && needed.size() < 2 && cursor.kind != LevelKind::Dense && !cursor.repeats() ? needed : others)
        .push_back(cursor);
  }
  // A third level that chooses coordinates may be by far the shortest, and only leaping follows that one.
  if (needed.size() < 2 ||
      std::ranges::any_of(others, [&](const Cursor &cursor) { return lattice.runs.mentions(cursor.key); }))
    return false;

  const auto listsRows = [](const Cursor &cursor) { return cursor.level.isFirst && !cursor.level.isLast; };
  if (listsRows(needed.front()) && !listsRows(needed.back())) std::swap(needed.front(), needed.back());

  const std::string &loop = forall.loop.name;
  const ir::Value matches = var::ofLoop(loop, "_matches", ir::type::record("cinch_matches"));
  const ir::Value match = var::ofLoop(loop, "_match");
  Scope inner = scope;
  ir::Block body;
  for (const Cursor &cursor : needed) {
    const ir::Value at = cursor.variable("p", "_at");
    body.push_back(ir::define(at, matches.field(body.empty() ? "left" : "right", ir::type::indices)[match]));
    inner.positions.emplace(cursor.key, Position{at, at, Condition::always()});
  }
  const Cursor &left = needed.front();
  const Cursor &right = needed.back();
  body.push_back(ir::define(var::ofLoop(forall.loop.index), left.children->coordinateAt(left.variable("p", "_at"))));
  std::vector<Arrival> arrivals;
  arrivals.reserve(others.size());
  for (const Cursor &cursor : others) arrivals.push_back(catchUp(cursor, lattice, forall.loop, body));
  lowerIteration(forall, arrivals, inner, body);

  out.push_back(ir::declare(matches));
  out.push_back(ir::evaluate("cinch_matches_open", {ir::address(matches), left.position(), left.remaining().last,
                                                    right.position(), right.remaining().last}));
  out.push_back(ir::whileLoop(ir::call(ir::type::flag, listsRows(right) ? "cinch_match_rows" : "cinch_match",
                                       {ir::address(matches), left.level.crd, right.level.crd}),
                              {ir::counting(match, 0, matches.field("count", ir::type::count), std::move(body))}));
  return true;
}

} // namespace cinch
