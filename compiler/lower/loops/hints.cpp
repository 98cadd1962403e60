#include "lower/loops/hints.hpp"

#include "lower/target.hpp"

#include <algorithm>

namespace cinch {
namespace {

void checkVectorizable(const Stmt &stmt, const Lattice &lattice, const Scope &scope) {
  const Loop &loop = as<Forall>(stmt)->loop;
  const std::string refusal = "cannot vectorize '" + loop.name + "': ";
  if (lattice.cursors.size() > (lattice.form == Lattice::Form::Driven ? 1U : 0U))
    throw UserError(loop.span, refusal + "each step of its merge depends on the one before",
                    "vectorize a loop over dense levels or over one compressed level");
  if (!scope.target->allowsSimd(stmt))
    throw UserError(loop.span, refusal + "it adds entries to '" + writtenBy(stmt)->name + "' one after another",
                    "vectorize a loop that writes a dense tensor without atomics, or sums into a scalar");
}

std::size_t listsWalkedBy(const Forall &forall, const Program &program) {
  return static_cast<std::size_t>(std::ranges::count_if(readsOf(forall.body), [&](const Expr &read) {
    const auto operand = program.tensors.find(read->name);
    if (operand == program.tensors.end()) return uses(read, forall.loop.index);
    return std::ranges::any_of(operand->second.format, [&](const Level &level) {
      return level.kind != LevelKind::Dense && read->indices[level.mode] == forall.loop.index;
    });
  }));
}

std::optional<ir::NestLoop> nestLoopOf(const Loop &loop, const Lattice &lattice, const Scope &scope) {
  if (loop.tile > 0 || loop.direction != Direction::None) return std::nullopt;
  const Ranges &ranges = scope.context->ranges;
  std::optional<std::int64_t> length = ranges.all[ranges.ofIndex.at(loop.index)].fixed;
  if (lattice.form != Lattice::Form::Dense || scope.windows.contains(loop.index)) length.reset();
  const bool isFiber = lattice.form == Lattice::Form::Driven && lattice.cursors.front().kind != LevelKind::Dense &&
                       lattice.cursors.front().depth > 0;
  return ir::NestLoop{loop.name, isFiber, length};
}

} // namespace

LoopHints hintsFor(const Stmt &stmt, const Lattice &lattice, const Scope &scope) {
  const Loop &loop = as<Forall>(stmt)->loop;
  if (!scope.hasValues()) return {};
  if (loop.vectorize) {
    checkVectorizable(stmt, lattice, scope);
    return {nestLoopOf(loop, lattice, scope), true, loop.unroll};
  }
  if (loop.unroll > 0 && lattice.form == Lattice::Form::Merged)
    throw UserError(loop.span, "cannot unroll '" + loop.name + "': it merges levels, so its length is not known",
                    "unroll a loop over dense levels or over one compressed level");
  return {loop.unroll > 0 ? std::nullopt : nestLoopOf(loop, lattice, scope), false, loop.unroll};
}

void checkMergeHints(const Program &program) {
  std::map<std::string, const Loop *> asked;
  std::set<std::string> served;
  for (const Stmt &stmt : statementsOf(program.stmt)) {
    const auto *forall = as<Forall>(stmt);
    if (!forall || !forall->loop.merge) continue;
    asked.emplace(forall->loop.name, &forall->loop);
    if (listsWalkedBy(*forall, program) > 1) served.insert(forall->loop.name);
  }
  for (const auto &[name, loop] : asked)
    if (!served.contains(name))
      throw UserError(loop->span, "there is nothing to merge at '" + name + "': it walks at most one compressed level",
                      "remove the directive, or name an index that two operands store compressed");
}

} // namespace cinch
