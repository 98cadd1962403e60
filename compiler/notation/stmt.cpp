#include "notation/stmt.hpp"

#include <algorithm>

namespace cinch {
namespace {

Stmt make(StmtNode node) { return std::make_shared<const StmtNode>(std::move(node)); }

/// Visits the children in printed order until `found` holds. It allocates nothing, as rewrites walk trees often.
template <class Predicate> bool anyChild(const Stmt &stmt, const Predicate &found) {
  if (const auto *forall = as<Forall>(stmt)) return found(forall->body);
  if (const auto *where = as<Where>(stmt)) return found(where->consumer) || found(where->producer);
  const auto *sequence = as<Sequence>(stmt);
  return sequence != nullptr && std::ranges::any_of(sequence->steps, found);
}

template <class Visit> void forEachStatement(const Stmt &stmt, const Visit &visit) {
  visit(stmt);
  anyChild(stmt, [&](const Stmt &child) {
    forEachStatement(child, visit);
    return false;
  });
}

bool readsTensor(const Expr &expr, const std::string &tensor) {
  if (expr->op == Op::Access && expr->name == tensor) return true;
  return std::ranges::any_of(expr->args, [&](const Expr &arg) { return readsTensor(arg, tensor); });
}

} // namespace

Loop loopOver(const Index &index) {
  Loop loop;
  loop.index = index;
  loop.name = index;
  return loop;
}

Stmt makeAssign(Expr lhs, Expr rhs, bool increments) {
  ensure(lhs && rhs && lhs->op == Op::Access, "an assignment has an access on its left, and a right side");
  return make({Assign{std::move(lhs), std::move(rhs), increments}});
}

Stmt makeForall(Loop loop, Stmt body) {
  ensure(body && !loop.index.empty(), "a loop has an index and a body");
  return make({Forall{std::move(loop), std::move(body)}});
}

Stmt makeForalls(const Indices &indices, Stmt body) {
  for (std::size_t n = indices.size(); n-- > 0;) body = makeForall(loopOver(indices[n]), std::move(body));
  return body;
}

Stmt makeWhere(Stmt consumer, Stmt producer) {
  ensure(consumer && producer, "a where has two sides");
  return make({Where{std::move(consumer), std::move(producer)}});
}

Stmt makeSequence(const std::vector<Stmt> &steps) {
  ensure(!steps.empty(), "a sequence has a step");
  if (steps.size() == 1) return steps.front();
  Sequence flat;
  for (const Stmt &step : steps) {
    if (const auto *inner = as<Sequence>(step))
      flat.steps.insert(flat.steps.end(), inner->steps.begin(), inner->steps.end());
    else
      flat.steps.push_back(step);
  }
  return make({std::move(flat)});
}

std::vector<Stmt> childrenOf(const Stmt &stmt) {
  if (const auto *forall = as<Forall>(stmt)) return {forall->body};
  if (const auto *where = as<Where>(stmt)) return {where->consumer, where->producer};
  if (const auto *sequence = as<Sequence>(stmt)) return sequence->steps;
  return {};
}

Stmt withChildren(const Stmt &stmt, const std::vector<Stmt> &children) {
  const std::vector<Stmt> before = childrenOf(stmt);
  if (children == before) return stmt;
  if (as<Sequence>(stmt) != nullptr) return makeSequence(children);
  ensure(children.size() == before.size(), "a statement keeps its number of children");
  if (const auto *forall = as<Forall>(stmt)) return makeForall(forall->loop, children[0]);
  return makeWhere(children[0], children[1]);
}

std::vector<Stmt> statementsOf(const Stmt &stmt) {
  std::vector<Stmt> statements;
  forEachStatement(stmt, [&](const Stmt &inner) { statements.push_back(inner); });
  return statements;
}

Expr writtenBy(const Stmt &stmt) {
  if (const auto *assign = as<Assign>(stmt)) return assign->lhs;
  if (const auto *forall = as<Forall>(stmt)) return writtenBy(forall->body);
  const auto *where = as<Where>(stmt);
  return writtenBy(where != nullptr ? where->consumer : as<Sequence>(stmt)->steps.front());
}

std::vector<Expr> accessesOf(const Stmt &stmt) {
  std::vector<Expr> accesses;
  forEachStatement(stmt, [&](const Stmt &inner) {
    if (const auto *assign = as<Assign>(inner)) {
      collectAccesses(assign->lhs, accesses);
      collectAccesses(assign->rhs, accesses);
    }
  });
  return accesses;
}

std::vector<Expr> readsOf(const Stmt &stmt) {
  std::vector<Expr> accesses;
  forEachStatement(stmt, [&](const Stmt &inner) {
    if (const auto *assign = as<Assign>(inner)) collectAccesses(assign->rhs, accesses);
  });
  return accesses;
}

bool reads(const Stmt &stmt, const std::string &tensor) {
  if (const auto *assign = as<Assign>(stmt)) return readsTensor(assign->rhs, tensor);
  return anyChild(stmt, [&](const Stmt &child) { return reads(child, tensor); });
}

bool uses(const Stmt &stmt, const Index &index) {
  if (const auto *assign = as<Assign>(stmt)) return uses(assign->lhs, index) || uses(assign->rhs, index);
  const auto *forall = as<Forall>(stmt);
  if (forall != nullptr && forall->loop.tile == 0 && forall->loop.index == index) return false;
  return anyChild(stmt, [&](const Stmt &child) { return uses(child, index); });
}

} // namespace cinch
