// A step as lists of terms. `_prepare` runs its loops once and notes, for each term, the positions that they lead to.
// What runs from then on is one flat loop for each assignment, with no merge and no search.
#include "lower/kernels/arguments.hpp"
#include "lower/levels/readable.hpp"
#include "lower/prepare/nests.hpp"
#include "lower/prepare/state.hpp"
#include "lower/statements.hpp"
#include "lower/values/presence.hpp"
#include "lower/values/values.hpp"
#include "notation/pattern.hpp"
#include "notation/print.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// What is noted of each term: the position of an access, a coordinate, or whether a condition holds.
struct Column {
  Expr leaf;
  bool mayBeMissing = false;
  ir::Value numbers;
};

class TermList {
public:
  TermList(Stmt assignment, const Program &of, PlanState &state)
      : stmt(std::move(assignment)), terms(state.addField(of.result + "_terms", "cinch_terms")), program(&of) {
    rhs = withColumns(as<Assign>(stmt)->rhs, true);
    const ir::Type numbers = (isWide ? ir::type::count : ir::type::index).pointer();
    for (std::size_t n = 0; n < columns.size(); n++) {
      const Expr &leaf = columns[n].leaf;
      const std::string name = leaf->op == Op::Access       ? leaf->name + "_at"
                               : leaf->op == Op::Coordinate ? leaf->indices[0] + "_of"
                                                            : "holds";
      columns[n].numbers = ir::variable({terms.args()[0].text() + " column " + std::to_string(n), name}, numbers);
    }
  }

  Stmt stmt;
  ir::Value terms;
  std::vector<Column> columns;
  Expr rhs; ///< each condition is `stored` of a scalar named by its column's number from 1, or 0 if it always holds
  bool isWide = false; ///< positions in dense levels need 64 bits

  [[nodiscard]] const Column *columnOf(const Expr &leaf) const {
    const bool isStandIn = leaf->op == Op::Access && isDigit(leaf->name.front());
    if (isStandIn) return leaf->name == "0" ? nullptr : &columns.at(std::stoul(leaf->name) - 1);
    const auto found = std::ranges::find_if(columns, [&](const Column &column) { return same(column.leaf, leaf); });
    return found == columns.end() ? nullptr : &*found;
  }

private:
  const Program *program;

  std::size_t addColumn(const Expr &leaf, bool mayBeMissing) {
    auto found = std::ranges::find_if(columns, [&](const Column &column) { return same(column.leaf, leaf); });
    if (found == columns.end()) found = columns.insert(found, {leaf, mayBeMissing, {}});
    found->mayBeMissing = found->mayBeMissing && mayBeMissing;
    return static_cast<std::size_t>(found - columns.begin());
  }

  /// A part that `isNeeded` is stored in every term.
  Expr withColumns(const Expr &expr, bool isNeeded) {
    if (isCondition(expr->op))
      return makeStored(makeAccess(std::to_string(isNeeded ? 0 : addColumn(expr, true) + 1), {}));
    if (expr->op == Op::Coordinate) addColumn(expr, false);
    if (expr->op == Op::Access && !expr->indices.empty()) {
      const Format &format = program->tensors.at(expr->name).format;
      addColumn(expr, !isNeeded && (sparseDepth(format) > 0 || program->mayBeMissing.contains(expr->name)));
      isWide = isWide || (format.size() > 1 && format.back().kind == LevelKind::Dense);
    }
    std::vector<Expr> args = expr->args;
    for (std::size_t n = 0; n < args.size(); n++)
      args[n] = withColumns(args[n], isNeeded && presenceRuleOf(expr).needs(n));
    return args.empty() ? expr : withArgs(expr, std::move(args));
  }
};

class TermNoter final : public Unwritten {
public:
  explicit TermNoter(const std::vector<TermList> &all) : lists(all) {}

  bool enter(const Stmt &stmt, const Scope &scope, ir::Block &out) const override {
    const auto list = std::ranges::find(lists, stmt, &TermList::stmt);
    if (list == lists.end()) return false;
    guarded(stmt, scope, out, [&](const Scope &inner, ir::Block &block) {
      const Expr &lhs = as<Assign>(stmt)->lhs;
      std::vector<ir::Value> numbers = inner.coordinatesOf(lhs, inner.program().tensors.at(lhs->name).format);
      for (const Column &column : list->columns) numbers.push_back(numberOf(column.leaf, inner));
      block.push_back(ir::evaluate("cinch_terms_note", {planBase(), list->terms, var::argument(lhs->name),
                                                        asNumber(list->columns.size()), ir::countList(numbers)}));
    });
    return true;
  }

private:
  const std::vector<TermList> &lists;

