#include "lower/kernels/stage.hpp"

#include "lower/kernels/joined_steps.hpp"
#include "lower/kernels/recurrence.hpp"
#include "lower/storage/dense.hpp"
#include "lower/storage/sparse_result.hpp"
#include "notation/pattern.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// Whether a condition tests the values of a workspace, as it may where patterns alone give those.
bool testsWorkspaceValues(const Program &stage) {
  const auto tests = [&](const Expr &node) {
    const PresenceRule::Kind kind = presenceRuleOf(node).kind;
    return (kind == PresenceRule::Kind::ByValue || kind == PresenceRule::Kind::Located) &&
           std::ranges::any_of(accessesOf(node), [&](const Expr &read) { return !stage.tensors.contains(read->name); });
  };
  return std::ranges::any_of(statementsOf(stage.stmt), [&](const Stmt &stmt) {
    return as<Assign>(stmt) != nullptr && std::ranges::any_of(nodesOf(as<Assign>(stmt)->rhs), tests);
  });
}

const char *finishOf(const Scope &scope, Pass purpose) {
  if (!scope.program().accumulates) return "cinch_builder_finish";
  if (purpose == Pass::Compute) return "cinch_builder_add_in_place";
  return purpose == scope.pass ? "cinch_builder_merge" : "cinch_builder_widen";
}

} // namespace

bool hasSparseResult(const Program &stage) { return sparseDepth(stage.tensors.at(stage.result).format) > 0; }

bool startsFresh(const Program &stage) { return !stage.accumulates && stage.previous.empty(); }

Scope openStage(const Context &context, Pass purpose, const ModeSize &sizeOf, bool hasList, ir::Block &out) {
  const Program &stage = context.program;
  // `+=` builds its right side on its own, and then merges it with what the result holds.
  const bool makesAll =
      !hasSparseResult(stage) || (purpose == Pass::Compute ? stage.accumulates : testsWorkspaceValues(stage));
  Scope scope(context, makesAll ? Pass::Fused : purpose);
  declareSizes(scope, sizeOf, out);
  unpackOperands(scope, out);
  countEntries(stage.operands, hasList, out);
  scope.work = workOf(scope);
  return scope;
}

void appendNest(const Scope &scope, std::shared_ptr<const Target> target, ir::Block &out) {
  ir::Block nest;
  lower(scope.program().stmt, scope.writingTo(std::move(target)), nest);
  readInPlace(scope, nest);
  sumInVariables(scope, nest);
  out.push_back(ir::region(std::move(nest)));
}

void lowerDenseStage(const Scope &scope, ir::Block &out) {
  const Program &stage = scope.program();
  if (const std::optional<Recurrence> recurrence = recurrenceOf(stage)) {
    appendNest(scope, recurrenceTarget(*recurrence), out);
    return;
  }
  const StoredFlag flag = declareStoredFlag(stage, out);
  const Format &format = stage.tensors.at(stage.result).format;
  appendNest(scope, denseTarget({stage.result, scope.valuesOf(stage.result), 0, format, flag, startsFresh(stage)}),
             out);
  recordStored(stage, out);
}

void lowerSparseStage(const Scope &scope, Pass purpose, ir::Block &out) {
  const Program &stage = scope.program();
  if (scope.pass == Pass::Compute) {
    unpack(stage.result, scope, out);
    appendNest(scope, assembledSparseResult(), out);
    return;
  }
  if (leavesResultUnsorted(*scope.context))
    out.push_back(ir::evaluate("cinch_flag_unsorted", {ir::address(var::shape(stage.result))}));
  appendNest(scope, sparseResultToBuild(finishOf(scope, purpose)), out);
}

std::optional<ir::Value> declareStoredFlag(const Program &stage, ir::Block &out) {
  if (!stage.mayBeMissing.contains(stage.result)) return std::nullopt;
  out.push_back(ir::declare(storedFlagOf(stage.result), 0));
  return storedFlagOf(stage.result);
}

void recordStored(const Program &stage, ir::Block &out) {
  if (stage.mayBeMissing.contains(stage.result))
    out.push_back(ir::evaluate("cinch_set_stored", {var::argument(stage.result), storedFlagOf(stage.result)}));
}

} // namespace cinch
