#include "lower/prepare/step_functions.hpp"

#include "lower/kernels/stage.hpp"
#include "notation/print.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// The program as it would run without a plan.
ir::Block ordinaryCode(const Program &program, Pass purpose) {
  const Context context = contextFor(program);
  ir::Block body;
  const Scope scope = openStage(context, purpose, describedSizes(), false, body);
  if (hasSparseResult(program)) {
    body.push_back(ir::declare(var::shape(program.result),
                               ir::call(ir::type::tensor, "cinch_shape_of", {var::argument(program.result)})));
    lowerSparseStage(scope, purpose, body);
  } else {
    unpack(program.result, scope, body);
    lowerDenseStage(scope, body);
  }
  return body;
}

ir::Value addFunction(const std::string &name, const std::string &comment, const Program &program, ir::Block code,
                      ir::Module &module) {
  std::vector<std::string> tensors{program.result};
  for (const std::string &operand : program.operands)
    if (operand != program.previous) tensors.push_back(operand);
  ir::Block parameters = parametersFor(tensors, 1);
  parameters.insert(parameters.begin(), ir::declare(planVariable()));
  std::vector<ir::Value> arguments;
  for (const ir::Statement &parameter : parameters) arguments.push_back(parameter.target);
  code.insert(code.begin(), ir::declare(var::status(), ir::symbol("CINCH_OK")));
  code.push_back(ir::returning(var::status()));
  module.functions.push_back({.comment = comment,
                              .name = name,
                              .parameters = std::move(parameters),
                              .body = std::move(code),
                              .isExported = false,
                              .domain = program.domainOf(program.result)});
  return ir::call(ir::type::status, name, arguments);
}

StepCode codeOf(const Routine &routine, const Blueprint &blueprint, const PlanStep &step, PlanState &state) {
  const Program &program = step.program;
  switch (step.kind) {
  case PlanStep::Kind::Constant: break;
  case PlanStep::Kind::Terms: return lowerTerms(step, state);
  case PlanStep::Kind::Slices: return lowerSlices(step, blueprint.marked.contains(program.result), state);
  case PlanStep::Kind::Waves: return lowerWaves(step, state);
  case PlanStep::Kind::Nest: return lowerNestStep(step, state);
  case PlanStep::Kind::Afresh:
    const bool keepsPattern = hasSparseResult(program) && routine.isResult(program.result) && !routine.computeAssembles;
    return {{}, ordinaryCode(program, keepsPattern ? Pass::Compute : Pass::Fused), {}};
  }
  return {};
}

} // namespace

StepCalls lowerPlanStep(const Routine &routine, const Blueprint &blueprint, std::size_t number, PlanState &state,
                        ir::Module &module) {
  const PlanStep &step = blueprint.steps[number];
  const Program &program = step.program;
  const auto add = [&](const char *purpose, const std::string &comment, ir::Block code) {
    return addFunction(fmt::format("{}_step{}_{}", routine.name, number + 1, purpose), comment, program,
                       std::move(code), module);
  };
  StepCode code = codeOf(routine, blueprint, step, state);
  StepCalls calls{{}, {}, {}, code.keeps};
  if (step.kind == PlanStep::Kind::Constant)
    calls.make = add("make", "Once, as its operands are constant: " + toString(program.stmt),
                     ordinaryCode(program, Pass::Fused));
  else if (hasSparseResult(program))
    calls.make = add("assemble", "Makes the pattern of " + program.result + '.', ordinaryCode(program, Pass::Assemble));
  if (!code.record.empty())
    calls.record = add("record", "Finds what the plan keeps for " + program.result + '.', std::move(code.record));
  if (step.kind != PlanStep::Kind::Constant)
    calls.run =
        add("run", toString(step.kind == PlanStep::Kind::Terms ? step.recorded : program.stmt), std::move(code.run));
  return calls;
}

} // namespace cinch
