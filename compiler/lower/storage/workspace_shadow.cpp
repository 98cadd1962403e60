// A row with just the coordinates of an operand's row keeps only its values, and is read through that row's cursor. So
// it needs no list of coordinates, and no merge with the operand or with its like.
#include "lower/storage/append.hpp"
#include "lower/storage/dense.hpp"
#include "lower/storage/workspace.hpp"
#include "strategy/twin.hpp"

namespace cinch {
namespace {

/// Inside the row's loop, whose cursor stands at `place` of the values.
class ShadowValues final : public WholeRows {
public:
  ShadowValues(ir::Value values, ir::Value at, Level only)
      : vals(std::move(values)), place(std::move(at)), level(only) {}

  bool enter(const Stmt &stmt, const Scope &scope, ir::Block &out) const override {
    const Expr lhs = writtenBy(stmt);
    if (!scope.binds(lhs, {level})) return false;
    const auto entry = denseTarget({lhs->name, vals, place, {}, std::nullopt, true});
    guarded(stmt, scope, out,
            [&](const Scope &inner, ir::Block &block) { lower(stmt, inner.writingTo(entry), block); });
    return true;
  }

  [[nodiscard]] bool allowsSimd(const Stmt & /*loop*/) const override { return true; }

private:
  ir::Value vals;
  ir::Value place;
  Level level;
};

class ShadowReader final : public Readable {
public:
  ShadowReader(std::shared_ptr<const Readable> shadowed, ir::Value start, Condition whole)
      : operand(std::move(shadowed)), first(std::move(start)), isFilled(std::move(whole)) {}

  [[nodiscard]] Condition stored(const Expr &access, const Scope &scope) const override {
    return Condition::all({isFilled, operand->stored(beside(access, scope), scope)});
  }

  /// The operand's value is a load at its position, which is the one wanted here.
  [[nodiscard]] ir::Value value(const Expr &access, const Scope &scope) const override {
    return scope.valuesOf(access->name)[operand->value(beside(access, scope), scope).args().back() - first];
  }

  void descend(const Expr &access, Scope &scope, ir::Block &out) const override {
    operand->descend(beside(access, scope), scope, out);
  }

  [[nodiscard]] std::optional<Cursor> cursor(const Expr &access, const Scope &scope) const override {
    return operand->cursor(beside(access, scope), scope);
  }

private:
  std::shared_ptr<const Readable> operand;
  ir::Value first; ///< the position of the row's first entry in the operand
  Condition isFilled;

  static Expr beside(const Expr &access, const Scope &scope) {
    return shadowedBy(access, scope.program(), scope.context->strategies);
  }
};

} // namespace

Workspace shadowWorkspace(const Produced &produced, const Scope &scope) {
  const Expr &operand = produced.strategy.shadowed;
  const ir::Value vals = scope.valuesOf(produced.name);
  const ir::Value first = var::ofTensor(produced.name, "_first", ir::type::count);
  Workspace workspace;
  workspace.source = std::make_shared<ShadowReader>(scope.sources.at(operand->name), first,
                                                    allRangesFilled(produced.strategy.sums, scope));
  const std::optional<Cursor> row = rowOf(operand, scope);
  if (!row || !scope.hasValues()) return workspace;

  const ir::Value parents = row->depth == 0 ? 1 : var::count(operand->name, row->depth - 1);
  const ir::Value longest = ir::call(ir::type::count, "cinch_longest_row", {row->level.pos, parents});
  const ir::Value room = ir::call(vals.type(), "cinch_array", {longest, ir::address(var::status())});
  workspace.beforeProducer = {ir::resource(vals, {ir::declare(vals, room)}, {ir::evaluate("free", {vals})}, vals),
                              ir::define(first, row->extent(scope).first)};
  workspace.target = std::make_shared<ShadowValues>(vals, row->position() - first, produced.strategy.levels.front());
  return workspace;
}

} // namespace cinch
