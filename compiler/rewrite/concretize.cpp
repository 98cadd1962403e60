// Index notation to concrete index notation: one nest for a product, and a `where` for each other reduction.
#include "notation/checks.hpp"
#include "notation/conditions.hpp"
#include "notation/names.hpp"
#include "notation/recurrence.hpp"
#include "notation/subscripts.hpp"
#include "rewrite/rewrites.hpp"
#include "rewrite/sites.hpp"

#include <set>

namespace cinch {
namespace {

Reduction reductionOf(Op op) {
  return op == Op::MaxOf ? Reduction::Max : op == Op::MinOf ? Reduction::Min : Reduction::Sum;
}

/// Takes the reductions that can share a nest out of an expression, and lists their indices.
class LoopPuller {
public:
  LoopPuller(const Expr &whole, Reduction of) : reduction(of) {
    for (const Expr &node : nodesOf(whole))
      if (isReduction(node->op)) counts[node->name]++;
  }

  /// Sums come out of products and negations; a maximum only out of another, unless it is a sum of one term. A
  /// reduction whose index another one also has stays, since one loop cannot serve both.
  Expr pull(const Expr &expr, bool atTop) {
    if (isReduction(expr->op) && counts.at(expr->name) == 1) {
      const bool single = isLocatingSum(expr);
      if (single || (reductionOf(expr->op) == reduction && (atTop || reduction == Reduction::Sum))) {
        pulled.push_back(expr->name);
        adds |= !single && reduction == Reduction::Sum;
        return pull(expr->args[0], atTop);
      }
    }
    if (expr->op != Op::Multiply && expr->op != Op::Negate) return expr;
    std::vector<Expr> args = expr->args;
    for (Expr &arg : args) arg = pull(arg, false);
    return withArgs(expr, args);
  }

  Indices pulled;
  bool adds = false; ///< several terms may be added up

private:
  Reduction reduction;
  std::map<Index, int> counts;
};

/// Orders a nest's loops by the sparse operands' levels, through the indices of inner sums too, and puts a located
/// index right after those of its subscript. First appearance breaks ties and cycles.
class LoopOrder {
public:
  LoopOrder(const Program &program, const Expr &lhs, const Expr &rhs, const Indices &outer) : bound(outer) {
    for (const Expr &node : nodesOf(rhs)) {
      if (node->op == Op::Access) followLevels(node, levelsOf(program, node->name));
      if (node->op != Op::Locate) continue;
      subscripts[node->indices[0]] = freeIndices(node->args[0]);
      for (const Index &index : freeIndices(node->args[0])) above.emplace(node->indices[0], index);
    }
    notice(lhs->indices);
    for (const Expr &access : accessesOf(rhs)) notice(access->indices);
  }

  Indices of(const Indices &free) {
    notice(free);
    const auto ready = [&](const Index &index) {
      const auto [first, last] = above.equal_range(index);
      return std::none_of(first, last, [&](const auto &pair) { return contains(waiting, pair.second); });
    };
    const auto located = [&](const Index &index) { return subscripts.contains(index) && ready(index); };
    Indices order;
    while (order.size() < free.size()) {
      auto next = std::ranges::find_if(waiting, located);
      if (next == waiting.end()) next = std::ranges::find_if(waiting, ready);
      if (next == waiting.end()) next = waiting.begin();
      if (contains(free, *next)) order.push_back(*next);
      waiting.erase(next);
    }
    return order;
  }

private:
  void followLevels(const Expr &access, const Format &format) {
    if (sparseDepth(format) == 0 || format.size() != access->indices.size()) return;
    Indices seenAbove;
    for (const Level &level : format) {
      const Index &index = access->indices[level.mode];
      if (contains(seenAbove, index)) continue;
      for (const Index &earlier : seenAbove) above.emplace(index, earlier);
      seenAbove.push_back(index);
    }
  }

  void notice(const Indices &indices) {
    for (const Index &index : indices) {
      if (contains(bound, index) || !seen.insert(index).second) continue;
      if (const auto subscript = subscripts.find(index); subscript != subscripts.end()) notice(subscript->second);
      waiting.push_back(index);
    }
  }

  const Indices &bound;
  std::multimap<Index, Index> above; ///< an index, and one that should be bound before it
  std::map<Index, Indices> subscripts;
  std::set<Index> seen;
  Indices waiting;
};

class Concretizer {
public:
  explicit Concretizer(Program &into) : program(into) {
    for (const auto &[name, tensor] : program.tensors) taken.insert(name);
    for (const auto &[name, size] : program.sizes) taken.insert(name);
  }

  void reserveNames(const Equation &equation) {
    taken.merge(indicesIn(equation));
    for (const Expr &side : {equation.lhs, equation.rhs})
      for (const Expr &access : accessesOf(side)) taken.insert(access->name);
  }

  void reserveName(const std::string &name) { taken.insert(name); }

