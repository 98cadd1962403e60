#include "lower/statements.hpp"

#include "lower/loops/loops.hpp"
#include "lower/loops/threads.hpp"
#include "lower/storage/workspace.hpp"
#include "lower/values/presence.hpp"
#include "lower/values/values.hpp"
#include "lower/vectors/interchange.hpp"
#include "notation/print.hpp"

#include <algorithm>

namespace cinch {
namespace {

void lowerAssign(const Assign &assign, const Scope &scope, ir::Block &out) {
  const ir::Value value = scope.hasValues() ? valueOf(assign.rhs, scope, out) : ir::zero(scope.domain);
  scope.target->write(assign.lhs, value, assign.increments, scope, out);
}

} // namespace

void lower(const Stmt &stmt, const Scope &scope, ir::Block &out) {
  if (!lowerAsVectorLoop(stmt, scope, out) && !scope.target->enter(stmt, scope, out)) lowerPlain(stmt, scope, out);
}

void lowerPlain(const Stmt &stmt, const Scope &scope, ir::Block &out) {
  if (as<Sequence>(stmt)) {
    for (const Stmt &step : childrenOf(stmt)) lowerNest(step, scope, out);
    return;
  }
  guarded(stmt, scope, out, [&](const Scope &inner, ir::Block &block) {
    if (const auto *assign = as<Assign>(stmt))
      lowerAssign(*assign, inner, block);
    else if (const auto *where = as<Where>(stmt))
      lowerWhere(*where, inner, block);
    else if (startsThreads(stmt, inner))
      lowerThreads(stmt, inner, block);
    else
      lowerLoop(stmt, inner, block);
  });
}

void lowerNest(const Stmt &stmt, const Scope &scope, ir::Block &out) {
  ir::Block block;
  lower(stmt, scope, block);
  out.push_back(commentedNest(stmt, std::move(block), scope));
}

ir::Statement commentedNest(const Stmt &stmt, ir::Block code, const Scope &scope) {
  ir::Statement nest = ir::braces(std::move(code));
  const bool hasWhere = std::ranges::any_of(statementsOf(stmt), [](const Stmt &inner) { return as<Where>(inner); });
  if (as<Forall>(stmt) && !hasWhere && scope.pass != Pass::Bound) nest.comment = toString(stmt, scope.program());
  return nest;
}

void guarded(const Stmt &stmt, const Scope &scope, ir::Block &out, const Emit &emit) {
  const Condition writes = presenceOf(stmt, scope);
  if (writes.isNever()) return;
  if (writes.isAlways()) {
    emit(scope, out);
    return;
  }
  Scope inner = scope;
  inner.assume(writes);
  ir::Block block;
  emit(inner, block);
  out.push_back(ir::when(writes.value(), std::move(block)));
}

void descend(const Stmt &stmt, Scope &scope, ir::Block &out) {
  for (const Expr &read : readsOf(stmt))
    if (const auto source = scope.sources.find(read->name); source != scope.sources.end())
      source->second->descend(read, scope, out);
}

bool writesRepeatedly(const Stmt &stmt) {
  const auto *where = as<Where>(stmt);
  return where ? writesRepeatedly(where->consumer) : as<Assign>(stmt) == nullptr;
}

} // namespace cinch
