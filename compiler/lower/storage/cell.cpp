#include "lower/storage/cell.hpp"

#include <algorithm>

namespace cinch {
namespace {

class Cell final : public Target {
public:
  Cell(ir::Value name, StoredFlag stored) : sum(std::move(name)), flag(std::move(stored)) {}

  void write(const Expr & /*lhs*/, const ir::Value &value, bool increments, const Scope &scope,
             ir::Block &out) const override {
    if (scope.hasValues()) out.push_back(ir::assign(sum, value, increments));
    if (flag) out.push_back(ir::assign(*flag, 1));
  }

  /// Whichever `combine` says, each thread sums on its own, and the totals are added in the threads' order.
  [[nodiscard]] std::shared_ptr<const Target> forThread(const Stmt &loop, const Scope &scope,
                                                        ir::Block &out) const override {
    const std::string tensor = writtenBy(loop)->name;
    const ir::Value own = var::ofTensor(tensor, "_own", ir::type::value(scope.domain));
    if (scope.hasValues())
      out.push_back(
          ir::resource(own, {declareCell(own)}, {ir::evaluate("cinch_add_in_turn", {ir::address(sum), own})}));
    return cellTarget(own, flagForThread(flag, tensor, out));
  }

  [[nodiscard]] std::optional<ir::Value> variable() const override { return sum; }
  [[nodiscard]] bool allowsSimd(const Stmt & /*loop*/) const override { return true; }

private:
  ir::Value sum;
  StoredFlag flag;
};

class CellReader final : public Readable {
public:
  CellReader(ir::Value name, Condition condition) : variable(std::move(name)), isStored(std::move(condition)) {}

  [[nodiscard]] Condition stored(const Expr & /*access*/, const Scope & /*scope*/) const override { return isStored; }
  [[nodiscard]] ir::Value value(const Expr & /*access*/, const Scope & /*scope*/) const override { return variable; }

private:
  ir::Value variable;
  Condition isStored;
};

} // namespace

ir::Statement declareCell(const ir::Value &variable) {
  return ir::declare(variable, ir::zero(variable.type().domain.value()));
}

std::shared_ptr<const Target> cellTarget(const ir::Value &variable, StoredFlag flag) {
  return std::make_shared<Cell>(variable, std::move(flag));
}

std::shared_ptr<const Readable> cellReader(const ir::Value &variable, Condition stored) {
  return std::make_shared<CellReader>(variable, std::move(stored));
}

StoredFlag flagForThread(const StoredFlag &flag, const std::string &tensor, ir::Block &out) {
  if (!flag) return std::nullopt;
  const ir::Value own = var::ofTensor(tensor, "_own_stored", ir::type::flag);
  out.push_back(
      ir::resource(own, {ir::declare(own, 0)}, {ir::when(own, {ir::evaluate("cinch_raise", {ir::address(*flag)})})}));
  return own;
}

bool accumulatesLocally(const Stmt &stmt, const Format &levels, const Scope &scope, ir::Block &out) {
  const bool oneEntry = std::ranges::all_of(levels, [&](const Level &level) {
    const std::optional<Index> index = writtenIndex(stmt, level.mode);
    return index && scope.isBound(*index);
  });
  if (!oneEntry || !writesRepeatedly(stmt)) return false;
  const Expr lhs = writtenBy(stmt);
  const ir::Value sum = var::ofTensor(lhs->name, "_sum", ir::type::value(scope.domain));
  const ir::Value stored = var::ofTensor(lhs->name, "_summed", ir::type::flag);
  out.push_back(declareCell(sum));
  out.push_back(ir::declare(stored, 0));
  lower(stmt, scope.writingTo(cellTarget(sum, stored)), out);
  ir::Block flush;
  scope.target->write(lhs, sum, true, scope, flush);
  out.push_back(ir::when(stored, std::move(flush)));
  return true;
}

} // namespace cinch
