#include "lower/kernels/arguments.hpp"

#include "lower/levels/readable.hpp"
#include "support/text.hpp"

namespace cinch {
namespace {

std::int64_t number(std::size_t count) { return static_cast<std::int64_t>(count); }

ir::Value tensorList() { return var::own("tensors", ir::type::tensor.pointer().pointer()); }
ir::Value sizeList() { return var::own("sizes", ir::type::count.pointer()); }
ir::Value layouts() { return ir::variable({"", "cinch_layouts"}, ir::type::record("cinch_layout").pointer()); }

/// The sparse operands' entries, each multiplied out by the ranges that none of them limits.
void estimateWork(Scope &scope, ir::Block &out) {
  const Ranges &ranges = scope.context->ranges;
  std::set<std::size_t> limited;

  for (const std::string &operand : scope.program().operands) {
    const Format &format = scope.program().tensors.at(operand).format;
    if (sparseDepth(format) == 0) continue;
    limited.insert(ranges.ofTensor.at(operand).begin(), ranges.ofTensor.at(operand).end());
  }
  out.push_back(ir::define(var::entries(), ir::call(ir::type::amount, "cinch_entries",
                                                    {tensorList(), number(scope.program().operands.size() + 1)})));
  scope.work = var::entries();
  for (std::size_t range = 0; range < ranges.all.size(); range++)
    if (!limited.contains(range)) scope.work = scope.work * ir::convert(ir::type::amount, scope.sizeOfRange(range));
}

} // namespace

std::vector<std::string> argumentsOf(const Program &program) {
  std::vector<std::string> tensors{program.result};
  tensors.insert(tensors.end(), program.operands.begin(), program.operands.end());
  return tensors;
}

ir::Statement layoutTable(const Context &context) {
  std::vector<ir::Value> rows;
  for (const std::string &tensor : argumentsOf(context.program)) {
    const auto &[format, type] = context.program.tensors.at(tensor);
    std::string kinds;
    std::vector<ir::Value> modes;
    std::vector<ir::Value> ranges;
    for (const Level &level : format) {
      kinds += static_cast<char>(level.kind);
      modes.emplace_back(number(level.mode));
    }
    for (const std::size_t range : context.ranges.ofTensor.at(tensor)) ranges.emplace_back(number(range));
    rows.push_back(ir::list(
        {ir::symbol("CINCH_" + upperCase(nameOf(type))), ir::quoted(kinds), ir::list(modes), ir::list(ranges)}));
  }
  ir::Statement table = ir::defineArray(layouts(), rows);
  table.comment = "For each argument: its value type, its levels, their modes, and which size each mode has.";
  return table;
}

void checkArguments(const std::string &resultState, const Scope &scope, ir::Block &out) {
  std::vector<ir::Value> sizes;
  for (const Range &range : scope.context->ranges.all) sizes.emplace_back(range.fixed.value_or(-1));
  std::vector<ir::Value> tensors;
  for (const std::string &tensor : argumentsOf(scope.program())) tensors.push_back(var::argument(tensor));
  const ir::Value shape = var::shape(scope.program().result);
  const ir::Value status = var::status();
  const std::int64_t count = number(tensors.size());
  out.push_back(ir::defineArray(tensorList(), tensors));
  out.push_back(ir::declareArray(sizeList(), number(std::max<std::size_t>(sizes.size(), 1)), ir::list(sizes)));
  out.push_back(ir::declare(shape));
  out.push_back(ir::declare(
      status, ir::call(ir::type::status, "cinch_check",
                       {layouts(), tensorList(), count, ir::symbol(resultState), sizeList(), ir::address(shape)})));
  out.push_back(ir::when(ir::test(status, ir::Operator::NotEqual, ir::symbol("CINCH_OK")), {ir::returning(status)}));
}

void unpackOperands(Scope &scope, ir::Block &out) {
  const std::vector<Range> &ranges = scope.context->ranges.all;
  for (std::size_t range = 0; range < ranges.size(); range++) {
    const auto &fixed = ranges[range].fixed;
    out.push_back(ir::define(scope.sizeOfRange(range), fixed ? *fixed : sizeList()[number(range)]));
  }
  for (const std::string &operand : scope.program().operands) {
    unpack(operand, scope, out);
    scope.sources.emplace(operand, levelReader(operand, scope.program().tensors.at(operand).format));
  }
  estimateWork(scope, out);
}

void unpack(const std::string &tensor, const Scope &scope, ir::Block &out) {
  const ir::Value argument = var::argument(tensor);
  const ir::Value levels = argument.field("levels", ir::type::record("cinch_level").pointer());
  for (std::size_t level = 0; level < scope.program().tensors.at(tensor).format.size(); level++) {
    out.push_back(ir::define(var::pos(tensor, level), levels[number(level)].field("pos", ir::type::indices)));
    out.push_back(ir::define(var::crd(tensor, level), levels[number(level)].field("crd", ir::type::indices)));
    out.push_back(ir::define(var::count(tensor, level),
                             ir::call(ir::type::count, "cinch_positions", {argument, number(level + 1)})));
  }
  const ir::Value vals = scope.valuesOf(tensor);
  out.push_back(ir::declare(vals, argument.field("vals", vals.type())));
  out.back().isFixed = tensor != scope.program().result;
}

} // namespace cinch
