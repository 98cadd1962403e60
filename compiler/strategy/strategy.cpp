#include "strategy/strategy.hpp"

#include "notation/pattern.hpp"
#include "rewrite/algebra.hpp"
#include "rewrite/sites.hpp"
#include "strategy/row_terms.hpp"
#include "strategy/twin.hpp"

#include <algorithm>
#include <set>

namespace cinch {
namespace {

using Asked = WorkspaceFormat::Kind;

/// A read of a workspace, with the loops around it.
struct Read {
  Expr access;
  Expr rhs;
  Indices loops;
};

void findReads(const Stmt &stmt, const std::string &tensor, Indices loops, std::vector<Read> &found) {
  if (const auto *assign = as<Assign>(stmt))
    for (const Expr &access : accessesOf(assign->rhs))
      if (access->name == tensor) found.push_back({access, assign->rhs, loops});
  if (const auto *forall = as<Forall>(stmt); forall && forall->loop.tile == 0) loops.push_back(forall->loop.index);
  for (const Stmt &child : childrenOf(stmt)) findReads(child, tensor, loops, found);
}

/// The accesses without which the expression is missing.
std::vector<Expr> neededAccesses(const Expr &expr) {
  if (expr->op == Op::Access) return {expr};
  std::vector<Expr> needed;
  for (std::size_t n = 0; n < expr->args.size(); n++)
    if (presenceRuleOf(expr).needs(n)) std::ranges::copy(neededAccesses(expr->args[n]), std::back_inserter(needed));
  return needed;
}

class Chooser {
public:
  Chooser(const Program &whole, const Ranges &sizes) : program(whole), ranges(sizes) {}

  Strategies run() {
    visit(program.stmt, {}, false);
    return chosen;
  }

private:
  const Program &program;
  const Ranges &ranges;
  Strategies chosen;

  void visit(const Stmt &stmt, Indices loops, bool insideLoop) {
    if (const auto *where = as<Where>(stmt)) {
      visit(where->producer, loops, insideLoop);
      chosen[writtenBy(where->producer)->name] = choose(*where, loops, insideLoop);
      visit(where->consumer, loops, insideLoop);
      return;
    }
    const auto *forall = as<Forall>(stmt);
    if (forall && forall->loop.tile == 0) loops.push_back(forall->loop.index);
    for (const Stmt &child : childrenOf(stmt)) visit(child, loops, insideLoop || forall != nullptr);
  }

  [[nodiscard]] Strategy choose(const Where &where, const Indices &outer, bool insideLoop) const {
    const std::string name = writtenBy(where.producer)->name;
    const auto listed = program.workspaces.find(name);
    const WorkspaceFormat format = listed == program.workspaces.end() ? WorkspaceFormat{} : listed->second;
    std::vector<Read> reads;
    findReads(where.consumer, name, outer, reads);
    ensure(!reads.empty(), "a workspace is never read");

    Strategy strategy;
    strategy.producer = where.producer;
    strategy.asked = format.kind == Asked::Levels && sparseDepth(format.levels) == 0 ? Asked::Dense : format.kind;
    strategy.insideLoop = insideLoop;
    strategy.levels = varyingLevels(where, reads, format, outer, insideLoop);
    const auto writes = writesOf(where.producer);
    strategy.writtenOnce = writes.size() == 1 && !writes.front()->increments;
    strategy.lookedUp = strategy.asked != Asked::Levels &&
                        std::ranges::all_of(reads, [&](const Read &read) { return isDriven(read, strategy); });

    const bool mayBeDense = strategy.asked == Asked::Auto || strategy.asked == Asked::Dense;
    if (strategy.lookedUp && insideLoop && reads.size() == 1 && strategy.levels.size() == 1)
      strategy.onlyDriver = fixedDriver(reads.front(), strategy.levels.front(), outer);
    if (strategy.levels.empty())
      strategy.kind = Strategy::Kind::Scalar;
    else if (mayBeDense && isAllOrNone(where.producer, strategy.levels, outer))
      strategy.kind = Strategy::Kind::Array;
    else if (shadowsRow(reads, outer, strategy))
      strategy.kind = Strategy::Kind::List;
    else if (strategy.levels.size() == 1)
      chooseForRow({program, chosen, where, outer}, mayBeDense && suitsMarks(where, reads, strategy), strategy);
    else if (!strategy.lookedUp)
      chooseForLevels({program, chosen, where, outer}, strategy);
    return strategy;
  }

