#include "lower/storage/dense.hpp"

#include "lower/loops/lattice.hpp"
#include "lower/storage/carry.hpp"
#include "lower/values/presence.hpp"
#include "lower/vectors/prefetch.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// A slice of at most this many values, known at compile time, can live in registers.
constexpr std::int64_t largestLocalSlice = 64;

bool hasThreads(const Stmt &stmt) {
  return std::ranges::any_of(statementsOf(stmt),
                             [](const Stmt &inner) { return as<Forall>(inner) && as<Forall>(inner)->loop.parallel; });
}

class Dense final : public Target {
public:
  explicit Dense(DenseSlice whole) : slice(std::move(whole)) {}

  bool enter(const Stmt &stmt, const Scope &scope, ir::Block &out) const override {
    if (freshLoop) return enterIteration(stmt, scope, out);
    if (slice.fresh && as<Forall>(stmt) == nullptr && as<Sequence>(stmt) == nullptr &&
        presenceOf(stmt, scope).isAlways() && (as<Where>(stmt) || slice.levels.empty()))
      return false;
    if (slice.levels.empty()) return (slice.fresh || writesRepeatedly(stmt)) && sumInVariable(stmt, scope, out);
    if (slice.fresh && leaveToIterations(stmt, scope, out)) return true;
    if (sumInLocalSlice(stmt, scope, out)) return true;
    if (slice.fresh) {
      out.push_back(fill(scope));
      lower(stmt, scope.writingTo(changed([](Dense &filled) { filled.slice.fresh = false; })), out);
      return true;
    }
    const std::optional<Index> index = writtenIndex(stmt, slice.levels.front().mode);
    if (as<Assign>(stmt)) return false;
    if (!index || !scope.isBound(*index)) return sumInBlocks(stmt, scope, out);
    lower(stmt, scope.writingTo(below(*index, scope)), out);
    return true;
  }

  void write(const Expr &lhs, const ir::Value &value, bool increments, const Scope &scope,
             ir::Block &out) const override {
    store(lhs, value, increments, scope, out);
    if (slice.flag) out.push_back(ir::assign(*slice.flag, 1));
  }

  [[nodiscard]] std::shared_ptr<const Target> forThread(const Stmt &loop, const Scope &scope,
                                                        ir::Block &out) const override {
    const StoredFlag flag = flagForThread(slice.flag, slice.tensor, out);
    if (!needsCopies(loop))
      return changed([&](Dense &shared) {
        shared.slice.flag = flag;
        shared.atomic = collides(loop);
        shared.carry.reset();
      });
    const ir::Value own = var::ofTensor(slice.tensor, "_copy", slice.vals.type());
    const ir::Value copy =
        ir::call(own.type(), "cinch_thread_copy", {start(scope), count(scope), ir::address(var::status())});
    auto target = std::make_shared<Dense>(DenseSlice{slice.tensor, own, 0, slice.levels, flag, false});
    target->carry = Carry::over(slice.tensor, "_copy", own, count(scope), scope);
    if (const std::optional<Carry> &carried = target->carry) {
      out.push_back(carried->forRegion());
    }
    out.push_back(ir::resource(own, {ir::declare(own, copy)},
                               {ir::evaluate("cinch_merge_copies", {start(scope), own, count(scope)})}, own));
    return target;
  }

  [[nodiscard]] ir::Value threadOverhead(const Stmt &loop, const Scope &scope) const override {
    return needsCopies(loop) ? 2 * ir::convert(ir::type::amount, count(scope)) : 0;
  }

  void lookAhead(const Forall &loop, const Cursor &driver, const Scope &scope, ir::Block &out) const override {
    if (slice.levels.size() != 2 || isStrided() || localSize > 0 || freshLoop) return;
    const std::optional<Index> along = writtenIndex(loop.body, slice.levels.back().mode);
    if (along && along != loop.loop.index && writtenIndex(loop.body, slice.levels.front().mode) == loop.loop.index)
      prefetchRow({slice.tensor, start(scope), *along}, driver, scope, out);
  }

  [[nodiscard]] bool isDenseAlong(const Stmt &stmt, const Index &index) const override {
    const auto hasIndex = [&](const Level &level) {
      return std::ranges::any_of(writesOf(stmt),
                                 [&](const Assign *write) { return write->lhs->indices[level.mode] == index; });
    };
    const auto level = std::ranges::find_if(slice.levels, hasIndex);
    return !atomic && std::ranges::count_if(slice.levels, hasIndex) == 1 && writtenIndex(stmt, level->mode) == index;
  }

