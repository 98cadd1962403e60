// Result reuse: `forall i: a(i) = b(i) + c(i)` becomes `(forall i: a(i) = b(i)); (forall i: a(i) += c(i))`.
#include "notation/print.hpp"
#include "rewrite/equivalences.hpp"
#include "rewrite/match.hpp"
#include "rewrite/nesting.hpp"
#include "rewrite/workspace.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// The picked terms and then the others; if all are picked, each on its own.
std::vector<Stmt> stepsOf(const Expr &lhs, const std::vector<Term> &terms, const std::vector<bool> &picked) {
  std::vector<std::vector<Term>> groups(2);
  for (std::size_t n = 0; n < terms.size(); n++) groups[picked[n] ? 0 : 1].push_back(terms[n]);
  if (groups[1].empty()) {
    groups.clear();
    for (const Term &term : terms) groups.push_back({term});
  }
  std::vector<Stmt> steps;
  steps.reserve(groups.size());
  for (const std::vector<Term> &group : groups) steps.push_back(makeAssign(lhs, sumOf(group), true));
  return steps;
}

/// The step with the `where` that only it reads. An inner sum that is a factor of the step adds straight into the
/// step's left side.
Stmt withProducer(const Program &program, const Stmt &step, const Stmt &producer) {
  const Expr sum = writtenBy(producer);
  const auto *outer = as<Assign>(step);
  if (outer == nullptr || !isInnerSum(program, sum) || !isLinear(program, step, sum->name))
    return makeWhere(step, producer);
  return editAssignments(producer, [&](const Assign &inner) {
    if (inner.lhs->name != sum->name) return makeAssign(inner.lhs, inner.rhs, true);
    return makeAssign(outer->lhs, toExpr(asProduct(substitute(outer->rhs, sum->name, inner.rhs))), true);
  });
}

/// The parent as a sequence, or null. A `where` goes to the one step that reads it.
Stmt cross(const Program &program, const Turn &turn, const Stmt &sequence) {
  if (as<Sequence>(turn.parent) != nullptr) return turn.with(sequence);
  if (as<Forall>(turn.parent) != nullptr) return sinkIntoSteps(turn.with(sequence));
  const Where *where = turn.intoConsumer();
  if (where == nullptr) return nullptr;
  const std::string workspace = writtenBy(where->producer)->name;
  std::vector<Stmt> steps = childrenOf(sequence);
  const auto isReader = [&](const Stmt &step) { return reads(step, workspace); };
  if (std::ranges::count_if(steps, isReader) != 1) return nullptr;
  Stmt &reader = *std::ranges::find_if(steps, isReader);
  reader = withProducer(program, reader, where->producer);
  return makeSequence(steps);
}

/// Every step gets its own copy of the loops from the outermost of `over` inwards.
Stmt splitLoops(const Program &program, const Site &site, const Over &over, Stmt sequence, const Span &directive) {
  std::size_t top = site.turns.size();
  for (std::size_t depth = site.turns.size(); depth-- > 0;)
    if (const auto *forall = as<Forall>(site.turns[depth].parent); forall != nullptr && over.covers(forall->loop))
      top = depth;
  std::size_t depth = site.turns.size();
  for (; depth > top; depth--) {
    const Turn &turn = site.turns[depth - 1];
    if (const auto *forall = as<Forall>(turn.parent))
      refuseRecurrence(forall->loop, "given a copy for each step", directive);
    sequence = cross(program, turn, sequence);
    if (!sequence)
      throw UserError(
          directive,
          fmt::format("cannot reuse '{}' over loop '{}': the steps share the 'where' of '{}' inside it", site.tensor(),
                      as<Forall>(site.turns[top].parent)->loop.name, writtenBy(as<Where>(turn.parent)->producer)->name),
          fmt::format(R"(leave '{}' out of "over", or drop "reuse")", as<Forall>(site.turns[top].parent)->loop.index));
  }
  return site.replace(depth, sequence);
}

} // namespace

void reuseResult(Program &program, const Directive &directive) {
  const Argument &expression = *directive.find("workspace");
  if (const Argument *inside = directive.find("inside"))
    throw UserError(inside->span, R"(with "reuse", the loops outside those of "over" always stay)",
                    R"(remove "inside")");
  const Matcher matcher(program, expression.expr);
  std::optional<std::vector<bool>> picked;
  const Site site = siteOfExpression(program, directive, [&](const Site &candidate) {
    const std::vector<Term> terms = termsOf(candidate.assign().rhs);
    if (terms.size() > 1) picked = matcher.findTerms(terms);
    return picked || matcher.find(candidate.assign().rhs, expression.expr);
  });
  if (!picked)
    throw UserError(expression.span,
                    fmt::format("cannot reuse '{}' for {}: a later step can only add to it, and this is not one of "
                                "several terms added up in '{}'",
                                site.tensor(), toString(expression.expr), toString(site.stmt, program)),
                    R"(drop "reuse", so that the expression gets a workspace of its own)");
  if (program.domainOf(site.tensor()).reduction != Reduction::Sum)
    throw UserError(
        expression.span,
        fmt::format("cannot reuse '{}' for {}: it keeps the largest or the least value, so its terms cannot "
                    "arrive one by one",
                    site.tensor(), toString(expression.expr)),
        R"(drop "reuse", so that the expression gets a workspace of its own)");
  const Stmt sequence = makeSequence(stepsOf(site.assign().lhs, termsOf(site.assign().rhs), *picked));
  program.stmt = splitLoops(program, site, overAt(site, directive), sequence, directive.span);
}

} // namespace cinch
