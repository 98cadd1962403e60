// The struct that is a kernel's plan, and the code of one step.
#pragma once

#include "lower/ir/module.hpp"
#include "lower/prepare/blueprint.hpp"
#include "lower/target.hpp"

namespace cinch {

/// The `plan` of a step's functions.
ir::Value planVariable();
/// `&plan->base`
ir::Value planBase();

class PlanState {
public:
  PlanState();

  ir::Record record;

  /// The address of a new field of the helpers' struct `type`, which is named after `wanted`.
  ir::Value addField(const std::string &wanted, const std::string &type);

  /// Of the `Slices` step that writes each marked vector.
  std::map<std::string, ir::Value> slices;
};

struct StepCode {
  ir::Block record;               ///< for `_prepare`, once the patterns of the step's tensors are made; may be empty
  ir::Block run;                  ///< for `_execute`
  std::vector<std::string> keeps; ///< what the plan holds, for `explain`
};

/// A scope for a step, with its sizes and its operands' arrays declared.
Scope openStep(const Context &context, Pass pass, const PlanState &state, ir::Block &out);

StepCode lowerTerms(const PlanStep &step, PlanState &state);
StepCode lowerSlices(const PlanStep &step, bool isMarked, PlanState &state);
StepCode lowerWaves(const PlanStep &step, PlanState &state);
StepCode lowerNestStep(const PlanStep &step, PlanState &state);

inline std::int64_t asNumber(std::size_t count) { return static_cast<std::int64_t>(count); }

/// A target for a pass that writes nothing. It runs on one thread.
class Unwritten : public Target {
public:
  void write(const Expr &lhs, const ir::Value &value, bool increments, const Scope &scope,
             ir::Block &out) const override;
  [[nodiscard]] std::shared_ptr<const Target> forThread(const Stmt &loop, const Scope &scope,
                                                        ir::Block &out) const final;
};

} // namespace cinch
