#include "strategy/twin.hpp"

#include "notation/pattern.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// Where something is stored, provided that the loops over `sums` run at all.
struct Extent {
  enum class Kind { Everywhere, WithOperand, Unknown }; // each says less than the one before
  Kind kind = Kind::Unknown;
  std::set<Index> sums;
};

Extent extentOfProduct(const std::vector<Extent> &factors) {
  Extent product{Extent::Kind::Everywhere};
  for (const Extent &factor : factors) {
    product.kind = std::max(product.kind, factor.kind);
    product.sums.insert(factor.sums.begin(), factor.sums.end());
  }
  return product;
}

Extent extentOfSum(const std::vector<Extent> &terms) {
  for (const Extent &term : terms)
    if (term.kind == Extent::Kind::Everywhere && term.sums.empty()) return term;
  const Extent &first = terms.front();
  const auto isLikeFirst = [&](const Extent &term) { return term.kind == first.kind && term.sums == first.sums; };
  return std::ranges::all_of(terms, isLikeFirst) ? first : Extent{};
}

class TwinTest {
public:
  TwinTest(const Program &whole, const Strategies &known, Expr candidate)
      : program(whole), strategies(known), operand(std::move(candidate)) {}

  /// Of a statement under the first `bound` of the result's loops, which must come in the order of its levels.
  Extent below(const Stmt &stmt, std::size_t bound) {
    const Format &format = program.tensors.at(program.result).format;
    if (bound == sparseDepth(format)) return of(stmt);
    if (const auto *where = as<Where>(stmt)) {
      learn(*where, false);
      return below(where->consumer, bound);
    }
    const auto *forall = as<Forall>(stmt);
    if (!forall || forall->loop.tile > 0 || writtenIndex(stmt, format[bound].mode) != forall->loop.index) return {};
    return below(forall->body, bound + 1);
  }

  /// Of the statement that a row's loop runs for each coordinate.
  Extent ofRow(const Stmt &producer) {
    const auto *where = as<Where>(producer);
    if (where == nullptr) return of(as<Forall>(producer)->body);
    learn(*where, false);
    return ofRow(where->consumer);
  }

private:
  const Program &program;
  const Strategies &strategies;
  Expr operand;
  std::map<std::string, Extent> workspaces;

  /// A workspace that is made for a whole fiber reads other entries of the operand than the one at hand.
  void learn(const Where &where, bool isForOneEntry) {
    const std::string name = writtenBy(where.producer)->name;
    const Strategy::Kind kind = strategies.at(name).kind;
    const Extent extent =
        kind == Strategy::Kind::Scalar || kind == Strategy::Kind::Array ? of(where.producer) : Extent{};
    workspaces[name] = isForOneEntry || extent.kind == Extent::Kind::Everywhere ? extent : Extent{};
  }

  Extent of(const Stmt &stmt) {
    if (const auto *assign = as<Assign>(stmt)) return of(assign->rhs);
    if (const auto *where = as<Where>(stmt)) {
      learn(*where, true);
      return of(where->consumer);
    }
    std::vector<Extent> steps;
    for (const Stmt &child : childrenOf(stmt)) steps.push_back(of(child));
    Extent extent = extentOfSum(steps);
    if (const auto *forall = as<Forall>(stmt)) extent.sums.insert(forall->loop.index);
    return extent;
  }

  Extent of(const Expr &expr) {
    std::vector<Extent> args;
    for (const Expr &arg : expr->args) args.push_back(of(arg));
    const PresenceRule rule = presenceRuleOf(expr);
    switch (rule.kind) {
    case PresenceRule::Kind::Always: return {Extent::Kind::Everywhere};
    case PresenceRule::Kind::All: return extentOfProduct(args);
    case PresenceRule::Kind::Any: return extentOfSum(args);
    case PresenceRule::Kind::Only: return args[rule.arg];
    case PresenceRule::Kind::Tensor: break;
    default: return {};
    }
    if (same(expr, operand)) return {Extent::Kind::WithOperand};
    if (same(shadowedBy(expr, program, strategies), operand))
      return {Extent::Kind::WithOperand, strategies.at(expr->name).sums};
    if (const auto workspace = workspaces.find(expr->name); workspace != workspaces.end()) return workspace->second;
    const auto tensor = program.tensors.find(expr->name);
    const bool isDense = tensor != program.tensors.end() && sparseDepth(tensor->second.format) == 0 &&
                         !program.mayBeMissing.contains(expr->name);
    return isDense ? Extent{Extent::Kind::Everywhere} : Extent{};
  }
};

