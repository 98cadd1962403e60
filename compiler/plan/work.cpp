#include "plan/work.hpp"

#include "notation/pattern.hpp"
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
constexpr Cost intersectionStep = 1.25;
constexpr Cost streamedEntry = 0.75;
constexpr Cost vectorGain = 4;
constexpr Cost blockedMultiplyAdd = 0.04;
// For each write to a workspace, with its share of the drain.
constexpr Cost maskedWrite = 1.25;
constexpr Cost rowWrite = 2;
constexpr Cost listedWrite = 5;
constexpr Cost transposedWrite = 4;
constexpr Cost sortedWritePerMode = 6;
constexpr Cost indexedWrite = 3;
constexpr Cost hashedWritePerMode = 8;

Cost costOfCall(const Expr &call) {
  const std::string &function = call->name;
  if (function == "pow" && numberOf(call->args[1]) == 2) return plainOperation;
  if (function == "sqrt") return division;
  return isQuickFunction(function) ? plainOperation : libraryCall;
}

/// A C compiler hoists the plain operations that do not depend on the innermost loop.
Cost arithmeticOf(const Expr &expr, const Index &innermost, bool &varies) {
  Cost cost = 0;
  bool own = contains(expr->indices, innermost);
  for (const Expr &arg : expr->args) cost += arithmeticOf(arg, innermost, own);
  varies = varies || own;
  if (expr->op == Op::Call) return cost + costOfCall(expr);
  if (expr->op == Op::Divide) return cost + division;
  return cost + (own && !expr->args.empty() ? plainOperation : 0);
}

class Meter {
public:
  Meter(const Program &measured, const Estimates &assumed)
      : program(measured), estimates(assumed), strategies(chooseStrategies(measured, rangesOf(measured))) {}

  [[nodiscard]] Cost of(const Stmt &stmt, Walk walk) const {
    const Nest nest = nestOf(stmt);
    const auto *assign = as<Assign>(nest.body);
    if (walk.count == 1 && isDenseProduct(program, estimates, nest))
      return blockedMultiplyAdd * estimates.volume(indicesOf(nest.loops));
    Cost cost = 0;
    if (!indicesOf(nest.loops).empty())
      cost += ofLoops(stmt, nest, walk);
    else if (assign != nullptr)
      cost += walk.count * ofAssignment(*assign, "");
    if (const auto *where = as<Where>(nest.body)) cost += walk.count * ofStorage(writtenBy(where->producer), walk);
    for (const Stmt &child : childrenOf(nest.body)) cost += of(child, walk);
    return cost;
  }

private:
  [[nodiscard]] const Strategy *strategyOf(const Expr &access) const {
    const auto found = strategies.find(access->name);
    return found == strategies.end() ? nullptr : &found->second;
  }

  /// A short outermost loop that adds to the whole of a large result takes it through the cache each time.
  [[nodiscard]] Cost ofPasses(const Expr &lhs, const Index &outermost) const {
    if (lhs->name != program.result || !structureOf(program, lhs).empty() || uses(lhs, outermost)) return 0;
    const std::size_t index = estimates.id(outermost);
    return estimates.isWide(index) ? 0 : streamedEntry * estimates.size(index) * estimates.volume(freeIndices(lhs));
  }

  /// Loops inside this one only compute a subscript of something dense.
  [[nodiscard]] std::size_t lastRealLoop(const LoopBody &body, Walk walk, const Indices &loops) const {
    std::size_t last = 0;
    for (std::size_t n = 0; n < loops.size(); n++) {
      const std::size_t index = estimates.id(loops[n]);
      if (body.cursors(index) > 0 || !body.isNarrowed(walk, index) || body.trips(walk, index) > 1) last = n;
      walk.bound[index] = true;
    }
    return last;
  }

