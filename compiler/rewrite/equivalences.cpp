#include "rewrite/equivalences.hpp"

#include "rewrite/algebra.hpp"
#include "rewrite/sites.hpp"

namespace cinch {
namespace {

const std::string &workspaceOf(const Where &where) { return writtenBy(where.producer)->name; }

/// Whether `index` has one and the same mode in every access to `tensor`.
bool slices(const Index &index, const std::string &tensor, const Stmt &stmt) {
  std::vector<Expr> accesses = accessesOf(stmt);
  std::erase_if(accesses, [&](const Expr &access) { return access->name != tensor; });
  for (std::size_t mode = 0; mode < accesses.front()->indices.size(); mode++)
    if (std::ranges::all_of(accesses, [&](const Expr &access) { return access->indices[mode] == index; })) return true;
  return false;
}

/// One of several copies of a loop. Only those that still intersect something keep `merge`.
Stmt copyOf(Loop loop, const Stmt &body) {
  if (loop.merge && !mayIntersect(body, loop.index)) loop.merge.reset();
  return makeForall(loop, body);
}

/// Null unless the statement is a loop whose iterations may run in any order.
const Forall *movableLoop(const Stmt &stmt) {
  const auto *forall = as<Forall>(stmt);
  return forall != nullptr && forall->loop.direction == Direction::None ? forall : nullptr;
}

/// One loop with the directives of all the children's outermost loops, if those are alike.
Stmt fuseChildren(const Stmt &stmt) {
  std::vector<Stmt> children = childrenOf(stmt);
  if (as<Forall>(children.front()) == nullptr) return nullptr;
  Loop fused = as<Forall>(children.front())->loop;
  for (Stmt &child : children) {
    const Forall *forall = movableLoop(child);
    if (forall == nullptr || forall->loop.index != fused.index || forall->loop.tile != fused.tile) return nullptr;
    if (!fused.parallel) fused.parallel = forall->loop.parallel;
    if (!fused.merge) fused.merge = forall->loop.merge;
    fused.vectorize = fused.vectorize || forall->loop.vectorize;
    fused.unroll = std::max(fused.unroll, forall->loop.unroll);
    child = Stmt(forall->body);
  }
  return makeForall(fused, withChildren(stmt, children));
}

Stmt copyIntoChildren(const Forall &forall) {
  std::vector<Stmt> children = childrenOf(forall.body);
  for (Stmt &child : children) child = copyOf(forall.loop, child);
  return withChildren(forall.body, children);
}

/// The body of a loop, if the statement is a loop and its body is of that kind.
template <class Kind> const Kind *bodyAs(const Stmt &stmt) {
  const Forall *forall = movableLoop(stmt);
  return forall == nullptr ? nullptr : as<Kind>(forall->body);
}

/// Likewise for one side of a `where`.
template <class Kind> const Kind *sideAs(const Stmt &stmt, Stmt Where::*side) {
  const auto *where = as<Where>(stmt);
  return where == nullptr ? nullptr : as<Kind>(where->*side);
}

const Forall *loopAtSide(const Stmt &stmt, Stmt Where::*side) {
  const auto *where = as<Where>(stmt);
  return where == nullptr ? nullptr : movableLoop(where->*side);
}

bool reducesThrough(const Program &program, const Where &where, const Index &index) {
  return !mentions(where.consumer, index) && isLinear(program, where.consumer, workspaceOf(where));
}

/// `loops` are those since the written tensor began, which `filled` says may already hold entries.
Stmt settle(const Stmt &stmt, Indices &loops, bool filled) {
  if (const auto *assign = as<Assign>(stmt)) {
    const bool increments =
        filled || !std::ranges::all_of(loops, [&](const Index &index) { return uses(assign->lhs, index); });
    return increments == assign->increments ? stmt : makeAssign(assign->lhs, assign->rhs, increments);
  }
  std::vector<Stmt> children = childrenOf(stmt);
  if (const auto *forall = as<Forall>(stmt)) {
    loops.push_back(forall->loop.index);
    children[0] = settle(children[0], loops, filled);
    loops.pop_back();
  } else if (as<Where>(stmt) != nullptr) {
    Indices none;
    children = {settle(children[0], loops, filled), settle(children[1], none, false)};
  } else {
    // A loop around a sequence runs its first step again after the later ones.
    const std::string tensor = writtenBy(stmt)->name;
    filled = filled || !std::ranges::all_of(loops, [&](const Index &index) { return slices(index, tensor, stmt); });
    for (std::size_t n = 0; n < children.size(); n++) children[n] = settle(children[n], loops, filled || n > 0);
  }
  return withChildren(stmt, children);
}

} // namespace

Stmt swapLoops(const Stmt &stmt) {
  const auto *inner = bodyAs<Forall>(stmt);
  if (inner == nullptr || inner->loop.direction != Direction::None || inner->loop.index == as<Forall>(stmt)->loop.index)
    return nullptr;
  return makeForall(inner->loop, makeForall(as<Forall>(stmt)->loop, inner->body));
}

Stmt liftFromConsumer(const Stmt &stmt) {
  const Forall *forall = loopAtSide(stmt, &Where::consumer);
  if (forall == nullptr || mentions(as<Where>(stmt)->producer, forall->loop.index)) return nullptr;
  return makeForall(forall->loop, makeWhere(forall->body, as<Where>(stmt)->producer));
}

Stmt sinkIntoConsumer(const Stmt &stmt) {
  const auto *where = bodyAs<Where>(stmt);
  if (where == nullptr || mentions(where->producer, as<Forall>(stmt)->loop.index)) return nullptr;
  return makeWhere(makeForall(as<Forall>(stmt)->loop, where->consumer), where->producer);
}

Stmt liftFromBoth(const Stmt &stmt) {
  const Forall *forall = loopAtSide(stmt, &Where::consumer);
  if (forall == nullptr || !slices(forall->loop.index, workspaceOf(*as<Where>(stmt)), stmt)) return nullptr;
  return fuseChildren(stmt);
}

Stmt sinkIntoBoth(const Stmt &stmt) {
  const auto *where = bodyAs<Where>(stmt);
  if (where == nullptr || !slices(as<Forall>(stmt)->loop.index, workspaceOf(*where), stmt)) return nullptr;
  return copyIntoChildren(*as<Forall>(stmt));
}

Stmt nestProducer(const Stmt &stmt) {
  const auto *inner = sideAs<Where>(stmt, &Where::consumer);
  if (inner == nullptr || reads(inner->consumer, workspaceOf(*as<Where>(stmt)))) return nullptr;
  return makeWhere(inner->consumer, makeWhere(inner->producer, as<Where>(stmt)->producer));
}

Stmt unnestProducer(const Stmt &stmt) {
  const auto *inner = sideAs<Where>(stmt, &Where::producer);
  if (inner == nullptr) return nullptr;
  return makeWhere(makeWhere(as<Where>(stmt)->consumer, inner->consumer), inner->producer);
}

Stmt swapProducers(const Stmt &stmt) {
  const auto *inner = sideAs<Where>(stmt, &Where::consumer);
  if (inner == nullptr || reads(inner->producer, workspaceOf(*as<Where>(stmt)))) return nullptr;
  return makeWhere(makeWhere(inner->consumer, as<Where>(stmt)->producer), inner->producer);
}

Stmt liftFromProducer(const Program &program, const Stmt &stmt) {
  const Forall *forall = loopAtSide(stmt, &Where::producer);
  if (forall == nullptr || !reducesThrough(program, *as<Where>(stmt), forall->loop.index)) return nullptr;
  return makeForall(forall->loop, makeWhere(as<Where>(stmt)->consumer, forall->body));
}

Stmt sinkIntoProducer(const Program &program, const Stmt &stmt) {
  const auto *where = bodyAs<Where>(stmt);
  if (where == nullptr || !reducesThrough(program, *where, as<Forall>(stmt)->loop.index)) return nullptr;
  return makeWhere(where->consumer, makeForall(as<Forall>(stmt)->loop, where->producer));
}

Stmt liftFromSteps(const Stmt &stmt) { return as<Sequence>(stmt) == nullptr ? nullptr : fuseChildren(stmt); }

Stmt sinkIntoSteps(const Stmt &stmt) {
  return bodyAs<Sequence>(stmt) == nullptr ? nullptr : copyIntoChildren(*as<Forall>(stmt));
}

Stmt sinkLoop(const Program &program, const Stmt &stmt) {
  for (const auto sink : {sinkIntoConsumer, sinkIntoBoth, sinkIntoSteps})
    if (Stmt sunk = sink(stmt)) return sunk;
  return sinkIntoProducer(program, stmt);
}

Stmt settleIncrements(const Stmt &stmt, bool accumulates) {
  Indices loops;
  return settle(stmt, loops, accumulates);
}

bool mayIntersect(const Stmt &body, const Index &index) {
  return std::ranges::count_if(readsOf(body), [&](const Expr &access) { return uses(access, index); }) >= 2;
}

} // namespace cinch
