#include "lower/prepare/prepare.hpp"

#include "lower/kernels/stage.hpp"
#include "lower/kernels/variants.hpp"
#include "lower/prepare/step_functions.hpp"
#include "notation/print.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// Its address tells this kernel's plans from all others.
ir::Value kernelIdentity() { return ir::variable({"", "cinch_identity"}, ir::type::mark); }

ir::Value opaquePlan(int pointers) {
  ir::Type type = ir::type::record("cinch_plan");
  type.pointers = pointers;
  return var::own("handle", type);
}

ir::Value argumentList() { return var::own("tensors", ir::type::tensor.pointer().pointer()); }
ir::Value planStatus() { return planBase().args().front().field("status", ir::type::status); }
ir::Value isOk(const ir::Value &status) { return ir::test(status, ir::Operator::Equal, ir::symbol("CINCH_OK")); }

ir::Statement refuseUnless(const ir::Value &condition, const char *status) {
  return ir::when(ir::negation(condition), {ir::returning(ir::symbol(status))});
}

class PlanWriter {
public:
  PlanWriter(const Routine &whole, ir::Module &target) : routine(whole), blueprint(blueprintOf(whole)), module(target) {
    Routine all = routine;
    for (std::size_t n = 0; n < blueprint.steps.size(); n++) {
      calls.push_back(lowerPlanStep(routine, blueprint, n, state, module));
      if (calls.back().make || blueprint.steps[n].kind == PlanStep::Kind::Afresh)
        all.stages.push_back(blueprint.steps[n].program);
    }
    module.switches = helperVariants(all);
    module.records.push_back(state.record);
    module.constants.push_back(ir::declare(kernelIdentity()));
    module.constants.back().comment = "Its address tells this kernel's plans from all others.";
  }

  [[nodiscard]] ir::Block prepare() const {
    ir::Block body = notes();
    body.push_back(refuseUnless(opaquePlan(2), "CINCH_WRONG_FORMAT"));
    checkArguments(routine, Pass::Assemble, body);
    open(body);
    std::set<std::string> opened = routine.filled;
    ir::Block deferred;
    for (std::size_t n = 0; n < calls.size(); n++) {
      const PlanStep &step = blueprint.steps[n];
      const Program &program = step.program;
      if (!hasSparseResult(program) && opened.insert(program.result).second)
        attempt(ir::call(ir::type::status, {"cinch_open_cleared", program.domainOf(program.result)},
                         {var::argument(program.result)}),
                body);
      if (calls[n].make) attempt(*calls[n].make, body);
      // Until all its steps have widened it, the positions in a result are not final.
      if (calls[n].record) attempt(*calls[n].record, step.isExact ? body : deferred);
      // The patterns of later steps depend on whether it is stored.
      if (calls[n].run && program.mayBeMissing.contains(program.result)) attempt(*calls[n].run, body);
      freeConstantsAfter(n, body);
    }
    ir::append(body, std::move(deferred));
    for (std::size_t n = 0; n < routine.results.size(); n++)
      body.push_back(ir::evaluate("cinch_hand_over",
                                  {var::argument(routine.results[n]), standIn(routine.results[n]), planStatus()}));
    body.push_back(
        ir::returning(ir::call(ir::type::status, "cinch_plan_finish", {planBase(), opaquePlan(2), argumentList()})));
    return body;
  }

  [[nodiscard]] ir::Block execute() const {
    Routine assembled = routine;
    assembled.filled = {routine.results.begin(), routine.results.end()};
    const ir::Value status = var::status();
    ir::Block body{
        refuseUnless(ir::call(ir::type::flag, "cinch_plan_is_of", {opaquePlan(1), ir::address(kernelIdentity())}),
                     "CINCH_NOT_ASSEMBLED")};
    checkArguments(assembled, Pass::Compute, body);
    body.push_back(ir::assign(status, ir::call(ir::type::status, "cinch_plan_check",
                                               {opaquePlan(1), argumentList(),
                                                routine.computeAssembles ? asNumber(routine.results.size()) : 0})));
    body.push_back(ir::declare(planVariable(), ir::convert(planVariable().type(), opaquePlan(1))));
    for (std::size_t n = 0; n < blueprint.temporaries.size(); n++)
      body.push_back(ir::declare(var::argument(blueprint.temporaries[n].name),
                                 opaquePlan(1).field("tensors", ir::type::tensor.pointer()) +
                                     asNumber(routine.results.size() + n)));
    for (const StepCalls &step : calls)
      if (step.run) body.push_back(ir::when(isOk(status), {ir::assign(status, *step.run)}));
    body.push_back(ir::returning(status));
    return body;
  }

private:
  const Routine &routine;
  Blueprint blueprint;
  ir::Module &module;
  PlanState state;
  std::vector<StepCalls> calls;

  static ir::Value standIn(const std::string &result) {
    return var::ofTensor(result, "_new", ir::type::tensor.pointer());
  }

  /// Makes the call on the results' stand-ins, unless something has failed.
  void attempt(const ir::Value &call, ir::Block &out) const {
    const ir::Value made = ir::mapParts(call, [&](const ir::Value &part) {
      const auto result = std::ranges::find(routine.results, part, var::argument);
      return result == routine.results.end() ? part : standIn(*result);
    });
    out.push_back(ir::when(isOk(planStatus()), {ir::evaluate("cinch_report", {ir::address(planStatus()), made})}));
  }

