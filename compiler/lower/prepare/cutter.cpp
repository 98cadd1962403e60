#include "lower/prepare/cutter.hpp"

#include "lower/kernels/stage.hpp"
#include "lower/prepare/nests.hpp"
#include "notation/dependence.hpp"
#include "notation/names.hpp"
#include "notation/pattern.hpp"
#include "notation/print.hpp"
#include "notation/recurrence.hpp"

#include <algorithm>

namespace cinch {
namespace {

bool testsValues(const Expr &node) { return presenceRuleOf(node).kind == PresenceRule::Kind::ByValue; }

/// A pass over patterns alone has no values for workspaces, so it cannot tell where such a condition holds.
bool testsWorkspace(const Stmt &stmt, const Program &program) {
  for (const Stmt &part : statementsOf(stmt))
    for (const Expr &node : as<Assign>(part) ? nodesOf(as<Assign>(part)->rhs) : std::vector<Expr>{})
      for (const Expr &read : testsValues(node) || node->op == Op::Locate ? accessesOf(node) : std::vector<Expr>{})
        if (!program.tensors.contains(read->name)) return true;
  return false;
}

/// An index may have had its size from a tensor that stays behind.
bool hasAllSizes(const Program &program) {
  try {
    rangesOf(program);
    return true;
  } catch (const UserError &) {
    return false;
  }
}

/// `to = from`, over the levels of their format.
Stmt copyStatement(const std::string &to, const std::string &from, const Format &format, const Indices &indices,
                   bool increments) {
  Indices loops;
  for (const Level &level : format) loops.push_back(indices[level.mode]);
  return makeForalls(loops, makeAssign(makeAccess(to, indices), makeAccess(from, indices), increments));
}

/// The access's own indices, or new ones where it repeats any.
Indices indicesFor(const Expr &access) {
  Indices indices = access->indices;
  for (std::size_t mode = 0; mode < indices.size(); mode++)
    while (std::ranges::count(indices, indices[mode]) > 1) indices[mode] += "_again";
  return indices;
}

} // namespace

bool isKept(const Strategy &strategy) {
  using enum Strategy::Kind;
  return strategy.kind != Scalar && strategy.kind != Array && strategy.kind != Marked && !strategy.shadowed;
}

Cutter::Cutter(const Routine &whole) : routine(whole), tensors(whole.tensors), constant(whole.constant) {
  for (const Program &stage : routine.stages) {
    constant.merge(tensorsInSubscripts(stage.stmt));
    mayBeMissing.insert(stage.mayBeMissing.begin(), stage.mayBeMissing.end());
  }
  std::erase_if(constant, [&](const std::string &name) { return std::ranges::count(routine.operands, name) == 0; });
  for (const std::string &name : routine.temporaries) {
    blueprint.temporaries.push_back({name, tensors.at(name), {}});
    for (std::size_t mode = 0; mode < tensors.at(name).format.size(); mode++)
      blueprint.temporaries.back().sizes.push_back({name, mode, std::nullopt});
  }
}

std::string Cutter::freshName(const std::string &wanted, const Program &program) const {
  const std::vector<Expr> accesses = accessesOf(program.stmt);
  std::string name = wanted;
  for (int copy = 2; tensors.contains(name) || std::ranges::count(accesses, name, &ExprNode::name) > 0; copy++)
    name = wanted + std::to_string(copy);
  return name;
}

std::string Cutter::addTemporary(const std::string &wanted, const Tensor &tensor,
                                 const std::vector<std::size_t> &ranges, const Program &program) {
  const Ranges all = rangesOf(program);
  PlanTemporary temporary{freshName(wanted, program), tensor, {}};
  for (const std::size_t range : ranges) {
    SizeSource size{{}, 0, all.all[range].fixed};
    for (const auto &[name, modes] : all.ofTensor)
      if (const auto mode = std::ranges::find(modes, range); mode != modes.end() && program.tensors.contains(name))
        size = {tensorBehind(program, name), static_cast<std::size_t>(mode - modes.begin()), size.fixed};
    const auto earlier = std::ranges::find(blueprint.temporaries, size.tensor, &PlanTemporary::name);
    temporary.sizes.push_back(earlier == blueprint.temporaries.end() ? size : earlier->sizes[size.mode]);
  }
  tensors[temporary.name] = tensor;
  blueprint.temporaries.push_back(temporary);
  return temporary.name;
}

Program Cutter::withStatement(const Program &program, const Stmt &stmt) const {
  Program piece = program;
  piece.stmt = stmt;
  piece.expression = toString(stmt);
  piece.result = writtenBy(stmt)->name;
  piece.operands.clear();
  piece.tensors = {{piece.result, tensors.at(piece.result)}};
  std::set<std::string> workspaces;
  for (const Stmt &part : statementsOf(stmt))
    if (const auto *where = as<Where>(part)) workspaces.insert(writtenBy(where->producer)->name);
  for (const Expr &read : readsOf(stmt)) {
    if (workspaces.contains(read->name) || piece.tensors.contains(read->name)) continue;
    piece.operands.push_back(read->name);
    Tensor &tensor = piece.tensors[read->name] = tensors.at(tensorBehind(program, read->name));
    if (blueprint.marked.contains(read->name)) tensor.format.front().kind = LevelKind::Compressed;
  }
  std::erase_if(piece.domains, [&](const auto &named) { return !workspaces.contains(named.first); });
  for (const std::string &workspace : workspaces) piece.domains[workspace].type = program.typeOf(workspace);
  piece.mayBeMissing = mayBeMissing;
  std::erase_if(piece.mayBeMissing, [&](const std::string &name) { return !piece.tensors.contains(name); });
  if (piece.result != program.result) {
    piece.accumulates = false;
    piece.previous.clear();
  } else if (!piece.previous.empty() && !piece.tensors.contains(piece.previous)) {
    piece.previous.clear();
  }
  return piece;
}

bool Cutter::isConstant(const Expr &expr, const Program &program) const {
  return std::ranges::all_of(accessesOf(expr), [&](const Expr &read) {
    return program.tensors.contains(read->name) && isConstant(read->name);
  });
}

bool Cutter::readsOnlyConstants(const Stmt &stmt, const Program &program) const {
  const auto hasFixedPattern = [&](const Expr &read) {
    if (!program.tensors.contains(read->name) || read->name == program.previous) return false;
    return std::ranges::count(routine.operands, read->name) > 0 ||
           (sparseDepth(program.tensors.at(read->name).format) == 0 && !mayBeMissing.contains(read->name));
  };
  const std::function<bool(const Expr &)> staysTheSame = [&](const Expr &expr) {
    if (expr->op == Op::Access) return !program.tensors.contains(expr->name) || isConstant(expr->name);
    const bool readsOnlyPatterns = expr->op == Op::Stored && std::ranges::none_of(nodesOf(expr), testsValues) &&
                                   std::ranges::all_of(accessesOf(expr), hasFixedPattern);
    return readsOnlyPatterns || std::ranges::all_of(expr->args, staysTheSame);
  };
  return std::ranges::all_of(
      statementsOf(stmt), [&](const Stmt &part) { return !as<Assign>(part) || staysTheSame(as<Assign>(part)->rhs); });
}

bool Cutter::isUnsettled(const std::string &tensor, const Program &program) const {
  Program upTo = program;
  upTo.result = tensor;
  Stmt producer = program.stmt;
  for (const Stmt &part : statementsOf(program.stmt))
    if (as<Where>(part) && writtenBy(as<Where>(part)->producer)->name == tensor) producer = as<Where>(part)->producer;
  return conditionOnValues(upTo, constant) || testsWorkspace(producer, program) ||
         std::ranges::any_of(program.operands, [&](const std::string &name) { return unsettled.contains(name); });
}

Stmt Cutter::withoutTests(const Program &program) const {
  const std::function<Expr(const Expr &)> settle = [&](const Expr &expr) {
    const bool canChange = isCondition(expr->op) && std::ranges::any_of(nodesOf(expr), [&](const Expr &node) {
                             return testsValues(node) && !isConstant(node, program);
                           });
    if (canChange) return makeLiteral("1");
    std::vector<Expr> args = expr->args;
    for (Expr &arg : args) arg = settle(arg);
    return args == expr->args ? expr : withArgs(expr, std::move(args));
  };
  return mapStatements(program.stmt, [&](const Stmt &part) {
    const auto *assign = as<Assign>(part);
    const Expr rhs = assign ? settle(assign->rhs) : nullptr;
    return assign && rhs != assign->rhs ? makeAssign(assign->lhs, rhs, assign->increments) : part;
  });
}

bool Cutter::isExact(const Program &program) const {
  return !program.accumulates && std::ranges::count(routine.stages, program.result, &Program::result) <= 1 &&
         !routine.filled.contains(program.result);
}

Stmt Cutter::termsFor(const Program &program) const {
  if (!hasSparseResult(program) || isUnsettled(program.result, program) || withoutTests(program) != program.stmt)
    return nullptr;
  return asTerms(program);
}

/// A workspace outside all loops becomes a step of its own if that is constant, or can be replayed as terms.
bool Cutter::hoist(const Stmt &stmt, Program &program) {
  const Where &where = *as<Where>(stmt);
  const Expr written = writtenBy(where.producer);
  const Ranges ranges = rangesOf(program);
  const Strategy strategy = chooseStrategies(program, ranges).at(written->name);
  const bool isDense = strategy.kind == Strategy::Kind::Scalar || strategy.kind == Strategy::Kind::Array;
  const Domain domain = program.domainOf(written->name);
  // An integer scalar means something else in a comparison once it is a tensor.
  if ((strategy.lookedUp && !isDense) || domain.semiring != program.semiring ||
      (written->indices.empty() && isInteger(domain.type)) || reads(where.producer, program.previous))
    return false;
  for (const Expr &read : readsOf(where.producer))
    if (!program.tensors.contains(read->name) &&
        std::ranges::none_of(statementsOf(where.producer),
                             [&](const Stmt &part) { return writtenBy(part)->name == read->name; }))
      return false;

  Format format = strategy.levels;
  for (Level &level : format) level.kind = isDense ? LevelKind::Dense : level.kind;
  const bool isConstantWork = readsOnlyConstants(where.producer, program);
  if (!isConstantWork && (!isKept(strategy) || testsWorkspace(where.consumer, program))) return false;
  const std::string name =
      addTemporary(written->name + "_kept", {format, domain.type}, ranges.ofTensor.at(written->name), program);
  if (isDense) mayBeMissing.insert(name);
  const Stmt copy = copyStatement(name, written->name, format, indicesFor(written), false);
  const Program piece = withStatement(program, makeWhere(copy, where.producer));
  const Program rest =
      withStatement(program, replaced(program.stmt, stmt, renamed(where.consumer, written->name, name)));
  if (!hasAllSizes(piece) || !hasAllSizes(rest) || (!isConstantWork && !termsFor(piece))) {
    blueprint.temporaries.pop_back();
    tensors.erase(name);
    mayBeMissing.erase(name);
    return false;
  }
  if (isConstantWork) constant.insert(name);
  blueprint.steps.push_back({isConstantWork ? PlanStep::Kind::Constant : PlanStep::Kind::Terms, piece,
                             isConstantWork ? nullptr : termsFor(piece)});
  program = rest;
  return true;
}

bool Cutter::hoistAny(const Stmt &stmt, Program &program) {
  if (as<Forall>(stmt)) return false;
  if (as<Where>(stmt) && hoist(stmt, program)) return true;
  return std::ranges::any_of(childrenOf(stmt), [&](const Stmt &child) { return hoistAny(child, program); });
}

/// For a sparse result with more entries than the program writes: those get a pattern of their own.
void Cutter::addThroughTemporary(const Program &program) {
  const Tensor result = program.tensors.at(program.result);
  const std::string name =
      addTemporary(program.result + "_added", result, rangesOf(program).ofTensor.at(program.result), program);
  add(withStatement(program, renamed(program.stmt, program.result, name)));
  PerfectNest copy = perfectNestOf(
      copyStatement(program.result, name, result.format, indicesFor(writtenBy(program.stmt)), program.accumulates));
  if (usesThreads(program.stmt)) copy.loops.front().parallel = Combine::Private;
  blueprint.steps.push_back({PlanStep::Kind::Terms, withStatement(program, copy.statement()), copy.statement(), false});
}

PlanStep Cutter::nestOrAfresh(const Program &program) const {
  const bool needsNewPattern =
      hasSparseResult(program) && isUnsettled(program.result, program) && !routine.isResult(program.result);
  const bool cannotKeep = std::ranges::any_of(chooseStrategies(program, rangesOf(program)), [&](const auto &named) {
    return isKept(named.second) && isUnsettled(named.first, program);
  });
  const PlanStep::Kind kept = runsInWaves(program) ? PlanStep::Kind::Waves : PlanStep::Kind::Nest;
  return {needsNewPattern || cannotKeep ? PlanStep::Kind::Afresh : kept, program, withoutTests(program)};
}

/// Patterns alone must tell which steps read which, and a step must write only its own entries.
bool Cutter::runsInWaves(const Program &program) const {
  const std::optional<Recurrence> recurrence = recurrenceOf(program);
  return recurrence && !recurrence->pushes && !program.previous.empty() && !usesThreads(recurrence->stmt) &&
         !isUnsettled(program.result, program) && withoutTests(program) == program.stmt &&
         std::ranges::none_of(chooseStrategies(program, rangesOf(program)),
                              [](const auto &named) { return isKept(named.second) || named.second.shadowed; });
}

void Cutter::add(Program program) {
  if (program.sort == Sort::None) program.sort = Sort::Auto;
  const bool isTemporary = !routine.isResult(program.result);
  if (isTemporary && isExact(program) && readsOnlyConstants(program.stmt, program)) {
    constant.insert(program.result);
    blueprint.steps.push_back({PlanStep::Kind::Constant, program, nullptr});
    return;
  }
  if (routine.computeAssembles && hasSparseResult(program) && conditionOnValues(program, constant)) {
    unsettled.insert(program.result);
    blueprint.steps.push_back({PlanStep::Kind::Afresh, program, nullptr});
    return;
  }
  Stmt terms = termsFor(program);
  while (!terms && hoistAny(program.stmt, program)) terms = termsFor(program);
  if (terms) {
    blueprint.steps.push_back({PlanStep::Kind::Terms, program, terms, isExact(program)});
    return;
  }
  const bool isSettled = !isUnsettled(program.result, program);
  if (hasSparseResult(program) && !isExact(program)) {
    if (isSettled)
      addThroughTemporary(program);
    else
      blueprint.steps.push_back({PlanStep::Kind::Afresh, program, nullptr, false});
    return;
  }
  if (!isSettled && isTemporary && (hasSparseResult(program) || mayBeMissing.contains(program.result)))
    unsettled.insert(program.result);
  const bool mayExtract = !hasSparseResult(program) && nestOrAfresh(program).kind != PlanStep::Kind::Afresh;
  while (mayExtract && program.stmt && extractMatrix(program, *this)) continue;
  if (program.stmt) blueprint.steps.push_back(nestOrAfresh(program));
}

Blueprint blueprintOf(const Routine &routine) {
  Cutter cutter(routine);
  for (const Program &stage : routine.stages) cutter.add(stage);
  return std::move(cutter.blueprint);
}

} // namespace cinch
