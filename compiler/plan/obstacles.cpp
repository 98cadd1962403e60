#include "plan/obstacles.hpp"

#include "notation/print.hpp"
#include "plan/bounds.hpp"
#include "plan/plan.hpp"
#include "plan/spelling.hpp"
#include "plan/storage.hpp"
#include "rewrite/rewrites.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// Where the loops towards an assignment stop following the levels of the sparse result.
struct Departure {
  Site site;
  std::size_t followed = 0;
  std::string reason;
};

/// Why the loop cannot be the one that appends coordinates of `wanted`; empty if it can.
std::string objection(const Forall &forall, const Index &wanted, bool outermost) {
  const Loop &loop = forall.loop;
  if (loop.index != wanted) return fmt::format("loop '{}' runs outside the loop over '{}'", loop.name, wanted);
  const auto *inner = as<Forall>(forall.body);
  if (loop.tile > 0 && (inner == nullptr || inner->loop.index != wanted || inner->loop.tile > 0))
    return fmt::format("tile loop '{}' is not directly around the loop over '{}'", loop.name, wanted);
  if (loop.parallel && !outermost) return fmt::format("loop '{}' is parallel but not outermost", loop.name);
  if (loop.vectorize) return fmt::format("loop '{}' is vectorized", loop.name);
  return "";
}

/// Whether a loop over an index that the result lacks leaves the coordinates of `wanted` in order. It does if a
/// condition gives it one iteration at most, or gives the loop directly inside it one that rises with it.
bool keepsOrder(const Program &program, const Site &site, std::size_t depth, const Index &wanted) {
  const Loop &loop = as<Forall>(site.at(depth))->loop;
  const Assign &assign = site.assign();
  if (loop.tile > 0 || loop.parallel || loop.vectorize || uses(assign.lhs, loop.index) ||
      std::ranges::none_of(nodesOf(assign.rhs), [](const Expr &node) { return isCondition(node->op); }))
    return false;
  const Estimates estimates(program);
  Bound bound(estimates.indexCount());
  for (const Index &index : indicesOf(site.loopsAbove(depth))) bound[estimates.id(index)] = true;
  const auto *inner = as<Forall>(site.at(depth + 1));
  const bool leads = inner != nullptr && inner->loop.index == wanted && inner->loop.tile == 0;
  return std::ranges::any_of(constraintsOf(assign.rhs, program, estimates), [&](const Constraint &constraint) {
    return constraint.fixes(bound, estimates.id(loop.index)) ||
           (leads && constraint.risesWith(bound, estimates.id(loop.index), estimates.id(wanted)));
  });
}

std::optional<Departure> departureAt(const Program &program, const Site &site) {
  const Indices structure = structureOf(program, site.assign().lhs);
  std::size_t followed = 0;
  bool outermost = true;
  for (std::size_t depth = 0; followed < structure.size(); depth++) {
    if (as<Sequence>(site.at(depth)) != nullptr)
      return Departure{site, followed, fmt::format("several steps each loop over '{}'", structure[followed])};
    const auto *forall = as<Forall>(site.at(depth));
    if (forall == nullptr) continue;
    if (!keepsOrder(program, site, depth, structure[followed])) {
      if (std::string reason = objection(*forall, structure[followed], outermost); !reason.empty())
        return Departure{site, followed, std::move(reason)};
      if (forall->loop.tile == 0) followed++;
    }
    outermost = false;
  }
  return std::nullopt;
}

std::optional<Departure> earliestDeparture(const Program &program) {
  std::optional<Departure> earliest;
  forEachSite(program.stmt, [&](const Site &site) {
    if (site.tensor() != program.result) return;
    if (auto departure = departureAt(program, site);
        departure && (!earliest || departure->followed < earliest->followed))
      earliest = std::move(departure);
  });
  return earliest;
}

/// Of the result's left sides, the one with the most distinct indices, so that a diagonal fits inside it.
Expr widestLeftSide(const Program &program) {
  Expr widest = writtenBy(program.stmt);
  forEachSite(program.stmt, [&](const Site &site) {
    const Expr &lhs = site.assign().lhs;
    if (lhs->name == program.result && freeIndices(lhs).size() > freeIndices(widest).size()) widest = lhs;
  });
  return widest;
}

