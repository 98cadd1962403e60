#include "compose/temporaries.hpp"

#include "notation/coverage.hpp"
#include "rewrite/sites.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// Dense levels, in the order that the loops reach the modes.
Format levelsAsWritten(const Program &stage) {
  const Site site = findSite(stage.stmt, stage.result, 1).value();
  const Indices loops = indicesOf(site.loops());
  const Indices &left = site.assign().lhs->indices;
  Format levels = uniformFormat(LevelKind::Dense, left.size());
  std::ranges::stable_sort(levels, {}, [&](const Level &level) { return std::ranges::find(loops, left[level.mode]); });
  return levels;
}

/// Whether some operand already spends memory on each coordinate of the result's mode.
bool isStoredDensely(const Program &stage, std::size_t mode) {
  const Ranges ranges = rangesOf(stage);
  return std::ranges::any_of(stage.operands, [&](const std::string &operand) {
    return std::ranges::any_of(stage.tensors.at(operand).format, [&](const Level &level) {
      return level.kind == LevelKind::Dense &&
             ranges.ofTensor.at(operand)[level.mode] == ranges.ofTensor.at(stage.result)[mode];
    });
  });
}

} // namespace

void chooseTemporaryFormat(Program &stage, const WorkspaceFormat &asked, Routine &routine) {
  const bool isGiven = asked.kind == WorkspaceFormat::Kind::Levels;
  Format levels = isGiven ? asked.levels : levelsAsWritten(stage);
  // A recurrence continues from a dense copy, so it has every entry as a dense result has.
  if (std::ranges::count(routine.stages, stage.result, &Program::result) > 1) {
    if (isGiven) routine.tensors.at(stage.result).format = levels;
    return;
  }
  std::size_t depth = levels.size();
  for (std::set<std::size_t> even; depth > sparseDepth(levels); depth--) {
    even.insert(levels[depth - 1].mode);
    if (coverageOf(stage, even) == Coverage::Uneven) break;
  }
  for (std::size_t level = 0; level < depth; level++) {
    const bool staysDense = level + 1 < depth && (isGiven || (level == 0 && isStoredDensely(stage, levels[0].mode)));
    if (levels[level].kind == LevelKind::Dense && !staysDense) levels[level].kind = LevelKind::Compressed;
  }
  if (depth == 0 && coverageOf(stage) != Coverage::Full) routine.mayBeMissing.insert(stage.result);
  routine.tensors.at(stage.result).format = levels;
  fitToStatement(stage, routine);
}

void checkTemporariesSized(const Routine &routine) {
  const Ranges ranges = rangesOf(routine);
  std::set<std::size_t> sized;
  for (const std::string &argument : routine.arguments())
    sized.insert(ranges.ofTensor.at(argument).begin(), ranges.ofTensor.at(argument).end());
  for (const Program &stage : routine.stages) {
    const Expr lhs = writtenBy(stage.stmt);
    for (std::size_t mode = 0; mode < lhs->indices.size(); mode++)
      if (const std::size_t range = ranges.ofTensor.at(stage.result)[mode];
          !sized.contains(range) && !ranges.all[range].fixed)
        throw UserError(lhs->span,
                        fmt::format("mode {} of the temporary '{}' has no size: no operand or result shares it",
                                    mode + 1, stage.result),
                        R"(read it with an index that has a size, or fix that index in "sizes")");
  }
}

} // namespace cinch
