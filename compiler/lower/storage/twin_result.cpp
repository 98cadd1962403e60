#include "lower/storage/twin_result.hpp"

#include "lower/loops/threads.hpp"
#include "lower/storage/append.hpp"
#include "lower/storage/dense.hpp"
#include "lower/storage/fiber.hpp"
#include "lower/storage/workspace.hpp"
#include "strategy/row_terms.hpp"

namespace cinch {
namespace {

class TwinValues final : public Target {
public:
  TwinValues(Expr access, ir::Value values, std::optional<ir::Value> at = std::nullopt)
      : operand(std::move(access)), vals(std::move(values)), position(std::move(at)) {}

  bool enter(const Stmt &stmt, const Scope &scope, ir::Block &out) const override {
    const Fiber fiber(scope);
    const Expr lhs = writtenBy(stmt);
    if (position && scope.binds(lhs, {fiber.level})) {
      // Inside a loop that another level follows, the operand may be missing.
      const auto slice = denseTarget({lhs->name, vals, *position, fiber.block, std::nullopt, true});
      guarded(stmt, scope, out,
              [&](const Scope &inner, ir::Block &block) { lower(stmt, inner.writingTo(slice), block); });
      return true;
    }
    if (position || !as<Forall>(stmt)) return false;
    if (!startsThreads(stmt, scope) && lowerFlat(stmt, scope, out)) return true;
    if (!scope.binds(lhs, fiber.above)) return false;
    lower(stmt, scope.writingTo(std::make_shared<TwinValues>(operand, vals, rowOf(operand, scope).value().position())),
          out);
    return true;
  }

  void write(const Expr & /*lhs*/, const ir::Value & /*value*/, bool /*increments*/, const Scope & /*scope*/,
             ir::Block & /*out*/) const override {
    throw InternalError("a value is written before its position is known");
  }

  [[nodiscard]] std::shared_ptr<const Target> forThread(const Stmt & /*loop*/, const Scope & /*scope*/,
                                                        ir::Block & /*out*/) const override {
    return shared_from_this();
  }

  [[nodiscard]] bool allowsSimd(const Stmt & /*loop*/) const override { return position.has_value(); }

private:
  Expr operand;
  ir::Value vals;
  std::optional<ir::Value> position;

  /// All levels of a COO operand share their positions, so one loop visits them with no search for a run's end.
  bool lowerFlat(const Stmt &stmt, const Scope &scope, ir::Block &out) const {
    const Format &format = scope.program().tensors.at(operand->name).format;
    if (format.front().kind != LevelKind::Coo || !scope.coordinates.empty()) return false;
    Stmt body = stmt;
    for (std::size_t level = 0; level < format.size(); level++) {
      if (!as<Forall>(body)) return false;
      Loop loop = as<Forall>(body)->loop;
      loop.parallel.reset();
      if (!isPlain(loop) || format.size() == 1) return false;
      body = as<Forall>(body)->body;
    }
    const Cursor first = rowOf(operand, scope).value();
    const Window chunk = scope.chunk ? Window{scope.chunk->first, scope.chunk->last} : Window{};
    const Interval entries = windowed(first.children, chunk)->positions();
    const ir::Value at = first.position();
    Scope inner = scope.writingTo(std::make_shared<TwinValues>(operand, vals, at));
    inner.chunk.reset();
    ir::Block code;
    while (const auto level = rowOf(operand, inner)) {
      code.push_back(ir::define(var::ofLoop(level->index), level->level.crd[at]));
      inner.coordinates.emplace(level->index, var::ofLoop(level->index));
      inner.positions.emplace(level->key, Position{at, at + 1, Condition::always()});
    }
    descend(body, inner, code);
    lower(body, inner, code);
    out.push_back(ir::define(first.remaining().last, entries.last));
    out.push_back(ir::counting(at, entries.first, first.remaining().last, std::move(code)));
    return true;
  }
};

} // namespace

void lowerTwinResult(const Twin &twin, const Stmt &stmt, const Scope &scope, ir::Block &out) {
  const std::string &name = scope.program().result;
  const ir::Value result = var::argument(name);
  const ir::Value shape = ir::address(var::shape(name));
  const ir::Value from = var::argument(twin.operand->name);
  const Condition filled = allRangesFilled(twin.sums, scope);
  const ir::Value keeps = filled.isAlways() ? 1 : filled.value();
  const bool isAssembled = scope.pass == Pass::Compute;
  const ir::Value vals =
      isAssembled ? var::ofTensor(name, "_values", scope.valuesOf(name).type()) : scope.valuesOf(name);
  out.push_back(ir::note(name + " has the pattern of " + twin.operand->name + ", which is copied whole"));
  if (isAssembled)
    out.push_back(ir::declare(
        vals, ir::call(vals.type(), "cinch_twin_values", {result, from, keeps, ir::address(var::status())})));
  else if (scope.hasValues())
    out.push_back(ir::declare(
        vals, ir::call(vals.type(), "cinch_twin_open", {shape, from, threadsForCopy(twin.operand->name, scope)})));
  else
    out.push_back(
        ir::evaluate(scope.helper("cinch_twin_open"), {shape, from, threadsForCopy(twin.operand->name, scope)}));
  if (scope.hasValues()) {
    ir::Block nest;
    lower(stmt, scope.writingTo(std::make_shared<TwinValues>(twin.operand, vals)), nest);
    ir::Block body{ir::region(std::move(nest))};
    if (isAssembled) body.push_back(ir::evaluate(scope.helper("cinch_twin_store"), {result, from, vals}));
    out.push_back(ir::when(vals, std::move(body)));
  }
  if (!isAssembled)
    out.push_back(ir::assign(var::status(), ir::call(ir::type::status, scope.helper("cinch_twin_close"),
                                                     {result, shape, from, keeps, var::status()})));
}

} // namespace cinch
