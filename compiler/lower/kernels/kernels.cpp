#include "lower/kernels/kernels.hpp"

#include "lower/kernels/arguments.hpp"
#include "lower/loops/hints.hpp"
#include "lower/storage/dense.hpp"
#include "lower/storage/fiber.hpp"
#include "lower/storage/sparse_result.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// The loop nest, with the workspaces that it needs around it.
ir::Statement nestOf(const Scope &scope, std::shared_ptr<const Target> target) {
  ir::Block nest;
  lower(scope.program().stmt, scope.writingTo(std::move(target)), nest);
  return ir::region(std::move(nest));
}

ir::Block denseCompute(Scope scope) {
  const Program &program = scope.program();
  const ir::Value result = var::argument(program.result);
  const ir::Value shape = ir::address(var::shape(program.result));
  const ir::Value vals = scope.valuesOf(program.result);
  ir::Block body;
  checkArguments(program.accumulates ? "CINCH_FILLED" : "CINCH_EMPTY", scope, body);
  unpackOperands(scope, body);
  body.push_back(ir::declare(vals, ir::call(vals.type(), "cinch_dense_open", {shape})));
  body.push_back(ir::when(ir::negation(vals), {ir::returning(ir::symbol("CINCH_NO_MEMORY"))}));
  const Format &format = program.tensors.at(program.result).format;
  body.push_back(nestOf(scope, denseTarget({program.result, vals, 0, format, std::nullopt, !program.accumulates})));
  body.push_back(ir::returning(ir::call(ir::type::status, "cinch_dense_close", {result, shape, var::status()})));
  return body;
}

ir::Block denseAssemble(const Scope &scope) {
  const std::string &result = scope.program().result;
  ir::Block body;
  checkArguments(scope.program().accumulates ? "CINCH_FILLED" : "CINCH_EMPTY", scope, body);
  body.push_back(ir::returning(
      ir::call(ir::type::status, "cinch_dense_assemble", {var::argument(result), ir::address(var::shape(result))})));
  return body;
}

ir::Block sparseKernel(Scope scope, const std::string &resultState, std::shared_ptr<const Target> target) {
  const std::string &result = scope.program().result;
  ir::Block body;
  checkArguments(resultState, scope, body);
  unpackOperands(scope, body);
  if (scope.pass == Pass::Compute)
    unpack(result, scope, body);
  else if (leavesResultUnsorted(*scope.context))
    body.push_back(ir::evaluate("cinch_flag_unsorted", {ir::address(var::shape(result))}));
  body.push_back(nestOf(scope, std::move(target)));
  body.push_back(ir::returning(var::status()));
  return body;
}

struct Bodies {
  ir::Block assemble;
  ir::Block compute;
  ir::Block fused;
};

Bodies denseBodies(const Context &context) {
  const Scope scope(context, Pass::Fused);
  std::vector<ir::Value> arguments;
  for (const std::string &tensor : argumentsOf(context.program)) arguments.push_back(var::argument(tensor));
  return {denseAssemble(scope),
          denseCompute(scope),
          {ir::returning(ir::call(ir::type::status, context.program.name + "_compute", arguments))}};
}

/// `+=` builds the right side on its own, and then merges it with what the result holds.
Bodies sparseBodies(const Context &context) {
  const Scope fused(context, Pass::Fused);
  const Scope assemble(context, Pass::Assemble);
  if (context.program.accumulates)
    return {sparseKernel(assemble, "CINCH_FILLED", sparseResultToBuild("cinch_builder_merge")),
            sparseKernel(fused, "CINCH_FILLED", sparseResultToBuild("cinch_builder_add_in_place")),
            sparseKernel(fused, "CINCH_FILLED", sparseResultToBuild("cinch_builder_merge"))};
  const char *assembled = leavesResultUnsorted(context) ? "CINCH_FILLED_IN_ANY_ORDER" : "CINCH_FILLED";
  return {sparseKernel(assemble, "CINCH_EMPTY", sparseResultToBuild("cinch_builder_finish")),
          sparseKernel(Scope(context, Pass::Compute), assembled, assembledSparseResult()),
          sparseKernel(fused, "CINCH_EMPTY", sparseResultToBuild("cinch_builder_finish"))};
}

std::vector<std::string> helperVariants(const Context &context) {
  const Program &program = context.program;
  std::vector<std::string> switches;
  if (sparseDepth(program.tensors.at(program.result).format) > 0) {
    const Fiber fiber(Scope(context, Pass::Fused));
    if (fiber.listed) switches.emplace_back("FIBER_LIST");
    if (fiber.level.kind == LevelKind::Coo) switches.emplace_back("COO");
    if (!fiber.block.empty()) switches.emplace_back("BLOCKS");
  }
  if (program.indexType == Type::I64) switches.emplace_back("INDEX64");
  if (program.sort == Sort::Qsort) switches.emplace_back("QSORT");
  std::set<WorkspaceFormat::Kind> asked;
  for (const auto &[name, strategy] : context.strategies) {
    if (strategy.kind != Strategy::Kind::RowSum) continue;
    asked.insert(strategy.asked);
  }
  if (asked == std::set{WorkspaceFormat::Kind::Hash}) switches.emplace_back("HASH_ONLY");
  if (asked == std::set{WorkspaceFormat::Kind::Dense}) switches.emplace_back("DENSE_ONLY");
  return switches;
}

} // namespace

ir::Module lowerKernels(const Program &program) {
  const Context context = contextFor(program);
  checkMergeHints(program);
  Bodies bodies =
      sparseDepth(program.tensors.at(program.result).format) > 0 ? sparseBodies(context) : denseBodies(context);
  ir::Block parameters;
  for (const std::string &tensor : argumentsOf(program)) {
    parameters.push_back(ir::declare(var::argument(tensor)));
    parameters.back().isFixed = tensor != program.result;
  }
  const std::string &result = program.result;
  const std::string assembles = program.accumulates ? "Widens the pattern of " + result + ", and keeps its values."
                                                    : "Makes the pattern of " + result + ", with room for its values.";
  const std::string computes =
      (program.accumulates ? "Adds to the values of an assembled " : "Computes the values of an assembled ") + result +
      ".";
  return {.constants = {layoutTable(context)},
          .functions = {{assembles, program.name + "_assemble", parameters, std::move(bodies.assemble)},
                        {computes, program.name + "_compute", parameters, std::move(bodies.compute)},
                        {"Assembles and computes at once.", program.name, parameters, std::move(bodies.fused)}},
          .domains = {program.domainOf(result)},
          .switches = helperVariants(context)};
}

} // namespace cinch