  void open(ir::Block &out) const {
    const ir::Value plan = planVariable();
    const ir::Value size = ir::call(ir::type::count, "sizeof", {ir::symbol(plan.type().record)});
    out.push_back(ir::declare(
        plan, ir::call(plan.type(), "cinch_plan_open",
                       {size, ir::address(kernelIdentity()), argumentList(), asNumber(routine.arguments().size()),
                        asNumber(routine.results.size()), asNumber(blueprint.temporaries.size())})));
    out.push_back(refuseUnless(plan, "CINCH_NO_MEMORY"));
    std::int64_t slot = 0;
    for (const std::string &result : routine.results) {
      const ir::Value from = routine.filled.contains(result) ? var::argument(result) : ir::address(var::shape(result));
      out.push_back(ir::declare(standIn(result),
                                ir::call(standIn(result).type(), "cinch_plan_result", {planBase(), slot++, from})));
    }
    for (const PlanTemporary &temporary : blueprint.temporaries)
      out.push_back(ir::declare(var::argument(temporary.name), describe(temporary, slot++)));
  }

  [[nodiscard]] ir::Value describe(const PlanTemporary &temporary, std::int64_t slot) const {
    const ModeSize sizeOf = checkedSizes(routine);
    std::string kinds;
    std::vector<ir::Value> numbers;
    for (const Level &level : temporary.tensor.format) {
      const SizeSource &size = temporary.sizes[level.mode];
      kinds += static_cast<char>(level.kind);
      numbers.insert(numbers.end(), {asNumber(level.mode), size.fixed ? *size.fixed : sizeOf(size.tensor, size.mode)});
    }
    return ir::call(ir::type::tensor.pointer(), "cinch_plan_temporary",
                    {planBase(), slot, ir::symbol("CINCH_" + upperCase(nameOf(temporary.tensor.type))),
                     ir::quoted(kinds), numbers.empty() ? ir::null() : ir::countList(numbers)});
  }

  /// The last step that reads the temporary, if `_execute` does not.
  [[nodiscard]] std::optional<std::size_t> lastNeedOf(const std::string &temporary) const {
    std::optional<std::size_t> last;
    for (std::size_t n = 0; n < blueprint.steps.size(); n++) {
      const PlanStep &step = blueprint.steps[n];
      const std::vector<std::string> &operands = step.program.operands;
      if (step.program.result != temporary && std::ranges::count(operands, temporary) == 0) continue;
      if (step.kind != PlanStep::Kind::Constant &&
          (step.kind != PlanStep::Kind::Slices || operands.front() != temporary))
        return std::nullopt;
      last = n;
    }
    return last;
  }

  void freeConstantsAfter(std::size_t step, ir::Block &out) const {
    for (const PlanTemporary &temporary : blueprint.temporaries)
      if (lastNeedOf(temporary.name) == step)
        out.push_back(ir::evaluate("cinch_free", {var::argument(temporary.name)}));
  }

  [[nodiscard]] ir::Block notes() const {
    ir::Block out;
    for (std::size_t n = 0; n < calls.size(); n++) {
      const auto &[kind, program, recorded, isExact] = blueprint.steps[n];
      if (kind == PlanStep::Kind::Afresh)
        out.push_back(ir::note("a plan keeps nothing of " + program.result +
                               " and allocates for it each time, as values decide a pattern"));
      else if (kind == PlanStep::Kind::Constant && !lastNeedOf(program.result))
        out.push_back(ir::note("a plan holds " + program.result + ", computed once: " + toString(program.stmt)));
      else if (kind != PlanStep::Kind::Constant && !routine.isResult(program.result))
        out.push_back(ir::note("a plan holds the temporary " + program.result +
                               (hasSparseResult(program) ? ", with its pattern" : "")));
      for (const std::string &kept : calls[n].keeps) out.push_back(ir::note("a plan holds " + kept));
    }
    if (out.empty())
      out.push_back(ir::note("a plan holds only the arguments' sizes, as nothing here is worth doing ahead"));
    return out;
  }
};

} // namespace

void lowerPlan(const Routine &routine, ir::Module &module) {
  const PlanWriter writer(routine, module);
  const auto add = [&](const std::string &suffix, const std::string &comment, ir::Block parameters, ir::Block body,
                       const ir::Type &result) {
    module.functions.push_back({.comment = comment,
                                .name = routine.name + suffix,
                                .parameters = std::move(parameters),
                                .body = std::move(body),
                                .result = result,
                                .domain = {}});
  };
  const auto withTensors = [&](const ir::Value &plan) {
    ir::Block parameters = parametersFor(routine.arguments(), routine.results.size());
    parameters.insert(parameters.begin(), ir::declare(plan));
    return parameters;
  };
  ir::Statement fixedPlan = ir::declare(opaquePlan(1));
  fixedPlan.isFixed = true;
  const ir::Type size = ir::type::record("size_t");
  add("_prepare", "Assembles, and does once what depends only on patterns and constant operands.",
      withTensors(opaquePlan(2)), writer.prepare(), ir::type::status);
  add("_execute", "Computes the values. Patterns and constant operands are as they were when the plan was prepared.",
      withTensors(opaquePlan(1)), writer.execute(), ir::type::status);
  add("_release", "Frees a plan, which may be NULL. The results stay.", {ir::declare(opaquePlan(1))},
      {ir::evaluate("cinch_plan_release", {opaquePlan(1)})}, ir::type::none);
  add("_plan_bytes", "How much memory a plan holds.", {fixedPlan},
      {ir::returning(ir::call(size, "cinch_plan_bytes", {opaquePlan(1)}))}, size);
}

} // namespace cinch
