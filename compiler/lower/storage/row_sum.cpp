#include "lower/storage/row_sum.hpp"

#include "lower/loops/loops.hpp"
#include "lower/storage/append.hpp"
#include "lower/storage/cell.hpp"
#include "lower/values/presence.hpp"
#include "lower/values/values.hpp"

#include <algorithm>

namespace cinch {
namespace {

ir::Value productsOf(const Produced &produced) { return var::ofTensor(produced.name, "_bound", ir::type::count); }

/// The term whose rows the accumulator tells apart.
const RowTerm *numberedTerm(const Strategy &strategy) {
  for (const auto &[loop, terms] : strategy.terms)
    for (const RowTerm &term : terms)
      if (term.isNumbered || term.source == RowTerm::Source::Kept) return &term;
  return nullptr;
}

/// A workspace is not worth filling when a row that its consumer needs is empty.
bool skipsIfEmpty(const Stmt &stmt, const Scope &scope, ir::Block &out) {
  const auto *where = as<Where>(stmt);
  if (!where) return false;
  for (const Expr &read : readsOf(where->consumer)) {
    const auto row = scope.program().tensors.contains(read->name) ? rowOf(read, scope) : std::nullopt;
    if (!row || row->kind != LevelKind::Compressed || row->depth == 0 ||
        scope.program().tensors.at(read->name).format[row->depth - 1].kind != LevelKind::Dense)
      continue;
    const Condition without = presenceAlong(stmt, row->index, {}, scope).map([&](const Condition &test) {
      return test.key() == row->key ? Condition::never() : test;
    });
    if (!without.isNever()) continue;
    ir::Block body;
    lowerPlain(stmt, scope, body);
    out.push_back(
        ir::when(ir::test(row->extent(scope).first, ir::Operator::Less, row->extent(scope).last), std::move(body)));
    return true;
  }
  return false;
}

class Rows final : public WholeRows {
public:
  explicit Rows(Produced workspace) : produced(std::move(workspace)), sum(ir::address(accumulatorOf(produced))) {}

  bool enter(const Stmt &stmt, const Scope &scope, ir::Block &out) const override {
    const auto terms = produced.strategy.terms.find(stmt.get());
    if (terms == produced.strategy.terms.end()) return skipsIfEmpty(stmt, scope, out);
    for (const RowTerm &term : terms->second) {
      const bool isWhole = !term.row || produced.strategy.kind == Strategy::Kind::Blocks;
      const Stmt row = isWhole ? stmt : loopWriting(term.row, stmt);
      const Stmt scaled = isWhole || !term.scale ? row : loopWriting(productOf({term.scale, term.row}), stmt);
      guarded(scaled, scope, out, [&](const Scope &inner, ir::Block &block) {
        ir::Block added;
        if (term.source == RowTerm::Source::Stored)
          addStored(term, inner, added);
        else
          addStaged(term, row, inner, added);
        block.push_back(ir::braces(std::move(added)));
      });
    }
    return true;
  }

  void lookAhead(const Forall &loop, const Cursor &driver, const Scope &scope, ir::Block &out) const override {
    if (const Expr next = rowsPickedBy(loop, driver, produced.strategy, scope))
      out.push_back(ir::evaluate("cinch_rowsum_ahead",
                                 {sum, var::crd(next->name, 1), valuesOrNull(next, scope), var::pos(next->name, 1),
                                  driver.level.crd, driver.position(), *driver.levelCount}));
  }

private:
  Produced produced;
  ir::Value sum;

  static Stmt loopWriting(const Expr &rhs, const Stmt &loop) {
    return makeForall(as<Forall>(loop)->loop, makeAssign(writtenBy(loop), rhs, false));
  }

