#include "lower/kernels/arguments.hpp"

#include "lower/levels/readable.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace cinch {
namespace {

std::int64_t number(std::size_t count) { return static_cast<std::int64_t>(count); }

ir::Value tensorList(const std::string &name = "tensors") {
  return var::own(name, ir::type::tensor.pointer().pointer());
}
ir::Value sizeList() { return var::own("sizes", ir::type::count.pointer()); }
ir::Value layouts() { return ir::variable({"", "cinch_layouts"}, ir::type::record("cinch_layout").pointer()); }

ir::Value symbolFor(Expected expected) {
  constexpr std::array names{"CINCH_EMPTY", "CINCH_FILLED", "CINCH_FILLED_IN_ANY_ORDER"};
  return ir::symbol(names.at(static_cast<std::size_t>(expected)));
}

std::vector<ir::Value> argumentsNamed(const std::vector<std::string> &tensors) {
  std::vector<ir::Value> values;
  values.reserve(tensors.size());
  for (const std::string &tensor : tensors) values.push_back(var::argument(tensor));
  return values;
}

ir::Value checkOfOne(const Routine &routine, Pass pass, ir::Block &out) {
  const std::string &result = routine.results.front();
  out.push_back(ir::declare(var::shape(result)));
  return ir::call(ir::type::status, "cinch_check",
                  {layouts(), tensorList(), number(routine.arguments().size()),
                   symbolFor(expectedOf(routine, result, pass)), sizeList(), ir::address(var::shape(result))});
}

ir::Value checkOfSeveral(const Routine &routine, Pass pass, ir::Block &out) {
  std::vector<ir::Value> written;
  for (const auto &tensors : {routine.results, routine.temporaries})
    for (const std::string &tensor : tensors) {
      out.push_back(ir::declare(var::shape(tensor)));
      const Expected expected = routine.isResult(tensor) ? expectedOf(routine, tensor, pass) : Expected::Empty;
      written.push_back(ir::list({ir::address(var::shape(tensor)), symbolFor(expected)}));
    }
  const ir::Value list = var::own("written", ir::type::record("cinch_written").pointer());
  out.push_back(ir::defineArray(list, written));
  return ir::call(ir::type::status, "cinch_check_routine",
                  {layouts(), tensorList(), number(routine.results.size()), number(routine.operands.size()),
                   number(routine.temporaries.size()), sizeList(), list});
}

} // namespace

Expected expectedOf(const Routine &routine, const std::string &result, Pass pass) {
  if (routine.filled.contains(result)) return Expected::Filled;
  if (pass != Pass::Compute || sparseDepth(routine.tensors.at(result).format) == 0) return Expected::Empty;
  const bool unsorted = std::ranges::any_of(routine.stages, [&](const Program &stage) {
    return stage.result == result && leavesResultUnsorted(contextFor(stage));
  });
  return unsorted ? Expected::FilledInAnyOrder : Expected::Filled;
}

ir::Block parametersFor(const std::vector<std::string> &tensors, std::size_t written) {
  ir::Block parameters;
  for (const std::string &tensor : tensors) {
    parameters.push_back(ir::declare(var::argument(tensor)));
    parameters.back().isFixed = parameters.size() > written;
  }
  return parameters;
}

ir::Statement layoutTable(const Routine &routine) {
  const Ranges all = rangesOf(routine);
  std::vector<ir::Value> rows;
  for (const auto &tensors : {routine.arguments(), routine.temporaries})
    for (const std::string &tensor : tensors) {
      const auto &[format, type] = routine.tensors.at(tensor);
      std::string kinds;
      std::vector<ir::Value> modes;
      std::vector<ir::Value> ranges;
      for (const Level &level : format) {
        kinds += static_cast<char>(level.kind);
        modes.emplace_back(number(level.mode));
      }
      for (const std::size_t range : all.ofTensor.at(tensor)) ranges.emplace_back(number(range));
      rows.push_back(ir::list(
          {ir::symbol("CINCH_" + upperCase(nameOf(type))), ir::quoted(kinds), ir::list(modes), ir::list(ranges)}));
    }
  ir::Statement table = ir::defineArray(layouts(), rows);
  table.comment = std::string(routine.temporaries.empty() ? "For each argument" : "For each argument and temporary") +
                  ": its value type, its levels, their modes, and which size each mode has.";
  return table;
}