/// Whether the helpers can make the result's sparse levels from the first ones of `access`.
bool hasLevelsOf(const Expr &access, const Expr &lhs, const Program &program) {
  const auto operand = program.tensors.find(access->name);
  if (operand == program.tensors.end()) return false;
  const Format &from = operand->second.format;
  const Format &to = program.tensors.at(program.result).format;
  const std::size_t depth = sparseDepth(to);
  if (from.size() < depth || from[depth - 1].kind == LevelKind::Dense ||
      std::set(access->indices.begin(), access->indices.end()).size() != from.size())
    return false;
  const bool isSameOrder = from.size() == depth && to.size() == depth;
  for (std::size_t level = 0; level < depth; level++) {
    if (access->indices[from[level].mode] != lhs->indices[to[level].mode]) return false;
    if (from[level].kind != to[level].kind ? !isSameOrder || depth != 2
                                           : from[level].kind == LevelKind::Coo && !isSameOrder)
      return false;
  }
  return true;
}

/// Threads inside a fiber would append to it, which is refused whatever the pattern.
bool threadsOnlyOutermost(Stmt stmt) {
  while (as<Where>(stmt)) stmt = as<Where>(stmt)->consumer;
  return std::ranges::none_of(statementsOf(stmt), [&](const Stmt &inner) {
    return inner != stmt && as<Forall>(inner) && as<Forall>(inner)->loop.parallel;
  });
}

} // namespace

std::optional<Twin> twinOf(const Program &program, const Strategies &strategies) {
  const Expr lhs = writtenBy(program.stmt);
  if (program.accumulates || sparseDepth(program.tensors.at(program.result).format) == 0 ||
      std::set(lhs->indices.begin(), lhs->indices.end()).size() != lhs->indices.size() ||
      !threadsOnlyOutermost(program.stmt))
    return std::nullopt;
  for (const Expr &access : readsOf(program.stmt)) {
    const Expr read = shadowedBy(access, program, strategies);
    if (!hasLevelsOf(read, lhs, program)) continue;
    Extent extent = TwinTest(program, strategies, read).below(program.stmt, 0);
    if (extent.kind == Extent::Kind::WithOperand) return Twin{read, std::move(extent.sums)};
  }
  return std::nullopt;
}

std::optional<Twin> twinOfRow(const Program &program, const Strategies &strategies, const Strategy &row,
                              const Indices &outer) {
  const Index index = writtenIndex(row.producer, row.levels.front().mode).value();
  for (const Expr &access : readsOf(row.producer)) {
    const Expr read = shadowedBy(access, program, strategies);
    const auto operand = program.tensors.find(read->name);
    if (operand == program.tensors.end() || operand->second.format.empty()) continue;
    const Level &last = operand->second.format.back();
    const auto isFree = [&](const Index &other) { return std::ranges::count(outer, other) == 0; };
    if (last.kind != LevelKind::Compressed || read->indices[last.mode] != index ||
        std::ranges::count_if(read->indices, isFree) != 1)
      continue;
    Extent extent = TwinTest(program, strategies, read).ofRow(row.producer);
    if (extent.kind == Extent::Kind::WithOperand) return Twin{read, std::move(extent.sums)};
  }
  return std::nullopt;
}

Expr shadowedBy(const Expr &access, const Program &program, const Strategies &strategies) {
  const auto found = strategies.find(access->name);
  if (found == strategies.end() || !found->second.shadowed) return access;
  const Expr &operand = found->second.shadowed;
  Indices indices = operand->indices;
  indices[program.tensors.at(operand->name).format.back().mode] = access->indices[found->second.levels.front().mode];
  return makeAccess(operand->name, indices, access->span);
}

} // namespace cinch