bool mends(const Program &program, const Directive &directive) {
  try {
    return !earliestDeparture(cinch::apply(program, directive));
  } catch (const UserError &) {
    return false;
  }
}

/// The paper's workspace for the right side where that is enough, and else one for the left side.
Directive workspaceFor(const Program &program, const Departure &departure) {
  const Expr lhs = widestLeftSide(program);
  const std::vector<StoredIndex> levels = storedIndices(program, lhs);
  Indices over;
  for (std::size_t n = departure.followed; n < levels.size(); n++) over.push_back(levels[n].index);
  const std::string name = freshName(program.stmt, "w");
  if (as<Assign>(nestOf(program.stmt).body) != nullptr)
    if (Directive papers = workspaceOf(departure.site.assign().rhs, over, name); mends(program, papers)) return papers;
  return workspaceOf(lhs, over, name);
}

/// A sparse index of the access that is bound before one stored above it, and that one.
std::optional<std::pair<Index, Index>> inversionIn(const std::vector<StoredIndex> &levels, const Indices &bound) {
  for (std::size_t lower = 1; lower < levels.size(); lower++)
    for (std::size_t upper = 0; upper < lower && levels[lower].sparse; upper++)
      if (std::ranges::find(bound, levels[lower].index) < std::ranges::find(bound, levels[upper].index))
        return std::pair{levels[lower].index, levels[upper].index};
  return std::nullopt;
}

Directive copyOf(const Expr &expr, const Indices &over, const std::string &name, const Site &site, LevelKind kind,
                 const std::set<Index> &denseFirst) {
  Format format;
  for (const Index &index : indicesOf(site.loops()))
    if (const auto mode = std::ranges::find(over, index); mode != over.end())
      format.push_back({format.empty() && denseFirst.contains(index) ? LevelKind::Dense : kind,
                        static_cast<std::size_t>(mode - over.begin())});
  return aimedAt(with(workspaceOf(expr, over, name), "format", formatArgument(format)), site);
}

} // namespace

Directive sparseCopy(const Expr &expr, const Indices &over, const std::string &name, const Site &site,
                     const std::set<Index> &denselyStored) {
  return copyOf(expr, over, name, site, LevelKind::Compressed, denselyStored);
}

Directive denseCopy(const Expr &access, const std::string &name, const Site &site) {
  return copyOf(access, freeIndices(access), name, site, LevelKind::Dense, {});
}

std::optional<Obstacle> scatteredResult(const Program &program) {
  const std::optional<Departure> departure = earliestDeparture(program);
  if (!departure) return std::nullopt;
  const Expr &lhs = departure->site.assign().lhs;
  return Obstacle{
      lhs,
      fmt::format("sparse {} is filled in storage order, each entry once, but {}", toString(lhs), departure->reason),
      workspaceFor(program, *departure)};
}

std::optional<Obstacle> readAgainstStorage(const Program &program, const std::set<Index> &denselyStored) {
  std::optional<Obstacle> obstacle;
  findSite(program.stmt, [&](const Site &site) {
    const Indices bound = indicesOf(site.loops());
    for (const Expr &access : accessesOf(site.assign().rhs)) {
      if (const auto inversion = inversionIn(storedIndices(program, access), bound)) {
        obstacle = {access,
                    fmt::format("{} stores '{}' under '{}', but the loop over '{}' runs outside the loop over '{}'",
                                toString(access), inversion->first, inversion->second, inversion->first,
                                inversion->second),
                    sparseCopy(access, freeIndices(access), freshName(site.at(0), access->name + "_copy"), site,
                               denselyStored)};
        return true;
      }
    }
    return false;
  });
  return obstacle;
}

void checkLowerable(const Program &program) {
  std::optional<Obstacle> obstacle = scatteredResult(program);
  if (!obstacle) obstacle = readAgainstStorage(program, denselyStored(program));
  if (obstacle)
    throw UserError(obstacle->access->span, obstacle->cause,
                    fmt::format(R"(add {} to the schedule, or set "auto": true)", toString(obstacle->remedy)));
}

} // namespace cinch
