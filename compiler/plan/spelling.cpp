#include "plan/spelling.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace cinch {
namespace {

Directive workspaceOver(const Expr &expr, const Indices &over) {
  return with(directiveOf("workspace", expressionArgument(expr)), "over", namesArgument(over));
}

} // namespace

Argument expressionArgument(const Expr &expr) {
  Argument argument;
  argument.expr = expr;
  return argument;
}

Argument wordArgument(const std::string &word) { return namesArgument({word}); }

Argument namesArgument(const Indices &names) {
  Argument argument;
  for (const std::string &name : names) argument.words.push_back({name, {}});
  return argument;
}

Argument formatArgument(const Format &format) {
  // For a workspace, the word `dense` leaves the order of the modes open.
  const std::string word = toString(format);
  Argument argument = wordArgument(word == "dense" ? std::string(format.size(), 'd') : word);
  FormatName name;
  name.written = argument.words.front();
  for (const Level &level : format) {
    name.kinds.push_back(level.kind);
    name.modes.push_back(level.mode);
  }
  argument.format = name;
  return argument;
}

Directive directiveOf(const std::string &name, Argument argument) {
  return with({name, {}, {}}, name, std::move(argument));
}

Directive with(Directive directive, const std::string &key, Argument argument) {
  directive.arguments.emplace_back(key, std::move(argument));
  return directive;
}

Directive workspaceOf(const Expr &expr, const Indices &over, const std::string &name) {
  return with(workspaceOver(expr, over), "name", wordArgument(name));
}

Directive reuseOf(const Expr &expr, const Indices &over) {
  Argument yes;
  yes.flag = true;
  return with(workspaceOver(expr, over), "reuse", yes);
}

Directive aimedAt(Directive directive, const Site &site) {
  const Stmt &root = site.at(0);
  if (as<Assign>(nestOf(root).body) != nullptr) return directive;
  directive = with(std::move(directive), "in", wordArgument(site.tensor()));
  if (site.step == 1 && !findSite(root, site.tensor(), 2)) return directive;
  Argument step;
  step.count = static_cast<std::int64_t>(site.step);
  return with(std::move(directive), "step", step);
}

std::string listed(const Indices &names) { return fmt::format("{}", fmt::join(names, ", ")); }

} // namespace cinch
