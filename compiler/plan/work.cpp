#include "plan/work.hpp"

#include "plan/cost.hpp"
#include "plan/storage.hpp"
#include "plan/survey.hpp"
#include "rewrite/algebra.hpp"
#include "strategy/strategy.hpp"

namespace cinch {
namespace {

// In iterations of a loop that does one scalar multiplication and addition.
constexpr Cost plainOperation = 0.25;
constexpr Cost division = 3;
constexpr Cost libraryCall = 8;
constexpr Cost search = 6;
constexpr Cost vectorGain = 4;
constexpr Cost blockedMultiplyAdd = 0.04;
constexpr Cost rowWrite = 2;
constexpr Cost appendedWrite = 8;
constexpr Cost indexedWrite = 3;
constexpr Cost hashedWritePerMode = 8;
constexpr Cost intersectionStep = 1.25;

Cost costOfCall(const std::string &function) {
  if (function == "sqrt") return division;
  const bool plain =
      function == "abs" || function == "conj" || function == "min" || function == "max" || function == "sign";
  return plain ? plainOperation : libraryCall;
}

/// A C compiler hoists the plain operations that do not depend on the innermost loop.
Cost arithmeticOf(const Expr &expr, const Index &innermost, bool &varies) {
  Cost cost = 0;
  bool own = contains(expr->indices, innermost);
  for (const Expr &arg : expr->args) cost += arithmeticOf(arg, innermost, own);
  varies = varies || own;
  if (expr->op == Op::Call) return cost + costOfCall(expr->name);
  if (expr->op == Op::Divide) return cost + division;
  return cost + (own && !expr->args.empty() ? plainOperation : 0);
}

class Meter {
public:
  Meter(const Program &measured, const Estimates &assumed)
      : program(measured), estimates(assumed), strategies(chooseStrategies(measured, rangesOf(measured))) {}

  [[nodiscard]] Cost of(const Stmt &stmt, Walk walk) const {
    const Nest nest = nestOf(stmt);
    const Indices loops = indicesOf(nest.loops);
    const auto *assign = as<Assign>(nest.body);
    if (walk.count == 1 && isDenseProduct(program, estimates, nest))
      return blockedMultiplyAdd * estimates.volume(loops);
    Cost cost = 0;
    if (!loops.empty()) {
      const LoopBody body(program, estimates, nest.body);
      const std::vector<Cost> most = iterationsOfTerms(nest, walk);
      for (std::size_t n = 0; n < loops.size(); n++) {
        const bool innermost = assign != nullptr && n + 1 == loops.size();
        const Cost runs =
            walk.count * (innermost ? ofInnermost(body, walk, loops, *assign) : ofLoop(body, walk, loops[n]));
        walk = body.enter(std::move(walk), estimates.id(loops[n]));
        const Cost share = most.empty() ? 1 : std::min<Cost>(1, most[n] / walk.count);
        cost += share * runs;
        walk.count *= share;
      }
    } else if (assign != nullptr) {
      cost += walk.count * ofAssignment(*assign, "");
    }
    if (const auto *where = as<Where>(nest.body)) cost += walk.count * ofStorage(writtenBy(where->producer));
    for (const Stmt &child : childrenOf(nest.body)) cost += of(child, walk);
    return cost;
  }

private:
  [[nodiscard]] const Strategy *strategyOf(const Expr &access) const {
    const auto found = strategies.find(access->name);
    return found == strategies.end() ? nullptr : &found->second;
  }

  /// By loop, the iterations that the terms of a sum would have apart. Together they have no more, as a term that is
  /// missing drives no inner loop. Empty for anything but a sum without conditions.
  [[nodiscard]] std::vector<Cost> iterationsOfTerms(const Nest &nest, const Walk &start) const {
    const auto *assign = as<Assign>(nest.body);
    const std::vector<Term> terms = assign != nullptr ? termsOf(assign->rhs) : std::vector<Term>{};
    if (terms.size() < 2 ||
        std::ranges::any_of(nodesOf(assign->rhs), [](const Expr &node) { return isCondition(node->op); }))
      return {};
    const Indices loops = indicesOf(nest.loops);
    std::vector<Cost> iterations(loops.size());
    for (const Term &term : terms) {
      const LoopBody alone(program, estimates, makeAssign(assign->lhs, term.expr, true));
      Walk walk = start;
      for (std::size_t n = 0; n < loops.size(); n++) {
        walk = alone.enter(std::move(walk), estimates.id(loops[n]));
        iterations[n] += walk.count;
      }
    }
    return iterations;
  }

