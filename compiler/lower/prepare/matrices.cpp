// A sum over j of constant sparse factors in i and j, times dense ones that change, is a product with one constant
// matrix. `_prepare` makes that matrix row by row, whatever the factors' formats, so nothing is scattered any more.
#include "lower/prepare/cutter.hpp"
#include "lower/prepare/nests.hpp"
#include "notation/pattern.hpp"
#include "notation/recurrence.hpp"
#include "plan/plan.hpp"
#include "rewrite/algebra.hpp"
#include "rewrite/rewrites.hpp"

#include <algorithm>

namespace cinch {
namespace {

const Format &csrFormat() {
  static const Format format{{LevelKind::Dense, 0}, {LevelKind::Compressed, 1}};
  return format;
}

/// Whether the consumer would call or divide more often than the producer does, if it did that work itself.
bool savesSlowWork(const Where &where) {
  return perfectNestOf(where.consumer).loops.size() > perfectNestOf(where.producer).loops.size() &&
         std::ranges::any_of(writesOf(where.producer), [](const Assign *write) {
           return std::ranges::any_of(nodesOf(write->rhs),
                                      [](const Expr &node) { return node->op == Op::Call || node->op == Op::Divide; });
         });
}

/// One term of an assignment, with its factors sorted by what they depend on.
struct MatrixTerm {
  Index row;
  Index column;
  std::vector<Expr> matrix;  ///< constant, and of the row and the column alone
  std::vector<Expr> along;   ///< the others that have the column
  std::vector<Expr> outside; ///< and those that do not
  bool negated = false;
};

class MatrixFinder {
public:
  MatrixFinder(Program &stage, Cutter &steps)
      : program(stage), cutter(steps), ranges(rangesOf(stage)), strategies(chooseStrategies(stage, ranges)) {}

  /// `stmt` is a whole nest, and `outer` are the loops around it.
  bool extract(const Stmt &stmt, const std::vector<Loop> &outer) {
    PerfectNest nest = perfectNestOf(stmt);
    const auto *assign = as<Assign>(nest.body);
    if (!assign || nest.loops.empty() || nest.hasTiles() || PerfectNest{outer, stmt}.hasTiles()) return false;
    domain = program.domainOf(assign->lhs->name);
    if (domain.reduction != Reduction::Sum || domain.semiring != program.semiring) return false;
    std::vector<MatrixTerm> terms;
    for (const Term &term : termsOf(assign->rhs)) {
      std::optional<MatrixTerm> found;
      for (auto loop = nest.loops.rbegin(); !found && loop != nest.loops.rend(); ++loop)
        if (!holds(assign->lhs->indices, loop->index)) found = split(term, loop->index);
      if (!found || (!terms.empty() && found->column != terms.front().column)) return false;
      terms.push_back(*found);
    }
    // A row of truths ends at the first that holds, which interleaved rows cannot.
    if (domain.holdsTruths() &&
        std::ranges::all_of(terms, [&](const MatrixTerm &term) { return isStoredByRows(term); }))
      return false;
    Stmt better;
    if (const std::optional<Recurrence> recurrence = recurrenceOf(program))
      better = terms.size() == 1 && narrowsSteps(*recurrence, outer, terms.front()) ? withPart(nest, terms.front())
                                                                                    : nullptr;
    else if (std::ranges::all_of(terms, [&](const MatrixTerm &term) { return multipliesVector(term); }))
      better = withSlices(nest, terms);
    else if (outer.empty() && terms.size() == 1 && wouldGather(nest, terms.front()))
      better = withRows(nest, terms.front());
    if (!better) return false;
    program = cutter.withStatement(program, replaced(program.stmt, stmt, better));
    if (!recurrenceOf(program)) simplify();
    return true;
  }

private:
  Program &program;
  Cutter &cutter;
  Ranges ranges;
  Strategies strategies;
  Domain domain;

