// The general workspace: a list of entries of any order. Its consumer either looks entries up, or walks them
// sorted and packed into levels, as it would an operand.
#include "lower/loops/lattice.hpp"
#include "lower/storage/append.hpp"
#include "lower/storage/cell.hpp"
#include "lower/storage/workspace.hpp"
#include "strategy/row_terms.hpp"

#include <algorithm>

namespace cinch {
namespace {

std::int64_t orderOf(const Produced &produced) { return static_cast<std::int64_t>(produced.strategy.levels.size()); }

/// How many values the producer's largest operand has.
ir::Value largestOperand(const Produced &produced, const Scope &scope) {
  std::optional<ir::Value> largest;
  std::set<std::string> met;
  for (const Expr &read : readsOf(produced.producer)) {
    if (!scope.program().tensors.contains(read->name) || read->indices.empty() || !met.insert(read->name).second)
      continue;
    const ir::Value count = var::count(read->name, read->indices.size() - 1);
    largest = largest ? ir::most(*largest, count) : count;
  }
  return largest.value_or(0);
}

/// `beforeClosing` runs when the table's region ends.
ir::Statement tableResource(const Produced &produced, const ir::Value &table, ir::Block beforeClosing,
                            const Scope &scope) {
  beforeClosing.push_back(report(ir::call(ir::type::status, "cinch_table_close", {ir::address(table)})));
  ir::Block setUp{ir::declare(table),
                  ir::evaluate("cinch_table_open", {ir::address(table), orderOf(produced),
                                                    ir::countList(produced.sizes(scope)), produced.storage()})};
  const Strategy &strategy = produced.strategy;
  if (!strategy.insideLoop && strategy.isFree() && !strategy.transposed)
    setUp.push_back(ir::evaluate(
        "cinch_table_expect", {ir::address(table), largestOperand(produced, scope), strategy.listsRepeats() ? 1 : 0}));
  return ir::resource(table, std::move(setUp), std::move(beforeClosing));
}

class TableTarget final : public Target {
public:
  TableTarget(Produced workspace, ir::Value variable, std::optional<ir::Value> wanted = std::nullopt)
      : produced(std::move(workspace)), table(std::move(variable)), sieve(std::move(wanted)) {}

  bool enter(const Stmt &stmt, const Scope &scope, ir::Block &out) const override {
    return accumulatesLocally(stmt, produced.strategy.levels, scope, out) || (sieve && siftRow(stmt, scope, out));
  }

  void write(const Expr &lhs, const ir::Value &value, bool /*increments*/, const Scope &scope,
             ir::Block &out) const override {
    const ir::Value key = ir::countList(scope.coordinatesOf(lhs, produced.strategy.levels));
    out.push_back(ir::evaluate(inserter(), {ir::address(table), orderOf(produced), key, value}));
  }

  [[nodiscard]] std::shared_ptr<const Target> forThread(const Stmt &loop, const Scope &scope,
                                                        ir::Block &out) const override {
    const Loop &parallel = as<Forall>(loop)->loop;
    const bool collides = std::ranges::none_of(
        produced.strategy.levels, [&](const Level &level) { return writtenIndex(loop, level.mode) == parallel.index; });
    if (collides && parallel.parallel == Combine::Atomic)
      throw UserError(parallel.span,
                      "cannot combine the threads of '" + parallel.name +
                          "' atomically: they insert entries into the sparse workspace '" + produced.name + "'",
                      R"(use "combine": "private")");
    const ir::Value own = produced.record("cinch_table", "_own");
    const ir::Statement merge = ir::evaluate(
        "cinch_table_merge", {ir::address(table), ir::address(own), produced.strategy.onlyAppends() ? 1 : 0});
    out.push_back(tableResource(produced, own, {merge}, scope));
    return std::make_shared<TableTarget>(produced, own);
  }

private:
  Produced produced;
  ir::Value table;
  std::optional<ir::Value> sieve; ///< of the only coordinates that will be looked up

  /// Skips a row that has none of those.
  bool siftRow(const Stmt &stmt, const Scope &scope, ir::Block &out) const {
    const auto *forall = as<Forall>(stmt);
    if (!forall || !isPlain(forall->loop) ||
        writtenIndex(stmt, produced.strategy.levels.front().mode) != forall->loop.index)
      return false;
    const Lattice lattice = latticeOf(*forall, scope);
    if (lattice.form != Lattice::Form::Driven || lattice.cursors.front().kind == LevelKind::Dense) return false;
    const Cursor &row = lattice.cursors.front();
    const Interval entries = onlyIf(row.children, row.parent.stored.given(scope.facts))->positions();
    ir::Block loop;
    lowerPlain(stmt, scope, loop);
    out.push_back(ir::when(
        ir::call(ir::type::flag, "cinch_may_match", {sieve.value(), row.level.crd, entries.first, entries.last}),
        std::move(loop)));
    return true;
  }

  [[nodiscard]] std::string inserter() const {
    if (produced.strategy.listsRepeats()) return "cinch_table_insert";
    return produced.strategy.onlyAppends() ? "cinch_table_append" : "cinch_table_add";
  }
};

class LookUps final : public Readable {
public:
  LookUps(Produced workspace, ir::Value variable) : produced(std::move(workspace)), table(std::move(variable)) {}

  [[nodiscard]] Condition stored(const Expr &access, const Scope &scope) const override {
    const auto found = scope.positions.find(keyOf(access));
    if (found != scope.positions.end()) return found->second.stored;
    if (!produced.strategy.insideLoop) return Condition::always();
    return Condition::test(produced.name + " has entries",
                           ir::test(table.field("count", ir::type::count), ir::Operator::Greater, 0));
  }

