#include "strategy/row_terms.hpp"

#include "rewrite/algebra.hpp"
#include "rewrite/sites.hpp"

#include <algorithm>

namespace cinch {
namespace {

class Matcher {
public:
  Matcher(const Program &whole, const Strategies &known, const Where &matched, const Indices &around, Strategy &found)
      : program(whole), chosen(known), where(matched), outer(around), strategy(found) {}

  bool matches() {
    if (!matchesEveryWrite(where.producer, outer)) return false;
    strategy.feedsResult = consumerCopiesToResult();
    return !strategy.mask || writesOf(where.producer).size() == 1;
  }

private:
  const Program &program;
  const Strategies &chosen;
  const Where &where;
  const Indices &outer;
  Strategy &strategy;

  [[nodiscard]] std::size_t mode() const { return strategy.levels.front().mode; }

  bool matchesEveryWrite(const Stmt &stmt, Indices loops) {
    if (as<Assign>(stmt)) return false;
    if (const auto *inner = as<Where>(stmt)) return matchesEveryWrite(inner->consumer, loops);
    if (const auto *forall = as<Forall>(stmt)) {
      const Loop &loop = forall->loop;
      if (const auto *write = as<Assign>(forall->body))
        return isPlain(loop) && write->lhs->indices[mode()] == loop.index && !isTiled(loop.index) &&
               matchesTerm(write->rhs, loop.index, loops);
      if (loop.parallel) return false;
      loops.push_back(loop.index);
    }
    return std::ranges::all_of(childrenOf(stmt), [&](const Stmt &child) { return matchesEveryWrite(child, loops); });
  }

  bool matchesTerm(const Expr &rhs, const Index &index, const Indices &loops) {
    const Product product = asProduct(rhs);
    std::vector<Expr> rows;
    std::vector<Expr> scales;
    for (const Expr &factor : product.factors) (uses(factor, index) ? rows : scales).push_back(factor);
    if (!std::ranges::all_of(rows, [&](const Expr &row) { return isRow(row, index); })) return false;
    if (rows.size() == 2 && loops.size() > outer.size()) {
      const auto mask = std::ranges::find_if(rows, [&](const Expr &row) { return isFixed(row, index); });
      if (mask == rows.end()) return false;
      strategy.mask = *mask;
      rows.erase(mask);
    }
    if (rows.size() != 1) return false;
    const Expr &row = rows.front();
    strategy.terms[rhs.get()] = {row, scales.empty() ? nullptr : productOf(scales), product.negated};
    if (strategy.rows) strategy.rows = loops.size() > outer.size() ? std::nullopt : std::optional(*strategy.rows + 1);
    strategy.reusesRows |= std::ranges::any_of(loops, [&](const Index &loop) { return !uses(row, loop); });
    return true;
  }

  /// The accumulator keeps pointers to its rows, so they must outlive it and have its value type.
  [[nodiscard]] bool isRow(const Expr &factor, const Index &index) const {
    if (factor->op != Op::Access || std::ranges::count(factor->indices, index) != 1) return false;
    const auto endsInRow = [&](const Format &levels) {
      return !levels.empty() && levels.back().kind != LevelKind::Dense && factor->indices[levels.back().mode] == index;
    };
    if (const auto operand = program.tensors.find(factor->name); operand != program.tensors.end())
      return operand->second.type == program.valueType() && endsInRow(operand->second.format);
    const Strategy &copy = chosen.at(factor->name);
    return copy.kind == Strategy::Kind::Table && !copy.lookedUp && endsInRow(copy.levels) &&
           !isMadeInProducer(factor->name);
  }

  [[nodiscard]] bool isMadeInProducer(const std::string &workspace) const {
    return std::ranges::any_of(statementsOf(where.producer), [&](const Stmt &stmt) {
      return as<Assign>(stmt) && writtenBy(stmt)->name == workspace;
    });
  }

  /// Whether it is the same row throughout the workspace's life.
  [[nodiscard]] bool isFixed(const Expr &row, const Index &index) const {
    return std::ranges::all_of(row->indices,
                               [&](const Index &other) { return other == index || contains(outer, other); });
  }

  [[nodiscard]] bool isTiled(const Index &index) const {
    return std::ranges::any_of(statementsOf(program.stmt), [&](const Stmt &stmt) {
      const auto *forall = as<Forall>(stmt);
      return forall && forall->loop.tile > 0 && forall->loop.index == index;
    });
  }

  [[nodiscard]] bool consumerCopiesToResult() const {
    const auto *forall = as<Forall>(where.consumer);
    const auto *copy = forall ? as<Assign>(forall->body) : nullptr;
    if (!copy || !isPlain(forall->loop) || copy->lhs->name != program.result || copy->rhs->op != Op::Access)
      return false;
    const Index &index = forall->loop.index;
    const Format &format = program.tensors.at(program.result).format;
    return !format.empty() && sparseDepth(format) == format.size() && copy->rhs->indices[mode()] == index &&
           copy->lhs->indices[format.back().mode] == index && std::ranges::count(copy->lhs->indices, index) == 1 &&
           !isTiled(index);
  }
};

} // namespace

bool isPlain(const Loop &loop) {
  return loop.tile == 0 && !loop.parallel && !loop.vectorize && loop.unroll == 0 && !loop.merge;
}

bool matchRowSum(const Program &program, const Strategies &chosen, const Where &where, const Indices &outer,
                 Strategy &strategy) {
  // Under or_and, values of a wider type become 0 or 1 as they are read, and a row is taken as it is.
  if (strategy.levels.size() != 1 || (program.semiring == Semiring::OrAnd && program.valueType() != Type::Bool))
    return false;
  Strategy candidate = strategy;
  if (!Matcher(program, chosen, where, outer, candidate).matches()) return false;
  strategy = candidate;
  return true;
}

} // namespace cinch