  [[nodiscard]] bool isSparseMatrix(const Expr &expr) const {
    const PresenceRule rule = presenceRuleOf(expr);
    const auto isSparse = [&](const Expr &arg) { return isSparseMatrix(arg); };
    if (rule.kind == PresenceRule::Kind::All) return std::ranges::any_of(expr->args, isSparse);
    if (rule.kind == PresenceRule::Kind::Any) return std::ranges::all_of(expr->args, isSparse);
    if (rule.kind == PresenceRule::Kind::Only) return isSparse(expr->args[rule.arg]);
    return expr->op == Op::Access && freeIndices(expr).size() == 2 && expr->indices.size() == 2 &&
           sparseDepth(program.tensors.at(expr->name).format) == 2;
  }

  /// A matrix with a slot for each row must not be far larger than the arguments.
  [[nodiscard]] bool isStoredDensely(const Index &index) const {
    return std::ranges::any_of(program.tensors, [&](const auto &named) {
      const Format &format = named.second.format;
      return !format.empty() && (sparseDepth(format) == 0 || format.front().kind == LevelKind::Dense) &&
             std::ranges::any_of(format, [&](const Level &level) {
               return (sparseDepth(format) == 0 || level == format.front()) &&
                      ranges.ofTensor.at(named.first)[level.mode] == ranges.ofIndex.at(index);
             });
    });
  }

  /// A sparse vector that changes may leave few of the rows to be summed.
  [[nodiscard]] bool picksRows(const Index &row) const {
    return std::ranges::any_of(readsOf(program.stmt), [&](const Expr &read) {
      return read->indices == Indices{row} && program.tensors.contains(read->name) && !isMarked(read) &&
             !cutter.isConstant(read->name) && sparseDepth(program.tensors.at(read->name).format) > 0;
    });
  }

  [[nodiscard]] std::optional<MatrixTerm> split(const Term &term, const Index &column) const {
    const Product product = asProduct(term.expr);
    const auto sparse = std::ranges::find_if(product.factors, [&](const Expr &factor) {
      return cutter.isConstant(factor, program) && uses(factor, column) && freeIndices(factor).size() == 2 &&
             isSparseMatrix(factor);
    });
    if (sparse == product.factors.end()) return std::nullopt;
    const Indices both = freeIndices(*sparse);
    MatrixTerm found{both[both[0] == column ? 1 : 0], column, {}, {}, {}, term.negated != product.negated};
    for (const Expr &factor : product.factors) {
      const bool belongs =
          cutter.isConstant(factor, program) &&
          std::ranges::all_of(freeIndices(factor), [&](const Index &index) { return holds(both, index); });
      (belongs ? found.matrix : uses(factor, column) ? found.along : found.outside).push_back(factor);
    }
    if (found.along.empty() || !isStoredDensely(found.row) || picksRows(found.row)) return std::nullopt;
    return found;
  }

  [[nodiscard]] bool isMarked(const Expr &expr) const {
    return expr->op == Op::Access && cutter.blueprint.marked.contains(expr->name);
  }

  [[nodiscard]] bool isFullOperand(const Expr &access) const {
    return program.tensors.contains(access->name) && sparseDepth(program.tensors.at(access->name).format) == 0 &&
           !program.mayBeMissing.contains(access->name) && access->name != program.previous;
  }

  [[nodiscard]] bool isPlainVector(const std::vector<Expr> &along) const {
    const Expr &x = along.front();
    return along.size() == 1 && x->op == Op::Access && x->indices.size() == 1 && (isMarked(x) || isFullOperand(x)) &&
           program.typeOf(x->name) == domain.type;
  }

  [[nodiscard]] bool multipliesVector(const MatrixTerm &term) const {
    const Expr vector = productOf(term.along);
    return isPlainVector(term.along) ||
           (freeIndices(vector) == Indices{term.column} && isStoredDensely(term.column) &&
            std::ranges::all_of(nodesOf(vector), [&](const Expr &node) {
              return !isCondition(node->op) && (node->op != Op::Access || isFullOperand(node));
            }));
  }