  void addStored(const RowTerm &term, const Scope &scope, ir::Block &out) const {
    const Cursor row = rowOf(term.row, scope).value();
    const Interval entries = row.children->positions();
    if (scope.pass == Pass::Bound) {
      out.push_back(ir::increment(productsOf(produced),
                                  term.recurs && row.kind == LevelKind::Compressed
                                      ? ir::call(ir::type::count, "cinch_row_length", {row.level.pos, row.parent.at})
                                      : entries.last - entries.first));
      return;
    }
    std::vector<ir::Value> args{
        sum, scaleOf(term, scope, out), row.level.crd, valuesOrNull(term.row, scope), entries.first, entries.last};
    if (term.recurs) args.push_back(term.isNumbered ? row.parent.at : -1);
    ir::Statement add = ir::evaluate(term.recurs ? "cinch_rowsum_add_reused" : "cinch_rowsum_add", std::move(args));
    out.push_back(ifAllRun(term.inner, std::move(add), scope));
  }

  /// Loops over an empty range write no block.
  static ir::Statement ifAllRun(const Indices &loops, ir::Statement add, const Scope &scope) {
    const Condition run = allRangesFilled({loops.begin(), loops.end()}, scope);
    return run.isAlways() ? add : ir::when(run.value(), {std::move(add)});
  }

  void addStaged(const RowTerm &term, const Stmt &row, const Scope &scope, ir::Block &out) const {
    const ir::Value bound = tripBound(*as<Forall>(row), scope);
    if (scope.pass == Pass::Bound) {
      out.push_back(
          ir::assign(productsOf(produced), ir::call(ir::type::count, "cinch_sum_to",
                                                    {productsOf(produced), bound, produced.sizes(scope).front()})));
      return;
    }
    const bool isKept = term.source == RowTerm::Source::Kept;
    const ir::Value scale = var::ofTensor(produced.name, "_scale", ir::type::value(scope.domain));
    out.push_back(ir::define(scale, scaleOf(term, scope, out)));
    ir::Block body;
    const ir::Value list =
        accumulatorOf(produced).field(isKept ? "kept" : "staged", ir::type::record("cinch_list", scope.domain));
    const RowArrays staged = openList(list, produced.name, "_row", body);
    appendRow(row, produced.strategy.levels.front(), staged, scope, body);
    if (!isKept) {
      body.push_back(ir::evaluate("cinch_rowsum_add_staged", {sum, scale, staged.position}));
      out.push_back(ir::when(ir::call(ir::type::flag, "cinch_rowsum_stage", {sum, bound, scope.hasValues() ? 1 : 0}),
                             std::move(body)));
      return;
    }
    const ir::Value key = scope.coordinates.at(term.key);
    body.push_back(ir::evaluate("cinch_rowsum_keep", {sum, scale, key, staged.position}));
    out.push_back(
        ir::when(ir::test(ir::negation(ir::call(ir::type::flag, "cinch_rowsum_recall", {sum, scale, key})),
                          ir::Operator::And, ir::call(ir::type::flag, "cinch_rowsum_stage_kept", {sum, bound})),
                 std::move(body)));
  }
};

/// Entries that do not come as rows are listed, and the drain sorts them.
class Scattered final : public WholeRows {
public:
  explicit Scattered(Produced workspace) : produced(std::move(workspace)) {}

  bool enter(const Stmt &stmt, const Scope &scope, ir::Block &out) const override {
    return accumulatesLocally(stmt, produced.strategy.levels, scope, out) || skipsIfEmpty(stmt, scope, out);
  }

