#include "driver/declare.hpp"

#include "compose/stage.hpp"
#include "compose/versions.hpp"
#include "driver/kernel_name.hpp"
#include "notation/names.hpp"
#include "parse/values.hpp"
#include "rewrite/sites.hpp"
#include "support/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace cinch {
namespace {

using Names = std::vector<std::string>;

void addOnce(Names &names, const std::string &name) {
  if (!contains(names, name)) names.push_back(name);
}

/// The names in some statements, by first appearance.
struct Symbols {
  Names tensors; ///< workspaces too
  Names indices;
  std::map<std::string, std::size_t> orders;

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

  void add(const Statement &statement) {
    const auto *equation = std::get_if<Equation>(&statement.value);
    const Stmt whole = equation != nullptr ? makeAssign(equation->lhs, equation->rhs, false)
                                           : std::get<ConcreteStatement>(statement.value).stmt;
    for (const Stmt &stmt : statementsOf(whole)) {
      if (const auto *forall = as<Forall>(stmt)) addOnce(indices, forall->loop.index);
      if (const auto *assign = as<Assign>(stmt))
        for (const Expr &side : {assign->lhs, assign->rhs}) add(side);
    }
  }
};

void requireAmong(const Word &name, const Names &names, std::string_view what) {
  if (!contains(names, name.text))
    throw UserError(name.span, fmt::format("the expression has no {} {}", what, quote(name.text)),
                    suggest(name.text, names));
}

WorkspaceFormat workspaceFormat(const Setting<Excerpt> &setting, std::size_t order) {
  using Kind = WorkspaceFormat::Kind;
  if (const auto format = parseWorkspaceFormat(setting.value))
    return {Kind::Levels, formatFor(*format, setting.name.text, order)};
  const std::string name = lowerCase(setting.value.text);
  return {name == "dense" ? Kind::Dense : name == "hash" ? Kind::Hash : Kind::Auto, {}};
}

class Declarer {
public:
  Declarer(const Schedule &settings, const std::vector<Statement> &written)
      : schedule(settings), statements(written), signature(signatureOf(written)) {
    for (const Statement &statement : statements) symbols.add(statement);
  }

  Script declare() {
    declareArguments();
    readSettings();
    std::set<std::string> sparse;
    for (const std::string &result : routine.results)
      if (sparseDepth(routine.tensors.at(result).format) > 0) sparse.insert(result);
    std::set<std::string> taken(symbols.tensors.begin(), symbols.tensors.end());
    taken.insert(symbols.indices.begin(), symbols.indices.end());
    for (const Version &version : versionsOf(statements, signature, sparse, routine.semiring, taken)) addStage(version);
    keepSortedWhatIsRead();
    return std::move(script);
  }

private:
  const Schedule &schedule;
  const std::vector<Statement> &statements;
  Signature signature;
  Symbols symbols;
  Script script;
  Routine &routine = script.routine;
  std::map<std::string, WorkspaceFormat> formats; ///< of all but the arguments
  std::map<std::string, Setting<Type>> types;

  void declareArguments() {
    if (schedule.name) routine.name = schedule.name->text;
    Names texts;
    std::ranges::transform(statements, std::back_inserter(texts), textOf);
    routine.expression = fmt::format("{}", fmt::join(texts, "; "));
    routine.results = signature.results;
    routine.operands = signature.operands;
    routine.filled = signature.filled;
    routine.indexType = schedule.indexType;
    routine.semiring = schedule.semiring;
    if (routine.results.empty())
      throw UserError(statements.back().span, "there is no result: every statement is a 'let'",
                      "remove 'let' from the statement whose tensor the kernel should return");
    for (const std::string &tensor : routine.arguments())
      routine.tensors[tensor] = {uniformFormat(LevelKind::Dense, signature.orders.at(tensor)), schedule.type};
  }

  void readSettings() {
    for (const Setting<Excerpt> &format : schedule.formats) {
      const std::string &tensor = format.name.text;
      requireAmong(format.name, symbols.tensors, "tensor");
      if (routine.tensors.contains(tensor))
        routine.tensors[tensor].format = formatFor(parseFormat(format.value), tensor, signature.orders.at(tensor));
      else
        formats[tensor] = workspaceFormat(format, symbols.orders.at(tensor));
    }
    for (const Setting<Type> &type : schedule.types) {
      requireAmong(type.name, symbols.tensors, "tensor");
      types.insert_or_assign(type.name.text, type);
      if (routine.tensors.contains(type.name.text)) routine.tensors[type.name.text].type = type.value;
    }
    for (const auto &[name, size] : schedule.sizes) requireAmong(name, symbols.indices, "index");
    for (const Word &constant : schedule.constant) {
      requireAmong(constant, routine.operands, "operand");
      routine.constant.insert(constant.text);
    }
  }

