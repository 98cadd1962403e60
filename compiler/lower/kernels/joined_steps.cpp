#include "lower/kernels/joined_steps.hpp"

#include "lower/storage/cell.hpp"
#include "notation/rename.hpp"
#include "rewrite/equivalences.hpp"
#include "rewrite/sites.hpp"

namespace cinch {
namespace {

/// The step's one sparse read, if its first loops walk all levels of that in order and it has no workspace.
Expr walkedBy(const Nest &step, const Program &stage) {
  Expr walked;
  for (const Stmt &inner : statementsOf(step.body))
    if (as<Where>(inner) != nullptr) return nullptr;
  for (const Expr &read : readsOf(step.body)) {
    if (!stage.tensors.contains(read->name)) return nullptr;
    if (sparseDepth(levelsOf(stage, read->name)) == 0) continue;
    if (walked && !same(walked, read)) return nullptr;
    walked = read;
  }
  const Format &levels = walked ? levelsOf(stage, walked->name) : Format{};
  if (levels.size() < 2 || step.loops.size() < levels.size()) return nullptr;
  for (std::size_t level = 0; level < levels.size(); level++)
    if (step.loops[level].tile > 0 || step.loops[level].index != walked->indices[levels[level].mode]) return nullptr;
  return walked;
}

/// Whether a condition may leave a loop only a part of its range.
bool isNarrowed(const Stmt &body) {
  return std::ranges::any_of(statementsOf(body), [](const Stmt &stmt) {
    return as<Assign>(stmt) != nullptr && std::ranges::any_of(nodesOf(as<Assign>(stmt)->rhs), [](const Expr &node) {
             return node->op == Op::Locate || (node->op == Op::Compare && node->relation != Relation::NotEqual);
           });
  });
}

bool runAlike(const Loop &a, const Loop &b) {
  return a.parallel == b.parallel && a.unroll == b.unroll && a.merge == b.merge && !a.vectorize && !b.vectorize;
}

/// Null if the steps do not walk the same operand. Each keeps its own loop along a row if that is a window of it.
Stmt joinedSteps(const Stmt &firstStep, const Stmt &secondStep, const Program &stage, ir::Block &out) {
  const Nest first = nestOf(firstStep);
  const Expr walked = walkedBy(first, stage);
  const Expr other = walkedBy(nestOf(secondStep), stage);
  if (!walked || !other || walked->name != other->name) return nullptr;
  Renaming names;
  for (std::size_t mode = 0; mode < walked->indices.size(); mode++) names[other->indices[mode]] = walked->indices[mode];
  for (const Index &index : walked->indices)
    if (!names.contains(index) && mentions(secondStep, index)) return nullptr;
  const Nest second = nestOf(withIndicesRenamed(secondStep, names));
  const auto depth = static_cast<std::ptrdiff_t>(names.size()) - (isNarrowed(first.body) || isNarrowed(second.body));
  if (!std::equal(first.loops.begin(), first.loops.begin() + depth, second.loops.begin(), runAlike)) return nullptr;
  const auto restOf = [&](const Nest &nest) {
    return toStmt({{nest.loops.begin() + depth, nest.loops.end()}, nest.body});
  };
  out.push_back(ir::note("two steps of " + stage.result + " walk " + walked->name + " together, so it is read once"));
  return toStmt({{first.loops.begin(), first.loops.begin() + depth}, makeSequence({restOf(first), restOf(second)})});
}

Stmt withSequencesJoined(const Stmt &stmt, const Program &stage, ir::Block &out) {
  if (const auto *where = as<Where>(stmt))
    return makeWhere(withSequencesJoined(where->consumer, stage, out), where->producer);
  if (as<Sequence>(stmt) == nullptr) return stmt;
  std::vector<Stmt> steps;
  for (const Stmt &step : childrenOf(stmt)) {
    const auto joins = [&](Stmt &earlier) {
      Stmt both = joinedSteps(earlier, step, stage, out);
      if (both) earlier = both;
      return both != nullptr;
    };
    if (std::ranges::none_of(steps, joins)) steps.push_back(step);
  }
  return steps.size() == childrenOf(stmt).size() ? stmt : makeSequence(steps);
}

bool addsTo(const ir::Statement &statement, const ir::Value &vals) {
  return statement.kind == ir::Statement::Kind::Assign && statement.increments &&
         statement.target.kind() == ir::Value::Kind::Load && statement.target.args().front().type() == vals.type();
}

/// The entry that each iteration adds to, if the loop does nothing with its array but add, and adds elsewhere too.
std::optional<ir::Value> fixedEntryOf(const ir::Statement &loop, const ir::Value &vals) {
  std::vector<ir::Variable> changing;
  std::vector<ir::Value> entries;
  std::size_t loops = 0;
  ir::forEachStatement({loop}, [&](const ir::Statement &statement) {
    using enum ir::Statement::Kind;
    if (statement.kind == For || statement.kind == While) loops++;
    if ((statement.kind == Declare || statement.kind == Assign) && statement.target.isVariable())
      changing.push_back(statement.target.variable());
    if (addsTo(statement, vals)) entries.push_back(statement.target);
  });
  const auto fixed = std::ranges::find_if(entries, [&](const ir::Value &entry) {
    return std::ranges::none_of(changing, [&](const ir::Variable &variable) { return ir::mentions(entry, variable); });
  });
  if (loops > 1 || entries.size() < 2 || fixed == entries.end()) return std::nullopt;
  std::ptrdiff_t mentions = 0;
  ir::forEachValue(loop.body, [&](const ir::Value &value) { mentions += value == fixed->args().front() ? 1 : 0; });
  const auto isOfArray = [&](const ir::Value &entry) { return entry.args().front() == fixed->args().front(); };
  return mentions > 1 && mentions == std::ranges::count_if(entries, isOfArray) ? std::optional(*fixed) : std::nullopt;
}

} // namespace

Program withStepsJoined(const Program &stage, ir::Block &out) {
  if (sparseDepth(stage.tensors.at(stage.result).format) > 0) return stage;
  Program joined = stage;
  const std::size_t notes = out.size();
  joined.stmt = withSequencesJoined(stage.stmt, stage, out);
  if (out.size() == notes) return stage;
  joined.stmt = settleIncrements(joined.stmt, stage.accumulates);
  return joined;
}

void sumInVariables(const Scope &scope, ir::Block &code) {
  const ir::Value vals = scope.valuesOf(scope.program().result);
  for (ir::Statement &statement : code) {
    sumInVariables(scope, statement.body);
    const std::optional<ir::Value> entry =
        statement.kind == ir::Statement::Kind::For ? fixedEntryOf(statement, vals) : std::nullopt;
    if (!entry) continue;
    const ir::Value sum = var::ofTensor(scope.program().result, "_row", entry->type());
    ir::mapValues(statement.body, [&](const ir::Value &value) { return value == *entry ? sum : value; });
    statement = ir::braces({declareCell(sum), statement, ir::assign(*entry, sum, true)});
  }
}

} // namespace cinch
