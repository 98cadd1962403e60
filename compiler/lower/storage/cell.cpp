#include "lower/storage/cell.hpp"

#include "lower/values.hpp"

#include <algorithm>

namespace cinch {
namespace {

class Cell final : public Target {
public:
  Cell(ir::Value name, StoredFlag stored) : sum(std::move(name)), flag(std::move(stored)) {}

  void write(const Expr & /*lhs*/, const ir::Value &value, bool increments, const Scope &scope,
             ir::Block &out) const override {
    if (scope.hasValues()) out.push_back(update(sum, value, increments, scope));
    if (flag) out.push_back(ir::assign(*flag, 1));
  }

  /// Whichever `combine` says, each thread sums on its own and adds its total atomically.
  [[nodiscard]] std::shared_ptr<const Target> forThread(const Stmt &loop, const Scope &scope) const override {
    const std::string tensor = writtenBy(loop)->name;
    const ir::Value own = scope.local(tensor, "_own");
    scope.region->setUp.push_back(declareCell(own, scope));
    if (scope.hasValues()) scope.region->tearDown.push_back(ir::evaluate("cinch_atomic_add", {ir::address(sum), own}));
    return cellTarget(own, flagForThread(flag, tensor, scope));
  }

  [[nodiscard]] std::optional<ir::Value> variable() const override { return sum; }
  [[nodiscard]] bool allowsSimd(const Stmt & /*loop*/) const override { return true; }

private:
  ir::Value sum;
  StoredFlag flag;
};

class LaneSums final : public Target {
public:
  explicit LaneSums(ir::Value name) : sums(std::move(name)) {}

  void write(const Expr & /*lhs*/, const ir::Value &value, bool /*increments*/, const Scope &scope,
             ir::Block &out) const override {
    out.push_back(update(sums, ir::call("cinch_tile_keep", {value, scope.lanes.value().count}), true, scope));
  }

  [[nodiscard]] std::shared_ptr<const Target> forThread(const Stmt & /*loop*/, const Scope & /*scope*/) const override {
    throw InternalError("a parallel loop inside a tile");
  }

private:
  ir::Value sums;
};

class CellReader final : public Readable {
public:
  CellReader(ir::Value name, Condition condition) : variable(std::move(name)), isStored(std::move(condition)) {}

  [[nodiscard]] Condition stored(const Expr & /*access*/, const Scope & /*scope*/) const override { return isStored; }
  [[nodiscard]] ir::Value value(const Expr & /*access*/, const Scope & /*scope*/) const override { return variable; }
  [[nodiscard]] ir::Value tile(const Expr & /*access*/, const Scope & /*scope*/) const override { return variable; }

private:
  ir::Value variable;
  Condition isStored;
};

} // namespace

ir::Statement declareCell(const ir::Value &variable, const Scope &scope) {
  return ir::declare(scope.lanes ? "cinch_tile" : ir::type::value, variable, zero(scope));
}

std::shared_ptr<const Target> cellTarget(const ir::Value &variable, StoredFlag flag) {
  return std::make_shared<Cell>(variable, std::move(flag));
}

std::shared_ptr<const Readable> cellReader(const ir::Value &variable, Condition stored) {
  return std::make_shared<CellReader>(variable, std::move(stored));
}

std::shared_ptr<const Target> laneSums(const ir::Value &variable) { return std::make_shared<LaneSums>(variable); }

StoredFlag flagForThread(const StoredFlag &flag, const std::string &tensor, const Scope &scope) {
  if (!flag) return std::nullopt;
  const ir::Value own = scope.local(tensor, "_own_stored");
  scope.region->setUp.push_back(ir::declare(ir::type::flag, own, 0));
  scope.region->tearDown.push_back(ir::when(own, {ir::evaluate("cinch_raise", {ir::address(*flag)})}));
  return own;
}

void accumulateLocally(const Stmt &stmt, const Scope &scope, ir::Block &out) {
  const Expr lhs = writtenBy(stmt);
  const ir::Value sum = scope.local(lhs->name, "_sum");
  const ir::Value stored = scope.local(lhs->name, "_summed");
  out.push_back(declareCell(sum, scope));
  out.push_back(ir::declare(ir::type::flag, stored, 0));
  lower(stmt, scope.writingTo(cellTarget(sum, stored)), out);
  ir::Block flush;
  scope.target->write(lhs, sum, true, scope, flush);
  out.push_back(ir::when(stored, std::move(flush)));
}

bool accumulatesLocally(const Stmt &stmt, const Format &levels, const Scope &scope, ir::Block &out) {
  const bool oneEntry = std::ranges::all_of(levels, [&](const Level &level) {
    const std::optional<Index> index = writtenIndex(stmt, level.mode);
    return index && scope.isBound(*index);
  });
  if (!oneEntry || !writesRepeatedly(stmt)) return false;
  accumulateLocally(stmt, scope, out);
  return true;
}

} // namespace cinch
