// `_assemble`, `_compute` and plans rely on patterns that stay the same from call to call.
#include "compose/passes.hpp"
#include "notation/coverage.hpp"
#include "notation/dependence.hpp"
#include "notation/names.hpp"
#include "notation/print.hpp"
#include "rewrite/sites.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

using Reason = std::optional<std::string>;

bool isSparseResult(const Routine &routine, const std::string &tensor) {
  return routine.isResult(tensor) && sparseDepth(routine.tensors.at(tensor).format) > 0;
}

Reason writtenSubscript(const Routine &routine, const std::set<std::string> &inSubscripts) {
  for (const Program &stage : routine.stages)
    if (inSubscripts.contains(stage.result))
      return fmt::format("the kernel writes '{}' and also uses it in a subscript", stage.result);
  return std::nullopt;
}

Reason replacedAfterRead(const Routine &routine) {
  std::set<std::string> read;
  for (const Program &stage : routine.stages) {
    for (const std::string &operand : stage.operands) read.insert(tensorBehind(stage, operand));
    const bool losesContents = routine.filled.contains(stage.result) && !stage.accumulates;
    if (isSparseResult(routine, stage.result) && (read.contains(stage.result) || losesContents))
      return fmt::format("the sparse result '{}' is read and then replaced", stage.result);
  }
  return std::nullopt;
}

/// A stage that reads a tensor whose pattern depends on values is taken to depend on them too.
Reason patternByValues(const Routine &routine, const std::set<std::string> &fixed) {
  std::map<std::string, Expr> causes;
  for (const Program &stage : routine.stages) {
    const bool isSparse = sparseDepth(stage.tensors.at(stage.result).format) > 0;
    if (!(isSparse || stage.mayBeMissing.contains(stage.result)) || coverageOf(stage) == Coverage::Full) continue;
    Expr cause = conditionOnValues(stage, fixed);
    for (const std::string &operand : stage.operands)
      if (!cause && causes.contains(operand)) cause = causes.at(operand);
    if (!cause) continue;
    if (routine.isResult(stage.result))
      return fmt::format("the pattern of '{}' depends on values, through {}", stage.result, toString(cause));
    causes[stage.result] = cause;
  }
  return std::nullopt;
}

/// The operands that are compared with coordinates, as `w` is in `j <= i + w`.
std::set<std::string> boundsOf(const Routine &routine) {
  std::set<std::string> bounds;
  for (const Program &stage : routine.stages) bounds.merge(scalarBounds(stage));
  std::erase_if(bounds, [&](const std::string &scalar) { return !contains(routine.operands, scalar); });
  return bounds;
}

KernelFunction functionOf(const Word &word) {
  return static_cast<KernelFunction>(std::ranges::find(kernelFunctionNames, word.text) - kernelFunctionNames.begin());
}

[[noreturn]] void refuseFunction(const Word &word, const std::string &reason, const std::string &remedy) {
  throw UserError(word.span, fmt::format("this kernel cannot have the function {}: {}", quote(word.text), reason),
                  remedy);
}

} // namespace

void chooseFunctions(Routine &routine, const std::vector<Word> &asked, Remarks &remarks) {
  std::set<std::string> fixed;
  for (const Program &stage : routine.stages)
    for (const std::string &tensor : tensorsInSubscripts(stage.stmt)) fixed.insert(tensorBehind(stage, tensor));
  Reason reason = writtenSubscript(routine, fixed);
  if (!reason) reason = replacedAfterRead(routine);
  const Reason byValues = reason ? std::nullopt : patternByValues(routine, fixed);

  // A scalar bound is as good as a size for most callers, so the functions exist, and `_compute` allows for a change.
  std::set<std::string> bounds = boundsOf(routine);
  fixed.insert(bounds.begin(), bounds.end());
  const bool widens =
      std::ranges::any_of(routine.filled, [&](const auto &name) { return isSparseResult(routine, name); });
  routine.computeAssembles = byValues && !widens && !patternByValues(routine, fixed);
  if (!reason && !routine.computeAssembles) reason = byValues;
  std::erase_if(bounds, [&](const std::string &scalar) { return routine.constant.contains(scalar); });

  if (reason && asked.empty()) {
    routine.functions = {KernelFunction::Fused};
    remarks.push_back(fmt::format("only the function {} is emitted, as {}", routine.name, *reason));
  }
  if (!asked.empty()) routine.functions.clear();
  for (const Word &word : asked) {
    const KernelFunction function = functionOf(word);
    if (reason && function != KernelFunction::Fused)
      refuseFunction(word, *reason, "ask for 'fused' alone, which assembles and computes at once");
    if (byValues && routine.computeAssembles && function == KernelFunction::Prepare && !bounds.empty())
      refuseFunction(word, *byValues, "list " + quote(*bounds.begin()) + R"( under "constant")");
    routine.functions.insert(function);
  }
}

} // namespace cinch
