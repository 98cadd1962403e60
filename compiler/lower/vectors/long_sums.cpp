#include "lower/vectors/counted.hpp"
#include "lower/vectors/passes.hpp"

#include <algorithm>
#include <span>

namespace cinch {
namespace {

/// A sum of this many terms is as good as one of the vector helpers' blocks.
constexpr std::int64_t longestPlainSum = 4096;

/// Whether a loop adds more terms to `sum` than that, given how often the statements run already.
bool growsLong(std::span<const ir::Statement> block, const ir::Value &sum, std::int64_t times) {
  return std::ranges::any_of(block, [&](const ir::Statement &statement) {
    if (statement.increments && statement.target == sum) return times > longestPlainSum;
    std::int64_t inner = times;
    if (isLoop(statement)) {
      const std::int64_t length = statement.over ? statement.over->length.value_or(INT64_MAX) : INT64_MAX;
      inner = std::min(times * std::min(length, longestPlainSum + 1), longestPlainSum + 1);
    }
    return growsLong(statement.body, sum, inner) || growsLong(statement.otherwise, sum, inner);
  });
}

bool isSingleSum(const ir::Statement &statement) {
  const ir::Type &type = statement.target.type();
  return statement.kind == ir::Statement::Kind::Declare && type.isValue() && type.lanes == ir::Lanes::One &&
         (type.domain == Domain{Type::F32} || type.domain == Domain{Type::C64});
}

void retype(ir::Block &block, const ir::Value &sum, const ir::Value &wide) {
  for (ir::Statement &statement : block) {
    for (ir::Block *inner : ir::blocksOf(statement)) retype(*inner, sum, wide);
    if (statement.target == sum) statement.target = wide;
    if (statement.value)
      statement.value = ir::mapParts(
          *statement.value, [&](const ir::Value &part) { return part == sum ? ir::convert(sum.type(), wide) : part; });
  }
}

void widenSumsIn(ir::Block &block) {
  for (ir::Statement &statement : block) {
    widenSumsIn(statement.body);
    widenSumsIn(statement.otherwise);
    if (!isSingleSum(statement) || !growsLong({&statement, block.data() + block.size()}, statement.target, 1)) continue;
    const ir::Value sum = statement.target;
    // What threads add their sums to is reached by its address, and gets few terms.
    bool isShared = false;
    ir::forEachValue(block, [&](const ir::Value &part) { isShared = isShared || part == ir::address(sum); });
    const Type wider = sum.type().domain == Domain{Type::F32} ? Type::F64 : Type::C128;
    if (!isShared) retype(block, sum, sum.withType(ir::type::value({wider})));
  }
}

} // namespace

void widenLongSums(ir::Module &module) {
  for (ir::Function &function : module.functions) widenSumsIn(function.body);
}

} // namespace cinch
