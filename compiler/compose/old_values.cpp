// A sparse result is built in new arrays, so its old ones can be read to the end. A dense one is written in place.
#include "compose/passes.hpp"
#include "notation/coverage.hpp"
#include "notation/print.hpp"
#include "notation/recurrence.hpp"
#include "rewrite/sites.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// Whether a read comes before the one write of its entry: it is that entry's own, or it is in a producer that has
/// finished by then. Loops over the entry's other indices may trade places with that producer only if it has them.
bool comesFirst(const Expr &read, const Site &at, const Site &write) {
  const Indices &left = write.assign().lhs->indices;
  if (read->indices == left) return true;
  std::size_t depth = 0;
  while (depth < at.turns.size() && at.turns[depth].intoProducer() == nullptr) depth++;
  if (depth == at.turns.size()) return false;
  const Indices outer = indicesOf(at.loopsAbove(depth));
  for (std::size_t mode = 0; mode < left.size(); mode++)
    if (contains(outer, left[mode]) ? read->indices[mode] != left[mode]
                                    : depth > 0 && mentions(at.at(depth + 1), left[mode]))
      return false;
  return true;
}

/// Empty if the stage can run in place.
std::string obstacleToInPlace(const Program &stage) {
  const Site write = findSite(stage.stmt, stage.result, 1).value();
  const Indices loops = indicesOf(write.loops());
  if (findSite(stage.stmt, stage.result, 2) ||
      !std::ranges::all_of(loops, [&](const Index &index) { return uses(write.assign().lhs, index); }))
    return "an entry is written more than once";
  std::string obstacle;
  forEachSite(stage.stmt, [&](const Site &site) {
    for (const Expr &read : accessesOf(site.assign().rhs))
      if (read->name == stage.previous && !comesFirst(read, site, write)) obstacle = "an entry reads others";
  });
  const bool clearsFirst = !stage.accumulates && (write.assign().increments || coverageOf(stage) != Coverage::Full);
  return obstacle.empty() && clearsFirst ? "the right side may be missing" : obstacle;
}

/// It runs in storage order, on threads if the stage has any.
Program copyingStage(const Program &stage, const Routine &routine) {
  const Format &format = stage.tensors.at(stage.result).format;
  const Equation equation = copyEquation(stage.previous, stage.result, format.size(), {});
  const bool hasThreads = std::ranges::any_of(statementsOf(stage.stmt), [](const Stmt &stmt) {
    return as<Forall>(stmt) != nullptr && as<Forall>(stmt)->loop.parallel;
  });
  Nest nest{{}, makeAssign(equation.lhs, equation.rhs, false)};
  for (const Level &level : format) nest.loops.push_back(loopOver(equation.lhs->indices[level.mode]));
  if (hasThreads && !format.empty()) nest.loops.front().parallel = Combine::Private;
  Program copy;
  copy.name = stage.name;
  copy.expression = "let " + toString(equation);
  copy.stmt = toStmt(nest);
  copy.indexType = stage.indexType;
  copy.semiring = stage.semiring;
  fitToStatement(copy, routine);
  return copy;
}

} // namespace

void copyOldValues(Routine &routine, Remarks &remarks) {
  std::vector<Program> stages;
  for (Program stage : routine.stages) {
    const Tensor result = stage.tensors.at(stage.result);
    if (!stage.previous.empty() && sparseDepth(result.format) == 0 && !recurrenceOf(stage)) {
      const std::string obstacle = obstacleToInPlace(stage);
      remarks.push_back(obstacle.empty()
                            ? fmt::format("{} is updated in place; {} is what it held", stage.result, stage.previous)
                            : fmt::format("{} is first copied to {}, as {}", stage.result, stage.previous, obstacle));
      if (!obstacle.empty()) {
        addTemporary(routine, stage.previous, result);
        stages.push_back(copyingStage(stage, routine));
        stage.previous.clear();
      }
    }
    stages.push_back(std::move(stage));
  }
  routine.stages = std::move(stages);
}

} // namespace cinch