  /// Where another row drives its reads many times over, looking them up beats merging the two each time.
  bool shadowsRow(const std::vector<Read> &reads, const Indices &outer, Strategy &strategy) const {
    const auto isOnePass = [&](const Read &read) { return read.loops.size() <= outer.size() + 1; };
    if (strategy.levels.size() != 1 || strategy.asked != Asked::Auto || !isWrittenInOrder(strategy) ||
        (strategy.lookedUp && !(strategy.insideLoop && std::ranges::all_of(reads, isOnePass))))
      return false;
    std::optional<Twin> twin = twinOfRow(program, chosen, strategy, outer);
    if (!twin) return false;
    strategy.shadowed = twin->operand;
    strategy.sums = std::move(twin->sums);
    return true;
  }

  void chooseForRow(const RowSite &site, bool mayBeMarked, Strategy &strategy) const {
    const bool hasRows = !strategy.lookedUp && matchRows(site, strategy);
    std::size_t rows = 0;
    std::size_t stored = 0;
    for (const auto &[loop, terms] : strategy.terms) {
      rows += terms.size();
      stored += static_cast<std::size_t>(std::ranges::count(terms, RowTerm::Source::Stored, &RowTerm::source));
    }
    const bool resultIsDense = sparseDepth(resultFormat()) == 0 && spansRange(site.where, strategy);
    if (mayBeMarked && (!hasRows || stored < rows || (resultIsDense && !strategy.isMasked()))) {
      strategy.kind = Strategy::Kind::Marked;
    } else if (strategy.isFree() && isWrittenInOrder(strategy) && stored < 2) {
      strategy.kind = Strategy::Kind::List;
    } else if (!strategy.lookedUp && (hasRows || !isFilledByThreads(site.where.producer))) {
      strategy.kind = Strategy::Kind::RowSum;
      strategy.feedsResult = isCopiedToResult(site, strategy) && sparseDepth(resultFormat()) == resultFormat().size();
      return;
    } else {
      return;
    }
    strategy.obstacle.clear();
    strategy.terms.clear();
    strategy.masks.clear();
    strategy.exclusions.clear();
  }

  void chooseForLevels(const RowSite &site, Strategy &strategy) const {
    const Format &result = resultFormat();
    const bool isCopied = isCopiedToResult(site, strategy);
    if (isCopied && sparseDepth(result) > 0 && sparseDepth(result) + strategy.levels.size() == result.size() + 1) {
      if (!mayRunTwice(site.where.producer) || !matchBlockRows(site, strategy)) return;
      strategy.kind = Strategy::Kind::Blocks;
      strategy.feedsResult = true;
    } else if (!strategy.insideLoop) {
      if (strategy.levels.size() == 2)
        strategy.feedsResult = isCopied && result.size() == 2 && sparseDepth(result) == 2 && !program.accumulates;
      if (strategy.isFree()) strategy.transposed = transposedOperand(strategy);
      // Blocks move whole, and so keep their layout.
      for (std::size_t level = 2; strategy.transposed && level < strategy.levels.size(); level++)
        strategy.levels[level] = program.tensors.at(strategy.transposed->name).format[level];
    }
  }

  /// Storage that is filled once a call is never cleared, so it cannot be filled for the pattern and again for values.
  [[nodiscard]] bool mayRunTwice(const Stmt &producer) const {
    return std::ranges::all_of(statementsOf(producer), [&](const Stmt &stmt) {
      if (!as<Where>(stmt)) return true;
      const Strategy &inner = chosen.at(writtenBy(as<Where>(stmt)->producer)->name);
      return inner.insideLoop || inner.kind == Strategy::Kind::Scalar;
    });
  }

  [[nodiscard]] const Format &resultFormat() const { return program.tensors.at(program.result).format; }

  static bool isFilledByThreads(const Stmt &producer) {
    return std::ranges::any_of(statementsOf(producer), [&](const Stmt &stmt) {
      return as<Forall>(stmt) && as<Forall>(stmt)->loop.parallel && writtenBy(stmt)->name == writtenBy(producer)->name;
    });
  }

  /// Whether the producer is one loop over the row.
  [[nodiscard]] bool isWrittenInOrder(const Strategy &strategy) const {
    Stmt stmt = strategy.producer;
    while (as<Where>(stmt)) stmt = as<Where>(stmt)->consumer;
    const auto *forall = as<Forall>(stmt);
    return forall && writtenIndex(stmt, strategy.levels.front().mode) == forall->loop.index &&
           !isTiled(program, forall->loop.index) && !isFilledByThreads(stmt);
  }