  static ir::Value numberOf(const Expr &leaf, const Scope &scope) {
    if (leaf->op == Op::Coordinate) return scope.coordinates.at(leaf->indices[0]);
    const Condition stored = presenceOf(leaf, scope);
    if (stored.isNever()) return -1;
    const ir::Value position =
        leaf->op == Op::Access ? scope.sources.at(leaf->name)->value(leaf, scope).args().at(1) : 0;
    return stored.isAlways() ? position : ir::select(stored.value(), position, -1);
  }
};

class ColumnReader final : public Readable {
public:
  ColumnReader(const TermList &of, ir::Value number) : list(of), term(std::move(number)) {}

  [[nodiscard]] Condition stored(const Expr &access, const Scope & /*scope*/) const override {
    const Column *column = list.columnOf(access);
    if (!column || !column->mayBeMissing) return Condition::always();
    return Condition::test(toString(access), ir::test(column->numbers[term], ir::Operator::GreaterOrEqual, 0));
  }

  [[nodiscard]] ir::Value value(const Expr &access, const Scope &scope) const override {
    const Column &column = *list.columnOf(access);
    return scope.valuesOf(access->name)[column.mayBeMissing ? ir::most(column.numbers[term], 0) : column.numbers[term]];
  }

private:
  const TermList &list;
  ir::Value term;
};

/// The value of term number `term`, without a branch.
ir::Value valueOfTerm(const TermList &list, const ir::Value &term, Scope scope, ir::Block &out) {
  const auto reader = std::make_shared<ColumnReader>(list, term);
  for (const Expr &access : accessesOf(list.rhs))
    if (!access->indices.empty() || !scope.sources.contains(access->name)) scope.sources[access->name] = reader;
  for (const Column &column : list.columns)
    if (column.leaf->op == Op::Coordinate) scope.coordinates[column.leaf->indices[0]] = column.numbers[term];
  scope.assume(presenceOf(list.rhs, scope));
  return ir::mapParts(valueOf(list.rhs, scope, out), [](const ir::Value &part) {
    const bool chooses = part.kind() == ir::Value::Kind::Select && part.type().isValue();
    return chooses ? ir::call(part.type(), "cinch_choose", part.args()) : part;
  });
}

void declareColumns(const TermList &list, const Scope &scope, std::set<std::string> &guardedValues, ir::Block &out) {
  for (std::size_t n = 0; n < list.columns.size(); n++) {
    const auto &[leaf, mayBeMissing, numbers] = list.columns[n];
    out.push_back(ir::define(
        numbers, ir::call(numbers.type(), "cinch_terms_column", {list.terms, asNumber(n), list.isWide ? 1 : 0})));
    if (!mayBeMissing || leaf->op != Op::Access || !guardedValues.insert(leaf->name).second) continue;
    const ir::Value vals = scope.valuesOf(leaf->name);
    for (ir::Statement &earlier : out)
      if (earlier.kind == ir::Statement::Kind::Declare && earlier.target == vals)
        earlier.value = ir::call(vals.type(), "cinch_some_values", {var::argument(leaf->name)});
  }
}

/// The entries of one piece of the result, from `first` up to `last`.
ir::Block lowerPiece(const PlanStep &step, const std::vector<TermList> &lists, bool byEntry, const ir::Value &piece,
                     const Interval &entries, const Scope &scope) {
  const ir::Value vals = scope.valuesOf(step.program.result);
  const ir::Value term = var::own("term", ir::type::count);
  ir::Block out;
  if (!byEntry && !step.program.accumulates)
    out.push_back(ir::evaluate("cinch_fill", {vals + entries.first, entries.last - entries.first}));
  for (const TermList &list : lists) {
    ir::Block body;
    const ir::Value value = valueOfTerm(list, term, scope, body);
    const ir::Value place =
        byEntry ? term : entries.first + ir::call(ir::type::count, "cinch_terms_place", {list.terms, term});
    body.push_back(ir::assign(vals[place], value, !byEntry));
    const auto start = [&](const ir::Value &at) {
      return ir::call(ir::type::count, "cinch_terms_start", {list.terms, at});
    };
    const ir::Value end = var::own("term_end", ir::type::count);
    out.push_back(byEntry ? ir::counting(term, entries.first, entries.last, std::move(body))
                          : ir::braces({ir::define(end, start(piece + 1)),
                                        ir::counting(term, start(piece), end, std::move(body))}));
    out.back().comment = toString(list.stmt);
  }
  return out;
}

