#include "lower/storage/append.hpp"

#include "lower/loops/loops.hpp"
#include "lower/storage/cell.hpp"
#include "lower/storage/fiber.hpp"
#include "lower/storage/workspace.hpp"
#include "lower/values/presence.hpp"
#include "lower/values/values.hpp"

#include <algorithm>

namespace cinch {
namespace {

class OneRow : public Target {
public:
  [[nodiscard]] std::shared_ptr<const Target> forThread(const Stmt &loop, const Scope & /*scope*/,
                                                        ir::Block & /*out*/) const override {
    refuseThreadsInFiber(loop);
  }
};

class Appended final : public OneRow {
public:
  /// With `alwaysWrites`, an entry that fails its tests is written too, and then written over. Its neighbours tell
  /// nothing of whether it will, so a branch would cost more.
  Appended(Level written, RowArrays arrays, bool alwaysWrites)
      : level(written), row(std::move(arrays)), isBranchFree(alwaysWrites) {}

  bool enter(const Stmt &stmt, const Scope &scope, ir::Block &out) const override {
    const auto *assign = as<Assign>(stmt);
    if (!assign || !isBranchFree) return accumulatesLocally(stmt, {level}, scope, out);
    const Condition kept = presenceOf(stmt, scope);
    if (kept.isAlways() || kept.isNever()) return false;
    Scope passed = scope;
    passed.assume(kept);
    const ir::Value isKept = var::ofTensor(assign->lhs->name, "_kept", ir::type::flag);
    out.push_back(ir::define(isKept, kept.value()));
    store(assign->lhs, scope.hasValues() ? valueOf(assign->rhs, passed, out) : ir::Value(), scope, out);
    out.push_back(ir::increment(row.position, isKept));
    return true;
  }

  void write(const Expr &lhs, const ir::Value &value, bool /*increments*/, const Scope &scope,
             ir::Block &out) const override {
    store(lhs, value, scope, out);
    out.push_back(ir::increment(row.position));
  }

private:
  Level level;
  RowArrays row;
  bool isBranchFree;

  void store(const Expr &lhs, const ir::Value &value, const Scope &scope, ir::Block &out) const {
    if (scope.hasValues()) out.push_back(ir::assign(row.vals[row.position], value));
    out.push_back(ir::assign(row.crd[row.position], scope.coordinatesOf(lhs, {level}).front()));
  }
};

/// Each entry of the driver gives one value, so no iteration depends on another.
class Mapped final : public OneRow {
public:
  explicit Mapped(ir::Value value) : place(std::move(value)) {}

  void write(const Expr & /*lhs*/, const ir::Value &value, bool /*increments*/, const Scope & /*scope*/,
             ir::Block &out) const override {
    out.push_back(ir::assign(place, value));
  }

