// Index notation to concrete index notation: one nest for a product, and a `where` for each other sum.
#include "rewrite/rewrites.hpp"
#include "rewrite/sites.hpp"

#include <set>

namespace cinch {
namespace {

void countSums(const Expr &expr, std::map<Index, int> &counts) {
  if (expr->op == Op::Sum) counts[expr->name]++;
  for (const Expr &arg : expr->args) countSums(arg, counts);
}

/// Takes out the sums that only products and negations enclose. A sum whose index another one also has stays, since
/// one loop cannot serve both.
Expr pullSums(const Expr &expr, const std::map<Index, int> &counts, Indices &summed) {
  if (expr->op == Op::Sum && counts.at(expr->name) == 1) {
    summed.push_back(expr->name);
    return pullSums(expr->args[0], counts, summed);
  }
  if (expr->op != Op::Multiply && expr->op != Op::Negate) return expr;
  std::vector<Expr> args;
  for (const Expr &arg : expr->args) args.push_back(pullSums(arg, counts, summed));
  return withArgs(expr, args);
}

class Concretizer {
public:
  Concretizer(const Equation &equation, const std::map<std::string, Tensor> &declared) : tensors(declared) {
    for (const auto &[name, tensor] : tensors) taken.insert(name);
    for (const Expr &side : {equation.lhs, equation.rhs})
      for (const Expr &access : accessesOf(side)) taken.insert(access->indices.begin(), access->indices.end());
  }

  /// `lhs` gets `rhs` under loops over `free`, with `bound` already bound outside.
  Stmt nest(const Expr &lhs, const Expr &rhs, Indices free, Indices bound, bool increments) {
    std::map<Index, int> counts;
    countSums(rhs, counts);
    const std::size_t unsummed = free.size();
    const Expr product = pullSums(rhs, counts, free);
    std::vector<Loop> loops;
    for (const Index &index : ordered(free, bound, lhs, product)) {
      loops.push_back(loopOver(index));
      loops.back().provisional = true;
      bound.push_back(index);
    }
    std::vector<Stmt> producers;
    Stmt body = makeAssign(lhs, nameSums(product, bound, producers), increments || free.size() > unsummed);
    for (const Stmt &producer : producers) body = makeWhere(body, producer);
    return toStmt({loops, body});
  }

private:
  /// Replaces each outermost sum by a scalar workspace.
  Expr nameSums(const Expr &expr, const Indices &bound, std::vector<Stmt> &producers) {
    if (expr->op == Op::Sum) {
      const std::string stem = "sum_" + expr->name;
      std::string name = stem;
      for (int n = 2; !taken.insert(name).second; n++) name = stem + "_" + std::to_string(n);
      Expr total = makeAccess(name, {}, expr->span);
      producers.push_back(nest(total, expr->args[0], {expr->name}, bound, true));
      return total;
    }
    std::vector<Expr> args;
    for (const Expr &arg : expr->args) args.push_back(nameSums(arg, bound, producers));
    return withArgs(expr, args);
  }

  /// Pairs of an index and the one at the level above it in some sparse operand.
  [[nodiscard]] std::multimap<Index, Index> levelsAbove(const Expr &rhs) const {
    std::multimap<Index, Index> above;
    for (const Expr &access : accessesOf(rhs)) {
      const Format &format = tensors.at(access->name).format;
      if (sparseDepth(format) == 0 || format.size() != access->indices.size()) continue;
      Indices seen;
      for (const Level &level : format) {
        const Index &index = access->indices[level.mode];
        if (contains(seen, index)) continue;
        for (const Index &earlier : seen) above.emplace(index, earlier);
        seen.push_back(index);
      }
    }
    return above;
  }

  /// Follows the sparse operands' levels, through the indices of inner sums too. First appearance breaks ties and
  /// cycles.
  [[nodiscard]] Indices ordered(const Indices &free, const Indices &bound, const Expr &lhs, const Expr &rhs) const {
    Indices waiting;
    std::set<Index> unplaced;
    const auto notice = [&](const Indices &indices) {
      for (const Index &index : indices)
        if (!contains(bound, index) && unplaced.insert(index).second) waiting.push_back(index);
    };
    notice(lhs->indices);
    for (const Expr &access : accessesOf(rhs)) notice(access->indices);
    notice(free);

    const std::multimap<Index, Index> above = levelsAbove(rhs);
    const auto ready = [&](const Index &index) {
      const auto [first, last] = above.equal_range(index);
      return std::none_of(first, last, [&](const auto &pair) { return unplaced.contains(pair.second); });
    };
    Indices order;
    while (order.size() < free.size()) {
      auto next = std::ranges::find_if(waiting, ready);
      if (next == waiting.end()) next = waiting.begin();
      if (contains(free, *next)) order.push_back(*next);
      unplaced.erase(*next);
      waiting.erase(next);
    }
    return order;
  }

  const std::map<std::string, Tensor> &tensors;
  std::set<std::string> taken;
};

} // namespace

Stmt concretize(const Equation &equation, const std::map<std::string, Tensor> &tensors) {
  return Concretizer(equation, tensors)
      .nest(equation.lhs, equation.rhs, freeIndices(equation.lhs), {}, equation.accumulates);
}

} // namespace cinch
