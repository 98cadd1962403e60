// `cinch explain --signature`: a kernel's arguments as JSON, for programs that call it. They ask before they know the
// types, so all but "functions" comes from the text alone.
#include "cli/common.hpp"

#include "driver/declare.hpp"
#include "notation/print.hpp"
#include "parse/limits.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <set>

namespace cinch {
namespace {

using Report = nlohmann::ordered_json;

/// Where the names of the statements stand.
struct Mentions {
  std::set<std::string> inSubscript, inCondition, outsideSubscripts;
  std::set<Index> indices;
  /// Each mode that an index names alone: the statement and index, then the tensor and mode.
  std::vector<std::pair<std::pair<std::size_t, Index>, std::pair<std::string, std::size_t>>> links;
  bool hasSubscripts = false;

  void add(std::size_t statement, const Expr &expr, bool subscript = false, bool condition = false) {
    const bool access = expr->op == Op::Access;
    for (std::size_t mode = 0; mode < expr->indices.size(); mode++) {
      if (expr->indices[mode].empty()) continue;
      indices.insert(expr->indices[mode]);
      if (access) links.push_back({{statement, expr->indices[mode]}, {expr->name, mode}});
    }
    if (access) (subscript ? inSubscript : outsideSubscripts).insert(expr->name);
    if (access && condition) inCondition.insert(expr->name);
    hasSubscripts |= subscript;
    for (const Expr &arg : expr->args)
      add(statement, arg, subscript || access || expr->op == Op::Locate, condition || isCondition(expr->op));
  }
};

Mentions mentionsIn(const std::vector<Statement> &statements) {
  Mentions mentions;
  for (std::size_t n = 0; n < statements.size(); n++) {
    if (const auto *equation = std::get_if<Equation>(&statements[n].value)) {
      for (const Expr &side : {equation->lhs, equation->rhs}) mentions.add(n, side);
      continue;
    }
    for (const Stmt &stmt : statementsOf(std::get<ConcreteStatement>(statements[n].value).stmt))
      if (const auto *assign = as<Assign>(stmt))
        for (const Expr &side : {assign->lhs, assign->rhs}) mentions.add(n, side);
  }
  return mentions;
}

/// The modes whose size follows from what the caller gives, or from `sizes`.
std::set<std::pair<std::string, std::size_t>> sizedModes(const Routine &routine, const Schedule &schedule,
                                                         const Mentions &mentions) {
  std::set<std::pair<std::string, std::size_t>> modes;
  std::set<std::pair<std::size_t, Index>> indices;
  for (const auto &[index, mode] : mentions.links) {
    if (std::ranges::count(routine.operands, mode.first) || routine.filled.contains(mode.first)) modes.insert(mode);
    for (const auto &size : schedule.sizes)
      if (size.name.text == index.second) indices.insert(index);
  }
  for (bool grew = true; grew;) {
    grew = false;
    for (const auto &[index, mode] : mentions.links) {
      if (modes.contains(mode)) grew |= indices.insert(index).second;
      if (indices.contains(index)) grew |= modes.insert(mode).second;
    }
  }
  return modes;
}

Report tensorReport(const std::string &name, const Routine &routine, const Mentions &mentions) {
  const Tensor &tensor = routine.tensors.at(name);
  std::string levels;
  Report modes = Report::array();
  for (const Level &level : tensor.format) {
    levels += static_cast<char>(level.kind);
    modes.push_back(level.mode);
  }
  return {{"name", name},
          {"order", tensor.format.size()},
          {"levels", levels},
          {"modes", modes},
          {"type", nameOf(tensor.type)},
          {"in_subscript", mentions.inSubscript.contains(name)},
          {"in_condition", mentions.inCondition.contains(name)},
          {"outside_subscripts", mentions.outsideSubscripts.contains(name)}};
}

Report resultReports(const Routine &routine, const Schedule &schedule, const Mentions &mentions) {
  const auto sized = sizedModes(routine, schedule, mentions);
  Report reports = Report::array();
  for (const std::string &name : routine.results) {
    Report report = tensorReport(name, routine, mentions), open = Report::array();
    const bool filled = routine.filled.contains(name);
    for (std::size_t mode = 0; mode < routine.tensors.at(name).format.size(); mode++)
      if (!filled && !sized.contains({name, mode})) open.push_back(mode);
    report["filled"] = filled;
    report["sized_by_caller"] = open;
    reports.push_back(report);
  }
  return reports;
}

/// Null where the schedule is refused as it stands. What no choice of types and directives could mend is an error.
Report functionsOf(const Schedule &schedule, const Mentions &mentions) {
  try {
    Report names = Report::array();
    for (const KernelFunction function : deriveRoutine(schedule).routine.functions)
      names.push_back(kernelFunctionNames.at(static_cast<std::size_t>(function)));
    return names;
  } catch (const UserError &) {
    Schedule bare;
    bare.statements = schedule.statements;
    bare.formats = schedule.formats;
    if (!mentions.hasSubscripts) deriveRoutine(bare);
    return nullptr;
  }
}

Expr withPlaceholders(const Expr &expr, Report &accesses) {
  if (expr->op == Op::Access && !expr->indices.empty()) {
    accesses.push_back({{"tensor", expr->name}, {"indices", expr->indices}});
    return makeAccess(expr->name, {fmt::format("{{{}}}", accesses.size() - 1)});
  }
  std::vector<Expr> args = expr->args;
  for (Expr &arg : args) arg = withPlaceholders(arg, accesses);
  return withArgs(expr, std::move(args));
}

/// For one equation whose indices stand nowhere but in accesses: its text with `{N}` for those of the Nth access.
Report plainForm(const std::vector<Statement> &statements, const Mentions &mentions) {
  const auto *equation = std::get_if<Equation>(&statements.front().value);
  if (statements.size() > 1 || !equation || mentions.hasSubscripts || !equation->recurrence.empty()) return nullptr;
  for (const Expr &node : nodesOf(equation->rhs))
    if (node->op == Op::Coordinate || isReduction(node->op)) return nullptr;
  Report accesses = Report::array();
  Equation form = *equation;
  form.lhs = withPlaceholders(form.lhs, accesses);
  form.rhs = withPlaceholders(form.rhs, accesses);
  return {{"template", toString(form)}, {"accesses", accesses}};
}

/// The schedule file in plain JSON, whatever its encoding and comments. A pipe cannot be read a second time.
Report fileContents(const Options &options) {
  if (!options.schedulePath || *options.schedulePath == "-" || !std::filesystem::is_regular_file(*options.schedulePath))
    return nullptr;
  return Report::parse(decodeText(readFile(*options.schedulePath, maxScheduleBytes)), nullptr, true, true);
}

} // namespace

ExitStatus signatureCommand(const Options &options) {
  const Schedule schedule = loadSchedule(options);
  const Routine routine = declareScript(schedule).routine;
  const std::vector<Statement> statements = resolvedStatements(schedule);
  const Mentions mentions = mentionsIn(statements);
  Report operands = Report::array();
  for (const std::string &name : routine.operands) operands.push_back(tensorReport(name, routine, mentions));
  const Report signature = {{"name", routine.name},
                            {"expression", routine.expression},
                            {"results", resultReports(routine, schedule, mentions)},
                            {"operands", operands},
                            {"temporaries", signatureOf(statements).lets},
                            {"indices", mentions.indices},
                            {"functions", functionsOf(schedule, mentions)},
                            {"plain", plainForm(statements, mentions)},
                            {"schedule", fileContents(options)}};
  print(signature.dump(2, ' ', false, Report::error_handler_t::replace) + "\n");
  return ExitStatus::Success;
}

} // namespace cinch
