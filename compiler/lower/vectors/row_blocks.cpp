#include "lower/vectors/counted.hpp"
#include "lower/vectors/passes.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// Enough rows to hide the choice of a step, and few enough that their coordinates stay in the first cache.
constexpr std::int64_t rowsInBlock = 32;

/// That sets entries which no iteration writes, so it may run at any time.
bool fillsGap(const ir::Statement &statement) { return calls(statement, "cinch_fill_gap"); }

/// Whether all that the statements change, besides their own variables, is in arrays.
bool writesOnlyElements(const ir::Block &block) {
  std::vector<ir::Value> own;
  bool holds = true;
  ir::forEachStatement(block, [&](const ir::Statement &statement) {
    if (statement.kind == ir::Statement::Kind::Declare) own.push_back(statement.target);
    if (statement.kind == ir::Statement::Kind::Assign && statement.target.kind() != ir::Value::Kind::Load)
      holds = holds && (std::ranges::find(own, statement.target) != own.end() || setsFlag(statement));
    holds = holds && (statement.kind != ir::Statement::Kind::Evaluate || statement.isHint);
  });
  return holds;
}

std::optional<ir::Statement> inBlocks(const ir::Statement &loop) {
  const std::optional<CountedLoop> rows = countedOf(loop);
  if (!rows || loop.over.value().listsEntries || loop.body.empty()) return std::nullopt;
  ir::Statement tiles = loop.body.back();
  const std::optional<CountedLoop> columns = countedOf(tiles);
  ir::Block before(loop.body.begin(), loop.body.end() - 1);
  const auto mayMove = [&](const ir::Statement &statement) {
    return fillsGap(statement) || (isDefinition(statement) && !dependsOn(columns->first, statement.target) &&
                                   !dependsOn(columns->last, statement.target));
  };
  if (!columns || !tiles.isVector || !hasLoop(tiles.body) || columns->boundsDependOn(*rows) ||
      !std::ranges::all_of(before, mayMove) || !writesOnlyElements(tiles.body))
    return std::nullopt;
  ir::Block block;
  if (std::ranges::any_of(before, fillsGap)) block.push_back(rows->block().around(before));
  std::erase_if(before, fillsGap);
  ir::append(before, std::move(tiles.body));
  tiles.body = {rows->block().around(std::move(before))};
  block.push_back(std::move(tiles));
  ir::Statement whole = rows->overBlocks(rowsInBlock, std::move(block));
  whole.comment = loop.comment;
  return whole;
}

void blockRowsIn(ir::Block &block) {
  for (ir::Statement &statement : block) {
    if (std::optional<ir::Statement> blocked = inBlocks(statement)) {
      statement = std::move(*blocked);
    } else {
      blockRowsIn(statement.body);
      blockRowsIn(statement.otherwise);
    }
  }
}

} // namespace

void blockRows(ir::Module &module) {
  for (ir::Function &function : module.functions) blockRowsIn(function.body);
}

} // namespace cinch
