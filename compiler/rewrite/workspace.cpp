// `workspace`: reads the directive and hands it to one of the three rewrites in workspace.hpp.
#include "rewrite/workspace.hpp"

#include "notation/print.hpp"
#include "notation/recurrence.hpp"
#include "rewrite/directives.hpp"
#include "rewrite/scope.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

WorkspaceFormat formatOf(const Directive &directive, const Expr &workspace) {
  using Kind = WorkspaceFormat::Kind;
  const Argument *format = directive.find("format");
  if (format == nullptr) return {};
  if (format->format) return {Kind::Levels, formatFor(*format->format, workspace->name, workspace->indices.size())};
  const std::string &word = format->words.front().text;
  if (word == "dense") return {Kind::Dense, {}};
  return {word == "hash" ? Kind::Hash : Kind::Auto, {}};
}

void workspace(Program &program, const Directive &directive) {
  if (const Argument *reuse = directive.find("reuse"); reuse != nullptr && reuse->flag) {
    reuseResult(program, directive);
    return;
  }
  if (const Argument *over = directive.find("over"); over != nullptr && over->words.size() > maxOrder)
    throw UserError(over->span, fmt::format("a workspace has order {} at most", maxOrder),
                    "leave out the outermost indices: their loops then stay outside the workspace");
  const Argument *given = directive.find("name");
  if (given != nullptr) checkFree(program.stmt, given->words.front());
  const std::string name = given != nullptr ? given->words.front().text : freshName(program.stmt, "w");
  const Expr &expr = directive.find("workspace")->expr;
  const bool leftSide = expr->op == Op::Access && expr->name == program.result;
  program.domains.erase(name);
  // A copy is built whole, so it has to leave a recurrence's loop, which it can if it does not read the result.
  const Argument *format = directive.find("format");
  const std::optional<Recurrence> left = format != nullptr && format->format ? recurrenceOf(program) : std::nullopt;
  if (left) program.stmt = withDirection(program.stmt, left->loop().index, Direction::None);
  const Expr made = leftSide ? redirect(program, directive, name) : precompute(program, directive, name);
  if (left) program.stmt = withDirection(program.stmt, left->loop().index, left->loop().direction);
  program.workspaces[name] = formatOf(directive, made);
}

} // namespace

Over overAt(const Site &site, const Directive &directive) {
  const Argument *argument = directive.find("over");
  if (argument == nullptr) return {};
  const std::vector<Loop> loops = site.loops();
  Over over;
  std::vector<Word> resolved;
  for (const Word &word : argument->words) {
    const auto loop = std::ranges::find_if(loops, [&](const Loop &around) {
      return around.tile == 0 && (around.index == word.text || around.name == word.text);
    });
    if (loop == loops.end())
      throw UserError(word.span,
                      fmt::format("'{}' is not an index bound around {} in '{}'", word.text,
                                  toString(directive.find("workspace")->expr), toString(site.stmt)),
                      indicesOf(loops).empty() ? R"(no index is bound there, so leave "over" empty)"
                                               : suggest(word.text, indicesOf(loops)));
    over.indices.push_back(loop->index);
    if (word.text != loop->index) over.withinTile.push_back(loop->index);
    resolved.push_back({loop->index, word.span});
  }
  checkDistinct(resolved, "over");
  return over;
}

Site siteOfExpression(const Program &program, const Directive &directive,
                      const std::function<bool(const Site &)> &wanted) {
  const DirectiveScope scope(program.stmt, directive);
  if (auto found = findSite(program.stmt, [&](const Site &site) { return scope.includes(site) && wanted(site); }))
    return *found;
  const Argument &expression = *directive.find("workspace");
  throw UserError(
      expression.span,
      fmt::format("{} is not part of any assignment{}", toString(expression.expr), scope.description()),
      fmt::format("name a subexpression, or some of its factors or terms, of: {}", toString(program.stmt, program)));
}

Rewrite workspaceRewrite() {
  return {{requiredKey("workspace", ArgumentKind::Expression), optionalKey("over", ArgumentKind::Names),
           optionalKey("name", ArgumentKind::Name), optionalKey("format", ArgumentKind::WorkspaceFormat),
           optionalKey("reuse", ArgumentKind::Flag), optionalKey("inside", ArgumentKind::Name)},
          workspace};
}

} // namespace cinch
