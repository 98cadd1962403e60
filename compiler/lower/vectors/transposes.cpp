#include "lower/vectors/lanes.hpp"
#include "lower/vectors/passes.hpp"

namespace cinch {
namespace {

/// The lines of a tile this wide stay in the first cache, even if a stride maps them all to a few of its sets.
constexpr std::int64_t transposedTile = 32;

bool cutsAcross(const ir::Block &body, const CountedLoop &outer, const CountedLoop &inner) {
  bool found = false;
  ir::forEachValue(body, [&](const ir::Value &part) {
    if (part.kind() != ir::Value::Kind::Load || !isContiguousIn(part.args()[1], outer.variable)) return;
    const std::optional<ir::Value> stride = strideOf(part.args()[1], inner.variable);
    found = found || (stride && !stride->is(0) && !stride->is(1));
  });
  return found;
}

bool isLong(const ir::Statement &loop) {
  return !loop.over.value().listsEntries && loop.over->length.value_or(transposedTile) >= transposedTile;
}

std::optional<ir::Statement> tiled(const ir::Statement &loop, ir::Module &module) {
  const std::optional<CountedLoop> outer = countedOf(loop);
  const std::optional<ir::Statement> nested = outer ? onlyLoopIn(loop.body) : std::nullopt;
  if (!outer || !nested || hasLoop(nested->body) || !isLong(loop) || !isLong(*nested)) return std::nullopt;
  const LaneAnalysis inner(*nested);
  if (!inner.obstacle.empty() || inner.counters.size() > 1 || inner.counted.boundsDependOn(*outer) ||
      !cutsAcross(nested->body, *outer, inner.counted))
    return std::nullopt;
  addNote(module, "the loops over " + loop.over.value().index + " and " + nested->over.value().index +
                      " run in square tiles, as they cut across a layout");
  ir::Statement line = inner.counted.block().around(nested->body);
  line.over = nested->over;
  line.isVector = nested->isVector;
  ir::Statement whole = outer->overBlocks(
      transposedTile, {inner.counted.overBlocks(transposedTile, {outer->block().around({std::move(line)})})});
  whole.comment = loop.comment;
  return whole;
}

void tileTransposesIn(ir::Block &block, ir::Module &module) {
  for (ir::Statement &statement : block) {
    if (std::optional<ir::Statement> tiles = tiled(statement, module)) {
      statement = std::move(*tiles);
    } else if (!statement.over || !statement.over->listsEntries) {
      tileTransposesIn(statement.body, module);
      tileTransposesIn(statement.otherwise, module);
    }
  }
}

} // namespace

void tileTransposes(ir::Module &module) {
  for (ir::Function &function : module.functions) tileTransposesIn(function.body, module);
}

} // namespace cinch