  [[nodiscard]] bool allowsSimd(const Stmt &loop) const override { return !atomic && !collides(loop); }

private:
  /// The loop whose iterations each set their own part of a fresh slice.
  struct FreshLoop {
    Index index;
    std::optional<Cursor> driver; ///< if it skips coordinates
    bool isAcross = false;        ///< it runs over the last level rather than the first
  };

  DenseSlice slice;
  std::optional<FreshLoop> freshLoop;
  /// Once a loop has bound the last level, what is left of the slice lies at `position * stride + shift`.
  ir::Value stride = 1;
  ir::Value shift = 0;
  std::optional<Carry> carry; ///< of the slice, or of a larger one
  bool atomic = false;
  std::int64_t localSize = 0; ///< of a slice that is a local array

  template <class Change> std::shared_ptr<const Dense> changed(Change change) const {
    auto copy = std::make_shared<Dense>(*this);
    change(*copy);
    return copy;
  }

  [[nodiscard]] std::shared_ptr<const Dense> below(const Index &index, const Scope &scope) const {
    return changed([&](Dense &inner) {
      inner.slice.position = slice.position * sizeOf(slice.levels.front(), scope) + scope.coordinates.at(index);
      inner.slice.levels.erase(inner.slice.levels.begin());
      inner.freshLoop.reset();
    });
  }

  [[nodiscard]] std::shared_ptr<const Dense> across(const Index &index, const Scope &scope) const {
    return changed([&](Dense &inner) {
      inner.shift = scope.coordinates.at(index) * stride + shift;
      inner.stride = sizeOf(slice.levels.back(), scope) * stride;
      inner.slice.levels.pop_back();
      inner.freshLoop.reset();
    });
  }

  [[nodiscard]] bool isStrided() const { return !stride.is(1); }

  [[nodiscard]] ir::Statement fill(const Scope &scope) const {
    if (!isStrided()) return ir::evaluate("cinch_fill", {start(scope), count(scope)});
    const ir::Value at = var::ofTensor(slice.tensor, "_at", ir::type::count);
    const ir::Value entry = slice.vals[(slice.position * count(scope) + at) * stride + shift];
    return ir::counting(at, 0, count(scope), {ir::assign(entry, ir::zero(entry.type().domain.value()))});
  }

  [[nodiscard]] ir::Value sizeOf(const Level &level, const Scope &scope) const {
    return scope.sizeOf(slice.tensor, level.mode);
  }
  [[nodiscard]] ir::Value count(const Scope &scope) const { return valueCount(slice.tensor, slice.levels, scope); }
  [[nodiscard]] ir::Value start(const Scope &scope) const { return slice.vals + slice.position * count(scope); }

  [[nodiscard]] bool collides(const Stmt &loop) const {
    return std::ranges::none_of(slice.levels, [&](const Level &level) {
      return writtenIndex(loop, level.mode) == as<Forall>(loop)->loop.index;
    });
  }

  [[nodiscard]] bool needsCopies(const Stmt &loop) const {
    return collides(loop) && as<Forall>(loop)->loop.parallel == Combine::Private;
  }

  void store(const Expr &lhs, const ir::Value &value, bool increments, const Scope &scope, ir::Block &out) const {
    ir::Value position = slice.position;
    for (const Level &level : slice.levels)
      position = position * sizeOf(level, scope) + scope.coordinates.at(lhs->indices[level.mode]);
    const ir::Value entry = slice.vals[position * stride + shift];
    increments = increments && !slice.fresh;
    if (atomic)
      out.push_back(ir::evaluate("cinch_atomic_add", {ir::address(entry), value}));
    else
      out.push_back(ir::assign(entry, value, increments));
  }

  bool sumInVariable(const Stmt &stmt, const Scope &scope, ir::Block &out) const {
    const ir::Value sum = var::ofTensor(slice.tensor, "_sum", slice.vals.type().element());
    out.push_back(declareCell(sum));
    lower(stmt, scope.writingTo(cellTarget(sum, slice.flag)), out);
    store(writtenBy(stmt), sum, true, scope, out);
    return true;
  }

  bool sumInBlocks(const Stmt &stmt, const Scope &scope, ir::Block &out) const {
    if (!as<Forall>(stmt) || !collides(stmt) || atomic || isStrided() ||
        (as<Forall>(stmt)->loop.parallel && !scope.chunk))
      return false;
    // Other threads may be writing the rest of a slice that the loops cover only in part.
    const bool coversSlice = std::ranges::none_of(slice.levels, [&](const Level &level) {
      const std::optional<Index> index = writtenIndex(stmt, level.mode);
      return !index || scope.isBound(*index) || scope.windows.contains(*index);
    });
    if (!carry && !coversSlice) return false;
    const std::string name = localSize > 0 ? "_block" : '_' + std::to_string(slice.levels.size());
    const std::optional<Carry> used =
        carry ? carry : Carry::over(slice.tensor, name, start(scope), count(scope), scope);
    if (!used) return false;
    ir::Block loop;
    lowerPlain(stmt, scope.writingTo(changed([&](Dense &inner) { inner.carry = used; })), loop);
    used->countIn(loop);
    out.push_back(carry ? ir::braces(std::move(loop)) : used->around(std::move(loop), localSize));
    return true;
  }

