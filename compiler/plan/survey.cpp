#include "plan/survey.hpp"

#include "plan/cost.hpp"

namespace cinch {
namespace {

struct Writes {
  Cost count = 0;
  std::size_t degree = 0;
};

/// The shortest loop first. A producer's own order may be a poor one that is yet to be mended.
Walk enterShortest(const LoopBody &body, const Estimates &estimates, Walk walk, Indices loops) {
  while (!loops.empty()) {
    const auto next =
        std::ranges::min_element(loops, {}, [&](const Index &index) { return body.trips(walk, estimates.id(index)); });
    walk = body.enter(std::move(walk), estimates.id(*next));
    loops.erase(next);
  }
  return walk;
}

Writes writesIn(const Program &program, const Estimates &estimates, const Stmt &stmt, Walk walk) {
  const Nest nest = nestOf(stmt);
  const auto *assign = as<Assign>(nest.body);
  if (Indices loops = indicesOf(nest.loops); !loops.empty()) {
    const LoopBody body(program, estimates, nest.body);
    const Walk shortest = enterShortest(body, estimates, walk, loops);
    // Loops inside the last one over an index of the left side add to one entry.
    while (assign != nullptr && !loops.empty() && !uses(assign->lhs, loops.back())) loops.pop_back();
    walk = body.enter(std::move(walk), loops);
    if (shortest.count < walk.count) walk = shortest;
  }
  if (assign != nullptr) return {walk.count, walk.degree};
  if (const auto *where = as<Where>(nest.body)) return writesIn(program, estimates, where->consumer, walk);
  Writes all;
  for (const Stmt &step : childrenOf(nest.body)) {
    const Writes own = writesIn(program, estimates, step, walk);
    all = {all.count + own.count, std::max(all.degree, own.degree)};
  }
  return all;
}

/// A sum of fibres is taken to be a fibre again, since its terms tend to overlap.
Contents contentsOf(const Estimates &estimates, const Expr &workspace, const Writes &writes, const Bound &outside) {
  Contents contents;
  std::vector<Cost> wide;
  Cost volume = 1;
  for (const Index &name : freeIndices(workspace)) {
    const std::size_t index = estimates.id(name);
    if (outside[index]) {
      if (estimates.isWide(index)) contents.fanouts.push_back(largeRange);
      continue;
    }
    volume *= estimates.size(index);
    if (estimates.isWide(index))
      wide.push_back(std::min(estimates.size(index), largeRange));
    else
      contents.entries *= estimates.size(index);
  }
  for (std::size_t n = 0; n < wide.size(); n++) {
    contents.fanouts.push_back(
        std::clamp<Cost>(writes.count / contents.entries, 1, n < writes.degree ? wide[n] : fibreLength));
    contents.entries *= contents.fanouts.back();
  }
  contents.dense = writes.count >= 0.99L * volume && (writes.degree >= wide.size() || volume < largeRange);
  if (contents.dense) contents.entries = volume;
  return contents;
}

/// A producer is surveyed before those that read it.
void survey(const Program &program, Estimates &estimates, const Stmt &stmt, Walk &outside) {
  if (const auto *where = as<Where>(stmt)) {
    survey(program, estimates, where->producer, outside);
    const Expr workspace = writtenBy(where->producer);
    if (!estimates.workspaces.contains(workspace->name))
      estimates.workspaces[workspace->name] =
          contentsOf(estimates, workspace, writesIn(program, estimates, where->producer, outside), outside.bound);
    survey(program, estimates, where->consumer, outside);
    return;
  }
  const auto *forall = as<Forall>(stmt);
  if (forall != nullptr) outside.bound[estimates.id(forall->loop.index)] = forall->loop.tile == 0;
  for (const Stmt &child : childrenOf(stmt)) survey(program, estimates, child, outside);
  if (forall != nullptr) outside.bound[estimates.id(forall->loop.index)] = false;
}

} // namespace

void survey(const Program &program, Estimates &estimates) {
  Walk outside(estimates);
  survey(program, estimates, program.stmt, outside);
}

} // namespace cinch