  [[nodiscard]] Expr transposedOperand(const Strategy &strategy) const {
    Stmt body = strategy.producer;
    std::size_t loops = 0;
    for (; as<Forall>(body); body = as<Forall>(body)->body) loops++;
    const auto *copy = as<Assign>(body);
    if (loops != strategy.levels.size() || !copy || copy->rhs->op != Op::Access ||
        !program.tensors.contains(copy->rhs->name))
      return nullptr;
    const Format &format = program.tensors.at(copy->rhs->name).format;
    const Type type = program.typeOf(copy->rhs->name);
    const Domain domain = program.domainOf(copy->lhs->name);
    const auto isSwapped = [&](std::size_t level) {
      return copy->rhs->indices[format[level].mode] == copy->lhs->indices[strategy.levels[1 - level].mode];
    };
    const bool keepsValues = type == domain.type && (domain.semiring != Semiring::OrAnd || type == Type::Bool);
    const bool keepsBlocks =
        loops == 2 || (copy->lhs->indices == copy->rhs->indices && strategy.levels[1].kind == LevelKind::Compressed);
    return keepsValues && keepsBlocks && format.size() == loops && freeIndices(copy->rhs).size() == loops &&
                   sparseDepth(format) == 2 && isSwapped(0) && isSwapped(1)
               ? copy->rhs
               : nullptr;
  }

  /// A mode whose index is bound outside the `where` has one coordinate throughout, and needs no level.
  static Format varyingLevels(const Where &where, const std::vector<Read> &reads, const WorkspaceFormat &format,
                              const Indices &outer, bool insideLoop) {
    const Read &first = reads.front();
    Format levels = format.levels;
    if (format.kind != Asked::Levels) {
      levels = uniformFormat(LevelKind::Compressed, first.access->indices.size());
      std::ranges::stable_sort(
          levels, {}, [&](const Level &level) { return depthOf(first.access->indices[level.mode], first.loops); });
    }
    std::erase_if(levels, [&](const Level &level) {
      const std::optional<Index> index = writtenIndex(where.producer, level.mode);
      return index && depthOf(*index, outer) < outer.size() &&
             std::ranges::all_of(reads, [&](const Read &read) { return read.access->indices[level.mode] == *index; });
    });
    // A workspace stores just what was written, at a cost that follows its entries; dense levels could do neither.
    for (Level &level : levels)
      if (level.kind != LevelKind::Dense || insideLoop || &level == &levels.back()) level.kind = LevelKind::Compressed;
    return levels;
  }

  /// Whether each index of the read is also that of a compressed factor which is not scanned again and again. A row
  /// that is made anew each time is better merged, unless it is a factor itself.
  [[nodiscard]] bool isDriven(const Read &read, const Strategy &strategy) const {
    const bool isOneVector = !strategy.insideLoop && strategy.levels.size() == 1;
    const std::vector<Expr> factors = isOneVector ? neededAccesses(read.rhs) : asProduct(read.rhs).factors;
    if (!isOneVector && std::ranges::find(factors, read.access) == factors.end()) return false;
    return std::ranges::all_of(strategy.levels, [&](const Level &level) {
      const Index &index = read.access->indices[level.mode];
      const std::size_t depth = depthOf(index, read.loops);
      return std::ranges::any_of(factors, [&](const Expr &factor) {
        if (factor->op != Op::Access || !program.tensors.contains(factor->name)) return false;
        bool changes = depth == 0;
        for (const Level &stored : program.tensors.at(factor->name).format) {
          const Index &storedIndex = factor->indices[stored.mode];
          if (storedIndex == index) return changes && stored.kind != LevelKind::Dense;
          changes = changes || storedIndex == read.loops[depth - 1];
        }
        return false;
      });
    });
  }

  /// A factor beside the read that is one compressed row throughout the workspace's life.
  [[nodiscard]] Expr fixedDriver(const Read &read, const Level &level, const Indices &outer) const {
    const Index &index = read.access->indices[level.mode];
    const auto isFixed = [&](const Index &other) { return (other == index) != (depthOf(other, outer) < outer.size()); };
    for (const Expr &factor : asProduct(read.rhs).factors) {
      if (factor->op != Op::Access || !program.tensors.contains(factor->name)) continue;
      const Format &format = program.tensors.at(factor->name).format;
      if (!format.empty() && format.back().kind != LevelKind::Dense && factor->indices[format.back().mode] == index &&
          std::ranges::all_of(factor->indices, isFixed))
        return factor;
    }
    return nullptr;
  }

