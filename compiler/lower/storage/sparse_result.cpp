#include "lower/storage/sparse_result.hpp"

#include "lower/loops/loops.hpp"
#include "lower/loops/threads.hpp"
#include "lower/storage/append.hpp"
#include "lower/storage/dense.hpp"
#include "lower/storage/fiber.hpp"
#include "lower/storage/row_pair.hpp"
#include "lower/storage/twin_result.hpp"
#include "lower/storage/workspace.hpp"

#include <algorithm>

namespace cinch {
namespace {

bool isOutermost(const Scope &scope) { return scope.coordinates.empty() && scope.windows.empty(); }

/// Inside an open fiber.
class Entries final : public Target {
public:
  explicit Entries(bool sharedFiber) : startsMidway(sharedFiber) {}

  bool enter(const Stmt &stmt, const Scope &scope, ir::Block &out) const override {
    const Fiber fiber(scope);
    const Expr lhs = writtenBy(stmt);
    if (!scope.binds(lhs, {fiber.level})) return false;
    if (fiber.block.empty()) return accumulatesLocally(stmt, {fiber.level}, scope, out);
    guarded(stmt, scope, out, [&](const Scope &inner, ir::Block &block) { writeBlock(stmt, inner, block); });
    return true;
  }

  void write(const Expr &lhs, const ir::Value &value, bool /*increments*/, const Scope &scope,
             ir::Block &out) const override {
    const Fiber fiber(scope);
    ir::Block entry;
    if (scope.hasValues()) entry.push_back(ir::assign(fiber.vals[fiber.position], value));
    finishEntry(lhs, std::move(entry), scope, out);
  }

  [[nodiscard]] std::shared_ptr<const Target> forThread(const Stmt &loop, const Scope & /*scope*/,
                                                        ir::Block & /*out*/) const override {
    refuseThreadsInFiber(loop);
  }

private:
  bool startsMidway; ///< a thread's chunk begins somewhere inside the fiber

  /// Appends the coordinate after `entry`. `_compute` runs `entry` only where the pattern has room for it.
  void finishEntry(const Expr &lhs, ir::Block entry, const Scope &scope, ir::Block &out) const {
    const Fiber fiber(scope);
    const ir::Value coordinate = scope.coordinatesOf(lhs, {fiber.level}).front();
    if (scope.pass != Pass::Compute) entry.push_back(ir::assign(fiber.crd[fiber.position], coordinate));
    entry.push_back(ir::increment(fiber.position));
    if (scope.pass != Pass::Compute) {
      ir::append(out, std::move(entry));
      return;
    }
    if (startsMidway)
      out.push_back(ir::assign(
          fiber.position, ir::call(ir::type::count, "cinch_seek", {fiber.crd, fiber.position, fiber.end, coordinate})));
    const ir::Value isThere =
        fiber.block.empty() ? ir::test(fiber.position, ir::Operator::Less, fiber.end)
                            : ir::test(ir::call(ir::type::count, "cinch_peek", {fiber.crd, fiber.position, fiber.end}),
                                       ir::Operator::Equal, coordinate);
    out.push_back(ir::when(isThere, std::move(entry)));
  }

  /// The dense levels under one coordinate, which is kept only if something is written there.
  void writeBlock(const Stmt &stmt, const Scope &scope, ir::Block &out) const {
    const Fiber fiber(scope);
    const Expr lhs = writtenBy(stmt);
    const auto lowerBlock = [&](const StoredFlag &flag, ir::Block &block) {
      lower(stmt,
            scope.writingTo(scope.hasValues()
                                ? denseTarget({lhs->name, fiber.vals, fiber.position, fiber.block, flag, true})
                                : cellTarget(0, flag)),
            block);
    };
    ir::Block entry;
    if (scope.pass == Pass::Compute) {
      lowerBlock(std::nullopt, entry);
      finishEntry(lhs, std::move(entry), scope, out);
      return;
    }
    const ir::Value stored = var::ofTensor(lhs->name, "_stored", ir::type::flag);
    out.push_back(ir::declare(stored, 0));
    lowerBlock(stored, out);
    finishEntry(lhs, {}, scope, entry);
    out.push_back(ir::when(stored, std::move(entry)));
  }
};

void fillFiber(const Stmt &stmt, bool oneEntry, const Scope &scope, ir::Block &out) {
  const Fiber fiber(scope);
  if (!oneEntry && !scope.chunk && lowerRowPair(stmt, scope, out)) return;
  if (!oneEntry && scope.pass != Pass::Compute && fiber.block.empty())
    appendRow(stmt, fiber.level, {fiber.crd, fiber.vals, fiber.position}, scope, out);
  else
    lower(stmt, scope.writingTo(std::make_shared<Entries>(scope.chunk.has_value())), out);
}

/// In the loops above the fibers.
class Fibers : public Target {
public:
  bool enter(const Stmt &stmt, const Scope &scope, ir::Block &out) const override {
    const Fiber fiber(scope);
    const Expr lhs = writtenBy(stmt);
    const bool oneEntry = scope.binds(lhs, {fiber.level});
    if (as<Where>(stmt) || !scope.binds(lhs, fiber.above) ||
        (!oneEntry && (startsThreads(stmt, scope) || isPointLoop(stmt, scope))))
      return false;
    guarded(stmt, scope, out, [&](const Scope &inner, ir::Block &block) {
      writeFiber(lhs, oneEntry ? 1 : tripBound(*as<Forall>(stmt), inner), inner, block,
                 [&](const Scope &open, ir::Block &body) { fillFiber(stmt, oneEntry, open, body); });
    });
    return true;
  }

