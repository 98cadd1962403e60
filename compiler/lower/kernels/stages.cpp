#include "lower/kernels/stages.hpp"
#include "lower/kernels/joined_steps.hpp"

#include "lower/kernels/shared_loop.hpp"
#include "lower/kernels/stage.hpp"
#include "notation/print.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace cinch {
namespace {

/// The stages that one static function runs.
struct Run {
  std::span<const Program> stages;
  std::size_t number = 0; ///< of the first, from 1
  Pass purpose = Pass::Fused;
  std::vector<std::string> tensors; ///< those that it writes, then those that it only reads
  std::size_t written = 0;

  [[nodiscard]] bool has(const std::string &tensor) const { return std::ranges::count(tensors, tensor) > 0; }
};

Run runOf(const Routine &routine, std::size_t first, std::size_t count, Pass purpose) {
  Run run{std::span(routine.stages).subspan(first, count), first + 1};
  const Program &stage = run.stages.front();
  // No temporary outlives a call, so `_compute` makes its pattern too.
  if (hasSparseResult(stage) && (purpose != Pass::Compute || routine.isResult(stage.result))) run.purpose = purpose;
  for (const Program &member : run.stages)
    if (!run.has(member.result)) run.tensors.push_back(member.result);
  run.written = run.tensors.size();
  for (const Program &member : run.stages)
    for (const std::string &operand : member.operands)
      if (!run.has(tensorBehind(member, operand))) run.tensors.push_back(operand);
  return run;
}

std::vector<Run> runsOfValues(const Routine &routine, Pass purpose) {
  std::vector<Run> runs;
  for (std::size_t first = 0, last = 1; first < routine.stages.size(); first = last++) {
    while (last < routine.stages.size() && routine.stages[last].sharesLoop) last++;
    runs.push_back(runOf(routine, first, last - first, purpose));
  }
  return runs;
}

/// The sparse results' stages, and those of the temporaries whose patterns they need.
std::vector<Run> runsOfPatterns(const Routine &routine) {
  std::vector<Run> runs;
  std::set<std::string> needed;
  for (std::size_t n = routine.stages.size(); n-- > 0;) {
    const Program &stage = routine.stages[n];
    const bool hasPattern = hasSparseResult(stage) || stage.mayBeMissing.contains(stage.result);
    if (!hasPattern || (routine.isTemporary(stage.result) && !needed.contains(stage.result))) continue;
    needed.insert(stage.operands.begin(), stage.operands.end());
    runs.insert(runs.begin(), runOf(routine, n, 1, Pass::Assemble));
  }
  return runs;
}

std::string nameOf(const Run &run, const Routine &routine) {
  const char *suffix = run.purpose == Pass::Assemble ? "_assemble" : run.purpose == Pass::Compute ? "_compute" : "";
  if (run.stages.size() == 1) return fmt::format("{}_stage{}{}", routine.name, run.number, suffix);
  return fmt::format("{}_stages{}to{}", routine.name, run.number, run.number + run.stages.size() - 1);
}

void lowerAlone(const Program &stage, Pass purpose, ir::Block &out) {
  const Program joined = withStepsJoined(stage, out);
  const Context context = contextFor(joined);
  const Scope scope = openStage(context, purpose, describedSizes(), false, out);
  if (!hasSparseResult(stage)) {
    unpack(stage.result, scope, out);
    lowerDenseStage(scope, out);
    return;
  }
  out.push_back(ir::declare(var::shape(stage.result),
                            ir::call(ir::type::tensor, "cinch_shape_of", {var::argument(stage.result)})));
  lowerSparseStage(scope, purpose, out);
}

ir::Function functionFor(const Run &run, const Routine &routine) {
  const Program &first = run.stages.front();
  ir::Block body{ir::declare(var::status(), ir::symbol("CINCH_OK"))};
  if (run.stages.size() == 1)
    lowerAlone(first, run.purpose, body);
  else
    lowerSharedLoop(run.stages, body);
  body.push_back(ir::returning(var::status()));
  std::vector<std::string> statements;
  for (const Program &stage : run.stages) statements.push_back(stage.expression);
  return {.comment = fmt::format("{}", fmt::join(statements, "; ")),
          .name = nameOf(run, routine),
          .parameters = parametersFor(run.tensors, run.written),
          .body = std::move(body),
          .isExported = false,
          .domain = first.domainOf(first.result)};
}

/// Appends the calls, each made only while all is well.
class Caller {
public:
  Caller(const Routine &called, Pass pass, ir::Block &block) : routine(called), purpose(pass), out(block) {}

  /// Gives a dense result or temporary its values. `_assemble` computes none, so there they start as zero.
  void open(const std::string &tensor) {
    const auto &[format, type] = routine.tensors.at(tensor);
    if (sparseDepth(format) > 0 || routine.filled.contains(tensor) || !opened.insert(tensor).second) return;
    const Domain domain{type, routine.semiring, Reduction::Sum};
    call({purpose == Pass::Assemble ? "cinch_open_cleared" : "cinch_open", domain}, {tensor});
  }

  void call(const ir::Helper &function, const std::vector<std::string> &tensors) {
    std::vector<ir::Value> arguments;
    arguments.reserve(tensors.size());
    for (const std::string &tensor : tensors)
      arguments.push_back(isOperand(tensor) ? var::argument(tensor) : ir::address(var::shape(tensor)));
    out.push_back(ir::when(ir::test(var::status(), ir::Operator::Equal, ir::symbol("CINCH_OK")),
                           {ir::assign(var::status(), ir::call(ir::type::status, function, arguments))}));
  }

private:
  const Routine &routine;
  Pass purpose;
  ir::Block &out;
  std::set<std::string> opened;

  [[nodiscard]] bool isOperand(const std::string &tensor) const {
    return !routine.isResult(tensor) && !routine.isTemporary(tensor);
  }
};

} // namespace

ir::Block callStages(const Routine &routine, Pass purpose, ir::Module &module) {
  const std::vector<Run> runs = purpose == Pass::Assemble ? runsOfPatterns(routine) : runsOfValues(routine, purpose);
  ir::Block body;
  checkArguments(routine, purpose, body);
  Caller caller(routine, purpose, body);
  for (const std::string &result : routine.results) caller.open(result);
  for (auto run = runs.begin(); run != runs.end(); ++run) {
    const std::string name = nameOf(*run, routine);
    if (std::ranges::count(module.functions, name, &ir::Function::name) == 0)
      module.functions.push_back(functionFor(*run, routine));
    for (const std::string &tensor : run->tensors)
      if (routine.isTemporary(tensor)) caller.open(tensor);
    caller.call(name, run->tensors);
    for (const std::string &tensor : run->tensors)
      if (routine.isTemporary(tensor) &&
          std::none_of(run + 1, runs.end(), [&](const Run &later) { return later.has(tensor); }))
        body.push_back(ir::evaluate("cinch_free", {ir::address(var::shape(tensor))}));
  }
  for (const std::string &result : routine.results)
    body.push_back(
        ir::evaluate("cinch_hand_over", {var::argument(result), ir::address(var::shape(result)), var::status()}));
  body.push_back(ir::returning(var::status()));
  return body;
}

} // namespace cinch
