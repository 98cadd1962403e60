// A constant matrix times a vector is one call. `runtime/kernel/plan_slices.h` has the layout.
#include "lower/prepare/nests.hpp"
#include "lower/prepare/state.hpp"

namespace cinch {

StepCode lowerSlices(const PlanStep &step, bool isMarked, PlanState &state) {
  const Program &program = step.program;
  const std::string &matrix = program.operands.at(0);
  const std::string &vector = program.operands.at(1);
  const Domain domain = program.domainOf(program.result);
  const ir::Value slices = state.addField(matrix + "_slices", "cinch_slices");
  const ir::Value wanted = state.slices.contains(vector)
                               ? ir::call(ir::type::mark.pointer(), "cinch_slices_marks", {state.slices.at(vector)})
                               : ir::null();
  const auto valuesOf = [&](const std::string &tensor) {
    return var::argument(tensor).field("vals", ir::type::value(domain).pointer());
  };
  if (isMarked) state.slices.emplace(program.result, slices);
  return {{ir::evaluate({"cinch_slices_build", domain}, {planBase(), slices, var::argument(matrix), wanted})},
          {ir::evaluate({"cinch_slices_times", domain},
                        {slices, valuesOf(vector), valuesOf(program.result), usesThreads(program.stmt) ? 1 : 0})},
          {matrix + " with its rows sorted by length and interleaved, short column numbers, one for every four columns "
                    "where they cluster, and no values if all are equal"}};
}

} // namespace cinch
