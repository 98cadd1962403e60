#include "lower/kernels.hpp"

#include "lower/arguments.hpp"
#include "lower/loop_hints.hpp"
#include "lower/storage/dense.hpp"
#include "lower/storage/fiber.hpp"
#include "lower/storage/sparse_result.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// The loop nest, with the workspaces that it needs around it.
ir::Block nestOf(Scope scope, std::shared_ptr<const Target> target) {
  Region region;
  scope.region = &region;
  scope.target = std::move(target);
  ir::Block nest;
  lower(scope.program().stmt, scope, nest);
  return region.around(std::move(nest));
}

ir::Block denseCompute(Scope scope) {
  const Program &program = scope.program();
  const ir::Value result = scope.local(program.result);
  const ir::Value shape = ir::address(scope.local(program.result, "_shape"));
  const ir::Value vals = scope.local(program.result, "_vals");
  ir::Block body;
  checkArguments(program.accumulates ? "CINCH_FILLED" : "CINCH_EMPTY", scope, body);
  unpackOperands(scope, body);
  body.push_back(ir::declare(ir::type::values, vals, ir::call("cinch_dense_open", {shape})));
  body.push_back(ir::when(ir::prefix("!", vals), {ir::returning(ir::name("CINCH_NO_MEMORY"))}));
  const Format &format = program.tensors.at(program.result).format;
  ir::append(body, nestOf(scope, denseTarget({program.result, vals, 0, format, std::nullopt, !program.accumulates})));
  body.push_back(ir::returning(ir::call("cinch_dense_close", {result, shape, scope.own("status")})));
  return body;
}

ir::Block denseAssemble(const Scope &scope) {
  const std::string &result = scope.program().result;
  ir::Block body;
  checkArguments(scope.program().accumulates ? "CINCH_FILLED" : "CINCH_EMPTY", scope, body);
  body.push_back(ir::returning(
      ir::call("cinch_dense_assemble", {scope.local(result), ir::address(scope.local(result, "_shape"))})));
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
    body.push_back(ir::evaluate("cinch_flag_unsorted", {ir::address(scope.local(result, "_shape"))}));
  ir::append(body, nestOf(scope, std::move(target)));
  body.push_back(ir::returning(scope.own("status")));
  return body;
}

struct Bodies {
  ir::Block assemble;
  ir::Block compute;
  ir::Block fused;
};

Scope scopeFor(Context &context, Pass pass) {
  Scope scope;
  scope.context = &context;
  scope.pass = pass;
  return scope;
}

Bodies denseBodies(Context &context) {
  const Scope scope = scopeFor(context, Pass::Fused);
  std::vector<ir::Value> arguments;
  for (const std::string &tensor : argumentsOf(context.program)) arguments.push_back(scope.local(tensor));
  return {denseAssemble(scope),
          denseCompute(scope),
          {ir::returning(ir::call(context.program.name + "_compute", arguments))}};
}

/// `+=` builds the right side on its own, and then merges it with what the result holds.
Bodies sparseBodies(Context &context) {
  const Scope fused = scopeFor(context, Pass::Fused);
  const Scope assemble = scopeFor(context, Pass::Assemble);
  const Fiber fiber(fused);
  if (fiber.listed) context.switches.insert("FIBER_LIST");
  if (fiber.level.kind == LevelKind::Coo) context.switches.insert("COO");
  if (!fiber.block.empty()) context.switches.insert("BLOCKS");
  if (context.program.accumulates)
    return {sparseKernel(assemble, "CINCH_FILLED", sparseResultToBuild("cinch_builder_merge")),
            sparseKernel(fused, "CINCH_FILLED", sparseResultToBuild("cinch_builder_add_in_place")),
            sparseKernel(fused, "CINCH_FILLED", sparseResultToBuild("cinch_builder_merge"))};
  const char *assembled = leavesResultUnsorted(context) ? "CINCH_FILLED_IN_ANY_ORDER" : "CINCH_FILLED";
  return {sparseKernel(assemble, "CINCH_EMPTY", sparseResultToBuild("cinch_builder_finish")),
          sparseKernel(scopeFor(context, Pass::Compute), assembled, assembledSparseResult()),
          sparseKernel(fused, "CINCH_EMPTY", sparseResultToBuild("cinch_builder_finish"))};
}

void chooseHelperVariants(Context &context) {
  const Program &program = context.program;
  context.switches.insert(upperCase(nameOf(program.valueType())));
  context.switches.insert(upperCase(nameOf(program.semiring)));
  if (program.indexType == Type::I64) context.switches.insert("INDEX64");
  if (program.sort == Sort::Qsort) context.switches.insert("QSORT");
  std::set<WorkspaceFormat::Kind> asked;
  constexpr std::size_t mostRows = 16; // CINCH_MOST_ROWS
  bool fewRows = program.sort == Sort::Auto && program.indexType == Type::I32;
  for (const auto &[name, strategy] : context.strategies) {
    if (strategy.kind != Strategy::Kind::RowSum) continue;
    asked.insert(strategy.asked);
    fewRows = fewRows && !strategy.reusesRows && strategy.rows && *strategy.rows <= mostRows;
  }
  if (fewRows && asked == std::set{WorkspaceFormat::Kind::Auto}) context.switches.insert("FEW_ROWS");
  if (asked == std::set{WorkspaceFormat::Kind::Hash}) context.switches.insert("HASH_ONLY");
  if (asked == std::set{WorkspaceFormat::Kind::Dense}) context.switches.insert("DENSE_ONLY");
}

} // namespace

Context contextFor(const Program &program) {
  Ranges ranges = rangesOf(program);
  Strategies strategies = chooseStrategies(program, ranges);
  Context context{program, std::move(ranges), std::move(strategies), {}, {}, {}};
  // The user's own names have the first claim, after the functions that a kernel calls.
  context.names.get("function", program.name + "_compute");
  const Scope scope = scopeFor(context, Pass::Fused);
  for (const std::string &tensor : argumentsOf(program)) std::ignore = scope.local(tensor);
  for (const auto &[index, range] : context.ranges.ofIndex) std::ignore = scope.loopVariable(index);
  return context;
}

ir::Module lowerKernels(Context &context) {
  const Program &program = context.program;
  checkMergeHints(program);
  chooseHelperVariants(context);
  Bodies bodies =
      sparseDepth(program.tensors.at(program.result).format) > 0 ? sparseBodies(context) : denseBodies(context);

  std::vector<std::string> parameters;
  for (const std::string &tensor : argumentsOf(program))
    parameters.push_back(scopeFor(context, Pass::Fused).local(tensor).text());
  const std::string &result = parameters.front();
  const std::string assembles = program.accumulates ? "Widens the pattern of " + result + ", and keeps its values."
                                                    : "Makes the pattern of " + result + ", with room for its values.";
  const std::string computes =
      (program.accumulates ? "Adds to the values of an assembled " : "Computes the values of an assembled ") + result +
      ".";
  return {{layoutTable(context)},
          {{assembles, program.name + "_assemble", parameters, std::move(bodies.assemble)},
           {computes, program.name + "_compute", parameters, std::move(bodies.compute)},
           {"Assembles and computes at once.", program.name, parameters, std::move(bodies.fused)}},
          {context.switches.begin(), context.switches.end()}};
}

} // namespace cinch
