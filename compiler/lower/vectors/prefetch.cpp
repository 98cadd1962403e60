#include "lower/vectors/prefetch.hpp"

#include "lower/storage/dense.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// A shorter fixed row is too little work to hide a prefetch behind.
constexpr std::int64_t shortestPrefetchedRow = 8;

ir::Statement hint(const ir::Helper &helper, std::vector<ir::Value> args) {
  ir::Statement statement = ir::evaluate(helper, std::move(args));
  statement.isHint = true;
  return statement;
}

/// A loop over dense blocks does little for each byte that it streams, and outruns the processor's own prefetching.
void prefetchBlocks(const Cursor &driver, const Scope &scope, ir::Block &out) {
  const Format &format = scope.program().tensors.at(driver.tensor).format;
  const std::size_t depth = sparseDepth(format);
  if (driver.depth + 1 != depth || depth == format.size()) return;
  const Format block(format.begin() + static_cast<std::ptrdiff_t>(depth), format.end());
  const ir::Value count = valueCount(driver.tensor, block, scope);
  out.push_back(hint("CINCH_PREFETCH_BLOCK", {scope.valuesOf(driver.tensor) + driver.position() * count, count}));
}

/// The levels of a matrix that is one dense array; none for any other tensor.
Format denseMatrixLevels(const std::string &tensor, const Scope &scope) {
  Format levels;
  if (const auto operand = scope.program().tensors.find(tensor); operand != scope.program().tensors.end()) {
    if (sparseDepth(operand->second.format) == 0 && !scope.program().mayBeMissing.contains(tensor))
      levels = operand->second.format;
  } else if (const Strategy &strategy = scope.context->strategies.at(tensor); strategy.kind == Strategy::Kind::Array) {
    levels = strategy.levels;
  }
  return levels.size() == 2 ? levels : Format{};
}

} // namespace

void prefetchRow(const DenseRows &rows, const Cursor &driver, const Scope &scope, ir::Block &out) {
  const Ranges &ranges = scope.context->ranges;
  const auto fixed = ranges.all[ranges.ofIndex.at(rows.along)].fixed;
  if (!driver.levelCount || fixed.value_or(shortestPrefetchedRow) < shortestPrefetchedRow) return;
  const ir::Value width = scope.sizeOfRange(ranges.ofIndex.at(rows.along));
  const ir::Value pays = driver.variable("scatters", '_' + rows.tensor, ir::type::flag);
  const ir::Value test = ir::call(ir::type::flag, scope.helper("cinch_rows_scatter"),
                                  {driver.level.crd, *driver.levelCount, driver.level.size, width});
  out.push_back(ir::resource(pays, {ir::define(pays, test)}));
  const ir::Value ahead =
      ir::call(ir::type::count, "cinch_ahead", {driver.level.crd, driver.position(), *driver.levelCount});
  // A loop that was moved outside to be widened leaves only its own part of the row to be read.
  const bool isPart = scope.isBound(rows.along);
  const ir::Value start = rows.vals + (ahead * width + (isPart ? scope.coordinates.at(rows.along) : 0));
  out.push_back(ir::when(pays, {hint("CINCH_PREFETCH_VALUES", {start, isPart ? 1 : width})}));
}

void prefetchRows(const Forall &forall, const Cursor &driver, const Scope &scope, ir::Block &out) {
  if (!driver.levelCount || !scope.hasValues()) return;
  prefetchBlocks(driver, scope, out);
  std::set<std::string> done;
  for (const Expr &read : readsOf(forall.body)) {
    if (!scope.sources.contains(read->name)) continue;
    const Format levels = denseMatrixLevels(read->name, scope);
    if (levels.empty() || read->indices[levels[0].mode] != forall.loop.index) continue;
    const Index &along = read->indices[levels[1].mode];
    const bool isSparseToo = std::ranges::any_of(readsOf(forall.body), [&](const Expr &other) {
      const auto operand = scope.program().tensors.find(other->name);
      return operand != scope.program().tensors.end() &&
             std::ranges::any_of(operand->second.format, [&](const Level &level) {
               return level.kind != LevelKind::Dense && other->indices[level.mode] == along;
             });
    });
    if (along != forall.loop.index && !isSparseToo && done.insert(read->name).second)
      prefetchRow({read->name, scope.valuesOf(read->name), along}, driver, scope, out);
  }
}

} // namespace cinch
