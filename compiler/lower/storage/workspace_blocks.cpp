// A sum of rows of dense blocks. The producer runs twice: for its pattern, as a row sum that drains into the result,
// and then to add each block where it belongs there. So no block is copied, and none is tested for being new.
#include "lower/storage/dense.hpp"
#include "lower/storage/fiber.hpp"
#include "lower/storage/row_sum.hpp"
#include "strategy/row_terms.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// The result's open fiber, whose columns are known.
struct PlacedRow {
  ir::Value crd;
  ir::Value vals;
  ir::Value count;
  ir::Value places;
};

/// A block in a local array.
class LocalBlock final : public WholeRows {
public:
  LocalBlock(ir::Value array, Format block) : values(std::move(array)), levels(std::move(block)) {}

  void write(const Expr &lhs, const ir::Value &value, bool /*increments*/, const Scope &scope,
             ir::Block &out) const override {
    ir::Value offset = 0;
    for (const Level &level : levels)
      offset = offset * scope.sizeOf(lhs->name, level.mode) + scope.coordinates.at(lhs->indices[level.mode]);
    out.push_back(ir::assign(values[offset], value, true));
  }

private:
  ir::Value values;
  Format levels;
};

/// The size of a range that is too short for vectors, or else 0.
std::int64_t shortSize(std::size_t range, const Scope &scope) {
  constexpr std::int64_t longest = 5;
  const std::int64_t size = scope.context->ranges.all[range].fixed.value_or(0);
  return size <= longest ? size : 0;
}

/// A nest of at most three plain loops over such ranges, each asked to unroll; null for anything else.
Stmt unrolled(const Stmt &stmt, const Scope &scope, int depth = 3) {
  const auto *forall = as<Forall>(stmt);
  if (!forall) return as<Assign>(stmt) ? stmt : nullptr;
  if (depth == 0 || !isPlain(forall->loop)) return nullptr;
  Loop loop = forall->loop;
  loop.unroll = shortSize(scope.context->ranges.ofIndex.at(loop.index), scope);
  const Stmt body = loop.unroll > 0 ? unrolled(forall->body, scope, depth - 1) : nullptr;
  return body ? makeForall(loop, body) : nullptr;
}

/// Unrolled, so that the C compiler keeps each value in a register and does not call memcpy.
ir::Statement copyBlock(const ir::Value &to, const ir::Value &from, std::int64_t size, const std::string &tensor) {
  const ir::Value at = var::ofTensor(tensor, "_at", ir::type::count);
  ir::Statement copy = ir::counting(at, 0, size, {ir::assign(to[at], from[at])});
  copy.unroll = size;
  return copy;
}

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
      addAt(place, stmt, inner, add);
      block.push_back(ir::when(ir::test(place, ir::Operator::GreaterOrEqual, 0), std::move(add)));
    });
    return true;
  }

  void lookAhead(const Forall &loop, const Cursor &driver, const Scope &scope, ir::Block &out) const override {
    const Expr next = rowsPickedBy(loop, driver, produced.strategy, scope);
    if (!next) return;
    const Format &format = scope.program().tensors.at(next->name).format;
    const ir::Value block = valueCount(next->name, {format.begin() + 2, format.end()}, scope);
    out.push_back(ir::evaluate("cinch_prefetch_blocks", {scope.valuesOf(next->name), block, var::pos(next->name, 1),
                                                         driver.level.crd, driver.position(), *driver.levelCount}));
  }

private:
  Produced produced;
  PlacedRow row;

  /// Whether no loop inside a block merges levels.
  [[nodiscard]] bool hasDenseBlocks() const {
    return std::ranges::all_of(produced.strategy.terms, [](const auto &terms) {
      return terms.second.front().source == RowTerm::Source::Stored;
    });
  }

  /// A small block is read whole, added to in registers, and written back, so that no store stands between the loads.
  void addAt(const ir::Value &place, const Stmt &stmt, const Scope &scope, ir::Block &out) const {
    const Format levels(produced.strategy.levels.begin() + 1, produced.strategy.levels.end());
    std::int64_t size = levels.size() <= 2 ? 1 : 0;
    for (const Level &level : levels) {
      const std::optional<Index> index = writtenIndex(stmt, level.mode);
      size *= index && !scope.isBound(*index) ? shortSize(scope.context->ranges.ofIndex.at(*index), scope) : 0;
    }
    const Stmt nest = size > 0 && hasDenseBlocks() ? unrolled(stmt, scope) : nullptr;
    if (!nest) {
      lower(stmt, scope.writingTo(denseTarget({produced.name, row.vals, place, levels, std::nullopt, false})), out);
      return;
    }
    const ir::Value block = var::ofTensor(produced.name, "_block", row.vals.type());
    const ir::Value stored = var::ofTensor(produced.name, "_stored", row.vals.type());
    out.push_back(ir::note("each block of " + produced.name + " is summed in registers"));
    out.push_back(ir::declare(stored, row.vals + place * size));
    out.push_back(ir::declareArray(block, size));
    out.push_back(copyBlock(block, stored, size, produced.name));
    lower(nest, scope.writingTo(std::make_shared<LocalBlock>(block, levels)), out);
    out.push_back(copyBlock(stored, block, size, produced.name));
  }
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
