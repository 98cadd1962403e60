// The workspace optimization. The assignment becomes a `where`, which then climbs: each loop around it sinks into the
// side or sides that need it, until one cannot.
#include "notation/conditions.hpp"
#include "notation/print.hpp"
#include "rewrite/equivalences.hpp"
#include "rewrite/match.hpp"
#include "rewrite/workspace.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// A `where` that stands for the statement after the site's first `depth` turns.
struct Placement {
  std::size_t depth = 0;
  Stmt stmt;
};

/// Makes the `where` the outermost part of its parent, which is another `where` or a sequence.
Stmt cross(const Turn &turn, const Stmt &where) {
  if (turn.intoProducer() != nullptr) return unnestProducer(turn.with(where));
  if (turn.intoConsumer() == nullptr)
    return makeWhere(turn.with(as<Where>(where)->consumer), as<Where>(where)->producer);
  const Stmt parent = turn.with(where);
  const Stmt swapped = swapProducers(parent);
  return swapped ? swapped : nestProducer(parent);
}

/// The loop at `blocked.depth` cannot sink. Provisional loops of `over` further out in the same nest still can, by
/// moving past it.
std::optional<Placement> sinkPast(const Site &site, Placement blocked, const Over &over) {
  std::vector<Loop> staying;
  bool moved = false;
  for (; blocked.depth > 0; blocked.depth--) {
    const auto *forall = as<Forall>(site.turns[blocked.depth - 1].parent);
    if (forall == nullptr || forall->loop.direction != Direction::None) break;
    if (forall->loop.provisional && over.covers(forall->loop)) {
      blocked.stmt = sinkIntoBoth(makeForall(forall->loop, blocked.stmt));
      moved = true;
    } else {
      staying.insert(staying.begin(), forall->loop);
    }
  }
  if (!moved) return std::nullopt;
  return Placement{blocked.depth, toStmt({staying, blocked.stmt})};
}

/// Crossing another `where` or a sequence counts only if some loop beyond it sinks.
Placement climb(const Program &program, const Site &site, const Stmt &where, const Over &over,
                const std::string &inside) {
  Placement current{site.turns.size(), where};
  Placement best = current;
  while (current.depth > 0) {
    const Turn &turn = site.turns[current.depth - 1];
    const auto *forall = as<Forall>(turn.parent);
    if (forall != nullptr && forall->loop.name == inside) break;
    if (forall != nullptr && contains(over.indices, forall->loop.index) && !over.covers(forall->loop)) break;
    const Stmt next = forall != nullptr ? sinkLoop(program, turn.with(current.stmt)) : cross(turn, current.stmt);
    if (!next) return forall != nullptr && inside.empty() ? sinkPast(site, current, over).value_or(best) : best;
    current = {current.depth - 1, next};
    if (forall != nullptr) best = current;
  }
  return best;
}

std::string insideAt(const Site &site, const Directive &directive) {
  const Argument *inside = directive.find("inside");
  if (inside == nullptr) return "";
  const std::string &name = inside->words.front().text;
  std::vector<std::string> around;
  for (const Loop &loop : site.loops()) around.push_back(loop.name);
  if (!contains(around, name))
    throw UserError(inside->span, fmt::format("there is no loop '{}' around '{}'", name, toString(site.stmt)),
                    around.empty() ? R"(remove "inside")" : suggest(name, around));
  return name;
}

/// An inner sum that has become a bare copy of the new workspace gives way to it.
Stmt dissolve(const Stmt &stmt, const std::string &sum, const Expr &workspace) {
  const auto *where = as<Where>(stmt);
  const auto *copy = where != nullptr ? as<Assign>(where->producer) : nullptr;
  if (copy != nullptr && copy->lhs->name == sum && same(copy->rhs, workspace))
    return editAssignments(where->consumer, [&](const Assign &assign) {
      return makeAssign(assign.lhs, substitute(assign.rhs, sum, workspace), assign.increments);
    });
  std::vector<Stmt> children = childrenOf(stmt);
  for (Stmt &child : children) child = dissolve(child, sum, workspace);
  return withChildren(stmt, children);
}

/// A copy reads its source in storage order, under plain loops, whatever the loops that read the copy do.
void followSource(Program &program, const Expr &workspace, const Expr &source) {
  const Site site = *findSite(program.stmt, workspace->name, 1);
  const std::size_t depth = site.nestAbove(site.turns.size());
  const Indices bound = indicesOf(nestOf(site.at(depth)).loops);
  Indices order;
  for (const Level &level : levelsOf(program, source->name))
    if (const Index &index = source->indices[level.mode]; contains(bound, index) && !contains(order, index))
      order.push_back(index);
  if (order.size() == bound.size() && std::ranges::is_permutation(order, workspace->indices))
    program.stmt = site.replace(depth, makeForalls(order, site.stmt));
}

/// The workspace holds what the expression was evaluated as. It shares a `max=` or `min=` only if it is all that is
/// joined, so that the reduced loops can go with it.
WorkspaceDomain domainFor(const Program &program, const Site &site, const Match &match, const std::string &name) {
  Domain domain = program.domainOf(site.tensor());
  if (!onlyFilters(match.rest, name)) domain.reduction = Reduction::Sum;
  if (match.condition) {
    const bool located = match.condition->op == Op::Locate;
    domain.type = located ? program.typeOf(match.taken->name) : comparedType(match.condition, program);
    // Under `or_and` a condition sees what is read as it is, and not as 0 or 1.
    domain.semiring =
        program.semiring == Semiring::OrAnd && match.taken->args.empty() ? Semiring::PlusTimes : program.semiring;
  }
  WorkspaceDomain own{.reduction = domain.reduction};
  if (domain.type != program.valueType()) own.type = domain.type;
  if (domain.semiring != program.semiring) own.semiring = domain.semiring;
  return own;
}

} // namespace

Expr precompute(Program &program, const Directive &directive, const std::string &name) {
  const Matcher matcher(program, directive.find("workspace")->expr);
  const Expr hole = makeAccess(name, {});
  std::optional<Match> match;
  const Site site = siteOfExpression(program, directive, [&](const Site &candidate) {
    match = matcher.find(candidate.assign().rhs, hole);
    return match.has_value();
  });
  match = matcher.withItsSubscripts(*match, hole);
  if (const WorkspaceDomain own = domainFor(program, site, *match, name); own != WorkspaceDomain{})
    program.domains[name] = own;
  const Over over = overAt(site, directive);
  Expr workspace = makeAccess(name, over.indices, directive.span);
  const Stmt where = makeWhere(makeAssign(site.assign().lhs, substitute(match->rest, name, workspace), true),
                               makeAssign(workspace, match->taken, true));
  const Placement placement = climb(program, site, where, over, insideAt(site, directive));
  program.stmt = site.replace(placement.depth, placement.stmt);

  if (isInnerSum(program, site.assign().lhs)) program.stmt = dissolve(program.stmt, site.tensor(), workspace);
  const Argument *format = directive.find("format");
  if (format != nullptr && format->format && match->taken->op == Op::Access)
    followSource(program, workspace, match->taken);
  return workspace;
}

} // namespace cinch
