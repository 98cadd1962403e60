#include "lower/kernels/variants.hpp"

#include "lower/kernels/stage.hpp"
#include "lower/storage/fiber.hpp"

namespace cinch {

std::vector<std::string> helperVariants(const Routine &routine) {
  std::set<std::string> switches;
  std::set<WorkspaceFormat::Kind> asked;
  if (routine.indexType == Type::I64) switches.insert("INDEX64");
  for (const Program &stage : routine.stages) {
    const Context context = contextFor(stage);
    if (hasSparseResult(stage)) {
      const Fiber fiber(Scope(context, Pass::Fused));
      if (fiber.listed) switches.insert("FIBER_LIST");
      if (fiber.level.kind == LevelKind::Coo) switches.insert("COO");
      if (!fiber.block.empty()) switches.insert("BLOCKS");
    }
    if (stage.sort == Sort::Qsort) switches.insert("QSORT");
    for (const auto &[name, strategy] : context.strategies)
      if (strategy.kind == Strategy::Kind::RowSum) asked.insert(strategy.asked);
  }
  if (asked == std::set{WorkspaceFormat::Kind::Hash}) switches.insert("HASH_ONLY");
  if (asked == std::set{WorkspaceFormat::Kind::Dense}) switches.insert("DENSE_ONLY");
  return {switches.begin(), switches.end()};
}

} // namespace cinch
