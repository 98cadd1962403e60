#include "notation/validity.hpp"

#include "notation/checks.hpp"
#include "notation/print.hpp"
#include "notation/ranges.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <set>

namespace cinch {
namespace {

/// What surrounds a statement.
struct Scope {
  std::set<Index> bound;
  std::set<std::string> workspaces; ///< that may be read
  Indices lifetime;                 ///< the loops since the written tensor began
  std::string filledBecause;        ///< empty while the written tensor may still be assigned with `=`
};

[[noreturn]] void refuseOverwrite(const Assign &assign, const std::string &reason) {
  throw UserError(assign.lhs->span, fmt::format("'=' would overwrite {}, as {}", toString(assign.lhs), reason),
                  "write '+=' instead");
}

std::vector<const Assign *> assignmentsTo(const Stmt &stmt, const std::string &tensor) {
  std::vector<const Assign *> assignments;
  for (const Stmt &inner : statementsOf(stmt))
    if (const auto *assign = as<Assign>(inner); assign != nullptr && assign->lhs->name == tensor)
      assignments.push_back(assign);
  return assignments;
}

bool shareMode(const Expr &a, const Expr &b, const Index &index) {
  for (std::size_t mode = 0; mode < a->indices.size(); mode++)
    if (a->indices[mode] == index && b->indices[mode] == index) return true;
  return false;
}

class StatementChecker {
public:
  explicit StatementChecker(const Program &checked) : program(checked) {
    for (const Stmt &stmt : statementsOf(program.stmt))
      if (const auto *where = as<Where>(stmt)) declareWorkspace(writtenBy(where->producer));
  }

  void check(const Stmt &stmt, const Scope &scope) const {
    std::visit([&](const auto &kind) { this->check(kind, scope); }, stmt->value);
  }

private:
  void declareWorkspace(const Expr &written) {
    if (written->name == program.result)
      throw UserError(written->span, fmt::format("'{}' is the result, so it cannot be a workspace too", written->name),
                      "rename the workspace, or write the result in steps: (...); (...)");
    if (!workspaces.insert(written->name).second)
      throw UserError(written->span, fmt::format("workspace '{}' has more than one 'where'", written->name),
                      "give each 'where' a workspace of its own");
  }

  static void checkBound(const Expr &expr, const Scope &scope) {
    if (isReduction(expr->op))
      throw UserError(expr->span, "concrete index notation has no 'sum'",
                      fmt::format("write a loop over '{}' around '+=', in a workspace if need be", expr->name));
    ensure(expr->op != Op::Access || expr->args.empty(), "concrete index notation has its subscripts expanded");
    for (const Index &index : expr->indices)
      if (!scope.bound.contains(index)) refuseUnbound(expr, index);
    for (const Expr &arg : expr->args) checkBound(arg, scope);
  }

  void check(const Assign &assign, const Scope &scope) const {
    checkBound(assign.lhs, scope);
    checkBound(assign.rhs, scope);
    for (const Expr &access : accessesOf(assign.rhs)) {
      if (workspaces.contains(access->name) && !scope.workspaces.contains(access->name))
        throw UserError(access->span, fmt::format("workspace '{}' is read outside its consumer", access->name),
                        "read it only on the left side of its 'where'");
    }
    if (assign.increments) return;
    if (!scope.filledBecause.empty()) refuseOverwrite(assign, scope.filledBecause);
    for (const Index &index : scope.lifetime)
      if (!uses(assign.lhs, index)) refuseOverwrite(assign, fmt::format("the loop over '{}' does not index it", index));
  }

  void check(const Forall &forall, Scope scope) const {
    const Loop &loop = forall.loop;
    if (scope.bound.contains(loop.index))
      throw UserError(loop.span.source ? loop.span : writtenBy(forall.body)->span,
                      fmt::format("index '{}' is already bound by an outer loop", loop.index),
                      "remove one of the loops, or rename its index");
    if (loop.tile == 0) scope.bound.insert(loop.index);
    scope.lifetime.push_back(loop.index);
    check(forall.body, scope);
  }