  /// One run of a loop, without its body. Each step of a merge mispredicts a branch for most of its cursors.
  [[nodiscard]] Cost ofLoop(const LoopBody &body, const Walk &walk, const Index &name, bool merges = true) const {
    const std::size_t index = estimates.id(name);
    const auto cursors = static_cast<Cost>(body.cursors(index));
    const Cost trips = body.trips(walk, index);
    const Cost start = cursors > 0 && body.isNarrowed(walk, index) ? 1 + search : 1;
    if (cursors < 2 || !merges || trips == estimates.size(index)) return start + trips / 2;
    return start + cursors * std::max(trips, intersectionStep * std::min(trips, fibreLength));
  }

  [[nodiscard]] Cost ofInnermost(const LoopBody &body, const Walk &walk, const Indices &loops,
                                 const Assign &assign) const {
    const Index &name = loops.back();
    const std::size_t index = estimates.id(name);
    const Cost trips = body.trips(walk, index);
    const Strategy *target = strategyOf(assign.lhs);
    if (target != nullptr && target->kind == Strategy::Kind::RowSum && trips < estimates.size(index))
      return ofLoop(body, walk, name, loops.size() == 1) + trips * rowWrite;
    const Cost each = ofAssignment(assign, name);
    if (trips < estimates.size(index) || body.cursors(index) > 0) return ofLoop(body, walk, name) + trips * each;
    // A row that the loop outside adds to stays in registers, and is scattered once.
    std::vector<Expr> moved = accessesOf(assign.rhs);
    if (loops.size() < 2 || uses(assign.lhs, loops[loops.size() - 2])) moved.push_back(assign.lhs);
    const auto strided =
        std::ranges::count_if(moved, [&](const Expr &access) { return strides(program, access, name); });
    if (strided > 0 || ofWrite(assign.lhs) > 0) return 1 + trips * (0.5L + each + static_cast<Cost>(strided));
    return 1 + trips * (0.5L + each) / vectorGain;
  }

  [[nodiscard]] Cost ofAssignment(const Assign &assign, const Index &innermost) const {
    bool varies = false;
    return plainOperation + arithmeticOf(assign.rhs, innermost, varies) + ofWrite(assign.lhs);
  }

  [[nodiscard]] Cost ofWrite(const Expr &lhs) const {
    const Strategy *strategy = strategyOf(lhs);
    if (strategy == nullptr) return 0;
    switch (strategy->kind) {
    case Strategy::Kind::Scalar:
    case Strategy::Kind::Array: return 0;
    case Strategy::Kind::Marked: return plainOperation;
    case Strategy::Kind::RowSum: return rowWrite;
    default: break;
    }
    if (strategy->levels.size() == 1) return indexedWrite;
    return strategy->onlyAppends() ? appendedWrite : hashedWritePerMode * static_cast<Cost>(strategy->levels.size());
  }

  /// Of making the workspace once. An array inside a loop stays in registers or in the cache.
  [[nodiscard]] Cost ofStorage(const Expr &workspace) const {
    const Strategy &strategy = *strategyOf(workspace);
    if (strategy.kind == Strategy::Kind::Scalar) return 0;
    if (strategy.kind != Strategy::Kind::Array && strategy.kind != Strategy::Kind::Marked) return search;
    Cost volume = 1;
    for (const Level &level : strategy.levels) volume *= estimates.size(estimates.id(workspace->indices[level.mode]));
    return strategy.insideLoop ? volume * plainOperation / vectorGain : volume;
  }

  const Program &program;
  const Estimates &estimates;
  Strategies strategies;
};

} // namespace

Cost workOf(const Program &program, Estimates estimates) {
  estimates.workspaces.clear();
  survey(program, estimates);
  return Meter(program, estimates).of(program.stmt, Walk(estimates));
}

bool isDenseProduct(const Program &program, const Estimates &estimates, const Nest &nest) {
  const auto *assign = as<Assign>(nest.body);
  if (assign == nullptr || nest.loops.size() != 3) return false;
  std::vector<Expr> matrices = asProduct(assign->rhs).factors;
  std::erase_if(matrices, [](const Expr &factor) { return freeIndices(factor).empty(); });
  if (matrices.size() != 2) return false;
  matrices.push_back(assign->lhs);
  const auto isDenseMatrix = [&](const Expr &access) {
    const auto workspace = estimates.workspaces.find(access->name);
    return access->op == Op::Access && freeIndices(access).size() == 2 &&
           sparseDepth(levelsOf(program, access->name)) == 0 &&
           (workspace == estimates.workspaces.end() || workspace->second.dense);
  };
  const auto isInTwo = [&](const Loop &loop) {
    return std::ranges::count_if(matrices, [&](const Expr &access) { return uses(access, loop.index); }) == 2;
  };
  return std::ranges::all_of(matrices, isDenseMatrix) && std::ranges::all_of(nest.loops, isInTwo);
}

bool strides(const Program &program, const Expr &access, const Index &index) {
  const Format &levels = levelsOf(program, access->name);
  return !levels.empty() && uses(access, index) && access->indices[levels.back().mode] != index;
}

} // namespace cinch
