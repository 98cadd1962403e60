// A recurrence whose independent steps share the threads. `_prepare` runs its loops without values, and notes which
// steps read which. `runtime/kernel/plan_waves.h` orders them. Each step computes what it would in turn, to the bit.
#include "lower/kernels/recurrence.hpp"
#include "lower/kernels/stage.hpp"
#include "lower/prepare/scratch.hpp"
#include "lower/storage/dense.hpp"
#include "lower/storage/workspace.hpp"

namespace cinch {
namespace {

/// Stands for the result's entries as the earlier steps left them.
class NotedReads final : public Readable {
public:
  NotedReads(Recurrence whole, ir::Value field) : recurrence(std::move(whole)), waves(std::move(field)) {}

  [[nodiscard]] Condition stored(const Expr & /*access*/, const Scope & /*scope*/) const override {
    return Condition::always();
  }

  [[nodiscard]] ir::Value value(const Expr & /*access*/, const Scope & /*scope*/) const override {
    throw InternalError("a recurrence's values decide which steps read which");
  }

  void descend(const Expr &access, Scope &scope, ir::Block &out) const override {
    const Index &read = access->indices[recurrence.mode];
    const Index &step = recurrence.loop().index;
    if (scope.isBound(read) && scope.facts.insert("noted " + read).second)
      out.push_back(ir::evaluate("cinch_waves_note",
                                 {planBase(), waves, scope.coordinates.at(step), scope.coordinates.at(read)}));
  }

private:
  Recurrence recurrence;
  ir::Value waves;
};

/// Outside the recurrence's loop, in either pass.
class Waves final : public Unwritten {
public:
  Waves(Recurrence whole, ir::Value field) : recurrence(std::move(whole)), waves(std::move(field)) {}

  bool enter(const Stmt &stmt, const Scope &scope, ir::Block &out) const override {
    if (const auto *where = as<Where>(stmt))
      lowerWhere(*where, scope, out);
    else if (scope.hasValues())
      share(scope, out);
    else
      record(scope, out);
    return true;
  }

private:
  Recurrence recurrence;
  ir::Value waves;

  [[nodiscard]] ir::Value coordinate() const { return var::ofLoop(recurrence.loop().index); }

  void record(Scope scope, ir::Block &out) const {
    const Program &stage = scope.program();
    const ir::Value turn = turnOf(recurrence);
    const ir::Value size = scope.windowOf(recurrence.loop().index).last;
    Format slice = stage.tensors.at(stage.result).format;
    std::erase_if(slice, [&](const Level &level) { return level.mode == recurrence.mode; });
    scope.sources[stage.previous] = std::make_shared<NotedReads>(recurrence, waves);
    scope.coordinates.insert_or_assign(recurrence.loop().index, coordinate());
    ir::Block body{ir::define(coordinate(), stepAt(turn, recurrence, scope))};
    descend(recurrence.body(), scope, body);
    lowerNest(recurrence.body(), scope.writingTo(std::make_shared<Unwritten>()), body);
    body.push_back(ir::evaluate("cinch_waves_end_step", {planBase(), waves, coordinate()}));
    const bool descends = recurrence.loop().direction == Direction::Descending;
    out.push_back(ir::evaluate("cinch_waves_open", {planBase(), waves, size, descends ? 1 : 0}));
    out.push_back(ir::counting(turn, 0, size, std::move(body)));
    out.push_back(ir::evaluate("cinch_waves_close", {planBase(), waves, valueCount(stage.result, slice, scope)}));
  }

  void share(const Scope &scope, ir::Block &out) const {
    const Index &index = recurrence.loop().index;
    const ir::Value turn = turnOf(recurrence);
    const ir::Value threads = var::own("threads", ir::type::flag);
    const ir::Value order = var::ofLoop(index, "_order", ir::type::indices);
    const ir::Value turns = var::ofLoop(index, "_turns", ir::type::record("cinch_interval"));
    const ir::Value end = var::ofLoop(index, "_end");
    ir::Block step{ir::define(coordinate(), ir::select(order, order[turn], stepAt(turn, recurrence, scope)))};
    lowerStep(recurrence, scope, step);
    ir::Block wave{ir::define(end, turns.field("last", ir::type::count)),
                   ir::counting(turn, turns.field("first", ir::type::count), end, std::move(step))};
    ir::Block own{
        ir::define(order, ir::call(order.type(), "cinch_waves_order", {waves})),
        ir::declare(turns, ir::list({0, 0, 0})),
        ir::whileLoop(ir::call(ir::type::flag, "cinch_waves_next", {waves, ir::address(turns)}), std::move(wave))};
    out.push_back(ir::braces({ir::define(threads, ir::call(ir::type::flag, "cinch_waves_threads", {waves})),
                              ir::region(std::move(own), threads)}));
  }
};

} // namespace

StepCode lowerWaves(const PlanStep &step, PlanState &state) {
  const Program &program = step.program;
  const Context context = contextFor(program);
  const auto target =
      std::make_shared<Waves>(recurrenceOf(program).value(), state.addField(program.result + "_waves", "cinch_waves"));
  StepCode code;
  appendNest(openStep(context, Pass::Assemble, state, code.record), target, code.record);
  const Scope scope = openStep(context, Pass::Fused, state, code.run);
  unpack(program.result, scope, code.run);
  appendNest(scope, target, code.run);
  code.keeps.push_back("an order of the steps of " + program.result + " in which independent ones share the threads");
  keepScratch(code, state);
  return code;
}

} // namespace cinch
