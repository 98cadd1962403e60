#include "lower/scope.hpp"

#include <algorithm>

namespace cinch {

Context contextFor(const Program &program) {
  Ranges ranges = rangesOf(program);
  Strategies strategies = chooseStrategies(program, ranges);
  return {program, std::move(ranges), std::move(strategies)};
}

bool leavesResultUnsorted(const Context &context) {
  return context.program.sort == Sort::None && !context.program.accumulates &&
         std::ranges::any_of(context.strategies, [](const auto &named) {
           const Strategy &strategy = named.second;
           return strategy.kind == Strategy::Kind::RowSum && strategy.feedsResult && !strategy.isMasked();
         });
}

Scope::Scope(const Context &shared, Pass purpose)
    : context(&shared), pass(purpose), workspacesHaveValues(hasValues()),
      domain(shared.program.domainOf(shared.program.result)) {}

ir::Type Scope::valueTypeOf(const std::string &tensor) const {
  if (!program().tensors.contains(tensor)) return ir::type::value(program().domainOf(tensor));
  return ir::type::value({program().typeOf(tensor), program().semiring, Reduction::Sum});
}

ir::Value Scope::valuesOf(const std::string &tensor) const {
  return var::ofTensor(tensor, "_vals", valueTypeOf(tensor).pointer());
}

ir::Value Scope::sizeOfRange(std::size_t range) const { return var::ofLoop(context->ranges.all[range].name, "_size"); }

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

Scope Scope::writingTo(std::shared_ptr<const Target> written, const std::string &tensor) const {
  Scope inner = writingTo(std::move(written));
  inner.domain = program().domainOf(tensor);
  return inner;
}

void Scope::assume(const Condition &condition) {
  if (condition.kind() != Condition::Kind::All) {
    facts.insert(condition.key());
    return;
  }
  for (const Condition &part : condition.parts()) assume(part);
}

} // namespace cinch