void checkArguments(const Routine &routine, Pass pass, ir::Block &out) {
  std::vector<ir::Value> sizes;
  for (const Range &range : rangesOf(routine).all) sizes.emplace_back(range.fixed.value_or(-1));
  const ir::Value status = var::status();
  out.push_back(ir::defineArray(tensorList(), argumentsNamed(routine.arguments())));
  out.push_back(ir::declareArray(sizeList(), number(std::max<std::size_t>(sizes.size(), 1)), ir::list(sizes)));
  const ir::Value check =
      routine.stages.size() == 1 ? checkOfOne(routine, pass, out) : checkOfSeveral(routine, pass, out);
  out.push_back(ir::declare(status, check));
  out.push_back(ir::when(ir::test(status, ir::Operator::NotEqual, ir::symbol("CINCH_OK")), {ir::returning(status)}));
}

ModeSize checkedSizes(const Routine &routine) {
  return [ranges = rangesOf(routine)](const std::string &tensor, std::size_t mode) {
    return sizeList()[number(ranges.ofTensor.at(tensor)[mode])];
  };
}

ModeSize describedSizes() {
  return [](const std::string &tensor, std::size_t mode) {
    return var::argument(tensor).field("dims", ir::type::count.pointer())[number(mode)];
  };
}

void declareSizes(const Scope &scope, const ModeSize &sizeOf, ir::Block &out) {
  const Program &stage = scope.program();
  const Ranges &ranges = scope.context->ranges;
  std::map<std::size_t, ir::Value> sizes;
  for (std::size_t range = 0; range < ranges.all.size(); range++)
    if (const std::optional<std::int64_t> fixed = ranges.all[range].fixed) sizes.emplace(range, *fixed);
  std::vector<std::string> tensors{stage.result};
  tensors.insert(tensors.end(), stage.operands.begin(), stage.operands.end());
  for (const std::string &tensor : tensors)
    for (std::size_t mode = 0; mode < ranges.ofTensor.at(tensor).size(); mode++)
      sizes.emplace(ranges.ofTensor.at(tensor)[mode], sizeOf(tensorBehind(stage, tensor), mode));
  for (const auto &[range, size] : sizes) out.push_back(ir::define(scope.sizeOfRange(range), size));
}

void unpack(const std::string &tensor, const Scope &scope, ir::Block &out) {
  const ir::Value argument = var::argument(tensorBehind(scope.program(), tensor));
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

void unpackOperands(Scope &scope, ir::Block &out) {
  const Program &stage = scope.program();
  for (const std::string &operand : stage.operands) {
    if (operand == stage.previous) out.push_back(ir::define(var::argument(operand), var::argument(stage.result)));
    unpack(operand, scope, out);
    Condition stored = Condition::always();
    if (stage.mayBeMissing.contains(operand)) {
      out.push_back(
          ir::define(storedFlagOf(operand), ir::call(ir::type::flag, "cinch_is_stored", {var::argument(operand)})));
      stored = Condition::flag(storedFlagOf(operand));
    }
    scope.sources.emplace(operand, levelReader(operand, stage.tensors.at(operand).format, stored));
  }
}

void countEntries(const std::vector<std::string> &operands, bool hasList, ir::Block &out) {
  const ir::Value list = hasList ? tensorList() + 1 : tensorList("operands");
  if (!hasList && !operands.empty()) out.push_back(ir::defineArray(list, argumentsNamed(operands)));
  out.push_back(ir::define(
      var::entries(),
      operands.empty() ? ir::Value(1) : ir::call(ir::type::amount, "cinch_entries", {list, number(operands.size())})));
}

ir::Value workOf(const Scope &scope) {
  const Ranges &ranges = scope.context->ranges;
  std::set<std::size_t> limited;
  for (const std::string &operand : scope.program().operands)
    if (sparseDepth(scope.program().tensors.at(operand).format) > 0)
      limited.insert(ranges.ofTensor.at(operand).begin(), ranges.ofTensor.at(operand).end());
  ir::Value work = var::entries();
  for (std::size_t range = 0; range < ranges.all.size(); range++)
    if (!limited.contains(range)) work = work * ir::convert(ir::type::amount, scope.sizeOfRange(range));
  return work;
}

bool readsInPlace(const Program &stage) {
  return !stage.previous.empty() && sparseDepth(stage.tensors.at(stage.result).format) == 0;
}

void readInPlace(const Scope &scope, ir::Block &code) {
  if (!readsInPlace(scope.program())) return;
  const ir::Value old = scope.valuesOf(scope.program().previous);
  const ir::Value vals = scope.valuesOf(scope.program().result);
  ir::mapValues(code, [&](const ir::Value &value) { return value == old ? vals : value; });
}

ir::Value storedFlagOf(const std::string &temporary) { return var::ofTensor(temporary, "_stored", ir::type::flag); }

} // namespace cinch