  /// With the assignment, if they are directly around one. It leaves the walk inside them.
  Cost ofLoops(const Stmt &stmt, const Nest &nest, Walk &walk) const {
    const Indices loops = indicesOf(nest.loops);
    const LoopBody body(program, estimates, nest.body);
    const std::vector<Cost> most = iterationsOfTerms(nest, walk);
    const std::size_t last = as<Assign>(nest.body) != nullptr ? lastRealLoop(body, walk, loops) : loops.size();
    Cost cost = walk.count == 1 ? ofPasses(writtenBy(stmt), loops.front()) : 0;
    for (std::size_t n = 0; n < loops.size(); n++) {
      const Cost each = n < last ? ofLoop(body, walk, loops[n]) : n == last ? ofInnermost(body, walk, stmt, n) : 0;
      const Cost runs = walk.count * each;
      walk = body.enter(std::move(walk), estimates.id(loops[n]));
      const Cost share = most.empty() ? 1 : std::min<Cost>(1, most[n] / walk.count);
      cost += share * runs;
      walk.count *= share;
    }
    return cost;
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
  [[nodiscard]] Cost ofLoop(const LoopBody &body, const Walk &walk, const Index &name) const {
    const std::size_t index = estimates.id(name);
    const auto cursors = static_cast<Cost>(body.cursors(index));
    const Cost trips = body.trips(walk, index);
    const Cost start = cursors > 0 && body.isNarrowed(walk, index) ? 1 + search : 1;
    if (cursors < 2 || trips == estimates.size(index)) return start + trips / 2;
    return start + cursors * std::max(trips, intersectionStep * std::min(trips, fibreLength));
  }

  /// Whether the accumulator gets all the rows of the nest's last loop without running it.
  static bool takesWholeRows(const Strategy &strategy, Stmt nest) {
    while (as<Forall>(as<Forall>(nest)->body) != nullptr) nest = Stmt(as<Forall>(nest)->body);
    const auto terms = strategy.terms.find(nest.get());
    return strategy.kind == Strategy::Kind::RowSum && terms != strategy.terms.end() &&
           std::ranges::count(terms->second, RowTerm::Source::Staged, &RowTerm::source) == 0;
  }

  [[nodiscard]] Cost ofInnermost(const LoopBody &body, const Walk &walk, const Stmt &stmt, std::size_t depth) const {
    const Nest nest = nestOf(stmt);
    const Assign &assign = *as<Assign>(nest.body);
    const Indices loops = indicesOf(nest.loops);
    const Index &name = loops[depth];
    const std::size_t index = estimates.id(name);
    const Cost trips = body.trips(walk, index);
    if (const Strategy *target = strategyOf(assign.lhs); target != nullptr && takesWholeRows(*target, stmt))
      return 1 + trips * ofWrite(assign.lhs);
    const Cost each = ofAssignment(assign, name);
    if (trips < estimates.size(index) || body.cursors(index) > 0) return ofLoop(body, walk, name) + trips * each;
    // A row that the loop outside adds to stays in registers, and is scattered once.
    std::vector<Expr> moved = accessesOf(assign.rhs);
    if (depth == 0 || uses(assign.lhs, loops[depth - 1])) moved.push_back(assign.lhs);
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
    case Strategy::Kind::Array:
    case Strategy::Kind::Blocks: return 0;
    case Strategy::Kind::Marked:
    case Strategy::Kind::List: return plainOperation;
    case Strategy::Kind::RowSum:
      return strategy->terms.empty() ? listedWrite : strategy->masks.empty() ? rowWrite : maskedWrite;
    default: break;
    }
    if (strategy->levels.size() == 1) return indexedWrite;
    if (strategy->transposed) return transposedWrite;
    const auto modes = static_cast<Cost>(strategy->levels.size());
    return modes * (strategy->onlyAppends() || strategy->listsRepeats() ? sortedWritePerMode : hashedWritePerMode);
  }

  /// Of making the workspace once. An array inside a loop stays in registers or in the cache.
  [[nodiscard]] Cost ofStorage(const Expr &workspace, const Walk &walk) const {
    const Strategy &strategy = *strategyOf(workspace);
    if (strategy.kind == Strategy::Kind::Scalar) return 0;
    if (strategy.isMasked()) return search + columnsOfMask(strategy, workspace, walk);
    if (strategy.kind != Strategy::Kind::Array && strategy.kind != Strategy::Kind::Marked) return search;
    Cost volume = 1;
    for (const Level &level : strategy.levels) volume *= estimates.size(estimates.id(workspace->indices[level.mode]));
    return strategy.insideLoop ? volume * plainOperation / vectorGain : volume;
  }

  /// A mask is marked anew for each sum.
  [[nodiscard]] Cost columnsOfMask(const Strategy &strategy, const Expr &workspace, const Walk &walk) const {
    const std::size_t column = estimates.id(workspace->indices[strategy.levels.front().mode]);
    const auto columnsOf = [&](const Expr &mask) {
      return LoopBody(program, estimates, makeAssign(workspace, mask, true)).trips(walk, column);
    };
    Cost columns = strategy.masks.empty() ? 0 : columnsOf(productOf(strategy.masks));
    for (const Expr &exclusion : strategy.exclusions) columns += columnsOf(exclusion->args[0]);
    return columns;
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