  /// Whether writing one entry implies writing all: no sparse level or condition depends on the entry's indices.
  [[nodiscard]] bool isAllOrNone(const Stmt &producer, const Format &levels, const Indices &outer) const {
    std::set<Index> varying;
    for (const Assign *write : writesOf(producer)) {
      std::set<Index> own;
      for (const Level &level : levels) {
        const Index &index = write->lhs->indices[level.mode];
        if (!own.insert(index).second || depthOf(index, outer) < outer.size()) return false;
      }
      varying.merge(own);
    }
    for (const Stmt &stmt : statementsOf(producer))
      for (const Expr &part : as<Assign>(stmt) ? nodesOf(as<Assign>(stmt)->rhs) : std::vector<Expr>{})
        if (isCondition(part->op) && part->op != Op::Stored &&
            std::ranges::any_of(varying, [&](const Index &index) { return uses(part, index); }))
          return false;
    return std::ranges::none_of(readsOf(producer), [&](const Expr &read) {
      return std::ranges::any_of(levelsThatDecideStorage(read->name),
                                 [&](const Level &level) { return varying.contains(read->indices[level.mode]); });
    });
  }

  [[nodiscard]] Format levelsThatDecideStorage(const std::string &tensor) const {
    if (const auto workspace = chosen.find(tensor); workspace != chosen.end())
      return workspace->second.kind == Strategy::Kind::Array ? Format{} : workspace->second.levels;
    Format levels = program.tensors.at(tensor).format;
    levels.resize(sparseDepth(levels));
    return levels;
  }

  /// Marks cost a pass over the range, which is cheap once a call when some tensor is that large anyway.
  [[nodiscard]] bool suitsMarks(const Where &where, const std::vector<Read> &reads, const Strategy &strategy) const {
    if (strategy.insideLoop || strategy.levels.size() != 1) return false;
    const std::string name = writtenBy(where.producer)->name;
    const std::size_t mode = strategy.levels.front().mode;
    const bool isNeverRescanned = std::ranges::all_of(reads, [&](const Read &read) {
      return depthOf(read.access->indices[mode], read.loops) == 0 || isDriven(read, strategy);
    });
    const bool collides = std::ranges::any_of(statementsOf(where.producer), [&](const Stmt &stmt) {
      const auto *forall = as<Forall>(stmt);
      return forall && forall->loop.parallel && writtenBy(stmt)->name == name &&
             writtenIndex(stmt, mode) != forall->loop.index;
    });
    return isNeverRescanned && !collides &&
           (strategy.asked == Asked::Dense || isStoredDensely(ranges.ofTensor.at(name)[mode]));
  }

  /// Whether the result has a mode as long as the row.
  [[nodiscard]] bool spansRange(const Where &where, const Strategy &row) const {
    const std::size_t range = ranges.ofTensor.at(writtenBy(where.producer)->name)[row.levels.front().mode];
    return std::ranges::count(ranges.ofTensor.at(program.result), range) > 0;
  }

  [[nodiscard]] bool isStoredDensely(std::size_t range) const {
    return std::ranges::any_of(program.tensors, [&](const auto &named) {
      const Format &format = named.second.format;
      return !format.empty() && format.front().kind == LevelKind::Dense &&
             ranges.ofTensor.at(named.first)[format.front().mode] == range;
    });
  }
};

} // namespace

Strategies chooseStrategies(const Program &program, const Ranges &ranges) { return Chooser(program, ranges).run(); }

std::vector<const Assign *> writesOf(const Stmt &stmt) {
  if (const auto *assign = as<Assign>(stmt)) return {assign};
  if (const auto *where = as<Where>(stmt)) return writesOf(where->consumer);
  std::vector<const Assign *> writes;
  for (const Stmt &child : childrenOf(stmt)) std::ranges::copy(writesOf(child), std::back_inserter(writes));
  return writes;
}

std::optional<Index> writtenIndex(const Stmt &stmt, std::size_t mode) {
  const auto writes = writesOf(stmt);
  const Index &index = writes.front()->lhs->indices[mode];
  if (std::ranges::all_of(writes, [&](const Assign *write) { return write->lhs->indices[mode] == index; }))
    return index;
  return std::nullopt;
}

} // namespace cinch
