#include "lower/vectors/counted.hpp"
#include "lower/vectors/passes.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// The block's one addition to a variable, if all else that it does is to define variables and raise flags.
const ir::Statement *onlySumIn(const ir::Block &block) {
  const auto acts = [](const ir::Statement &statement) { return !isDefinition(statement) && !setsFlag(statement); };
  if (std::ranges::count_if(block, acts) != 1) return nullptr;
  const ir::Statement &sum = *std::ranges::find_if(block, acts);
  const bool adds = sum.increments && sum.target.isVariable() && sum.target.type().isValue() &&
                    sum.target.type().domain.value().reduction == Reduction::Sum;
  return adds ? &sum : nullptr;
}

/// A sum of ones is the loop's length.
std::optional<ir::Statement> asCount(const ir::Statement &loop, const CountedLoop &range) {
  const ir::Statement *sum = onlySumIn(loop.body);
  if (sum == nullptr || sum->value.value().kind() != ir::Value::Kind::One) return std::nullopt;
  const ir::Type &type = sum->target.type();
  if (type.domain.value().semiring != Semiring::PlusTimes || type.domain->holdsTruths()) return std::nullopt;
  ir::Block body{ir::increment(sum->target, ir::convert(type, range.last - range.first))};
  std::ranges::copy_if(loop.body, std::back_inserter(body), setsFlag);
  ir::Statement count = ir::when(ir::test(range.first, ir::Operator::Less, range.last), std::move(body));
  count.comment = loop.comment;
  return count;
}

/// Makes a sum of truths leave its loop once it is true.
bool stopsWhenTrue(ir::Block &body) {
  if (const ir::Statement *sum = onlySumIn(body)) {
    if (!sum->target.type().domain.value().holdsTruths()) return false;
    body.push_back(ir::when(ir::test(sum->target, ir::Operator::NotEqual, 0), {ir::breaking()}));
    return true;
  }
  return !body.empty() && body.back().kind == ir::Statement::Kind::If && body.back().otherwise.empty() &&
         std::all_of(body.begin(), body.end() - 1, isDefinition) && stopsWhenTrue(body.back().body);
}

/// Vectors take a loop that only streams to its end sooner than scalars would leave it.
bool usesCoordinates(const ir::Block &body) {
  bool uses = false;
  ir::forEachValue(body, [&](const ir::Value &part) { uses = uses || part.type() == ir::type::index; });
  return uses;
}

void shortenIn(ir::Block &block, ir::Module &module) {
  for (ir::Statement &statement : block) {
    shortenIn(statement.body, module);
    shortenIn(statement.otherwise, module);
    const std::optional<CountedLoop> range = countedOf(statement);
    if (!range || statement.isVector) continue;
    const std::string subject = "the loop over " + statement.over.value().index;
    if (std::optional<ir::Statement> count = asCount(statement, *range)) {
      addNote(module, subject + " only counts, so its length is taken instead");
      statement = std::move(*count);
    } else if (usesCoordinates(statement.body) && stopsWhenTrue(statement.body)) {
      addNote(module, subject + " ends at the first term that is true");
      statement.over.reset();
    }
  }
}

} // namespace

void shortenSums(ir::Module &module) {
  for (ir::Function &function : module.functions) shortenIn(function.body, module);
}

} // namespace cinch