  /// `bound` are the indices of the loops around it.
  Stmt statementFor(const Equation &equation, const Indices &bound) {
    const Equation plain = expandSubscripts(equation, program, bound, taken);
    Indices free = freeIndices(plain.lhs);
    std::erase_if(free, [&](const Index &index) { return contains(bound, index); });
    return nest(plain.lhs, withBandsSplit(plain.rhs, program), free, bound,
                plain.accumulates || (!bound.empty() && !equation.lhs->args.empty()), false);
  }

private:
  /// `lhs` gets `rhs` under loops over `free`. `compared` says that a condition reads it.
  Stmt nest(const Expr &lhs, const Expr &rhs, Indices free, Indices bound, bool increments, bool compared) {
    LoopPuller puller(rhs, program.domainOf(lhs->name).reduction);
    const Expr product = puller.pull(rhs, true);
    compared = compared && !puller.adds && onlySelects(product);
    if (compared && program.semiring == Semiring::OrAnd) program.domains[lhs->name].semiring = Semiring::PlusTimes;

    free.insert(free.end(), puller.pulled.begin(), puller.pulled.end());
    std::vector<Loop> loops;
    for (const Index &index : LoopOrder(program, lhs, product, bound).of(free)) {
      loops.push_back(loopOver(index));
      loops.back().provisional = true;
    }
    for (const Loop &loop : loops) bound.push_back(loop.index);
    std::vector<Stmt> producers;
    const Expr named = nameReductions(product, {program.typeOf(lhs->name), compared}, bound, producers);
    Stmt stmt = makeAssign(lhs, named, increments || !puller.pulled.empty());
    for (const Stmt &producer : producers) stmt = makeWhere(stmt, producer);
    return toStmt({loops, stmt});
  }

  /// Whether the product hands on one value as it is. Under `or_and` a condition must still see that value.
  static bool onlySelects(const Expr &product) {
    std::vector<Expr> factors = factorsOf(product);
    std::erase_if(factors, [](const Expr &factor) { return factor->op == Op::Locate; });
    return factors.size() == 1 && (factors[0]->args.empty() || isReduction(factors[0]->op));
  }

  /// Where an expression stands.
  struct Place {
    Type type;
    bool compared;
  };

  /// Replaces each outermost reduction by a scalar workspace.
  Expr nameReductions(const Expr &expr, Place place, const Indices &bound, std::vector<Stmt> &producers) {
    if (isReduction(expr->op)) {
      Expr total = makeAccess(nameFor(expr), {}, expr->span);
      if (place.type != program.valueType()) program.domains[total->name].type = place.type;
      if (expr->op != Op::Sum) program.domains[total->name].reduction = reductionOf(expr->op);
      producers.push_back(nest(total, expr, {}, bound, true, place.compared));
      return total;
    }
    if (isCondition(expr->op)) place = {comparedType(expr, program), true};
    std::vector<Expr> args = expr->args;
    for (Expr &arg : args) arg = nameReductions(arg, place, bound, producers);
    return withArgs(expr, args);
  }

  std::string nameFor(const Expr &reduction) {
    const std::vector<Expr> accesses = accessesOf(reduction);
    std::string stem = (reduction->op == Op::Sum     ? "sum_"
                        : reduction->op == Op::MaxOf ? "max_"
                                                     : "min_") +
                       reduction->name;
    if (isLocatingSum(reduction) && !accesses.empty()) stem = accesses.front()->name + "_at";
    std::string name = stem;
    for (int n = 2; !taken.insert(name).second; n++) name = stem + "_" + std::to_string(n);
    return name;
  }

  Program &program;
  std::set<std::string> taken;
};

Stmt expandAssignments(const Stmt &stmt, Indices bound, Concretizer &concretizer) {
  if (const auto *assign = as<Assign>(stmt)) {
    const auto isPlain = [](const Expr &access) { return access->args.empty(); };
    const auto isBound = [&](const Index &index) { return contains(bound, index); };
    if (std::ranges::all_of(accessesOf(stmt), isPlain)) return stmt;
    for (const Expr &side : {assign->lhs, assign->rhs})
      if (const Indices free = freeIndices(side); !std::ranges::all_of(free, isBound))
        refuseUnbound(side, *std::ranges::find_if_not(free, isBound));
    return concretizer.statementFor({assign->lhs, assign->rhs, assign->increments}, bound);
  }
  if (const auto *forall = as<Forall>(stmt)) bound.push_back(forall->loop.index);
  std::vector<Stmt> children = childrenOf(stmt);
  for (Stmt &child : children) child = expandAssignments(child, bound, concretizer);
  return withChildren(stmt, children);
}

} // namespace

Stmt concretize(const Equation &equation, Program &program) {
  Concretizer concretizer(program);
  concretizer.reserveNames(equation);
  if (equation.direction == Direction::None) return concretizer.statementFor(equation, {});
  if (!uses(equation.lhs, equation.recurrence)) refuseStepless(equation.lhs, equation.recurrence);
  Loop steps = loopOver(equation.recurrence);
  steps.direction = equation.direction;
  return makeForall(steps, concretizer.statementFor(equation, {equation.recurrence}));
}

Stmt concretize(const Stmt &stmt, Program &program) {
  Concretizer concretizer(program);
  for (const Stmt &inner : statementsOf(stmt)) {
    if (const auto *assign = as<Assign>(inner)) concretizer.reserveNames({assign->lhs, assign->rhs});
    if (const auto *forall = as<Forall>(inner)) concretizer.reserveName(forall->loop.index);
  }
  return expandAssignments(stmt, {}, concretizer);
}

} // namespace cinch