  void write(const Expr &lhs, const ir::Value &value, bool /*increments*/, const Scope &scope,
             ir::Block &out) const override {
    out.push_back(
        ir::evaluate("cinch_rowsum_put", {ir::address(accumulatorOf(produced)),
                                          scope.coordinatesOf(lhs, produced.strategy.levels).front(), value}));
  }

private:
  Produced produced;
};

/// How many positions the level above the term's rows has.
ir::Value rowCount(const Expr &row, std::size_t level, const Scope &scope) {
  if (scope.program().tensors.contains(row->name)) return var::count(row->name, level - 1);
  const Format &levels = scope.context->strategies.at(row->name).levels;
  ir::Value count = 1;
  for (std::size_t above = 0; above < level; above++)
    count = levels[above].kind == LevelKind::Dense ? count * scope.sizeOf(row->name, levels[above].mode)
                                                   : var::pos(row->name, above)[count];
  return count;
}

/// What is learnt of a row that comes up again is worth keeping.
ir::Statement announceReuse(const RowTerm &term, const ir::Value &sum, const Scope &scope) {
  if (term.source == RowTerm::Source::Kept)
    return ir::evaluate("cinch_rowsum_memorize", {sum, scope.sizeOfRange(scope.context->ranges.ofIndex.at(term.key)),
                                                  ir::call(ir::type::count, "cinch_whole", {var::entries()})});
  const std::string &tensor = term.row->name;
  const auto operand = scope.program().tensors.find(tensor);
  const Format &levels =
      operand != scope.program().tensors.end() ? operand->second.format : scope.context->strategies.at(tensor).levels;
  const std::size_t level = sparseDepth(levels) - 1;
  return ir::evaluate("cinch_rowsum_reuse",
                      {sum, var::pos(tensor, level), var::crd(tensor, level), rowCount(term.row, level, scope)});
}

} // namespace

void beginRowSum(const Produced &produced, const Scope &scope, ir::Block &out) {
  if (scope.pass == Pass::Bound) {
    out.push_back(ir::declare(productsOf(produced), 0));
    return;
  }
  const ir::Value sum = ir::address(accumulatorOf(produced));
  const RowTerm *numbered = numberedTerm(produced.strategy);
  ir::Block setUp{ir::declare(accumulatorOf(produced)),
                  ir::evaluate("cinch_rowsum_open", {sum, produced.sizes(scope).front(), produced.storage()})};
  // A workspace's arrays are not there yet when the region starts.
  const bool isKnownEarly =
      numbered && (!numbered->isNumbered || scope.program().tensors.contains(numbered->row->name));
  if (numbered) setUp.push_back(ir::needsSwitch("REUSED_ROWS"));
  if (numbered) (isKnownEarly ? setUp : out).push_back(announceReuse(*numbered, sum, scope));
  out.push_back(ir::resource(accumulatorOf(produced), std::move(setUp),
                             {report(ir::call(ir::type::status, "cinch_rowsum_close", {sum}))}));
  out.push_back(ir::evaluate("cinch_rowsum_clear", {sum}));
  if (numbered && numbered->source == RowTerm::Source::Kept) out.push_back(ir::evaluate("cinch_rowsum_forget", {sum}));
}

std::shared_ptr<const Target> rowSumTarget(const Produced &produced) {
  if (produced.strategy.terms.empty()) return std::make_shared<Scattered>(produced);
  return std::make_shared<Rows>(produced);
}

ir::Value rowSumBound(const Produced &produced, const Scope &scope) {
  if (scope.pass == Pass::Bound) return ir::least(productsOf(produced), produced.sizes(scope).front());
  return ir::call(ir::type::count, "cinch_rowsum_bound", {ir::address(accumulatorOf(produced))});
}

Expr rowsPickedBy(const Forall &loop, const Cursor &driver, const Strategy &strategy, const Scope &scope) {
  const auto terms = strategy.terms.find(loop.body.get());
  if (terms == strategy.terms.end() || !driver.levelCount || scope.pass == Pass::Bound) return nullptr;
  const RowTerm &term = terms->second.front();
  if (!term.isNumbered || !scope.program().tensors.contains(term.row->name)) return nullptr;
  const Format &format = scope.program().tensors.at(term.row->name).format;
  const bool isPicked = sparseDepth(format) == 2 && format[0].kind == LevelKind::Dense &&
                        term.row->indices[format[0].mode] == loop.loop.index;
  return isPicked ? term.row : nullptr;
}

ir::Value scaleOf(const RowTerm &term, const Scope &scope, ir::Block &out) {
  if (!scope.hasValues() || (!term.scale && !term.negated)) return ir::one(scope.domain);
  const Expr scale = term.scale ? term.scale : makeLiteral("1");
  return valueOf(term.negated ? makeNegate(scale) : scale, scope, out);
}

ir::Value valuesOrNull(const Expr &access, const Scope &scope) {
  return scope.hasValues() ? scope.valuesOf(access->name) : ir::null();
}

} // namespace cinch
