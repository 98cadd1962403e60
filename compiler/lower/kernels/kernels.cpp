#include "lower/kernels/kernels.hpp"

#include "lower/kernels/joined_steps.hpp"
#include "lower/kernels/stage.hpp"
#include "lower/kernels/stages.hpp"
#include "lower/kernels/variants.hpp"
#include "lower/loops/hints.hpp"
#include "lower/prepare/prepare.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace cinch {
namespace {

/// One stage stands in the kernel's own function, and writes the result itself.
ir::Block bodyOfOneStage(const Routine &routine, Pass purpose) {
  const Program &stage = routine.stages.front();
  const ir::Value result = var::argument(stage.result);
  const ir::Value shape = ir::address(var::shape(stage.result));
  ir::Block body;
  checkArguments(routine, purpose, body);
  if (!hasSparseResult(stage) && purpose == Pass::Assemble) {
    body.push_back(ir::returning(ir::call(ir::type::status, "cinch_dense_assemble", {result, shape})));
    return body;
  }
  const Program joined = withStepsJoined(stage, body);
  const Context context = contextFor(joined);
  const Scope scope = openStage(context, purpose, checkedSizes(routine), stage.operands == routine.operands, body);
  if (hasSparseResult(stage)) {
    lowerSparseStage(scope, purpose, body);
    body.push_back(ir::returning(var::status()));
    return body;
  }
  const ir::Value vals = scope.valuesOf(stage.result);
  body.push_back(ir::declare(vals, ir::call(vals.type(), "cinch_dense_open", {shape})));
  body.push_back(ir::when(ir::negation(vals), {ir::returning(ir::symbol("CINCH_NO_MEMORY"))}));
  lowerDenseStage(scope, body);
  body.push_back(ir::returning(ir::call(ir::type::status, "cinch_dense_close", {result, shape, var::status()})));
  return body;
}

ir::Block forwardTo(const std::string &function, const Routine &routine) {
  std::vector<ir::Value> arguments;
  for (const std::string &tensor : routine.arguments()) arguments.push_back(var::argument(tensor));
  return {ir::returning(ir::call(ir::type::status, function, arguments))};
}

std::string commentOn(KernelFunction function, const Routine &routine) {
  const std::string results = fmt::format("{}", fmt::join(routine.results, ", "));
  const bool adds = routine.stages.size() == 1 && routine.stages.front().accumulates;
  if (function == KernelFunction::Fused) return "Assembles and computes at once.";
  if (function == KernelFunction::Compute && routine.computeAssembles)
    return "Assembles and computes " + results + " anew, as a scalar decides the pattern.";
  if (routine.results.size() > 1)
    return function == KernelFunction::Assemble ? "Makes the patterns of " + results + ", with room for their values."
                                                : "Computes the values of " + results + ", once assembled.";
  if (function == KernelFunction::Compute)
    return (adds ? "Adds to the values of an assembled " : "Computes the values of an assembled ") + results + ".";
  return routine.filled.empty() ? "Makes the pattern of " + results + ", with room for its values."
                                : "Widens the pattern of " + results + ", and keeps its values.";
}

} // namespace

ir::Block lowerBody(const Routine &routine, Pass purpose, ir::Module &module) {
  return routine.stages.size() == 1 ? bodyOfOneStage(routine, purpose) : callStages(routine, purpose, module);
}

ir::Module lowerKernels(const Routine &routine) {
  for (const Program &stage : routine.stages) checkMergeHints(stage);
  const Program &last = routine.stages.back();
  ir::Module module{.constants = {layoutTable(routine)},
                    .domains = {last.domainOf(last.result)},
                    .switches = helperVariants(routine)};
  std::vector<ir::Function> exported;
  const auto add = [&](KernelFunction function, const std::string &suffix, const auto &body) {
    if (routine.functions.contains(function))
      exported.push_back({commentOn(function, routine), routine.name + suffix,
                          parametersFor(routine.arguments(), routine.results.size()), body()});
  };
  const bool computesAll = routine.computeAssembles || std::ranges::none_of(routine.results, [&](const auto &result) {
                             return sparseDepth(routine.tensors.at(result).format) > 0;
                           });
  add(KernelFunction::Assemble, "_assemble", [&] { return lowerBody(routine, Pass::Assemble, module); });
  add(KernelFunction::Compute, "_compute",
      [&] { return lowerBody(routine, computesAll ? Pass::Fused : Pass::Compute, module); });
  add(KernelFunction::Fused, "", [&] {
    return computesAll && routine.functions.contains(KernelFunction::Compute)
               ? forwardTo(routine.name + "_compute", routine)
               : lowerBody(routine, Pass::Fused, module);
  });
  std::ranges::move(exported, std::back_inserter(module.functions));
  if (routine.functions.contains(KernelFunction::Prepare)) lowerPlan(routine, module);
  return module;
}

std::vector<std::string> unsortedResults(const Routine &routine) {
  std::vector<std::string> unsorted = routine.results;
  std::erase_if(unsorted, [&](const std::string &result) {
    return expectedOf(routine, result, Pass::Compute) != Expected::FilledInAnyOrder;
  });
  return unsorted;
}

} // namespace cinch