  [[nodiscard]] bool allowsSimd(const Stmt & /*loop*/) const override { return true; }

private:
  ir::Value place;
};

/// Whether everything that the loop's assignment reads is there at each entry of the driver, or is a variable.
bool readsOnlyWhatIsStored(const Forall &forall, const Lattice &lattice, const Scope &scope) {
  const auto *assign = as<Assign>(forall.body);
  if (!assign || lattice.form != Lattice::Form::Driven || lattice.cursors.size() != 1) return false;
  const Cursor &driver = lattice.cursors.front();
  if (driver.kind == LevelKind::Dense || !driver.level.isLast) return false;
  return std::ranges::all_of(accessesOf(assign->rhs), [&](const Expr &read) {
    if (const auto cursor = rowOf(read, scope)) return cursor->key == driver.key;
    const auto workspace = scope.context->strategies.find(read->name);
    if (workspace != scope.context->strategies.end() && workspace->second.kind == Strategy::Kind::Scalar) return true;
    if (!uses(read, forall.loop.index)) return presenceOf(read, scope).isAlways();
    const auto operand = scope.program().tensors.find(read->name);
    return operand != scope.program().tensors.end() && sparseDepth(operand->second.format) == 0;
  });
}

/// Whether the loop tests each entry. A condition that only sets its window does not.
bool filters(const Forall &forall, const Lattice &lattice, const Scope &scope) {
  const Cursor &driver = lattice.cursors.front();
  Scope inside = scope;
  inside.facts.insert(lattice.facts.begin(), lattice.facts.end());
  inside.coordinates.insert_or_assign(forall.loop.index, var::ofLoop(forall.loop.index));
  inside.positions.emplace(driver.key, Position{driver.position(), driver.position(), Condition::always()});
  return !presenceOf(forall.body, inside).isAlways();
}

void appendMapped(const Stmt &loop, const Cursor &driver, const RowArrays &row, const Scope &scope, ir::Block &out) {
  const Interval domain = domainOf(*as<Forall>(loop), scope);
  const Interval entries{driver.variable("p", "_first"), driver.variable("p", "_last")};
  const bool mayBeReversed = driver.window.first && driver.window.last;
  out.push_back(ir::define(entries.first, domain.first));
  out.push_back(ir::define(entries.last, mayBeReversed ? ir::most(entries.first, domain.last) : domain.last));
  out.push_back(
      ir::evaluate("cinch_copy_columns", {row.crd + row.position, driver.level.crd, entries.first, entries.last}));
  if (scope.hasValues()) {
    Scope mapping =
        scope.writingTo(std::make_shared<Mapped>(row.vals[row.position - entries.first + driver.position()]));
    mapping.chunk = entries;
    lowerLoop(loop, mapping, out);
  }
  out.push_back(ir::increment(row.position, entries.last - entries.first));
}

} // namespace

void appendRow(const Stmt &loop, const Level &level, const RowArrays &row, const Scope &scope, ir::Block &out) {
  guarded(loop, scope, out, [&](const Scope &inner, ir::Block &block) {
    const Forall &forall = *as<Forall>(loop);
    const Loop &how = forall.loop;
    const bool isWhole =
        how.tile == 0 && !how.parallel && !how.vectorize && writtenIndex(loop, level.mode) == how.index;
    const Lattice lattice = isWhole ? latticeOf(forall, inner) : Lattice{};
    const bool isSafe = readsOnlyWhatIsStored(forall, lattice, inner);
    if (isSafe && !filters(forall, lattice, inner))
      appendMapped(loop, lattice.cursors.front(), row, inner, block);
    else
      lower(loop, inner.writingTo(std::make_shared<Appended>(level, row, isSafe)), block);
  });
}

RowArrays openList(const ir::Value &list, const std::string &tensor, const std::string &suffix, ir::Block &out) {
  const ir::Type values = ir::type::value(list.type().domain.value()).pointer();
  RowArrays row{var::ofTensor(tensor, suffix + "_crd", ir::type::indices),
                var::ofTensor(tensor, suffix + "_vals", values),
                ir::variable({"tensor " + tensor, 'p' + tensor + suffix}, ir::type::count)};
  out.push_back(ir::declare(row.crd, list.field("crd", ir::type::indices)));
  out.push_back(ir::declare(row.vals, list.field("vals", values)));
  out.push_back(ir::declare(row.position, list.field("size", ir::type::count)));
  return row;
}

void startList(const ir::Value &list, ir::Block &out) {
  out.push_back(ir::resource(list, {ir::declare(list), ir::evaluate("cinch_list_open", {ir::address(list)})},
                             {report(ir::call(ir::type::status, "cinch_list_close", {ir::address(list)}))}));
  out.push_back(ir::evaluate("cinch_list_clear", {ir::address(list)}));
}

void fillList(const ir::Value &list, const Stmt &loop, const Level &level, const std::string &suffix,
              const Scope &scope, ir::Block &out) {
  guarded(loop, scope, out, [&](const Scope &inner, ir::Block &block) {
    ir::Block body;
    const RowArrays row = openList(list, writtenBy(loop)->name, suffix, body);
    appendRow(loop, level, row, inner, body);
    body.push_back(ir::evaluate("cinch_list_end", {ir::address(list), row.position}));
    const ir::Value bound = tripBound(*as<Forall>(loop), inner);
    block.push_back(
        ir::when(ir::call(ir::type::flag, "cinch_list_reserve", {ir::address(list), bound}), std::move(body)));
  });
}

std::optional<Cursor> rowOf(const Expr &access, const Scope &scope) {
  return scope.sources.at(access->name)->cursor(access, scope);
}

} // namespace cinch