  [[nodiscard]] bool isStoredByRows(const MatrixTerm &term) const {
    const Expr &matrix = term.matrix.front();
    if (term.matrix.size() > 1 || matrix->op != Op::Access) return false;
    const Format &format = program.tensors.at(matrix->name).format;
    return format[0].kind == LevelKind::Dense && matrix->indices[format[0].mode] == term.row;
  }

  [[nodiscard]] bool wouldGather(const PerfectNest &nest, const MatrixTerm &term) const {
    const auto isDense = [&](const Expr &node) {
      if (node->op != Op::Access) return !isCondition(node->op);
      const auto workspace = strategies.find(node->name);
      return workspace == strategies.end() ? sparseDepth(program.tensors.at(node->name).format) == 0
                                           : !isKept(workspace->second);
    };
    const auto allDense = [&](const Expr &factor) { return std::ranges::all_of(nodesOf(factor), isDense); };
    const Expr lhs = writtenBy(nest.body);
    return !isStoredByRows(term) && holds(nest.indices(), term.row) && holds(lhs->indices, term.row) &&
           std::ranges::all_of(term.along, allDense) && std::ranges::all_of(term.outside, allDense);
  }

  /// Whether each step of the recurrence reads a part of a row, such as a triangle's, that could be a matrix of its
  /// own.
  [[nodiscard]] bool narrowsSteps(const Recurrence &recurrence, const std::vector<Loop> &outer,
                                  const MatrixTerm &term) const {
    return !recurrence.pushes && !outer.empty() && term.row == recurrence.loop().index &&
           outer.front().index == term.row && !isStoredByRows(term);
  }

  /// A step that computes `rhs` into a new temporary.
  Expr addStep(const std::string &name, const Format &format, const Indices &indices, const Expr &rhs) {
    std::vector<std::size_t> modes;
    for (const Index &index : indices) modes.push_back(ranges.ofIndex.at(index));
    Expr lhs = makeAccess(cutter.addTemporary(name, {format, domain.type}, modes, program), indices);
    Program piece = cutter.withStatement(program, makeForalls(indices, makeAssign(lhs, rhs, false)));
    piece.workspaces.clear();
    piece.stmt = concretize(Equation{.lhs = lhs, .rhs = rhs, .recurrence = {}}, piece);
    if (const std::vector<Decision> decisions = plan(piece); !decisions.empty()) piece = decisions.back().after;
    cutter.add(piece);
    return lhs;
  }

  Expr matrixByRows(const MatrixTerm &term) {
    const Expr product = productOf(term.matrix);
    return addStep(accessesOf(product).front()->name + "_rows", csrFormat(), {term.row, term.column}, product);
  }

  /// The sum over the column, as a marked vector.
  Expr addSlices(const MatrixTerm &term) {
    const bool isReady = isStoredByRows(term) && program.typeOf(term.matrix.front()->name) == domain.type;
    const Expr matrix = isReady ? term.matrix.front() : matrixByRows(term);
    const Format dense = uniformFormat(LevelKind::Dense, 1);
    const Expr vector = isPlainVector(term.along)
                            ? term.along.front()
                            : addStep(matrix->name + "_factor", dense, {term.column}, productOf(term.along));
    Expr sums = makeAccess(
        cutter.addTemporary(matrix->name + "_sums", {dense, domain.type}, {ranges.ofIndex.at(term.row)}, program),
        {term.row});
    PerfectNest nest = perfectNestOf(
        makeForalls({term.row, term.column}, makeAssign(sums, makeBinary(Op::Multiply, matrix, vector), true)));
    if (usesThreads(program.stmt)) nest.loops.front().parallel = Combine::Private;
    cutter.blueprint.steps.push_back(
        {PlanStep::Kind::Slices, cutter.withStatement(program, nest.statement()), nullptr});
    cutter.blueprint.marked.insert(sums->name);
    return sums;
  }

