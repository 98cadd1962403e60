// A sum of rows of dense blocks. The producer runs twice: for its pattern, as a row sum that drains into the result,
// and then to add each block where it belongs there. So no block is copied, and none is tested for being new.
#include "lower/storage/dense.hpp"
#include "lower/storage/fiber.hpp"
#include "lower/storage/row_sum.hpp"

namespace cinch {
namespace {

/// The result's open fiber, whose columns are known.
struct PlacedRow {
  ir::Value crd;
  ir::Value vals;
  ir::Value count;
  ir::Value places;
};

class Places final : public WholeRows {
public:
  Places(Produced workspace, PlacedRow placed) : produced(std::move(workspace)), row(std::move(placed)) {}

  bool enter(const Stmt &stmt, const Scope &scope, ir::Block &out) const override {
    const Format &levels = produced.strategy.levels;
    const std::optional<Index> index = writtenIndex(stmt, levels.front().mode);
    if (!index || !scope.isBound(*index)) return false;
    guarded(stmt, scope, out, [&](const Scope &inner, ir::Block &block) {
      const ir::Value place = var::ofTensor(produced.name, "_place", ir::type::count);
      block.push_back(ir::define(place, ir::call(ir::type::count, "cinch_find_place",
                                                 {row.places, row.crd, row.count, inner.coordinates.at(*index)})));
      ir::Block add;
      lower(stmt,
            inner.writingTo(
                denseTarget({produced.name, row.vals, place, {levels.begin() + 1, levels.end()}, std::nullopt, false})),
            add);
      block.push_back(ir::when(ir::test(place, ir::Operator::GreaterOrEqual, 0), std::move(add)));
    });
    return true;
  }

private:
  Produced produced;
  PlacedRow row;
};

void addBlocks(const Produced &produced, const ir::Value &count, const Scope &scope, ir::Block &out) {
  const Fiber fiber(scope);
  const ir::Value sum = accumulatorOf(produced);
  const ir::Value block = valueCount(scope.program().result, fiber.block, scope);
  const PlacedRow row{var::crd(produced.name, 0), scope.valuesOf(produced.name), count,
                      var::ofTensor(produced.name, "_places", ir::type::indices)};
  out.push_back(ir::define(row.crd, fiber.crd + fiber.position));
  out.push_back(ir::declare(row.vals, fiber.vals + fiber.position * block));
  out.push_back(ir::evaluate("cinch_rowsum_place", {ir::address(sum), row.crd, count, row.vals, block}));
  out.push_back(ir::define(row.places, sum.field("places", ir::type::indices)));
  lowerNest(produced.producer, scope.writingTo(std::make_shared<Places>(produced, row), produced.name), out);
}

} // namespace

void lowerBlocksIntoResult(const Produced &produced, const Stmt &consumer, const Scope &scope, ir::Block &out) {
  beginRowSum(produced, scope, out);
  Scope pattern = scope.writingTo(rowSumTarget(produced), produced.name);
  if (scope.pass == Pass::Fused) pattern.pass = Pass::Assemble;
  if (scope.pass != Pass::Compute) lowerNest(produced.producer, pattern, out);
  writeFiber(writtenBy(consumer), rowSumBound(produced, scope), scope, out, [&](const Scope &open, ir::Block &body) {
    const Fiber fiber(open);
    const ir::Value count = var::ofTensor(produced.name, "_length", ir::type::count);
    const bool isAssembled = open.pass == Pass::Compute;
    body.push_back(ir::define(
        count, isAssembled ? fiber.end - fiber.position
                           : ir::call(ir::type::count, "cinch_rowsum_drain",
                                      {ir::address(accumulatorOf(produced)), fiber.crd + fiber.position, ir::null()})));
    if (open.hasValues()) addBlocks(produced, count, open, body);
    if (!isAssembled) body.push_back(ir::increment(fiber.position, count));
  });
}

} // namespace cinch
