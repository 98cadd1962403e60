#include "lower/loops/merges.hpp"

#include "lower/loops/loops.hpp"
#include "lower/loops/matches.hpp"
#include "lower/vectors/counted.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// A loop for each lattice point is fastest, but their number doubles with each cursor and they repeat the body.
constexpr std::size_t mostCursorsByPoints = 2;

/// The variable for the coordinate that a cursor stands on: `jB1`.
ir::Value standsOn(const Cursor &cursor) {
  return ir::variable({"coordinate " + cursor.key, cursor.index + cursor.tensor + std::to_string(cursor.depth)},
                      ir::type::count);
}

/// At the least of some cursors' coordinates one of them has an entry, so a plain union needs no test.
void assumeUnion(const std::vector<Cursor> &cursors, const Condition &runs, Scope &scope) {
  const auto isCursor = [&](const Condition &part) {
    return std::ranges::find(cursors, part.key(), &Cursor::key) != cursors.end();
  };
  if (isCursor(runs) || (runs.kind() == Condition::Kind::Any && std::ranges::all_of(runs.parts(), isCursor)))
    scope.assume(runs);
}

/// A cursor that has coordinates left may be read wherever it stands, so its test need not be a branch.
void chooseWithoutBranches(const Cursor &cursor, ir::Block &body) {
  const auto isSlow = [](const ir::Value &part) { return isSlowCall(part) || part.kind() == ir::Value::Kind::Call; };
  ir::mapValues(body, [&](const ir::Value &part) {
    const std::vector<ir::Value> &args = part.args();
    const bool chooses = part.kind() == ir::Value::Kind::Select && args[0] == cursor.arrived() &&
                         part.type().isValue() && isReal(part.type().domain.value().type) && !ir::hasPart(part, isSlow);
    return chooses ? ir::choice(args[0], args[1], args[2]) : part;
  });
}

/// Runs while all the cursors of `point` have coordinates left; the lattice's others have none.
ir::Statement loopForPoint(const Forall &forall, const Lattice &lattice, const std::vector<Cursor> &point,
                           Scope scope) {
  for (const Cursor &cursor : lattice.cursors)
    if (std::ranges::find(point, cursor.key, &Cursor::key) == point.end())
      scope.positions.emplace(cursor.key, Position{0, 0, Condition::never()});
  ir::Block body;
  std::vector<Arrival> arrivals;
  std::vector<Condition> alive;
  std::optional<ir::Value> next;
  for (const Cursor &cursor : point) {
    const ir::Value position = cursor.position();
    alive.push_back(Condition::test(cursor.key, ir::test(position, ir::Operator::Less, cursor.remaining().last)));
    if (point.size() == 1) {
      next = cursor.children->coordinateAt(position);
      arrivals.push_back({cursor, std::nullopt});
      continue;
    }
    const ir::Value coordinate = standsOn(cursor);
    body.push_back(ir::define(coordinate, cursor.children->coordinateAt(position)));
    next = next ? ir::least(*next, coordinate) : coordinate;
    arrivals.push_back({cursor, coordinate});
  }
  body.push_back(ir::define(var::ofLoop(forall.loop.index), next.value()));
  if (point.size() == lattice.cursors.size() && lattice.runs.parts().size() == point.size())
    assumeUnion(point, lattice.runs, scope);
  lowerIteration(forall, arrivals, scope, body);
  for (const Cursor &cursor : point)
    if (cursor.level.isLast) chooseWithoutBranches(cursor, body);
  return ir::whileLoop(Condition::all(alive).value(), std::move(body));
}

/// Whether the nest reads the rest of one access's levels, and nothing in it tells their coordinates apart. Then it can
/// take all of a COO level's runs as one.
bool ignoresCoordinates(const Forall &forall, const Lattice &lattice, const Scope &scope) {
  if (lattice.cursors.size() != 1 || lattice.runs.key() != lattice.cursors.front().key) return false;
  Indices indices{forall.loop.index};
  Stmt body = forall.body;
  while (const auto *inner = as<Forall>(body)) {
    const Loop &loop = inner->loop;
    if (loop.tile > 0 || loop.parallel || loop.merge || loop.direction != Direction::None ||
        scope.windows.contains(loop.index))
      return false;
    indices.push_back(loop.index);
    body = inner->body;
  }
  const auto *assign = as<Assign>(body);
  if (assign == nullptr) return false;
  const auto namesAny = [&](const Expr &node) {
    return std::ranges::find_first_of(node->indices, indices) != node->indices.end();
  };
  std::vector<Expr> readers = nodesOf(assign->rhs);
  std::erase_if(readers, std::not_fn(namesAny));
  const auto isTheAccess = [&](const Expr &node) {
    return node->op == Op::Access && same(node, readers.front()) &&
           node->indices.size() == lattice.cursors.front().depth + indices.size() &&
           std::ranges::all_of(indices,
                               [&](const Index &index) { return std::ranges::count(node->indices, index) == 1; });
  };
  return !namesAny(assign->lhs) && std::ranges::all_of(readers, isTheAccess);
}

/// One loop of any width: it jumps to the next coordinate at which the body can run, a union being the least of its
/// parts' and an intersection the greatest.
ir::Statement leapingLoop(const Forall &forall, const Lattice &lattice, const Interval &range, Scope scope) {
  const ir::Value coordinate = var::ofLoop(forall.loop.index);
  ir::Block body;
  for (const Cursor &cursor : lattice.cursors) body.push_back(ir::define(standsOn(cursor), peek(cursor)));
  const auto nextOf = [&](const Condition &test) {
    const auto cursor = std::ranges::find(lattice.cursors, test.key(), &Cursor::key);
    return cursor != lattice.cursors.end() ? standsOn(*cursor) : ir::select(test.value(), coordinate, range.last);
  };
  body.push_back(ir::assign(coordinate, lattice.runs.fold(nextOf, ir::most, ir::least)));
  body.push_back(ir::when(ir::test(coordinate, ir::Operator::GreaterOrEqual, range.last), {ir::breaking()}));
  std::vector<Arrival> arrivals;
  for (const Cursor &cursor : lattice.cursors)
    arrivals.push_back(lattice.skips(cursor) ? catchUp(cursor, lattice, forall.loop, body)
                                             : Arrival{cursor, standsOn(cursor)});
  if (ignoresCoordinates(forall, lattice, scope)) arrivals.front().takesAllRuns = true;
  assumeUnion(lattice.cursors, lattice.runs, scope);
  lowerIteration(forall, arrivals, scope, body);
  return ir::loop(ir::declare(coordinate, range.first), std::nullopt, ir::increment(coordinate), std::move(body));
}

} // namespace

void lowerMerge(const Forall &forall, const Lattice &lattice, const Interval &range, const Scope &scope,
                ir::Block &out) {
  if (lowerMatches(forall, lattice, scope, out)) return;
  const bool byPoints = as<Assign>(forall.body) && forall.loop.merge != MergeBy::Gallop;
  const auto points = lattice.points(byPoints ? mostCursorsByPoints : 0);
  for (const auto &point : points) out.push_back(loopForPoint(forall, lattice, point, scope));
  if (points.empty()) out.push_back(leapingLoop(forall, lattice, range, scope));
}

} // namespace cinch
