#include "lower/kernels/recurrence.hpp"

#include "lower/storage/dense.hpp"
#include "lower/storage/workspace.hpp"
#include "notation/print.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// A target that hands every statement on before it comes to a write.
class Junction : public Target {
public:
  void write(const Expr & /*lhs*/, const ir::Value & /*value*/, bool /*increments*/, const Scope & /*scope*/,
             ir::Block & /*out*/) const final {
    throw InternalError("a recurrence is written outside its step");
  }

  [[nodiscard]] std::shared_ptr<const Target> forThread(const Stmt &loop, const Scope & /*scope*/,
                                                        ir::Block & /*out*/) const final {
    const Loop &shared = as<Forall>(loop)->loop;
    throw UserError(shared.span,
                    "cannot parallelize '" + shared.name + "': it writes both its own step's entries and later ones",
                    "parallelize a loop that does only one of the two");
  }
};

/// Inside a step that pushes.
class OwnOrPushed final : public Junction {
public:
  OwnOrPushed(Recurrence whole, std::shared_ptr<const Target> slice, std::shared_ptr<const Target> all)
      : recurrence(std::move(whole)), own(std::move(slice)), pushed(std::move(all)) {}

  bool enter(const Stmt &stmt, const Scope &scope, ir::Block &out) const override {
    const std::vector<const Assign *> writes = writesOf(stmt);
    const auto pushes = [&](const Assign *write) { return recurrence.isPush(write->lhs); };
    const bool onlyPushes = std::ranges::all_of(writes, pushes);
    if (!onlyPushes && std::ranges::any_of(writes, pushes)) return false;
    lower(stmt, scope.writingTo(onlyPushes ? pushed : own), out);
    return true;
  }

private:
  Recurrence recurrence;
  std::shared_ptr<const Target> own;
  std::shared_ptr<const Target> pushed;
};

/// Outside the loop. Nothing is skipped for being missing, since a step that writes nothing still clears its slice.
class Steps final : public Junction {
public:
  explicit Steps(Recurrence whole) : recurrence(std::move(whole)) {}

  bool enter(const Stmt &stmt, const Scope &scope, ir::Block &out) const override {
    if (const auto *where = as<Where>(stmt)) {
      lowerWhere(*where, scope, out);
      return true;
    }
    const Loop &loop = recurrence.loop();
    const ir::Value size = scope.windowOf(loop.index).last;
    const ir::Value coordinate = var::ofLoop(loop.index);
    const ir::Value turn = loop.direction == Direction::Descending ? turnOf(recurrence) : coordinate;
    ir::Block body;
    if (turn != coordinate) body.push_back(ir::define(coordinate, stepAt(turn, recurrence, scope)));
    lowerStep(recurrence, scope, body);
    out.push_back(ir::counting(turn, 0, size, std::move(body)));
    return true;
  }

private:
  Recurrence recurrence;
};

/// Where a step's slice is computed, and how it then reaches the result.
struct Aside {
  std::shared_ptr<const Target> target;
  ir::Statement store;
};

Aside entryAside(const Recurrence &recurrence, const Scope &scope, ir::Block &out) {
  const Program &stage = scope.program();
  const ir::Value next = var::ofTensor(stage.result, "_next", scope.valueTypeOf(stage.result));
  out.push_back(declareCell(next));
  const ir::Value entry = scope.valuesOf(stage.result)[var::ofLoop(recurrence.loop().index)];
  return {cellTarget(next, std::nullopt), ir::assign(entry, next, stage.accumulates)};
}

Aside sliceAside(const Recurrence &recurrence, const Scope &scope, ir::Block &out) {
  const Program &stage = scope.program();
  Format levels = stage.tensors.at(stage.result).format;
  const auto stepped = std::ranges::find(levels, recurrence.mode, &Level::mode);
  const ir::Value runs = valueCount(stage.result, {levels.begin(), stepped}, scope);
  const ir::Value width = valueCount(stage.result, {stepped + 1, levels.end()}, scope);
  levels.erase(stepped);

  const ir::Value vals = scope.valuesOf(stage.result);
  const ir::Value next = var::ofTensor(stage.result, "_next", vals.type());
  const ir::Value room = ir::call(next.type(), "cinch_array", {runs * width, ir::address(var::status())});
  out.push_back(ir::resource(next, {ir::declare(next, room)}, {ir::evaluate("free", {next})}, next));
  if (recurrence.pushes) out.push_back(ir::evaluate("cinch_fill", {next, runs * width}));
  const ir::Value first = vals + var::ofLoop(recurrence.loop().index) * width;
  const ir::Value stride = scope.sizeOf(stage.result, recurrence.mode) * width;
  return {denseTarget({stage.result, next, 0, levels, std::nullopt, !recurrence.pushes}),
          ir::evaluate("cinch_store_slice", {first, stride, next, runs, width, stage.accumulates ? 1 : 0})};
}

} // namespace

std::shared_ptr<const Target> recurrenceTarget(const Recurrence &recurrence) {
  return std::make_shared<Steps>(recurrence);
}

ir::Value turnOf(const Recurrence &recurrence) { return var::ofLoop(recurrence.loop().index, "_turn"); }

ir::Value stepAt(const ir::Value &turn, const Recurrence &recurrence, const Scope &scope) {
  const Loop &loop = recurrence.loop();
  return loop.direction == Direction::Descending ? scope.windowOf(loop.index).last - 1 - turn : turn;
}

void lowerStep(const Recurrence &recurrence, Scope scope, ir::Block &out) {
  const Program &stage = scope.program();
  const Format &format = stage.tensors.at(stage.result).format;
  const Index &index = recurrence.loop().index;
  scope.coordinates.insert_or_assign(index, var::ofLoop(index));
  descend(recurrence.body(), scope, out);
  Aside aside = format.size() == 1 ? entryAside(recurrence, scope, out) : sliceAside(recurrence, scope, out);
  if (recurrence.pushes) {
    out.push_back(ir::note("each step of " + stage.result + " adds its share to the later ones, column by column"));
    aside.target = std::make_shared<OwnOrPushed>(
        recurrence, aside.target,
        denseTarget({stage.result, scope.valuesOf(stage.result), 0, format, std::nullopt, false}));
  }
  lowerNest(recurrence.body(), scope.writingTo(aside.target), out);
  out.push_back(std::move(aside.store));
}

} // namespace cinch
