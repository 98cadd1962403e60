// The one decision of which loops run in vector registers.
#include "lower/vectors/passes.hpp"
#include "lower/vectors/widen.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// Below these lengths, when they are known, the C compiler does better by unrolling the loop.
constexpr std::int64_t shortestVectorSum = 8;
constexpr std::int64_t shortestVectorMap = 16;

/// What keeps a loop that nothing asked to widen from gaining by it; empty if it would gain.
std::string drawbackOf(const ir::NestLoop &over, const LaneAnalysis &analysis, const WideningCosts &costs) {
  if (costs.callsFunctions) return "";
  if (!costs.byLane.empty()) return "it " + costs.byLane;
  if (over.length && *over.length < (analysis.totals.empty() ? shortestVectorMap : shortestVectorSum))
    return "it is short enough to be unrolled";
  return "";
}

Stepping steppingOf(const ir::Statement &loop, const WideningCosts &costs) {
  if (hasLoop(loop.body)) return Stepping::Tiles;
  const bool isSlow = costs.gathers || costs.callsFunctions || !costs.byLane.empty();
  return isSlow || loop.over.value().listsEntries ? Stepping::Registers : Stepping::Vectors;
}

std::string pathOf(Stepping stepping, const LaneAnalysis &analysis, const WideningCosts &costs) {
  std::string path = "runs in vector registers";
  if (stepping == Stepping::Tiles) path += ", which hold its sums while the loops inside it run";
  if (!analysis.totals.empty()) path += ", with a sum for each lane";
  return costs.byLane.empty() ? path : path + ", but it " + costs.byLane;
}

/// The widened loop, if it is to be.
std::optional<ir::Block> widenedIfItPays(const ir::Statement &loop, ir::Module &module) {
  if (!countedOf(loop) || (hasLoop(loop.body) && !loop.isVector)) return std::nullopt;
  const LaneAnalysis analysis(loop);
  if (!analysis.domain) return std::nullopt;
  const std::string subject = "the loop over " + loop.over.value().index + ' ';
  if (!analysis.obstacle.empty()) {
    addNote(module, subject + "stays scalar, as " + analysis.obstacle);
    return std::nullopt;
  }
  const LoopWidener widener(analysis);
  const WideningCosts &costs = widener.values.costs;
  if (const std::string drawback = loop.isVector ? "" : drawbackOf(*loop.over, analysis, costs); !drawback.empty()) {
    addNote(module, subject + "stays scalar, as " + drawback);
    return std::nullopt;
  }
  const Stepping stepping = steppingOf(loop, costs);
  addNote(module, subject + pathOf(stepping, analysis, costs));
  return widener.finished(stepping);
}

void widenIn(ir::Block &block, ir::Module &module) {
  for (ir::Statement &statement : block) {
    if (std::optional<ir::Block> wide = widenedIfItPays(statement, module)) {
      const std::string comment = statement.comment;
      statement = ir::braces(std::move(*wide));
      statement.comment = comment;
      continue;
    }
    widenIn(statement.body, module);
    widenIn(statement.otherwise, module);
  }
}

} // namespace

void addNote(ir::Module &module, const std::string &sentence) {
  if (std::ranges::find(module.notes, sentence) == module.notes.end()) module.notes.push_back(sentence);
}

void widenLoops(ir::Module &module) {
  for (ir::Function &function : module.functions) widenIn(function.body, module);
}

} // namespace cinch
