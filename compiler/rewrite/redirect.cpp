// A workspace for a left side: `forall i: S` that writes `A(i,j)` becomes
// `forall i: (forall j: A(i,j) = w(j)) where S`, with S writing `w(j)`.
#include "notation/print.hpp"
#include "rewrite/match.hpp"
#include "rewrite/nesting.hpp"
#include "rewrite/workspace.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// How many turns lead through loops over the left side's other indices, and the `where`s among and after them.
std::size_t depthOf(const Site &site, const Over &over, Indices &outside) {
  std::size_t depth = 0;
  for (; depth < site.turns.size(); depth++) {
    if (site.turns[depth].intoConsumer() != nullptr) continue;
    const auto *forall = as<Forall>(site.turns[depth].parent);
    if (forall == nullptr || !uses(site.assign().lhs, forall->loop.index) || contains(over.indices, forall->loop.index))
      break;
    if (forall->loop.tile == 0) outside.push_back(forall->loop.index);
  }
  return depth;
}

/// Where a write to `written` goes in the workspace that stands for `lhs`.
Expr redirected(const Expr &written, const Expr &lhs, const Expr &workspace) {
  std::map<Index, Index> becomes;
  for (const Index &index : lhs->indices)
    if (!uses(workspace, index)) becomes[index] = index;
  for (std::size_t mode = 0; mode < lhs->indices.size(); mode++)
    if (becomes.try_emplace(lhs->indices[mode], written->indices[mode]).first->second != written->indices[mode])
      throw UserError(written->span,
                      fmt::format("{} is also written, and lies outside {}", toString(written), toString(lhs)),
                      "make the workspace for a left side whose indices all differ, over all of them");
  Indices indices;
  for (const Index &index : workspace->indices) indices.push_back(becomes.at(index));
  return makeAccess(workspace->name, indices, workspace->span);
}

} // namespace

Expr redirect(Program &program, const Directive &directive, const std::string &name) {
  const Matcher matcher(program, directive.find("workspace")->expr);
  const Site site = siteOfExpression(program, directive,
                                     [&](const Site &candidate) { return matcher.isLeftSide(candidate.assign().lhs); });
  const Expr lhs = site.assign().lhs;
  if (const Argument *inside = directive.find("inside"))
    throw UserError(inside->span, R"(the workspace of a left side goes inside every loop that "over" allows)",
                    R"(remove "inside")");
  const Over over = overAt(site, directive);
  for (const Index &index : over.indices)
    if (!uses(lhs, index))
      throw UserError(directive.find("over")->span, fmt::format("'{}' does not index {}", index, toString(lhs)),
                      fmt::format(R"(leave '{}' out of "over")", index));
  for (const Loop &loop : site.loops())
    if (contains(over.indices, loop.index)) refuseRecurrence(loop, "moved into a workspace", directive.span);
  Indices outside;
  const std::size_t depth = depthOf(site, over, outside);
  for (const Index &index : lhs->indices)
    if (!contains(outside, index) && !contains(over.indices, index))
      throw UserError(directive.span,
                      fmt::format("the loop over '{}' is not among the outermost, so the workspace for {} needs it",
                                  index, toString(lhs)),
                      fmt::format(R"(add '{}' to "over", or reorder it outwards first)", index));

  Expr workspace = makeAccess(name, over.indices, directive.span);
  const Stmt producer = editAssignments(site.at(depth), [&](const Assign &assign) {
    return makeAssign(assign.lhs->name == lhs->name ? redirected(assign.lhs, lhs, workspace) : assign.lhs, assign.rhs,
                      true);
  });
  const Stmt consumer = makeForalls(over.indices, makeAssign(site.assign().lhs, workspace, true));
  program.stmt = site.replace(depth, makeWhere(consumer, producer));
  return workspace;
}

} // namespace cinch
