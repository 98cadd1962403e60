// The general workspace: a list of entries of any order. Its consumer either looks entries up, or walks them
// sorted and packed into levels, as it would an operand.
#include "lower/storage/cell.hpp"
#include "lower/storage/workspace.hpp"

#include <algorithm>

namespace cinch {
namespace {

std::int64_t orderOf(const Produced &produced) { return static_cast<std::int64_t>(produced.strategy.levels.size()); }

void openTable(const Produced &produced, const ir::Value &table, const Scope &scope) {
  scope.region->setUp.push_back(ir::declare("cinch_table", table));
  scope.region->setUp.push_back(
      ir::evaluate("cinch_table_open",
                   {ir::address(table), orderOf(produced), ir::countList(produced.sizes(scope)), produced.storage()}));
}

void closeTable(const ir::Value &table, const Scope &scope) {
  scope.region->tearDown.push_back(report(ir::call("cinch_table_close", {ir::address(table)}), scope));
}

class TableTarget final : public Target {
public:
  TableTarget(Produced workspace, ir::Value variable) : produced(std::move(workspace)), table(std::move(variable)) {}

  bool enter(const Stmt &stmt, const Scope &scope, ir::Block &out) const override {
    return accumulatesLocally(stmt, produced.strategy.levels, scope, out);
  }

  void write(const Expr &lhs, const ir::Value &value, bool /*increments*/, const Scope &scope,
             ir::Block &out) const override {
    const ir::Value key = ir::countList(scope.coordinatesOf(lhs, produced.strategy.levels));
    out.push_back(ir::evaluate(inserter(), {ir::address(table), orderOf(produced), key, value}));
  }

  [[nodiscard]] std::shared_ptr<const Target> forThread(const Stmt &loop, const Scope &scope) const override {
    const Loop &parallel = as<Forall>(loop)->loop;
    const bool collides = std::ranges::none_of(
        produced.strategy.levels, [&](const Level &level) { return writtenIndex(loop, level.mode) == parallel.index; });
    if (collides && parallel.parallel == Combine::Atomic)
      throw UserError(parallel.span,
                      "cannot combine the threads of '" + parallel.name +
                          "' atomically: they insert entries into the sparse workspace '" + produced.name + "'",
                      R"(use "combine": "private")");
    const ir::Value own = scope.local(produced.name, "_own");
    openTable(produced, own, scope);
    scope.region->tearDown.push_back(ir::evaluate(
        "cinch_table_merge", {ir::address(table), ir::address(own), produced.strategy.onlyAppends() ? 1 : 0}));
    closeTable(own, scope);
    return std::make_shared<TableTarget>(produced, own);
  }

private:
  Produced produced;
  ir::Value table;

  [[nodiscard]] std::string inserter() const {
    return produced.strategy.onlyAppends() ? "cinch_table_append" : "cinch_table_add";
  }
};

class LookUps final : public Readable {
public:
  LookUps(Produced workspace, ir::Value variable) : produced(std::move(workspace)), table(std::move(variable)) {}

  [[nodiscard]] Condition stored(const Expr &access, const Scope &scope) const override {
    const auto found = scope.positions.find(keyOf(access));
    return found == scope.positions.end() ? Condition::always() : found->second.stored;
  }

  [[nodiscard]] ir::Value value(const Expr &access, const Scope &scope) const override {
    return table.dot("vals")[scope.positions.at(keyOf(access)).at];
  }

  void descend(const Expr &access, Scope &scope, ir::Block &out) const override {
    const std::string key = keyOf(access);
    if (!scope.binds(access, produced.strategy.levels) || scope.positions.contains(key)) return;
    const ir::Value entry = scope.context->names.get(key, 'p' + produced.name);
    const ir::Value coordinates = ir::countList(scope.coordinatesOf(access, produced.strategy.levels));
    out.push_back(ir::declare(ir::type::fixedCount, entry,
                              ir::call("cinch_table_find", {ir::address(table), orderOf(produced), coordinates})));
    scope.positions.emplace(key, Position{entry, entry, Condition::test(key, ir::binary(entry, ">=", 0))});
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

void packIntoLevels(const Produced &produced, const ir::Value &table, const Scope &scope, Workspace &workspace) {
  const Format &levels = produced.strategy.levels;
  std::string kinds;
  for (const Level &level : levels) {
    const auto depth = static_cast<std::int64_t>(kinds.size());
    kinds += static_cast<char>(level.kind);
    for (const std::string array : {"pos", "crd"})
      workspace.beforeConsumer.push_back(ir::declare(ir::type::fixedIndices,
                                                     scope.local(produced.name, '_' + array + std::to_string(depth)),
                                                     table.dot(array)[depth]));
  }
  workspace.beforeConsumer.push_back(
      ir::declare(ir::type::fixedValues, scope.local(produced.name, "_vals"), table.dot("packed")));
  const bool isWholeMatrix = levels.size() == 2 && !produced.strategy.insideLoop;
  workspace.readable =
      isWholeMatrix
          ? ir::call(kinds == "ds" ? "cinch_table_pack_rows" : "cinch_table_pack_listed_rows", {ir::address(table)})
          : ir::call("cinch_table_pack", {ir::address(table), ir::quoted(kinds)});
  workspace.source = levelReader(produced.name, levels);
}

} // namespace

Workspace tableWorkspace(const Produced &produced, const Scope &scope) {
  const ir::Value table = scope.local(produced.name);
  if (produced.isNewIn(scope)) {
    openTable(produced, table, scope);
    closeTable(table, scope);
  }
  Workspace workspace;
  workspace.target = std::make_shared<TableTarget>(produced, table);
  if (produced.strategy.lookedUp) {
    workspace.source = std::make_shared<LookUps>(produced, table);
    reportEarly(produced, scope, workspace.beforeConsumer);
  } else {
    packIntoLevels(produced, table, scope, workspace);
  }
  if (produced.strategy.insideLoop)
    workspace.afterConsumer.push_back(ir::evaluate("cinch_table_clear", {ir::address(table)}));
  return workspace;
}

} // namespace cinch