  [[nodiscard]] ir::Value value(const Expr &access, const Scope &scope) const override {
    const ir::Type type = ir::type::value(produced.domain);
    const ir::Value &entry = scope.positions.at(keyOf(access)).at;
    if (produced.strategy.insideLoop) return table.field("vals", type.pointer())[entry];
    return ir::call(type, "cinch_table_value", {ir::address(table), entry});
  }

  void descend(const Expr &access, Scope &scope, ir::Block &out) const override {
    const std::string key = keyOf(access);
    if (!scope.binds(access, produced.strategy.levels) || scope.positions.contains(key)) return;
    const ir::Value entry = ir::variable({key, 'p' + produced.name}, ir::type::count);
    const ir::Value coordinates = ir::countList(scope.coordinatesOf(access, produced.strategy.levels));
    out.push_back(ir::define(
        entry, ir::call(ir::type::count, "cinch_table_find", {ir::address(table), orderOf(produced), coordinates})));
    ir::Value found = ir::test(entry, ir::Operator::GreaterOrEqual, 0);
    if (!produced.strategy.insideLoop) {
      // Hits and misses mix in a table that a whole call searches, so its test should not stay a branch.
      out.push_back(ir::define(ir::variable({key, "in_" + produced.name}, ir::type::mark), found));
      found = out.back().target;
    }
    scope.positions.emplace(key, Position{entry, entry, Condition::test(key, found)});
  }

private:
  Produced produced;
  ir::Value table;

  static std::string keyOf(const Expr &access) {
    std::string key = access->name;
    for (const Index &index : access->indices) key += '/' + index;
    return key;
  }
};

std::optional<ir::Value> declareSieve(const Produced &produced, const Scope &scope, ir::Block &out) {
  const Expr &driver = produced.strategy.onlyDriver;
  const std::optional<Cursor> row = driver ? rowOf(driver, scope) : std::nullopt;
  if (!row || !row->level.isLast) return std::nullopt;
  const ir::Value sieve = var::ofTensor(produced.name, "_sieve", ir::type::count);
  out.push_back(ir::define(sieve, ir::call(ir::type::count, "cinch_sieve",
                                           {row->level.crd, row->extent(scope).first, row->extent(scope).last})));
  return sieve;
}

ir::Value packed(const Produced &produced, const ir::Value &table, const std::string &kinds, const Scope &scope) {
  const ir::Value address = ir::address(table);
  if (const Expr &operand = produced.strategy.transposed)
    return ir::call(
        ir::type::flag, kinds.front() == 'd' ? "cinch_table_transpose" : "cinch_table_transpose_listed",
        {address, var::argument(operand->name), scope.hasValues() ? 1 : 0, threadsForCopy(operand->name, scope)});
  if (kinds.size() != 2 || produced.strategy.insideLoop)
    return ir::call(ir::type::flag, "cinch_table_pack", {address, ir::quoted(kinds)});
  return ir::call(ir::type::flag, kinds == "ds" ? "cinch_table_pack_rows" : "cinch_table_pack_listed_rows", {address});
}

void packIntoLevels(const Produced &produced, const ir::Value &table, const Scope &scope, Workspace &workspace) {
  const Format &levels = produced.strategy.levels;
  std::string kinds;
  for (const Level &level : levels) {
    const std::size_t depth = kinds.size();
    kinds += static_cast<char>(level.kind);
    const auto arrayOf = [&](const char *field) {
      return table.field(field, ir::type::indices.pointer())[static_cast<std::int64_t>(depth)];
    };
    workspace.beforeConsumer.push_back(ir::define(var::pos(produced.name, depth), arrayOf("pos")));
    workspace.beforeConsumer.push_back(ir::define(var::crd(produced.name, depth), arrayOf("crd")));
  }
  const ir::Value vals = scope.valuesOf(produced.name);
  workspace.beforeConsumer.push_back(ir::define(vals, table.field("packed", vals.type())));
  workspace.readable = packed(produced, table, kinds, scope);
  workspace.source = levelReader(produced.name, levels);
}

} // namespace

Workspace tableWorkspace(const Produced &produced, const Scope &scope) {
  const ir::Value table = produced.record("cinch_table");
  Workspace workspace;
  workspace.beforeProducer.push_back(tableResource(produced, table, {}, scope));
  if (!produced.strategy.transposed)
    workspace.target =
        std::make_shared<TableTarget>(produced, table, declareSieve(produced, scope, workspace.beforeProducer));
  if (produced.strategy.lookedUp) {
    workspace.source = std::make_shared<LookUps>(produced, table);
    reportEarly(produced, table, workspace.beforeConsumer);
  } else {
    packIntoLevels(produced, table, scope, workspace);
  }
  if (produced.strategy.insideLoop)
    workspace.afterConsumer.push_back(ir::evaluate("cinch_table_clear", {ir::address(table)}));
  return workspace;
}

void lowerTableIntoResult(const Where &where, const Scope &scope, ir::Block &out) {
  const std::string &result = scope.program().result;
  const ir::Value table = producedBy(where, scope).record("cinch_table");
  lowerWorkspace(where, scope, out, [&](const Scope &inner, ir::Block &block) {
    const ir::Value handOver =
        ir::call(ir::type::status, "cinch_table_hand_over",
                 {ir::address(table), var::argument(result), ir::address(var::shape(result)), var::status()});
    block.push_back(commentedNest(where.consumer, {ir::assign(var::status(), handOver)}, inner));
  });
}

} // namespace cinch
