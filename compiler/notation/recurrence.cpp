#include "notation/recurrence.hpp"

#include "notation/print.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cinch {
namespace {

bool isOrdered(const Stmt &stmt) {
  return as<Forall>(stmt) != nullptr && as<Forall>(stmt)->loop.direction != Direction::None;
}

std::vector<const Assign *> writesIn(const Stmt &stmt, const std::string &tensor) {
  std::vector<const Assign *> writes;
  for (const Stmt &inner : statementsOf(stmt))
    if (const auto *assign = as<Assign>(inner); assign != nullptr && assign->lhs->name == tensor)
      writes.push_back(assign);
  return writes;
}

Stmt innermostConsumer(Stmt stmt) {
  while (const auto *where = as<Where>(stmt)) stmt = Stmt(where->consumer);
  return stmt;
}

/// Whether a factor keeps two coordinates apart.
bool separates(const Expr &rhs, const Index &a, const Index &b) {
  const Expr product = rhs->op == Op::Negate ? rhs->args.front() : rhs;
  return std::ranges::any_of(factorsOf(product), [&](const Expr &factor) {
    if (factor->op != Op::Compare) return false;
    const Relation relation = factor->relation;
    const auto is = [&](std::size_t side, const Index &index) {
      return same(factor->args[side], makeCoordinate(index));
    };
    return (relation == Relation::Less || relation == Relation::Greater || relation == Relation::NotEqual) &&
           ((is(0, a) && is(1, b)) || (is(0, b) && is(1, a)));
  });
}

/// A push changes the result at once, so the step must have read all that it needs, and must not meet its own slice.
void checkPushes(const Program &program, const Recurrence &recurrence, const Span &cause) {
  const Index &index = recurrence.loop().index;
  for (const Assign *write : writesIn(recurrence.body(), program.result)) {
    const Index &other = write->lhs->indices[recurrence.mode];
    if (other != index && !separates(write->rhs, index, other))
      throw UserError(cause, fmt::format("{} may be the entry of step '{}' itself", toString(write->lhs), index),
                      fmt::format("multiply its right side by ({0} < {1}), ({0} > {1}) or ({0} != {1})", index, other));
  }
  if (reads(innermostConsumer(recurrence.body()), program.previous))
    throw UserError(cause,
                    fmt::format("a step over '{}' writes other steps' entries of '{}' while it still reads it", index,
                                program.result),
                    "read it into a workspace, with a 'where' around the whole step");
}

[[noreturn]] void refuseDisorder(const Loop &loop, const Span &cause) {
  throw UserError(cause,
                  fmt::format("loop '{}' must stay one plain loop around all reads and writes of the result: it is a "
                              "recurrence, and each step sees what the earlier ones wrote",
                              loop.index),
                  fmt::format("leave '{}' outermost, and schedule only the loops inside it", loop.index));
}

} // namespace

std::optional<Recurrence> recurrenceOf(const Program &program) {
  const Stmt stmt = innermostConsumer(program.stmt);
  if (!isOrdered(stmt)) return std::nullopt;
  Recurrence recurrence{stmt};
  const std::vector<const Assign *> writes = writesIn(stmt, program.result);
  const Indices &first = writes.front()->lhs->indices;
  recurrence.mode = static_cast<std::size_t>(std::ranges::find(first, recurrence.loop().index) - first.begin());
  recurrence.pushes = recurrence.mode < first.size() &&
                      std::ranges::any_of(writes, [&](const Assign *write) { return recurrence.isPush(write->lhs); });
  return recurrence;
}

void refuseStepless(const Expr &lhs, const Index &step) {
  throw UserError(lhs->span, fmt::format("no subscript of the recurrence's result is '{}' alone", step),
                  fmt::format("write the entries of step '{0}', as in {1}({0})", step, lhs->name));
}

void checkRecurrence(const Program &program, const Span &cause) {
  std::vector<Stmt> ordered = statementsOf(program.stmt);
  std::erase_if(ordered, [](const Stmt &stmt) { return !isOrdered(stmt); });
  if (ordered.empty()) return;
  const Loop &loop = as<Forall>(ordered.front())->loop;
  const std::optional<Recurrence> recurrence = recurrenceOf(program);
  if (!recurrence || ordered.size() > 1 || loop.tile > 0 || loop.parallel || loop.vectorize || loop.unroll > 0 ||
      loop.merge)
    refuseDisorder(loop, cause);
  for (Stmt stmt = program.stmt; stmt != recurrence->stmt; stmt = Stmt(as<Where>(stmt)->consumer))
    if (reads(as<Where>(stmt)->producer, program.previous)) refuseDisorder(loop, cause);
  const Expr lhs = writtenBy(program.stmt);
  if (recurrence->mode == lhs->indices.size()) refuseStepless(lhs, loop.index);
  if (const Format &format = program.tensors.at(program.result).format; sparseDepth(format) > 0)
    throw UserError(
        lhs->span, fmt::format("the result of a recurrence must be dense, but '{}' is {}", lhs->name, toString(format)),
        fmt::format("give '{}' the format dense; a later statement can filter it", lhs->name));
  if (recurrence->pushes) checkPushes(program, *recurrence, cause);
}

Stmt withDirection(const Stmt &stmt, const Index &index, Direction direction) {
  if (const auto *where = as<Where>(stmt))
    return makeWhere(withDirection(where->consumer, index, direction), where->producer);
  const auto *forall = as<Forall>(stmt);
  if (forall == nullptr || forall->loop.index != index) return stmt;
  Loop loop = forall->loop;
  loop.direction = direction;
  return makeForall(std::move(loop), forall->body);
}

void settleRecurrence(const Program &rewritten, const Program &before, const Span &directive) {
  const std::optional<Recurrence> recurrence = recurrenceOf(before);
  if (!recurrence) return;
  if (!recurrenceOf(rewritten)) refuseDisorder(recurrence->loop(), directive);
  checkRecurrence(rewritten, directive);
}

} // namespace cinch