  void declareLet(const std::string &name, const Version &version) {
    const auto *concrete = std::get_if<ConcreteStatement>(&version.statement.value);
    Type type = types.contains(version.original) ? types.at(version.original).value : schedule.type;
    if (concrete != nullptr) type = concrete->type.value_or(type);
    addTemporary(routine, name, {uniformFormat(LevelKind::Dense, signature.orders.at(version.original)), type});
    if (formats.contains(version.original)) script.letFormats[name] = formats.at(version.original);
  }

  /// A workspace's type is in its `where`. A setting may repeat it, as it does for a `let` that was printed as one.
  void declareWorkspaces(Program &stage, const Names &workspaces) const {
    for (const std::string &workspace : workspaces) {
      if (signature.orders.contains(workspace)) continue;
      if (formats.contains(workspace)) stage.workspaces[workspace] = formats.at(workspace);
      if (const auto type = types.find(workspace); type != types.end() && type->second.value != stage.typeOf(workspace))
        throw UserError(
            type->second.name.span, quote(workspace) + " is a workspace, which has the result's type",
            fmt::format("remove its type, or write it in the statement: where {} (...)", nameOf(type->second.value)));
    }
  }

  void addStage(const Version &version) {
    const Effects effects = effectsOf(version.statement);
    Program stage;
    stage.name = routine.name;
    stage.expression = version.text;
    stage.result = effects.written->name;
    stage.accumulates = effects.accumulates;
    stage.previous = version.previous;
    stage.indexType = routine.indexType;
    stage.semiring = routine.semiring;
    stage.sort = schedule.sort;
    if (!routine.tensors.contains(stage.result)) declareLet(stage.result, version);
    if (statements.size() == 1) stage.operands = routine.operands;
    for (const Expr &read : effects.reads) addOnce(stage.operands, read->name);
    takeTensors(stage, routine);

    Symbols own;
    own.add(version.statement);
    for (const auto &[name, size] : schedule.sizes)
      if (contains(own.indices, name.text)) stage.sizes[name.text] = size;
    const auto *equation = std::get_if<Equation>(&version.statement.value);
    if (equation == nullptr) {
      stage.stmt = std::get<ConcreteStatement>(version.statement.value).stmt;
      stage.domains = std::get<ConcreteStatement>(version.statement.value).domains;
      declareWorkspaces(stage, workspacesOf(stage.stmt));
    }
    script.equations.push_back(equation != nullptr ? std::optional(*equation) : std::nullopt);
    script.places.push_back(version.statement.span);
    routine.stages.push_back(std::move(stage));
  }

  /// `"sort": "none"` is for results that the kernel is done with, and that it would not be given again.
  void keepSortedWhatIsRead() {
    for (auto stage = routine.stages.begin(); stage != routine.stages.end(); ++stage) {
      const auto needsIt = [&](const Program &later) { return later.tensors.contains(stage->result); };
      const bool comesBack = routine.filled.contains(stage->result) && !stage->accumulates;
      if (stage->sort == Sort::None && (comesBack || std::any_of(stage + 1, routine.stages.end(), needsIt)))
        stage->sort = Sort::Auto;
    }
  }
};

} // namespace

std::vector<Statement> resolvedStatements(const Schedule &schedule) {
  if (schedule.statements.empty())
    throw UserError({}, "there is no expression",
                    R"(give one on the command line, or as "expression" in the schedule file)");
  std::set<std::string> integers;
  for (const auto &[name, type] : schedule.types) {
    integers.erase(name.text);
    if (isInteger(type)) integers.insert(name.text);
  }
  std::vector<Statement> statements = schedule.statements;
  for (Statement &statement : statements)
    if (auto *equation = std::get_if<Equation>(&statement.value)) *equation = resolveNames(*equation, integers);
  return statements;
}

Script declareScript(const Schedule &schedule) {
  const std::vector<Statement> statements = resolvedStatements(schedule);
  if (schedule.name) checkKernelName(*schedule.name);
  return Declarer(schedule, statements).declare();
}

Program declareProgram(const Schedule &schedule) { return declareScript(schedule).routine.stages.front(); }

} // namespace cinch