  Stmt withSlices(PerfectNest nest, const std::vector<MatrixTerm> &terms) {
    std::vector<Term> rest;
    for (const MatrixTerm &term : terms) {
      std::vector<Expr> factors = term.outside;
      factors.push_back(addSlices(term));
      rest.push_back({productOf(factors), term.negated});
    }
    std::erase_if(nest.loops, [&](const Loop &loop) { return loop.index == terms.front().column; });
    nest.body = makeAssign(writtenBy(nest.body), sumOf(rest), true);
    return nest.statement();
  }

  /// The same loops, with the constant factors as one matrix.
  Stmt withPart(PerfectNest nest, const MatrixTerm &term) {
    Product product{{matrixByRows(term)}, term.negated};
    for (const auto *factors : {&term.along, &term.outside})
      std::ranges::copy(*factors, std::back_inserter(product.factors));
    nest.body = makeAssign(writtenBy(nest.body), toExpr(product), true);
    for (Loop &loop : nest.loops) loop.merge.reset();
    return nest.statement();
  }

  Stmt withRows(PerfectNest nest, const MatrixTerm &term) {
    Loop rows = loopOver(term.row);
    if (usesThreads(nest.statement())) rows.parallel = Combine::Private;
    std::erase_if(nest.loops, [&](const Loop &loop) { return loop.index == term.row || loop.index == term.column; });
    for (Loop &loop : nest.loops) loop.parallel.reset();
    nest.loops.insert(nest.loops.begin(), {rows, loopOver(term.column)});
    return withPart(nest, term);
  }

  /// A workspace that only holds marked sums now is read from there, and sums that are the result are made in it.
  void simplify() {
    const Stmt stmt = mapStatements(program.stmt, [&](const Stmt &part) {
      const auto *where = as<Where>(part);
      const std::vector<Expr> inputs = where ? readsOf(where->producer) : std::vector<Expr>{};
      const bool isCheap =
          where && !savesSlowWork(*where) &&
          std::ranges::any_of(inputs, [&](const Expr &read) { return isMarked(read); }) &&
          std::ranges::all_of(inputs, [&](const Expr &read) { return isMarked(read) || isFullOperand(read); });
      const Stmt consumer = isCheap ? inlined(*where, program) : nullptr;
      return consumer ? consumer : part;
    });
    program = cutter.withStatement(program, stmt);
    const PerfectNest nest = perfectNestOf(stmt);
    const auto *copy = as<Assign>(nest.body);
    PlanStep &last = cutter.blueprint.steps.back();
    if (!copy || !isMarked(copy->rhs) || copy->rhs->name != last.program.result || nest.loops.size() != 1 ||
        copy->lhs->indices != copy->rhs->indices || program.accumulates ||
        program.mayBeMissing.contains(program.result) || program.valueType() != domain.type)
      return;
    cutter.blueprint.marked.erase(last.program.result);
    std::erase_if(cutter.blueprint.temporaries,
                  [&](const PlanTemporary &made) { return made.name == last.program.result; });
    last.program = cutter.withStatement(last.program, renamed(last.program.stmt, last.program.result, program.result));
    program.stmt = nullptr;
  }
};

} // namespace

bool extractMatrix(Program &program, Cutter &cutter) {
  std::vector<std::pair<Stmt, std::vector<Loop>>> nests;
  std::set<Stmt> bodies;
  forEachWithLoops(program.stmt, [&](const Stmt &stmt, const std::vector<Loop> &outer) {
    if (!as<Forall>(stmt)) return;
    if (!bodies.contains(stmt)) nests.emplace_back(stmt, outer);
    bodies.insert(as<Forall>(stmt)->body);
  });
  // Producers come first, as their consumers may then read marked sums.
  MatrixFinder finder(program, cutter);
  return std::any_of(nests.rbegin(), nests.rend(),
                     [&](const auto &nest) { return finder.extract(nest.first, nest.second); });
}

} // namespace cinch
