// The push form of a recurrence. With L stored by columns,
//
//   ascending i: x(i) = (b(i) - sum(j, L(i,j) * x(j) * (j < i))) / L(i,i)
//
// keeps each sum in the entry of x that waits for it, and a step adds its column's share to all of them:
//
//   x(i) = 0; ascending i: (x(i) = w; forall j: x(j) += -L(j,i) * w * (i < j)) where w = (b(i) + x(i)) / L(i,i)
//
// The terms that read old values, from j = i on, are what the sums start from.
#include "compose/passes.hpp"
#include "notation/coverage.hpp"
#include "notation/print.hpp"
#include "notation/rename.hpp"
#include "rewrite/algebra.hpp"
#include "rewrite/sites.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// A term that sums over the other steps: `sum(j, L(i,j) * x(j))`.
struct StepSum {
  Index index;
  Product product;
  bool readsNew = true; ///< some j comes before i
  bool readsOld = true;
};

class PushForm {
public:
  PushForm(const Equation &written, const Program &of, std::set<std::string> &names)
      : equation(written), stage(of), taken(names), step(written.recurrence),
        own(makeAccess(of.previous, written.lhs->indices, written.lhs->span)) {}

  /// The operand whose storage calls for the push form; null if none does, or the recurrence has no such form.
  Expr analyse() {
    if (!equation.lhs->args.empty() || freeIndices(equation.lhs) != equation.lhs->indices) return nullptr;
    const Expr rhs = equation.accumulates ? makeBinary(Op::Add, own, equation.rhs) : equation.rhs;
    rest = withoutSums(rhs, true);
    const auto readsOthers = [&](const Expr &read) { return read->name == stage.previous && !same(read, own); };
    return readsRows || std::ranges::any_of(accessesOf(rest), readsOthers) ? nullptr : byColumns;
  }

  /// None if a step's value may be missing, as a dense entry that is then zero still multiplies its column.
  std::vector<Program> stages(Routine &routine) {
    std::vector<Program> made;
    Routine grown = routine;
    const bool sumsOld = std::ranges::any_of(sums, &StepSum::readsOld);
    const auto ownReads = std::ranges::count(accessesOf(rest), stage.previous, &ExprNode::name);
    const bool startsFromOwn = ownReads == 1 && addsOwn && !sumsOld;
    std::string saved;
    if (!startsFromOwn && (sumsOld || ownReads > 0)) {
      saved = claimName(stage.result + "_start", taken);
      addTemporary(grown, saved, stage.tensors.at(stage.result));
      made.push_back(helper({withTensorsRenamed(own, {{stage.previous, saved}}), equation.lhs}, grown));
    }
    if (!startsFromOwn) made.push_back(helper({equation.lhs, oldPart(saved)}, grown));

    Equation pull = equation;
    pull.accumulates = false;
    pull.rhs = startsFromOwn ? withoutPlaceholder(rest)
                             : withTensorsRenamed(rest, {{stage.previous, saved}, {placeholder, stage.previous}});
    Program steps = stageFor(pull, stage, grown);
    if (coverageOf(steps) != Coverage::Full) return {};
    addPushes(steps);
    steps.previous = stage.previous;
    fitToStatement(steps, grown);
    made.push_back(std::move(steps));
    routine = std::move(grown);
    return made;
  }

private:
  /// Stands for the sums in `rest`. No identifier is spelled so.
  static constexpr const char *placeholder = "+";

  const Equation &equation;
  const Program &stage;
  std::set<std::string> &taken;
  Index step;
  Expr own; ///< the step's own entry, as it was
  Expr rest;
  std::vector<StepSum> sums;
  Expr byColumns;
  bool readsRows = false;
  bool addsOwn = false; ///< the own entry is a term beside the sums

  [[nodiscard]] Relation earlier() const {
    return equation.direction == Direction::Ascending ? Relation::Less : Relation::Greater;
  }

  [[nodiscard]] Relation notEarlier() const {
    return equation.direction == Direction::Ascending ? Relation::GreaterEqual : Relation::LessEqual;
  }

  [[nodiscard]] Expr comparison(const Index &index, Relation relation) const {
    return makeCompare(relation, makeCoordinate(index), makeCoordinate(step));
  }

  [[nodiscard]] bool hasFactor(const StepSum &sum, Relation relation) const {
    const Expr mirror = makeCompare(mirrored(relation), makeCoordinate(step), makeCoordinate(sum.index));
    return std::ranges::any_of(sum.product.factors, [&](const Expr &factor) {
      return same(factor, comparison(sum.index, relation)) || same(factor, mirror);
    });
  }

  [[nodiscard]] Expr entryAt(const Index &index) const { return withIndicesRenamed(own, {{step, index}}); }

  [[nodiscard]] std::optional<StepSum> asStepSum(const Term &term) const {
    if (term.expr->op != Op::Sum) return std::nullopt;
    const Expr &body = term.expr->args.front();
    StepSum sum{term.expr->name, asProduct(body)};
    const auto isPlain = [](const Expr &node) {
      return !isReduction(node->op) && (node->op != Op::Access || node->args.empty());
    };
    if (!std::ranges::all_of(nodesOf(body), isPlain) ||
        std::ranges::count(accessesOf(body), stage.previous, &ExprNode::name) != 1 ||
        std::ranges::none_of(sum.product.factors, [&](const Expr &factor) { return same(factor, entryAt(sum.index)); }))
      return std::nullopt;
    sum.product.negated = sum.product.negated != term.negated;
    sum.readsOld = !hasFactor(sum, earlier());
    sum.readsNew = !hasFactor(sum, notEarlier()) && !hasFactor(sum, mirrored(earlier()));
    return sum;
  }

