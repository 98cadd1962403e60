#include "lower/kernels/shared_loop.hpp"

#include "lower/kernels/stage.hpp"
#include "lower/storage/dense.hpp"
#include "notation/coverage.hpp"

#include <algorithm>
#include <deque>

namespace cinch {
namespace {

/// One of the stages, while its code is put together.
struct Sharer {
  Scope scope;
  Loop loop;
  ir::Block before; ///< outside the threads
  ir::Block own;    ///< at the start of each thread
  ir::Block block;  ///< for each block
  ir::Block after;
  ir::Value work;
  bool collides = false;

  [[nodiscard]] const Program &stage() const { return scope.program(); }
};

/// A slice of the result for each block, which is set while it is in cache.
std::shared_ptr<const Target> slicedTarget(Sharer &sharer, const Interval &block, const StoredFlag &flag) {
  const Program &stage = sharer.stage();
  const Format &format = stage.tensors.at(stage.result).format;
  const ir::Value vals = sharer.scope.valuesOf(stage.result);
  const ir::Value width = valueCount(stage.result, {format.begin() + 1, format.end()}, sharer.scope);
  const std::vector<const Assign *> writes = writesOf(stage.stmt);
  const bool setsAll = writes.size() == 1 && !writes.front()->increments && coverageOf(stage) == Coverage::Full;
  if (startsFresh(stage) && !setsAll)
    sharer.block.push_back(
        ir::evaluate("cinch_fill", {vals + block.first * width, (block.last - block.first) * width}));
  return denseTarget({stage.result, vals, 0, format, flag, false});
}

std::shared_ptr<const Target> targetOf(Sharer &sharer, const Interval &block) {
  const Program &stage = sharer.stage();
  const Format &format = stage.tensors.at(stage.result).format;
  const ir::Value vals = sharer.scope.valuesOf(stage.result);
  const StoredFlag flag = declareStoredFlag(stage, sharer.before);
  recordStored(stage, sharer.after);
  sharer.collides = format.empty() || writtenIndex(stage.stmt, format.front().mode) != sharer.loop.index;
  if (!sharer.collides) return slicedTarget(sharer, block, flag);
  if (format.empty()) {
    const ir::Value sum = var::ofTensor(stage.result, "_sum", vals.type().element());
    sharer.before.push_back(declareCell(sum));
    sharer.after.push_back(ir::assign(vals[0], sum, stage.accumulates));
    return cellTarget(sum, flag);
  }
  if (startsFresh(stage))
    sharer.before.push_back(ir::evaluate("cinch_fill", {vals, valueCount(stage.result, format, sharer.scope)}));
  return denseTarget({stage.result, vals, 0, format, flag, false});
}

void lowerBlock(Sharer &sharer, const Interval &block) {
  const Stmt &stmt = sharer.stage().stmt;
  Scope scope = sharer.scope.writingTo(targetOf(sharer, block));
  sharer.work = scope.work;
  if (sharer.loop.parallel) {
    sharer.work = scope.work - scope.target->threadOverhead(stmt, scope);
    scope = scope.writingTo(scope.target->forThread(stmt, scope, sharer.own));
  }
  scope.windows.insert_or_assign(sharer.loop.index, block);
  Loop serial = sharer.loop;
  serial.parallel.reset();
  lowerNest(makeForall(serial, as<Forall>(stmt)->body), scope, sharer.block);
  readInPlace(scope, sharer.block);
}

/// The declarations at the start of the function, which the stages share as far as they agree.
class Declarations {
public:
  /// Takes the stage's. Where a name of its own stands for something else in an earlier stage, as a size's or a
  /// workspace's may, it gets another variable.
  void take(ir::Block declarations, Sharer &sharer, std::size_t number) {
    std::set<ir::Variable> clashing;
    for (const ir::Statement &declaration : declarations) {
      const ir::Statement *known = find(declaration.target);
      const auto isUsed = [&](const ir::Variable &other) { return ir::mentions(declaration.value.value(), other); };
      if (known != nullptr && (known->value != declaration.value || std::ranges::any_of(clashing, isUsed)))
        clashing.insert(declaration.target.variable());
    }
    std::set<ir::Variable> own;
    for (const ir::Block *code : {&sharer.before, &sharer.own, &sharer.block})
      ir::forEachStatement(*code, [&](const ir::Statement &statement) {
        const bool isResource = statement.kind == ir::Statement::Kind::Resource;
        for (const ir::Statement &part : isResource ? statement.start : ir::Block{})
          if (part.kind == ir::Statement::Kind::Declare) own.insert(part.target.variable());
        if (isResource || (code != &sharer.block && statement.kind == ir::Statement::Kind::Declare))
          own.insert(statement.target.variable());
      });
    for (const ir::Variable &variable : own)
      if (!taken.insert(variable).second || find(ir::variable(variable, {}))) clashing.insert(variable);

    const auto apart = [&](const ir::Value &value) {
      if (!value.isVariable() || !clashing.contains(value.variable())) return value;
      return ir::variable({value.variable().owner + ' ' + std::to_string(number), value.variable().name}, value.type());
    };
    for (ir::Block *code : {&declarations, &sharer.before, &sharer.own, &sharer.block, &sharer.after})
      ir::mapValues(*code, apart);
    sharer.work = ir::mapParts(sharer.work, apart);
    for (const ir::Statement &declaration : declarations) {
      if (ir::Statement *known = find(declaration.target))
        known->isFixed = known->isFixed && declaration.isFixed;
      else
        all.push_back(declaration);
    }
  }

