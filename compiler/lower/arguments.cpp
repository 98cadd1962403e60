#include "lower/arguments.hpp"

#include "lower/readable.hpp"
#include "lower/values.hpp"
#include "support/text.hpp"

namespace cinch {
namespace {

std::int64_t number(std::size_t count) { return static_cast<std::int64_t>(count); }

ir::Value positionsOf(const std::string &tensor, std::size_t level, const Scope &scope) {
  return scope.local(tensor, "_count" + std::to_string(level));
}

/// The sparse operands' entries, each multiplied out by the ranges that none of them limits.
void estimateWork(Scope &scope, ir::Block &out) {
  const Ranges &ranges = scope.context->ranges;
  std::set<std::size_t> limited;

  for (const std::string &operand : scope.program().operands) {
    const Format &format = scope.program().tensors.at(operand).format;
    if (sparseDepth(format) == 0) continue;
    limited.insert(ranges.ofTensor.at(operand).begin(), ranges.ofTensor.at(operand).end());
  }
  const ir::Value entries = scope.own("entries");
  out.push_back(
      ir::declare("const double", entries,
                  ir::call("cinch_entries", {scope.own("tensors"), number(scope.program().operands.size() + 1)})));
  scope.work = entries;
  for (std::size_t range = 0; range < ranges.all.size(); range++)
    if (!limited.contains(range)) scope.work = scope.work * ir::cast("double", scope.sizeOfRange(range));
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
    rows.push_back(
        ir::list({ir::name("CINCH_" + upperCase(nameOf(type))), ir::quoted(kinds), ir::list(modes), ir::list(ranges)}));
  }
  ir::Statement table =
      ir::declare("static const cinch_layout", ir::name("cinch_layouts")[number(rows.size())], ir::list(rows));
  table.comment = "For each argument: its value type, its levels, their modes, and which size each mode has.";
  return table;
}

void checkArguments(const std::string &resultState, const Scope &scope, ir::Block &out) {
  std::vector<ir::Value> sizes;
  for (const Range &range : scope.context->ranges.all) sizes.emplace_back(range.fixed.value_or(-1));
  std::vector<ir::Value> tensors;
  for (const std::string &tensor : argumentsOf(scope.program())) tensors.push_back(scope.local(tensor));
  const ir::Value shape = scope.local(scope.program().result, "_shape");
  const ir::Value status = scope.own("status");
  const std::int64_t count = number(tensors.size());
  out.push_back(ir::declare("const cinch_tensor *", scope.own("tensors")[count], ir::list(tensors)));
  out.push_back(ir::declare(ir::type::count, scope.own("sizes")[number(std::max<std::size_t>(sizes.size(), 1))],
                            ir::list(sizes)));
  out.push_back(ir::declare("cinch_tensor", shape));
  out.push_back(ir::declare("cinch_status", status,
                            ir::call("cinch_check", {ir::name("cinch_layouts"), scope.own("tensors"), count,
                                                     ir::name(resultState), scope.own("sizes"), ir::address(shape)})));
  out.push_back(ir::when(ir::binary(status, "!=", ir::name("CINCH_OK")), {ir::returning(status)}));
}

void unpackOperands(Scope &scope, ir::Block &out) {
  const std::vector<Range> &ranges = scope.context->ranges.all;
  for (std::size_t range = 0; range < ranges.size(); range++) {
    const auto &fixed = ranges[range].fixed;
    out.push_back(ir::declare(ir::type::fixedCount, scope.sizeOfRange(range),
                              fixed ? *fixed : scope.own("sizes")[number(range)]));
  }
  for (const std::string &operand : scope.program().operands) {
    unpack(operand, scope, out);
    scope.sources.emplace(operand, levelReader(operand, scope.program().tensors.at(operand).format));
  }
  estimateWork(scope, out);
}

void unpack(const std::string &tensor, const Scope &scope, ir::Block &out) {
  const auto &[format, type] = scope.program().tensors.at(tensor);
  const ir::Value argument = scope.local(tensor);
  for (std::size_t level = 0; level < format.size(); level++) {
    for (const std::string array : {"pos", "crd"})
      out.push_back(ir::declare(ir::type::fixedIndices, scope.local(tensor, '_' + array + std::to_string(level)),
                                argument.arrow("levels")[number(level)].dot(array)));
    out.push_back(ir::declare(ir::type::fixedCount, positionsOf(tensor, level, scope),
                              ir::call("cinch_positions", {argument, number(level + 1)})));
  }
  const std::string value = type == scope.program().valueType() ? ir::type::value : cTypeOf(type);
  const std::string qualifier = tensor == scope.program().result ? "" : "const ";
  out.push_back(ir::declare(qualifier + value + " *", scope.local(tensor, "_vals"), argument.arrow("vals")));
}

} // namespace cinch