  void write(const Expr & /*lhs*/, const ir::Value & /*value*/, bool /*increments*/, const Scope & /*scope*/,
             ir::Block & /*out*/) const override {
    throw InternalError("an entry is written outside its fiber");
  }

  [[nodiscard]] std::shared_ptr<const Target> forThread(const Stmt &loop, const Scope &scope,
                                                        ir::Block & /*out*/) const override {
    if (!isOutermost(scope)) refuseThreadsInFiber(loop);
    return shared_from_this();
  }

  [[nodiscard]] std::optional<Chunks> chunks(const Interval &domain, const Scope &scope,
                                             ir::Block &out) const override {
    if (scope.pass == Pass::Compute || scope.pass == Pass::Bound) return std::nullopt;
    const Fiber fiber(scope);
    const ir::Value part = ir::address(fiber.part);
    out.push_back(ir::needsSwitch("THREADS"));
    out.push_back(
        ir::resource(fiber.part,
                     {ir::declare(fiber.part),
                      ir::evaluate("cinch_part_join", {part, ir::address(fiber.builder), domain.first, domain.last})},
                     {ir::evaluate("cinch_part_leave", {part})}));
    return Chunks{ir::call(ir::type::flag, "cinch_part_next", {part}),
                  {fiber.part.field("first", ir::type::count), fiber.part.field("last", ir::type::count)}};
  }
};

/// Adds up the fibers' bounds, in a double so that the total cannot overflow.
class FiberBounds final : public Fibers {
public:
  explicit FiberBounds(ir::Value variable) : total(std::move(variable)) {}

  void write(const Expr & /*lhs*/, const ir::Value &bound, bool /*increments*/, const Scope & /*scope*/,
             ir::Block &out) const override {
    out.push_back(ir::increment(total, ir::convert(ir::type::amount, bound)));
  }

  [[nodiscard]] std::shared_ptr<const Target> forThread(const Stmt &loop, const Scope & /*scope*/,
                                                        ir::Block &out) const override {
    const ir::Value own = var::ofTensor(writtenBy(loop)->name, "_own_bound", ir::type::amount);
    out.push_back(
        ir::resource(own, {ir::declare(own, 0)}, {ir::evaluate("cinch_add_bound", {ir::address(total), own})}));
    return std::make_shared<FiberBounds>(own);
  }

private:
  ir::Value total;
};

const Strategy &strategyOf(const Where &where, const Scope &scope) {
  return scope.context->strategies.at(writtenBy(where.producer)->name);
}

/// Whether the fibers' bounds are known without filling a workspace.
bool hasCheapBound(Stmt stmt, const Scope &scope) {
  const Fiber fiber(scope);
  const Expr lhs = writtenBy(stmt);
  std::set<Index> unbound;
  for (const Level &level : fiber.above) unbound.insert(lhs->indices[level.mode]);
  // A loop that only finds a subscript may stand between those over the fibers and the one that fills a fiber.
  while (as<Forall>(stmt) && (!unbound.empty() || !uses(lhs, as<Forall>(stmt)->loop.index))) {
    if (as<Forall>(stmt)->loop.tile == 0) unbound.erase(as<Forall>(stmt)->loop.index);
    stmt = as<Forall>(stmt)->body;
  }
  const auto *where = as<Where>(stmt);
  return !where ||
         (strategyOf(*where, scope).feedsResult && !strategyOf(*where, scope).terms.empty() &&
          std::ranges::none_of(statementsOf(where->producer), [](const Stmt &inner) { return as<Where>(inner); }));
}

/// Whether the operands' own entries are bound enough: each is a scalar, or sparse and indexed like the result.
bool isElementwise(const Scope &scope) {
  const Program &program = scope.program();
  const Indices indices = writtenBy(program.stmt)->indices;
  return Fiber(scope).block.empty() && std::ranges::all_of(readsOf(program.stmt), [&](const Expr &read) {
           const auto operand = program.tensors.find(read->name);
           return operand == program.tensors.end() || read->indices.empty() ||
                  (sparseDepth(operand->second.format) > 0 && std::ranges::is_permutation(read->indices, indices));
         });
}

/// Before the builder is open: under the `where`s that run once a call, so that their workspaces can bound it.
class Unbuilt final : public Fibers {
public:
  explicit Unbuilt(std::string helper) : finish(std::move(helper)) {}

