#include "lower/storage/carry.hpp"

#include "lower/vectors/counted.hpp"

namespace cinch {
namespace {

/// As `cinch_carry_period` has it.
constexpr double shortestCarryPeriod = 16384;

/// The indices of the loops that add to one entry of `tensor` again and again.
std::set<Index> summedIndices(const std::string &tensor, const Program &program) {
  std::set<Index> indices;
  for (const Stmt &stmt : statementsOf(program.stmt))
    if (const auto *forall = as<Forall>(stmt); forall && writtenBy(stmt)->name == tensor)
      for (const Assign *write : writesOf(stmt))
        if (!uses(write->lhs, forall->loop.index)) indices.insert(forall->loop.index);
  return indices;
}

} // namespace

std::optional<Carry> Carry::over(const std::string &tensor, const std::string &name, const ir::Value &first,
                                 const ir::Value &length, const Scope &scope) {
  const Program &program = scope.program();
  const bool isReadMeanwhile = tensor == program.result && !program.previous.empty();
  if (isReadMeanwhile || (scope.domain != Domain{Type::F32} && scope.domain != Domain{Type::C64})) return std::nullopt;
  const Ranges &ranges = scope.context->ranges;
  ir::Value terms = 1;
  double mostTerms = 1;
  for (const Index &index : summedIndices(tensor, program)) {
    const std::size_t range = ranges.ofIndex.at(index);
    terms = terms * ir::convert(ir::type::amount, scope.sizeOfRange(range));
    mostTerms *= static_cast<double>(ranges.all[range].fixed.value_or(INT64_MAX));
  }
  if (mostTerms <= shortestCarryPeriod) return std::nullopt;
  Carry carry;
  carry.state = var::ofTensor(tensor, name + "_carry", ir::type::record("cinch_carry", scope.domain));
  carry.before = var::ofTensor(tensor, name + "_before", first.type());
  carry.values = first;
  carry.count = length;
  carry.size = ir::call(ir::type::count, scope.helper("cinch_carry_size"), {length, terms});
  return carry;
}

ir::Statement Carry::around(ir::Block loops, std::int64_t localSize) const {
  loops.insert(loops.begin(), {localSize > 0 ? ir::declareArray(before, localSize, ir::list({})) : array(), open()});
  loops.push_back(close());
  return ir::braces(std::move(loops));
}

ir::Statement Carry::forRegion() const {
  ir::Statement resource = array();
  resource.start.push_back(open());
  resource.step.insert(resource.step.begin(), close());
  return resource;
}

ir::Statement Carry::array() const {
  const ir::Value memory = ir::call(before.type(), "cinch_array", {size, ir::address(var::status())});
  return ir::resource(before, {ir::declare(before, memory)}, {ir::evaluate("free", {before})}, before);
}

ir::Statement Carry::open() const {
  return ir::declare(state, ir::call(state.type(), "cinch_carry_of", {before, size}));
}

ir::Statement Carry::close() const { return ir::evaluate("cinch_carry_back", {ir::address(state), values, count}); }

void Carry::countIn(ir::Block &block) const {
  for (ir::Statement &statement : block) {
    if (isLoop(statement)) {
      statement.body.insert(statement.body.begin(),
                            ir::evaluate("cinch_carry_count", {ir::address(state), values, count}));
    } else {
      countIn(statement.body);
      countIn(statement.otherwise);
    }
  }
}

} // namespace cinch
