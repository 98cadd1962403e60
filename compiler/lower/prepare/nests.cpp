#include "lower/prepare/nests.hpp"

#include <algorithm>
#include <set>

namespace cinch {
namespace {

void visitWithLoops(const Stmt &stmt, std::vector<Loop> &loops,
                    const std::function<void(const Stmt &, const std::vector<Loop> &)> &visit) {
  visit(stmt, loops);
  const auto *forall = as<Forall>(stmt);
  if (forall) loops.push_back(forall->loop);
  for (const Stmt &child : childrenOf(stmt)) visitWithLoops(child, loops, visit);
  if (forall) loops.pop_back();
}

Expr withAccessesChanged(const Expr &expr, const std::string &tensor, const std::function<Expr(const Expr &)> &change) {
  if (expr->op == Op::Access) return expr->name == tensor ? change(expr) : expr;
  if (expr->args.empty()) return expr;
  std::vector<Expr> args;
  args.reserve(expr->args.size());
  for (const Expr &arg : expr->args) args.push_back(withAccessesChanged(arg, tensor, change));
  return withArgs(expr, std::move(args));
}

/// What one step of a producer gives the entry `read`; null if it sums, or if the two cannot be matched mode by mode.
Expr entryOf(const Stmt &step, const Expr &read) {
  const PerfectNest nest = perfectNestOf(step);
  const auto *assign = as<Assign>(nest.body);
  if (!assign || nest.hasTiles() || !areDistinct(assign->lhs->indices)) return nullptr;
  const Indices loops = nest.indices();
  std::map<Index, Index> names;
  for (std::size_t mode = 0; mode < read->indices.size(); mode++) {
    const Index &written = assign->lhs->indices[mode];
    if (holds(loops, written))
      names[written] = read->indices[mode];
    else if (written != read->indices[mode])
      return nullptr;
  }
  return names.size() == loops.size() ? withIndicesRenamed(assign->rhs, names) : nullptr;
}

/// Some functions and conditions look at whether their argument is a literal or a condition.
bool isReadInPlainArithmetic(const Expr &expr, const std::string &workspace) {
  const bool hasIt = std::ranges::count(accessesOf(expr), workspace, &ExprNode::name) > 0;
  if (!hasIt || expr->op == Op::Access) return true;
  return !isCondition(expr->op) && (expr->op != Op::Call || expr->args.size() == 1) &&
         std::ranges::all_of(expr->args, [&](const Expr &arg) { return isReadInPlainArithmetic(arg, workspace); });
}

} // namespace

Indices PerfectNest::indices() const {
  Indices bound;
  for (const Loop &loop : loops)
    if (loop.tile == 0) bound.push_back(loop.index);
  return bound;
}

bool PerfectNest::hasTiles() const {
  return std::ranges::any_of(loops, [](const Loop &loop) { return loop.tile > 0; });
}

Stmt PerfectNest::statement() const {
  Stmt stmt = body;
  for (auto loop = loops.rbegin(); loop != loops.rend(); ++loop) stmt = makeForall(*loop, stmt);
  return stmt;
}

PerfectNest perfectNestOf(Stmt stmt) {
  std::vector<Loop> loops;
  while (const auto *forall = as<Forall>(stmt)) {
    loops.push_back(forall->loop);
    stmt = Stmt(forall->body);
  }
  return {std::move(loops), std::move(stmt)};
}

bool holds(const Indices &indices, const Index &index) { return std::ranges::find(indices, index) != indices.end(); }

bool areDistinct(const Indices &indices) { return std::set(indices.begin(), indices.end()).size() == indices.size(); }

void forEachWithLoops(const Stmt &stmt, const std::function<void(const Stmt &, const std::vector<Loop> &)> &visit) {
  std::vector<Loop> loops;
  visitWithLoops(stmt, loops, visit);
}

Stmt mapStatements(const Stmt &stmt, const std::function<Stmt(const Stmt &)> &change) {
  const std::vector<Stmt> before = childrenOf(stmt);
  std::vector<Stmt> children = before;
  for (Stmt &child : children) child = mapStatements(child, change);
  return change(children == before ? stmt : withChildren(stmt, children));
}

Stmt replaced(const Stmt &whole, const Stmt &part, const Stmt &by) {
  return mapStatements(whole, [&](const Stmt &stmt) { return stmt == part ? by : stmt; });
}

Stmt mapAccesses(const Stmt &stmt, const std::string &tensor, const std::function<Expr(const Expr &)> &change) {
  return mapStatements(stmt, [&](const Stmt &part) {
    const auto *assign = as<Assign>(part);
    return assign ? makeAssign(withAccessesChanged(assign->lhs, tensor, change),
                               withAccessesChanged(assign->rhs, tensor, change), assign->increments)
                  : part;
  });
}

Stmt renamed(const Stmt &stmt, const std::string &tensor, const std::string &name) {
  return mapAccesses(stmt, tensor, [&](const Expr &access) { return makeAccess(name, access->indices, access->span); });
}

Stmt withPlainLoops(const Stmt &stmt) {
  return mapStatements(stmt, [](const Stmt &part) {
    const auto *forall = as<Forall>(part);
    if (!forall) return part;
    Loop loop = loopOver(forall->loop.index);
    loop.name = forall->loop.name;
    loop.tile = forall->loop.tile;
    return makeForall(loop, forall->body);
  });
}

bool usesThreads(const Stmt &stmt) {
  return std::ranges::any_of(statementsOf(stmt),
                             [](const Stmt &part) { return as<Forall>(part) && as<Forall>(part)->loop.parallel; });
}

Stmt inlined(const Where &where, const Program &program) {
  const std::string workspace = writtenBy(where.producer)->name;
  const Domain domain = program.domainOf(workspace);
  bool fits = domain.reduction == Reduction::Sum;
  for (const Stmt &part : statementsOf(where.consumer)) {
    const auto *assign = as<Assign>(part);
    if (!assign || !reads(part, workspace)) continue;
    fits = fits && program.domainOf(assign->lhs->name) == domain && isReadInPlainArithmetic(assign->rhs, workspace);
  }
  const std::vector<Stmt> steps =
      as<Sequence>(where.producer) ? childrenOf(where.producer) : std::vector{where.producer};
  const Stmt consumer = mapAccesses(where.consumer, workspace, [&](const Expr &read) {
    Expr sum;
    for (const Stmt &step : steps) {
      const Expr entry = entryOf(step, read);
      fits = fits && entry;
      if (fits) sum = sum ? makeBinary(Op::Add, sum, entry) : entry;
    }
    return fits ? sum : read;
  });
  return fits ? consumer : nullptr;
}

const Assign *copyOf(const Where &where, const Program &program) {
  const PerfectNest nest = perfectNestOf(where.consumer);
  const auto *copy = as<Assign>(nest.body);
  const std::string workspace = writtenBy(where.producer)->name;
  if (!copy || copy->rhs->op != Op::Access || copy->rhs->name != workspace || !areDistinct(copy->rhs->indices) ||
      !areDistinct(copy->lhs->indices) || program.domainOf(copy->lhs->name) != program.domainOf(workspace))
    return nullptr;
  const Indices loops = nest.indices();
  for (const Index &index : loops)
    if (!holds(copy->lhs->indices, index) || !holds(copy->rhs->indices, index)) return nullptr;
  // A mode that the consumer does not run through must stand still in the producer too.
  for (const Expr &access : accessesOf(where.producer))
    for (std::size_t mode = 0; access->name == workspace && mode < access->indices.size(); mode++)
      if (!holds(loops, copy->rhs->indices[mode]) && access->indices[mode] != copy->rhs->indices[mode]) return nullptr;
  return copy;
}

} // namespace cinch
