#include "driver/declare.hpp"

#include "driver/kernel_name.hpp"
#include "notation/print.hpp"
#include "parse/values.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cinch {
namespace {

using Names = std::vector<std::string>;

bool has(const Names &names, const std::string &name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

void addOnce(Names &names, const std::string &name) {
  if (!has(names, name)) names.push_back(name);
}

/// The names in a statement, by first appearance.
struct Symbols {
  Names tensors; ///< workspaces too
  Names written;
  Names indices;
  std::map<std::string, std::size_t> orders;

  void add(const Expr &lhs, const Expr &rhs) {
    addOnce(written, lhs->name);
    add(lhs);
    add(rhs);
  }

  void add(const Expr &expr) {
    if (isReduction(expr->op)) addOnce(indices, expr->name);
    for (const Index &index : expr->indices)
      if (!index.empty()) addOnce(indices, index);
    if (expr->op == Op::Access) {
      addOnce(tensors, expr->name);
      orders.emplace(expr->name, expr->indices.size());
    }
    for (const Expr &arg : expr->args) add(arg);
  }
};

Symbols symbolsOf(const Statement &statement) {
  Symbols symbols;
  if (const auto *equation = std::get_if<Equation>(&statement.value)) {
    symbols.add(equation->lhs, equation->rhs);
    return symbols;
  }
  for (const Stmt &stmt : statementsOf(std::get<ConcreteStatement>(statement.value).stmt)) {
    if (const auto *assign = as<Assign>(stmt)) symbols.add(assign->lhs, assign->rhs);
    if (const auto *forall = as<Forall>(stmt)) addOnce(symbols.indices, forall->loop.index);
  }
  return symbols;
}

void requireAmong(const Word &name, const Names &names, std::string_view what) {
  if (!has(names, name.text))
    throw UserError(name.span, fmt::format("the expression has no {} {}", what, quote(name.text)),
                    suggest(name.text, names));
}

Names orderedAs(const std::vector<Word> &inputs, const Names &operands) {
  if (inputs.empty()) return operands;
  Names ordered;
  for (const Word &input : inputs) {
    requireAmong(input, operands, "operand");
    if (has(ordered, input.text))
      throw UserError(input.span, quote(input.text) + " is listed twice", "list each operand once");
    ordered.push_back(input.text);
  }
  for (const std::string &operand : operands)
    if (!has(ordered, operand))
      throw UserError(inputs.back().span, "'inputs' leaves out " + quote(operand), "list each operand once");
  return ordered;
}

WorkspaceFormat workspaceFormat(const Setting<Excerpt> &setting, std::size_t order) {
  using Kind = WorkspaceFormat::Kind;
  if (const auto format = parseWorkspaceFormat(setting.value))
    return {Kind::Levels, formatFor(*format, setting.name.text, order)};
  const std::string name = lowerCase(setting.value.text);
  return {name == "dense" ? Kind::Dense : name == "hash" ? Kind::Hash : Kind::Auto, {}};
}

void applySettings(Program &program, const Schedule &schedule, const Symbols &symbols) {
  for (const Setting<Excerpt> &format : schedule.formats) {
    const std::string &tensor = format.name.text;
    requireAmong(format.name, symbols.tensors, "tensor");
    if (program.tensors.contains(tensor))
      program.tensors[tensor].format = formatFor(parseFormat(format.value), tensor, symbols.orders.at(tensor));
    else
      program.workspaces[tensor] = workspaceFormat(format, symbols.orders.at(tensor));
  }
  for (const auto &[name, type] : schedule.types) {
    requireAmong(name, symbols.tensors, "tensor");
    if (!program.tensors.contains(name.text))
      throw UserError(name.span, quote(name.text) + " is a workspace, which has the result's type", "remove its type");
    program.tensors[name.text].type = type;
  }
  for (const auto &[name, size] : schedule.sizes) {
    requireAmong(name, symbols.indices, "index");
    program.sizes[name.text] = size;
  }
  program.indexType = schedule.indexType;
  program.semiring = schedule.semiring;
  program.sort = schedule.sort;
}

} // namespace

Program declareProgram(const Schedule &schedule) {
  if (!schedule.statement)
    throw UserError({}, "there is no expression",
                    R"(give one on the command line, or as "expression" in the schedule file)");
  const Symbols symbols = symbolsOf(*schedule.statement);
  Program program;
  if (schedule.name) {
    checkKernelName(*schedule.name);
    program.name = schedule.name->text;
  }
  // A consumer is printed before its producer, so the result is written first.
  program.result = symbols.written.front();
  for (const std::string &tensor : symbols.tensors) {
    if (!has(symbols.written, tensor))
      program.operands.push_back(tensor);
    else if (tensor != program.result)
      continue;
    program.tensors[tensor] = {uniformFormat(LevelKind::Dense, symbols.orders.at(tensor)), schedule.type};
  }
  if (const auto *equation = std::get_if<Equation>(&schedule.statement->value)) {
    program.accumulates = equation->accumulates;
    program.expression = toString(*equation);
  } else {
    const auto &concrete = std::get<ConcreteStatement>(schedule.statement->value);
    program.stmt = concrete.stmt;
    program.domains = concrete.domains;
    program.accumulates = concrete.accumulates;
    program.operands = orderedAs(concrete.inputs, program.operands);
    program.expression = toString(program);
  }
  applySettings(program, schedule, symbols);
  return program;
}

void declareFunctions(Routine &routine, const Schedule &schedule) {
  if (!schedule.functions.empty()) routine.functions.clear();
  for (const Word &function : schedule.functions)
    routine.functions.insert(static_cast<KernelFunction>(std::ranges::find(kernelFunctionNames, function.text) -
                                                         kernelFunctionNames.begin()));
  for (const Word &constant : schedule.constant) {
    requireAmong(constant, routine.operands, "operand");
    routine.constant.insert(constant.text);
  }
}

} // namespace cinch
