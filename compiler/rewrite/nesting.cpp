#include "rewrite/nesting.hpp"

#include "rewrite/sites.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

void checkPair(const Loop &outer, const Loop &inner, const Span &directive) {
  if (outer.index == inner.index && (outer.tile == 0 || outer.tile < inner.tile))
    throw UserError(
        directive,
        fmt::format("loop '{}' steps over tiles of '{}', so it must stay outside it", inner.name, outer.name),
        fmt::format("put '{}' before '{}'", inner.name, outer.name));
  if (outer.vectorize)
    throw UserError(
        directive,
        fmt::format("a vectorized loop must be innermost, but '{}' would have loop '{}' inside", outer.name,
                    inner.name),
        fmt::format(R"(reorder so that '{}' comes last and then vectorize it, or pick its innermost loops with "in")",
                    outer.name));
  if (outer.parallel && inner.parallel)
    throw UserError(directive,
                    fmt::format("parallel loops do not nest, but '{}' would run inside '{}'", inner.name, outer.name),
                    fmt::format("parallelize only one of them; the outer, '{}', is usually faster", outer.name));
}

void checkBuiltWhole(const Program &program, const Expr &workspace, const std::vector<const Loop *> &around,
                     const Span &directive) {
  if (levelsOf(program, workspace->name).empty()) return;
  for (const Loop *loop : around)
    if (loop->tile == 0 && uses(workspace, loop->index))
      throw UserError(directive,
                      fmt::format("workspace '{}' has a tensor format, so it is built whole, but loop '{}' would stay "
                                  "outside it",
                                  workspace->name, loop->name),
                      fmt::format(R"(leave '{}' out of its "over", or give it the format auto)", loop->index));
}

void check(const Program &program, const Stmt &stmt, std::vector<const Loop *> &around, const Span &directive) {
  const auto *forall = as<Forall>(stmt);
  if (forall != nullptr) {
    if (forall->loop.parallel) refuseRecurrence(forall->loop, "parallelized", directive);
    if (forall->loop.vectorize) refuseRecurrence(forall->loop, "vectorized", directive);
    for (const Loop *outer : around) checkPair(*outer, forall->loop, directive);
    around.push_back(&forall->loop);
  }
  if (const auto *where = as<Where>(stmt)) checkBuiltWhole(program, writtenBy(where->producer), around, directive);
  for (const Stmt &child : childrenOf(stmt)) check(program, child, around, directive);
  if (forall != nullptr) around.pop_back();
}

} // namespace

void refuseRecurrence(const Loop &loop, std::string_view treatment, const Span &directive) {
  if (loop.direction == Direction::None) return;
  throw UserError(
      directive,
      fmt::format("loop '{}' cannot be {}: it is a recurrence, and each step sees what the earlier ones wrote",
                  loop.index, treatment),
      fmt::format("leave '{}' as it is, and name the loops inside it", loop.index));
}

void checkNesting(const Program &program, const Span &directive) {
  std::vector<const Loop *> around;
  check(program, program.stmt, around, directive);
}

} // namespace cinch
