// A vector such as `let q(i) = A(i,j) * p(j)` lacks only the entries of empty rows. Rather than list its coordinates,
// it is kept dense, beside a second temporary that says which entries it stores. Its readers then read
// `q(i) * (q_stored(i) != 0)`, and all can share a loop.
#include "compose/passes.hpp"
#include "notation/dependence.hpp"
#include "notation/names.hpp"
#include "notation/print.hpp"
#include "rewrite/sites.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// Whether one loop goes through all coordinates, as a dense level has them all, and values decide nothing.
bool isNearlyFull(const Program &let) {
  const Format &format = let.tensors.at(let.result).format;
  if (format.size() != 1 || sparseDepth(format) == 0 || findSite(let.stmt, let.result, 2) || conditionOnValues(let, {}))
    return false;
  const Index index = writtenBy(let.stmt)->indices.front();
  bool isDense = false;
  for (const Expr &read : readsOf(let.stmt))
    for (const Level &level : levelsOf(let, read->name)) {
      if (read->indices[level.mode] != index) continue;
      if (level.kind != LevelKind::Dense) return false;
      isDense = true;
    }
  return isDense;
}

/// A mark is a value, and must not come to decide a pattern that is kept from call to call.
bool keepsNoPattern(const Program &reader, const std::string &let) {
  const auto isScalar = [](const Stmt &stmt) {
    return as<Where>(stmt) == nullptr || writtenBy(as<Where>(stmt)->producer)->indices.empty();
  };
  return sparseDepth(reader.tensors.at(reader.result).format) == 0 &&
         std::ranges::all_of(statementsOf(reader.stmt), isScalar) && !tensorsInSubscripts(reader.stmt).contains(let);
}

Expr withMarksRead(const Expr &expr, const std::string &let, const std::string &marks) {
  if (expr->op == Op::Access && expr->name == let) {
    const Expr mark = makeAccess(marks, expr->indices, expr->span);
    return makeBinary(Op::Multiply, expr, makeCompare(Relation::NotEqual, mark, makeLiteral("0")), expr->span);
  }
  std::vector<Expr> args = expr->args;
  for (Expr &arg : args) arg = withMarksRead(arg, let, marks);
  return withArgs(expr, std::move(args));
}

Program markingStage(const Program &let, const std::string &marks, const Routine &routine) {
  Program stage = let;
  stage.stmt = editAssignments(let.stmt, [&](const Assign &assign) {
    const Expr &lhs = assign.lhs;
    return lhs->name == let.result
               ? makeAssign(makeAccess(marks, lhs->indices, lhs->span), makeStored(assign.rhs), assign.increments)
               : makeAssign(lhs, assign.rhs, assign.increments);
  });
  for (const std::string &workspace : workspacesOf(let.stmt)) stage.domains[workspace].type = let.typeOf(workspace);
  fitToStatement(stage, routine);
  stage.expression = "let " + toString(stage.stmt, stage);
  return stage;
}

} // namespace

void markVectors(Routine &routine, Remarks &remarks) {
  const auto isSparse = [&](const std::string &result) { return sparseDepth(routine.tensors.at(result).format) > 0; };
  if (routine.semiring != Semiring::PlusTimes || std::ranges::any_of(routine.results, isSparse)) return;
  std::set<std::string> taken = namesIn(routine);
  // From the last, since a vector that is marked no longer has a pattern for the marks of others to decide.
  for (std::size_t n = routine.stages.size(); n-- > 0;) {
    const std::string name = routine.stages[n].result;
    const auto allows = [&](const Program &stage) {
      return !contains(stage.operands, name) || keepsNoPattern(stage, name);
    };
    if (!routine.isTemporary(name) || !isNearlyFull(routine.stages[n]) || !std::ranges::all_of(routine.stages, allows))
      continue;
    const std::string marks = claimName(name + "_stored", taken);
    const Format dense = uniformFormat(LevelKind::Dense, 1);
    routine.tensors.at(name).format = dense;
    addTemporary(routine, marks, {dense, Type::Bool});
    for (Program &stage : routine.stages) {
      stage.stmt = editAssignments(stage.stmt, [&](const Assign &assign) {
        return makeAssign(assign.lhs, withMarksRead(assign.rhs, name, marks), assign.increments);
      });
      fitToStatement(stage, routine);
    }
    routine.stages.insert(routine.stages.begin() + static_cast<std::ptrdiff_t>(n),
                          markingStage(routine.stages[n], marks, routine));
    remarks.push_back(fmt::format("{0} is dense, and {1} says which entries it stores; write {0} as a sum that starts "
                                  "with '0 +' to store them all",
                                  name, marks));
  }
}

} // namespace cinch