  void check(const Where &where, Scope scope) const {
    const Expr workspace = writtenBy(where.producer);
    check(where.producer, {scope.bound, scope.workspaces});
    scope.workspaces.insert(workspace->name);
    check(where.consumer, scope);
    if (!reads(where.consumer, workspace->name))
      throw UserError(workspace->span, fmt::format("workspace '{}' is never read", workspace->name),
                      "read it on the left side of its 'where', or remove the 'where'");
  }

  void check(const Sequence &sequence, Scope scope) const {
    const std::string tensor = writtenBy(sequence.steps.front())->name;
    for (const Stmt &step : sequence.steps) {
      if (const Expr written = writtenBy(step); written->name != tensor)
        throw UserError(
            written->span,
            fmt::format("a sequence writes one tensor, but this writes '{}' and '{}'", tensor, written->name),
            "to compute one tensor from another, write (consumer) where (producer)");
      check(step, scope);
      scope.filledBecause = "an earlier step of the sequence wrote it";
    }
    // A loop around the sequence runs its first step again after the later ones.
    const Assign &first = *assignmentsTo(sequence.steps.front(), tensor).front();
    if (first.increments) return;
    for (const Stmt &step : sequence.steps)
      for (const Assign *later : assignmentsTo(step, tensor))
        for (const Index &index : scope.lifetime)
          if (!shareMode(first.lhs, later->lhs, index))
            refuseOverwrite(first, fmt::format("the loop over '{}' also writes {}", index, toString(later->lhs)));
  }

  const Program &program;
  std::set<std::string> workspaces;
};

void checkSizes(const Program &program, const std::vector<Expr> &accesses) {
  for (const Range &range : rangesOf(program).all) {
    if (program.indexType == Type::I64 || range.fixed <= std::numeric_limits<std::int32_t>::max()) continue;
    const auto user = std::ranges::find_if(accesses, [&](const Expr &access) { return uses(access, range.name); });
    throw UserError((user == accesses.end() ? accesses.front() : *user)->span,
                    fmt::format("the size of '{}', {}, does not fit the index type i32", range.name, *range.fixed),
                    R"(set "index_type": "i64")");
  }
}

} // namespace

void checkOrders(const std::vector<Expr> &accesses) {
  std::map<std::string, Expr> firstAccess;
  for (const Expr &access : accesses) {
    const std::size_t order = access->indices.size();
    if (order > maxOrder)
      throw UserError(access->span,
                      fmt::format("'{}' has order {}, and the limit is {}", access->name, order, maxOrder),
                      "fold modes that always appear together into one");
    const Expr &first = firstAccess.try_emplace(access->name, access).first->second;
    if (first->indices.size() != order)
      throw UserError(access->span,
                      fmt::format("'{}' has order {} here, but order {} in {}", access->name, order,
                                  first->indices.size(), toString(first)),
                      "give it the same number of indices everywhere, or rename one of the two tensors");
  }
}

void refuseUnbound(const Expr &expr, const Index &index) {
  throw UserError(expr->span, fmt::format("no loop binds index '{}' of {}", index, toString(expr)),
                  fmt::format("put 'forall {}:' before the assignment", index));
}

void checkResultUnread(const std::string &result, const std::vector<Expr> &reads) {
  for (const Expr &access : reads)
    if (access->name == result)
      throw UserError(access->span, fmt::format("the result '{}' may not appear on the right side", result),
                      "to add to its present contents, use '+=' (or 'accumulate:' before concrete index notation); "
                      "otherwise give the result another name");
}

void validate(const Program &program) {
  const std::vector<Expr> accesses = accessesOf(program.stmt);
  checkOrders(accesses);
  const StatementChecker checker(program);
  checkResultUnread(program.result, readsOf(program.stmt));
  checker.check(program.stmt, {.filledBecause = program.accumulates ? "the result accumulates" : ""});
  checkSizes(program, accesses);
  checkTypes(program);
}

} // namespace cinch