void lowerPieces(const PlanStep &step, const std::vector<TermList> &lists, bool byEntry, const ir::Value &count,
                 const Scope &scope, ir::Block &out) {
  const ir::Value width = ir::symbol("CINCH_PIECE", ir::type::count);
  const ir::Value piece = var::own("piece", ir::type::count);
  const Interval entries{var::own("first", ir::type::count), var::own("last", ir::type::count)};
  ir::Block body{ir::define(entries.first, piece * width),
                 ir::define(entries.last, ir::least(entries.first + width, count))};
  ir::append(body, lowerPiece(step, lists, byEntry, piece, entries, scope));
  const ir::Value pieces = ir::call(ir::type::count, "cinch_pieces", {count, width});
  if (!usesThreads(step.program.stmt)) {
    out.push_back(ir::counting(piece, 0, pieces, std::move(body)));
    return;
  }
  const ir::Value threads = var::own("threads", ir::type::flag);
  const ir::Value queue = var::own("queue", ir::type::record("cinch_queue"));
  const ir::Value chunk = var::own("chunk", ir::type::record("cinch_interval"));
  out.push_back(ir::define(threads, ir::call(ir::type::flag, "cinch_threads", {ir::convert(ir::type::amount, count)})));
  out.push_back(ir::declare(queue, ir::call(queue.type(), "cinch_queue_of", {0, pieces, threads})));
  const ir::Statement loop =
      ir::counting(piece, chunk.field("first", ir::type::count), chunk.field("last", ir::type::count), std::move(body));
  out.push_back(ir::region(
      {ir::declare(chunk, ir::list({0, 0, 0})),
       ir::whileLoop(ir::call(ir::type::flag, "cinch_claim", {ir::address(queue), ir::address(chunk)}), {loop})},
      threads));
}

} // namespace

StepCode lowerTerms(const PlanStep &step, PlanState &state) {
  Program program = step.program;
  const Ranges ranges = rangesOf(program);
  program.stmt = withPlainLoops(step.recorded);
  const Context context{program, ranges, {}};
  const Format &format = program.tensors.at(program.result).format;
  std::vector<TermList> lists;
  bool byEntry = step.isExact && sparseDepth(format) == format.size();
  forEachWithLoops(program.stmt, [&](const Stmt &stmt, const std::vector<Loop> &loops) {
    const auto *assign = as<Assign>(stmt);
    if (!assign) return;
    const auto isKeptApart = [&](const Loop &loop) { return holds(assign->lhs->indices, loop.index); };
    byEntry = byEntry && lists.empty() && (!assign->increments || std::ranges::all_of(loops, isKeptApart));
    lists.emplace_back(stmt, program, state);
  });

  StepCode code;
  const ir::Value count = var::count(program.result, format.size() - 1);
  const Scope noting = openStep(context, Pass::Assemble, state, code.record);
  unpack(program.result, noting, code.record);
  lowerNest(program.stmt, noting.writingTo(std::make_shared<TermNoter>(lists)), code.record);
  const Scope scope = openStep(context, Pass::Compute, state, code.run);
  unpack(program.result, scope, code.run);
  std::set<std::string> guardedValues;
  for (const TermList &list : lists) {
    std::vector<ir::Value> args{planBase(), list.terms, asNumber(list.columns.size()), list.isWide ? 1 : 0};
    if (!byEntry) args.push_back(count);
    code.record.push_back(ir::evaluate(byEntry ? "cinch_terms_by_entry" : "cinch_terms_by_piece", args));
    declareColumns(list, scope, guardedValues, code.run);
    code.keeps.push_back("where each term of " + toString(list.stmt) +
                         (byEntry ? " finds its operands" : " lands, and finds its operands"));
  }
  lowerPieces(step, lists, byEntry, count, scope, code.run);
  return code;
}

} // namespace cinch
