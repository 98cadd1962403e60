#include "lower/scope.hpp"

#include <algorithm>

namespace cinch {

bool leavesResultUnsorted(const Context &context) {
  return context.program.sort == Sort::None && !context.program.accumulates &&
         std::ranges::any_of(context.strategies,
                             [](const auto &named) { return named.second.feedsResult && !named.second.mask; });
}

ir::Block Region::around(ir::Block body) const {
  ir::Block block = setUp;
  if (ready.empty())
    ir::append(block, std::move(body));
  else
    block.push_back(ir::when(Condition::all(ready).value(), std::move(body)));
  ir::append(block, tearDown);
  return block;
}

ir::Value Scope::local(const std::string &tensor, const std::string &suffix) const {
  return context->names.get("tensor " + tensor, tensor + suffix);
}

ir::Value Scope::loopVariable(const std::string &loop, const std::string &suffix) const {
  return context->names.get("index " + loop, loop + suffix);
}

ir::Value Scope::own(const std::string &wanted) const { return context->names.get("kernel", wanted); }

ir::Value Scope::sizeOfRange(std::size_t range) const { return loopVariable(context->ranges.all[range].name, "_size"); }

ir::Value Scope::sizeOf(const std::string &tensor, std::size_t mode) const {
  return sizeOfRange(context->ranges.ofTensor.at(tensor)[mode]);
}

Interval Scope::windowOf(const Index &index) const {
  const auto window = windows.find(index);
  return window != windows.end() ? window->second : Interval{0, sizeOfRange(context->ranges.ofIndex.at(index))};
}

std::vector<ir::Value> Scope::coordinatesOf(const Expr &access, const Format &levels) const {
  std::vector<ir::Value> values;
  for (const Level &level : levels) values.push_back(coordinates.at(access->indices[level.mode]));
  return values;
}

bool Scope::binds(const Expr &access, const Format &levels) const {
  return std::ranges::all_of(levels, [&](const Level &level) { return isBound(access->indices[level.mode]); });
}

Scope Scope::writingTo(std::shared_ptr<const Target> written) const {
  Scope inner = *this;
  inner.target = std::move(written);
  return inner;
}

void Scope::assume(const Condition &condition) {
  if (condition.kind() != Condition::Kind::All) {
    facts.insert(condition.key());
    return;
  }
  for (const Condition &part : condition.parts()) assume(part);
}

void Scope::note(const std::string &sentence) const {
  if (std::ranges::find(context->notes, sentence) == context->notes.end()) context->notes.push_back(sentence);
}

} // namespace cinch