  void noteStorage(const StepSum &sum) {
    for (const Expr &read : accessesOf(toExpr(sum.product))) {
      const Format &levels = levelsOf(stage, read->name);
      const auto indexAt = [&](const Level &level) { return read->indices[level.mode]; };
      const auto row = std::ranges::find(levels, step, indexAt);
      const auto column = std::ranges::find(levels, sum.index, indexAt);
      if (row == levels.end() || column == levels.end()) continue;
      if (column < row && row->kind != LevelKind::Dense) byColumns = read;
      readsRows = readsRows || (row < column && column->kind != LevelKind::Dense && sum.readsNew);
    }
  }

  /// Takes the sums out of the first addition that has any. A sum with no terms is missing, while its place in the
  /// result is zero; the two are alike only beside a term that is always stored, or at the top.
  Expr withoutSums(const Expr &expr, bool atTop) {
    if (!sums.empty() || isCondition(expr->op) || expr->op == Op::Access) return expr;
    std::vector<Term> terms = termsOf(expr);
    const auto isStored = [&](const Term &term) {
      return term.expr->op == Op::Literal ||
             (term.expr->op == Op::Access && term.expr->args.empty() &&
              sparseDepth(levelsOf(stage, term.expr->name)) == 0 && !stage.mayBeMissing.contains(term.expr->name));
    };
    if (atTop || std::ranges::any_of(terms, isStored))
      std::erase_if(terms, [&](const Term &term) {
        const std::optional<StepSum> sum = asStepSum(term);
        if (sum) noteStorage(sums.emplace_back(*sum));
        return sum.has_value();
      });
    if (!sums.empty()) {
      addsOwn = std::ranges::any_of(terms, [&](const Term &term) { return !term.negated && same(term.expr, own); });
      terms.push_back({makeAccess(placeholder, own->indices, own->span)});
      return sumOf(terms);
    }
    if (isReduction(expr->op)) return expr;
    std::vector<Expr> args = expr->args;
    for (Expr &arg : args) arg = withoutSums(arg, false);
    return withArgs(expr, args);
  }

  static Expr withoutPlaceholder(const Expr &expr) {
    std::vector<Expr> args = expr->args;
    if (expr->op == Op::Add && args[1]->name == placeholder) return args[0];
    for (Expr &arg : args) arg = withoutPlaceholder(arg);
    return withArgs(expr, args);
  }

  [[nodiscard]] Program helper(const Equation &made, const Routine &routine) const {
    Program program = stageFor(made, stage, routine);
    program.expression = toString(made);
    return program;
  }

  [[nodiscard]] Expr oldPart(const std::string &saved) const {
    std::vector<Term> terms;
    for (StepSum sum : sums) {
      if (!sum.readsOld) continue;
      if (sum.readsNew) sum.product.factors.push_back(comparison(sum.index, notEarlier()));
      terms.push_back({makeSum(sum.index, withTensorsRenamed(toExpr(sum.product), {{stage.previous, saved}}))});
    }
    return terms.empty() ? nothingUnder(stage.semiring) : sumOf(terms);
  }

  /// The step's value goes into a workspace, from which it is stored and pushed.
  void addPushes(Program &steps) {
    Indices others = equation.lhs->indices;
    std::erase(others, step);
    const Expr value = makeAccess(claimName(stage.result + "_new", taken), equation.lhs->indices, own->span);
    std::vector<Stmt> writes{makeForalls(others, makeAssign(equation.lhs, value, true))};
    for (StepSum sum : sums) {
      if (!sum.readsNew) continue;
      if (sum.readsOld) sum.product.factors.push_back(comparison(sum.index, earlier()));
      const Expr share = withIndicesRenamed(toExpr(sum.product), {{step, sum.index}, {sum.index, step}});
      const Stmt push = makeAssign(withIndicesRenamed(equation.lhs, {{step, sum.index}}),
                                   substitute(share, stage.previous, value), true);
      writes.push_back(makeForall(loopOver(sum.index), makeForalls(others, push)));
      if (stage.sizes.contains(sum.index)) steps.sizes[sum.index] = stage.sizes.at(sum.index);
    }
    const Forall &loop = *as<Forall>(steps.stmt);
    steps.stmt = makeForall(
        loop.loop, makeWhere(makeSequence(writes), withTensorsRenamed(loop.body, {{stage.result, value->name}})));
    steps.workspaces[value->name] = {};
  }
};

} // namespace

void pushAlongColumns(Routine &routine, const std::vector<std::optional<Equation>> &equations, Remarks &remarks) {
  std::set<std::string> taken = namesIn(routine);
  const std::vector<Program> written = routine.stages;
  std::vector<Program> stages;
  for (std::size_t n = 0; n < written.size(); n++) {
    std::vector<Program> made;
    if (const std::optional<Equation> &equation = equations[n]; equation && equation->direction != Direction::None) {
      PushForm form(*equation, written[n], taken);
      const Expr matrix = form.analyse();
      if (matrix) made = form.stages(routine);
      if (!made.empty())
        remarks.push_back(fmt::format("{} is stored by columns, so each step of {} adds its share to the later ones",
                                      toString(matrix), written[n].result));
    }
    if (made.empty()) made = {written[n]};
    std::ranges::move(made, std::back_inserter(stages));
  }
  routine.stages = std::move(stages);
}

} // namespace cinch