  /// A reduction into a small block of fixed size sums in a local array, which the C compiler unrolls.
  bool sumInLocalSlice(const Stmt &stmt, const Scope &scope, ir::Block &out) const {
    if (localSize > 0 || atomic || isStrided() || !as<Forall>(stmt) || as<Forall>(stmt)->loop.parallel ||
        !collides(stmt))
      return false;
    const Ranges &ranges = scope.context->ranges;
    std::int64_t size = 1;
    for (const Level &level : slice.levels) {
      const std::int64_t length = ranges.all[ranges.ofTensor.at(slice.tensor)[level.mode]].fixed.value_or(0);
      if (length == 0 || length > largestLocalSlice / size) return false;
      size *= length;
    }
    out.push_back(ir::note("each block of " + slice.tensor + " is summed in registers"));
    const ir::Value block = var::ofTensor(slice.tensor, "_block", slice.vals.type());
    out.push_back(ir::declareArray(block, size));
    out.push_back(ir::evaluate("cinch_fill", {block, size}));
    auto local = std::make_shared<Dense>(DenseSlice{slice.tensor, block, 0, slice.levels, slice.flag, false});
    local->localSize = size;
    lower(stmt, scope.writingTo(local), out);
    out.push_back(ir::evaluate(slice.fresh ? "cinch_copy_values" : "cinch_add_values", {start(scope), block, size}));
    return true;
  }

  bool leaveToIterations(const Stmt &stmt, const Scope &scope, ir::Block &out) const {
    const auto *forall = as<Forall>(stmt);
    if (!forall || forall->loop.tile > 0 || scope.windows.contains(forall->loop.index) ||
        !presenceOf(stmt, scope).isAlways())
      return false;
    FreshLoop loop{forall->loop.index, std::nullopt,
                   writtenIndex(stmt, slice.levels.front().mode) != forall->loop.index};
    if (loop.isAcross && (writtenIndex(stmt, slice.levels.back().mode) != loop.index || hasThreads(forall->body)))
      return false;
    const Lattice lattice = latticeOf(*forall, scope);
    const bool visitsWholeFiber = lattice.form == Lattice::Form::Driven && !lattice.window.first &&
                                  !lattice.window.last && lattice.cursors.front().kind != LevelKind::Dense;
    if (visitsWholeFiber && slice.levels.size() > 1 && !loop.isAcross && !isStrided())
      loop.driver = lattice.cursors.front();
    else if (lattice.form != Lattice::Form::Dense)
      return false;
    lowerPlain(stmt, scope.writingTo(changed([&](Dense &waiting) { waiting.freshLoop = loop; })), out);
    if (loop.driver)
      out.push_back(fillGap(*loop.driver, loop.driver->extent(scope).last, sizeOf(slice.levels.front(), scope), scope));
    return true;
  }

  bool enterIteration(const Stmt &stmt, const Scope &scope, ir::Block &out) const {
    const auto &[index, driver, isAcross] = freshLoop.value();
    if (!scope.isBound(index)) return false;
    if (driver) out.push_back(fillGap(*driver, scope.positions.at(driver->key).at, scope.coordinates.at(index), scope));
    lower(stmt, scope.writingTo(isAcross ? across(index, scope) : below(index, scope)), out);
    return true;
  }

  /// Sets the slices that the driver skips on its way to `position`.
  [[nodiscard]] ir::Statement fillGap(const Cursor &driver, const ir::Value &position, const ir::Value &until,
                                      const Scope &scope) const {
    const ir::Value width = valueCount(slice.tensor, {slice.levels.begin() + 1, slice.levels.end()}, scope);
    return ir::evaluate("cinch_fill_gap",
                        {start(scope), width, driver.level.crd, driver.extent(scope).first, position, until});
  }
};

} // namespace

std::shared_ptr<const Target> denseTarget(DenseSlice slice) { return std::make_shared<Dense>(std::move(slice)); }

ir::Value valueCount(const std::string &tensor, const Format &levels, const Scope &scope) {
  ir::Value count = 1;
  for (const Level &level : levels) count = count * scope.sizeOf(tensor, level.mode);
  return count;
}

} // namespace cinch
