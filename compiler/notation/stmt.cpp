#include "notation/stmt.hpp"

#include <algorithm>
#include <iterator>

namespace cinch {
namespace {

Stmt make(StmtNode node) { return std::make_shared<const StmtNode>(std::move(node)); }

void collectStatements(const Stmt &stmt, std::vector<Stmt> &statements) {
  statements.push_back(stmt);
  for (const Stmt &child : childrenOf(stmt)) collectStatements(child, statements);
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
  collectStatements(stmt, statements);
  return statements;
}

Expr writtenBy(const Stmt &stmt) {
  if (const auto *assign = as<Assign>(stmt)) return assign->lhs;
  return writtenBy(childrenOf(stmt).front());
}

std::vector<Expr> accessesOf(const Stmt &stmt) {
  std::vector<Expr> accesses;
  for (const Stmt &inner : statementsOf(stmt)) {
    if (const auto *assign = as<Assign>(inner)) {
      accesses.push_back(assign->lhs);
      for (const Expr &access : accessesOf(assign->rhs)) accesses.push_back(access);
    }
  }
  return accesses;
}

std::vector<Expr> readsOf(const Stmt &stmt) {
  std::vector<Expr> accesses;
  for (const Stmt &inner : statementsOf(stmt))
    if (const auto *assign = as<Assign>(inner))
      std::ranges::copy(accessesOf(assign->rhs), std::back_inserter(accesses));
  return accesses;
}

bool reads(const Stmt &stmt, const std::string &tensor) {
  return std::ranges::any_of(readsOf(stmt), [&](const Expr &access) { return access->name == tensor; });
}

bool uses(const Stmt &stmt, const Index &index) {
  if (const auto *assign = as<Assign>(stmt)) return uses(assign->lhs, index) || uses(assign->rhs, index);
  const auto *forall = as<Forall>(stmt);
  if (forall != nullptr && forall->loop.tile == 0 && forall->loop.index == index) return false;
  return std::ranges::any_of(childrenOf(stmt), [&](const Stmt &child) { return uses(child, index); });
}

} // namespace cinch