  ir::Block all;

private:
  std::set<ir::Variable> taken;

  ir::Statement *find(const ir::Value &variable) {
    const auto known = std::ranges::find_if(
        all, [&](const ir::Statement &declaration) { return declaration.target.variable() == variable.variable(); });
    return known == all.end() ? nullptr : &*known;
  }
};

/// Threads take chunks of the loop as they do for one stage, and go through each in blocks.
void shareAmongThreads(std::vector<Sharer> &sharers, const Interval &block, ir::Block &out) {
  const Sharer &first = sharers.front();
  const ir::Value size = first.scope.windowOf(first.loop.index).last;
  const ir::Value length = var::ofLoop(first.loop.name, "_block");
  ir::Value work = 0;
  ir::Block own;
  ir::Block body;
  for (Sharer &sharer : sharers) {
    work = work + sharer.work;
    ir::append(own, std::move(sharer.own));
    ir::append(body, std::move(sharer.block));
  }
  out.push_back(ir::define(length, ir::call(ir::type::count, "cinch_block_length", {size, work})));
  const auto blocksOf = [&](const Interval &whole) {
    body.insert(body.begin(), ir::define(block.last, ir::least(block.first + length, whole.last)));
    return ir::counting(block.first, whole.first, whole.last, body, length);
  };
  if (!first.loop.parallel) {
    out.push_back(ir::region({blocksOf({0, size})}));
    return;
  }
  const ir::Value threads = var::own("threads", ir::type::flag);
  const ir::Value queue = var::ofLoop(first.loop.name, "_queue", ir::type::record("cinch_queue"));
  const ir::Value chunk = var::ofLoop(first.loop.name, "_chunk", ir::type::record("cinch_interval"));
  out.push_back(ir::define(threads, ir::call(ir::type::flag, "cinch_threads", {work})));
  out.push_back(ir::declare(queue, ir::call(queue.type(), "cinch_queue_of", {0, size, threads})));
  own.push_back(ir::declare(chunk, ir::list({0})));
  const char *take = std::ranges::any_of(sharers, &Sharer::collides) ? "cinch_deal" : "cinch_claim";
  own.push_back(
      ir::whileLoop(ir::call(ir::type::flag, take, {ir::address(queue), ir::address(chunk)}),
                    {blocksOf({chunk.field("first", ir::type::count), chunk.field("last", ir::type::count)})}));
  out.push_back(ir::region(std::move(own), threads));
}

/// Each size is read from one place, so that the stages can see that they agree on it.
ModeSize sharedSizes(std::span<const Program> stages) {
  Routine run;
  run.stages = {stages.begin(), stages.end()};
  for (const Program &stage : stages)
    for (const auto &[name, tensor] : stage.tensors) run.operands.push_back(tensorBehind(stage, name));
  std::ranges::sort(run.operands);
  run.operands.erase(std::unique(run.operands.begin(), run.operands.end()), run.operands.end());
  return [ranges = rangesOf(run)](const std::string &tensor, std::size_t mode) {
    const std::size_t range = ranges.ofTensor.at(tensor)[mode];
    const auto first = std::ranges::find_if(
        ranges.ofTensor, [&](const auto &named) { return std::ranges::count(named.second, range) > 0; });
    const auto place = std::ranges::find(first->second, range) - first->second.begin();
    return describedSizes()(first->first, static_cast<std::size_t>(place));
  };
}

/// Helpers whose calls do not say their domain would otherwise get that of the function's first stage.
void settleDomains(Sharer &sharer) {
  const auto settled = [&](const ir::Value &value) {
    if (value.helperDomain()) return value;
    if (value.kind() == ir::Value::Kind::Call)
      return ir::call(value.type(), sharer.scope.helper(value.text()), value.args());
    return value.kind() == ir::Value::Kind::Symbol ? ir::symbol(sharer.scope.helper(value.text()), value.type())
                                                   : value;
  };
  for (ir::Block *code : {&sharer.before, &sharer.own, &sharer.block, &sharer.after}) ir::mapValues(*code, settled);
}

} // namespace

void lowerSharedLoop(std::span<const Program> stages, ir::Block &out) {
  const std::string &name = as<Forall>(stages.front().stmt)->loop.name;
  const Interval block{var::ofLoop(name, "_from"), var::ofLoop(name, "_until")};
  const ModeSize sizeOf = sharedSizes(stages);
  std::deque<Context> contexts;
  std::vector<Sharer> sharers;
  Declarations declarations;
  for (const Program &stage : stages) {
    ir::Block opening;
    Scope scope = openStage(contexts.emplace_back(contextFor(stage)), Pass::Fused, sizeOf, false, opening);
    unpack(stage.result, scope, opening);
    Sharer &sharer = sharers.emplace_back(Sharer{std::move(scope), as<Forall>(stage.stmt)->loop});
    lowerBlock(sharer, block);
    settleDomains(sharer);
    declarations.take(std::move(opening), sharer, sharers.size());
  }
  ir::append(out, std::move(declarations.all));
  for (Sharer &sharer : sharers) ir::append(out, std::move(sharer.before));
  shareAmongThreads(sharers, block, out);
  for (Sharer &sharer : sharers) ir::append(out, std::move(sharer.after));
}

} // namespace cinch
