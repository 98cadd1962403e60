// Which programs are replayed as lists of terms: copies, sums, permutations and assembly.
#include "lower/prepare/cutter.hpp"
#include "lower/prepare/nests.hpp"
#include "rewrite/algebra.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// With more, the list could outgrow three times the operands.
constexpr std::size_t mostColumns = 12;

/// The producer, made to write where the consumer copies to.
Stmt writingThrough(const Where &where, const Assign &copy) {
  const Indices loops = perfectNestOf(where.consumer).indices();
  return mapAccesses(where.producer, copy.rhs->name, [&](const Expr &written) {
    Indices indices = copy.lhs->indices;
    for (Index &index : indices)
      if (holds(loops, index))
        index = written->indices[static_cast<std::size_t>(std::ranges::find(copy.rhs->indices, index) -
                                                          copy.rhs->indices.begin())];
    return makeAccess(copy.lhs->name, indices, copy.lhs->span);
  });
}

/// Whether the consumer's loop can walk what the producer's does: both go along the same one index, once.
bool walksAlike(const Where &where) {
  const PerfectNest consumer = perfectNestOf(where.consumer);
  const std::vector<Stmt> steps =
      as<Sequence>(where.producer) ? childrenOf(where.producer) : std::vector{where.producer};
  return as<Assign>(consumer.body) && consumer.loops.size() <= 1 && std::ranges::all_of(steps, [&](const Stmt &step) {
           return perfectNestOf(step).loops.size() <= consumer.loops.size();
         });
}

/// As far as each `where` can be done without. A sum that passes into the consumer keeps its `+=`.
Stmt withoutWorkspaces(const Program &program) {
  return mapStatements(program.stmt, [&](const Stmt &stmt) {
    const auto *where = as<Where>(stmt);
    if (!where) return stmt;
    if (const Assign *copy = copyOf(*where, program))
      return mapStatements(writingThrough(*where, *copy), [&](const Stmt &part) {
        const auto *assign = as<Assign>(part);
        return assign && copy->increments ? makeAssign(assign->lhs, assign->rhs, true) : part;
      });
    const Stmt consumer = walksAlike(*where) ? inlined(*where, program) : nullptr;
    return consumer ? consumer : stmt;
  });
}

/// Whether the loops around the assignment have one coordinate each once those in `known` have.
bool determines(Indices known, const Assign &assign, const Indices &loops) {
  const std::vector<Expr> factors = asProduct(assign.rhs).factors;
  for (std::size_t round = 0; round < loops.size(); round++)
    for (const Expr &factor : factors)
      if (factor->op == Op::Locate &&
          std::ranges::all_of(freeIndices(factor->args[0]), [&](const Index &index) { return holds(known, index); }))
        known.push_back(factor->indices[0]);
  return std::ranges::all_of(loops, [&](const Index &index) { return holds(known, index); });
}

bool hasFewTerms(const Assign &assign, const Indices &loops) {
  return accessesOf(assign.rhs).size() <= mostColumns &&
         (!assign.increments || determines(assign.lhs->indices, assign, loops) ||
          std::ranges::any_of(asProduct(assign.rhs).factors, [&](const Expr &factor) {
            return factor->op == Op::Access && determines(factor->indices, assign, loops);
          }));
}

/// One sparse operand that is walked in the result's own order needs no list.
bool isPlainWalk(const Program &program) {
  std::vector<Expr> sparse;
  for (const Stmt &part : statementsOf(program.stmt)) {
    if (as<Where>(part) || as<Sequence>(part)) return false;
    for (const Expr &node : as<Assign>(part) ? nodesOf(as<Assign>(part)->rhs) : std::vector<Expr>{}) {
      if (isCondition(node->op) && node->op != Op::Stored) return false;
      const bool isSparse = node->op == Op::Access && sparseDepth(program.tensors.at(node->name).format) > 0;
      if (isSparse && (sparse.empty() || !same(node, sparse.front()))) sparse.push_back(node);
    }
  }
  if (sparse.size() != 1) return sparse.empty();
  const Format &format = program.tensors.at(sparse.front()->name).format;
  return format.front().kind != LevelKind::Coo || format == program.tensors.at(program.result).format;
}

/// Loops over dense blocks beat a list of their values, unless the blocks must first be moved.
bool runsByBlocks(const Program &program) {
  const Format &format = program.tensors.at(program.result).format;
  return sparseDepth(format) < format.size() &&
         std::ranges::none_of(chooseStrategies(program, rangesOf(program)),
                              [](const auto &named) { return named.second.transposed != nullptr; });
}

} // namespace

Stmt asTerms(const Program &program) {
  if (runsByBlocks(program) || (!program.accumulates && isPlainWalk(program))) return nullptr;
  const Stmt flat = withoutWorkspaces(program);
  bool fits = true;
  forEachWithLoops(flat, [&](const Stmt &stmt, const std::vector<Loop> &loops) {
    fits = fits && !as<Where>(stmt) &&
           (!as<Assign>(stmt) || hasFewTerms(*as<Assign>(stmt), PerfectNest{loops, stmt}.indices()));
  });
  return fits ? flat : nullptr;
}

} // namespace cinch