  bool enter(const Stmt &stmt, const Scope &scope, ir::Block &out) const override {
    const auto *where = as<Where>(stmt);
    if (where && !strategyOf(*where, scope).feedsResult)
      lowerWhere(*where, scope, out);
    else if (where && strategyOf(*where, scope).kind == Strategy::Kind::Table)
      lowerTableIntoResult(*where, scope, out);
    else if (const auto twin = twinOf(scope.program(), scope.context->strategies))
      lowerTwinResult(*twin, stmt, scope, out);
    else
      runBuilder(stmt, scope, out);
    return true;
  }

private:
  std::string finish;

  void runBuilder(const Stmt &stmt, const Scope &scope, ir::Block &out) const {
    const Fiber fiber(scope);
    const std::string &result = scope.program().result;
    const ir::Value builder = ir::address(fiber.builder);
    const ir::Value status = var::status();
    const bool addsUp = !isElementwise(scope) && hasCheapBound(stmt, scope);
    const bool exact = addsUp || isElementwise(scope);
    out.push_back(ir::declare(fiber.bound, addsUp ? 0 : var::entries()));
    if (addsUp) addUpBounds(stmt, scope, out);
    out.push_back(ir::declare(fiber.builder));
    out.push_back(ir::evaluate("cinch_builder_open", {builder, ir::address(var::shape(result)),
                                                      ir::call(ir::type::count, "cinch_whole", {fiber.bound}),
                                                      exact ? 1 : 0, scope.hasValues() ? 1 : 0}));
    out.push_back(ir::doWhile(build(stmt, scope), ir::call(ir::type::flag, "cinch_builder_again", {builder})));
    out.push_back(ir::assign(status, ir::call(ir::type::status, finish, {builder, var::argument(result), status})));
  }

  static void addUpBounds(const Stmt &stmt, const Scope &scope, ir::Block &out) {
    Scope counting = scope.writingTo(std::make_shared<FiberBounds>(Fiber(scope).bound));
    counting.pass = Pass::Bound;
    ir::Block nest;
    lower(stmt, counting, nest);
    out.push_back(ir::braces(std::move(nest)));
    out.back().comment =
        "An upper bound on the entries of " + scope.program().result + ", so that it is allocated once.";
  }

  static ir::Block build(const Stmt &stmt, const Scope &scope) {
    const Fiber fiber(scope);
    Scope inner = scope.writingTo(std::make_shared<Fibers>());
    inner.work = scope.work + fiber.bound;
    const ir::Value part = ir::address(fiber.part);
    ir::Block nest;
    if (!startsThreads(stmt, scope))
      nest.push_back(ir::resource(
          fiber.part, {ir::declare(fiber.part), ir::evaluate("cinch_part_open", {part, ir::address(fiber.builder)})},
          {ir::evaluate("cinch_part_close", {part})}));
    lower(stmt, inner, nest);
    return {ir::region(std::move(nest))};
  }
};

/// The same place in `_compute`.
class Assembled final : public Fibers {
public:
  bool enter(const Stmt &stmt, const Scope &scope, ir::Block &out) const override {
    const auto twin = twinOf(scope.program(), scope.context->strategies);
    if (twin && as<Where>(stmt)) return false;
    if (twin)
      lowerTwinResult(*twin, stmt, scope, out);
    else
      lower(stmt, scope.writingTo(std::make_shared<Fibers>()), out);
    return true;
  }
};

} // namespace

std::shared_ptr<const Target> sparseResultToBuild(std::string finish) {
  return std::make_shared<Unbuilt>(std::move(finish));
}

std::shared_ptr<const Target> assembledSparseResult() { return std::make_shared<Assembled>(); }

} // namespace cinch
