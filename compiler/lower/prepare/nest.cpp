// A step whose loops run as the schedule has them. Only its workspaces differ.
#include "lower/kernels/stage.hpp"
#include "lower/prepare/kept.hpp"
#include "lower/prepare/nests.hpp"
#include "lower/prepare/scratch.hpp"
#include "lower/statements.hpp"

#include <algorithm>

namespace cinch {
namespace {

using KeptWorkspaces = std::map<std::string, KeptWorkspace>;

/// Makes the workspace borrow the pattern of the result's fiber, if it is copied there and nothing else is.
void borrowPattern(KeptWorkspace &kept, const Where &where, const Program &program) {
  const Assign *copy = copyOf(where, program);
  if (!copy || copy->lhs->name != program.result || !hasSparseResult(program)) return;
  const Format &format = program.tensors.at(program.result).format;
  const Indices inner = perfectNestOf(where.consumer).indices();
  const std::size_t fiber = sparseDepth(format) - 1;
  if (inner.size() != format.size() - fiber || (copy->increments && kept.outer.size() != fiber) ||
      std::ranges::any_of(kept.outer, [&](const Loop &loop) { return holds(inner, loop.index); }))
    return;
  Format levels;
  for (std::size_t depth = fiber; depth < format.size(); depth++) {
    const Index &index = copy->lhs->indices[format[depth].mode];
    if (!holds(inner, index)) return;
    const auto mode = std::ranges::find(copy->rhs->indices, index) - copy->rhs->indices.begin();
    levels.push_back({format[depth].kind, static_cast<std::size_t>(mode)});
  }
  kept.levels = {levels.front()};
  kept.block = Format(levels.begin() + 1, levels.end());
}

/// The others' strategies stay as they are.
KeptWorkspaces keepWorkspaces(const Program &program, Strategies &strategies, PlanState &state) {
  KeptWorkspaces all;
  forEachWithLoops(program.stmt, [&](const Stmt &stmt, const std::vector<Loop> &outer) {
    const auto *where = as<Where>(stmt);
    if (!where || !isKept(strategies.at(writtenBy(where->producer)->name))) return;
    const std::string name = writtenBy(where->producer)->name;
    Strategy plain;
    plain.producer = where->producer;
    plain.levels = strategies.at(name).levels;
    plain.insideLoop = strategies.at(name).insideLoop;
    KeptWorkspace kept{name,         plain.levels,
                       outer,        strategies.at(name).lookedUp,
                       std::nullopt, state.addField(name + "_kept", "cinch_lives")};
    borrowPattern(kept, *where, program);
    strategies[name] = plain;
    all.emplace(name, kept);
  });
  return all;
}

/// One thread fills a kept workspace, and a loop that meets one has no hint that its new form could refuse.
Stmt withoutHintsOn(const KeptWorkspaces &kept, const Stmt &whole) {
  return mapStatements(whole, [&](const Stmt &stmt) {
    const auto *forall = as<Forall>(stmt);
    const auto isKeptOne = [&](const Expr &access) { return kept.contains(access->name); };
    if (!forall || std::ranges::none_of(accessesOf(stmt), isKeptOne)) return stmt;
    Loop loop = forall->loop;
    if (isKeptOne(writtenBy(stmt))) loop.parallel.reset();
    loop.vectorize = false;
    loop.unroll = 0;
    return makeForall(loop, forall->body);
  });
}

std::string describeKept(const KeptWorkspace &kept) {
  const std::string places =
      kept.levels.size() == 1 ? ", and as far as there is room, where each row that is added lands" : "";
  if (kept.block) return "where each fiber of the result lies, for " + kept.name + places;
  return "the pattern of " + kept.name + (kept.outer.empty() ? "" : " each time that it is filled") + places;
}

} // namespace

StepCode lowerNestStep(const PlanStep &step, PlanState &state) {
  Program program = step.program;
  Context context = contextFor(program);
  KeptWorkspaces kept = keepWorkspaces(program, context.strategies, state);
  if (!kept.empty()) {
    program.stmt = withoutHintsOn(kept, program.stmt);
    context.lowersWhere = [&](const Where &where, const Scope &scope, ir::Block &out) {
      const auto found = kept.find(writtenBy(where.producer)->name);
      if (found != kept.end()) lowerKept(found->second, where, scope, out);
      return found != kept.end();
    };
  }

  StepCode code;
  const Scope scope = openStep(context, hasSparseResult(program) ? Pass::Compute : Pass::Fused, state, code.run);
  if (hasSparseResult(program)) {
    lowerSparseStage(scope, Pass::Compute, code.run);
  } else {
    unpack(program.result, scope, code.run);
    lowerDenseStage(scope, code.run);
  }

  const Scope learning = openStep(context, Pass::Assemble, state, code.record);
  const std::size_t opening = code.record.size();
  if (!kept.empty()) {
    program.stmt = withPlainLoops(step.recorded);
    ir::Block nest;
    lowerNest(program.stmt, learning.writingTo(std::make_shared<Unwritten>()), nest);
    code.record.push_back(ir::region(std::move(nest)));
  }
  for (const auto &[name, workspace] : kept) code.keeps.push_back(describeKept(workspace));
  keepScratch(code, state);
  if (code.record.size() == opening) code.record.clear();
  return code;
}

} // namespace cinch
