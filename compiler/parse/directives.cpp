#include "parse/directives.hpp"

#include "parse/expression.hpp"
#include "parse/limits.hpp"
#include "parse/values.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cinch {
namespace {

Argument parseArgument(const Json &value, const Parameter &parameter) {
  const std::string what = quote(parameter.key);
  Argument argument;
  argument.span = value.span;
  switch (parameter.kind) {
  case ArgumentKind::Name: argument.words = {parseName(value.string(what))}; break;
  case ArgumentKind::Names:
    value.require(Json::Kind::Array, what);
    if (value.items.size() > maxIndices)
      throw UserError(value.items[maxIndices].span, fmt::format("too many names: the limit is {}", maxIndices),
                      "name each index once");
    for (const Json &item : value.items) argument.words.push_back(parseName(item.string("each item of " + what)));
    break;
  case ArgumentKind::Expression: argument.expr = parseExpr(value.string(what)); break;
  case ArgumentKind::Count:
    value.require(Json::Kind::Number, what);
    argument.count = parseCount(value.text, 1, what);
    break;
  case ArgumentKind::Flag: argument.flag = value.flag(what); break;
  case ArgumentKind::Choice:
    parseChoice(value.string(what), parameter.choices, what + " value");
    argument.words = {{lowerCase(value.text.text), value.text.span()}};
    break;
  case ArgumentKind::WorkspaceFormat:
    argument.format = parseWorkspaceFormat(value.string(what));
    argument.words = {{lowerCase(value.text.text), value.text.span()}};
    break;
  }
  return argument;
}

bool takes(const DirectiveSyntax &parameters, const std::string &key) {
  return std::any_of(parameters.begin(), parameters.end(), [&](const Parameter &p) { return p.key == key; });
}

[[noreturn]] void refuseNameless(const Json &object, const std::vector<DirectiveSyntax> &syntax) {
  std::vector<std::string> names;
  names.reserve(syntax.size());
  for (const DirectiveSyntax &parameters : syntax) names.push_back(parameters.front().key);
  for (const Excerpt &key : object.keys)
    if (std::none_of(syntax.begin(), syntax.end(), [&](const DirectiveSyntax &one) { return takes(one, key.text); }))
      throw UserError(key.span(), "unknown directive " + quote(key.text), suggest(key.text, names));
  throw UserError(object.span, "no key here names a directive", suggest("", names));
}

/// JSON's keys have no order, so any of them may be the one that names the directive.
const DirectiveSyntax &syntaxOf(const Json &object, const std::vector<DirectiveSyntax> &syntax) {
  const DirectiveSyntax *found = nullptr;
  for (const Excerpt &key : object.keys)
    for (const DirectiveSyntax &parameters : syntax) {
      if (parameters.front().key != key.text) continue;
      if (found != nullptr)
        throw UserError(key.span(), fmt::format("'{}' and '{}' are two directives", found->front().key, key.text),
                        "give each its own braces");
      found = &parameters;
    }
  if (found == nullptr) refuseNameless(object, syntax);
  return *found;
}

Directive parseDirective(const Json &object, const std::vector<DirectiveSyntax> &syntax) {
  object.require(Json::Kind::Object, "a directive");
  const DirectiveSyntax &parameters = syntaxOf(object, syntax);
  Directive directive{parameters.front().key, {}, object.span};
  for (const Excerpt &key : object.keys) {
    if (takes(parameters, key.text)) continue;
    std::vector<std::string> keys;
    for (const Parameter &parameter : parameters) keys.push_back(parameter.key);
    throw UserError(key.span(), fmt::format("'{}' has no key {}", directive.name, quote(key.text)),
                    suggest(key.text, keys));
  }
  for (const Parameter &parameter : parameters) {
    for (std::size_t n = 0; n < object.keys.size(); n++)
      if (object.keys[n].text == parameter.key)
        directive.arguments.emplace_back(parameter.key, parseArgument(object.items[n], parameter));
    if (parameter.required && directive.find(parameter.key) == nullptr)
      throw UserError(object.span, fmt::format("'{}' needs the key '{}'", directive.name, parameter.key),
                      fmt::format(R"(add "{}": ... inside these braces)", parameter.key));
  }
  return directive;
}

} // namespace

std::vector<Directive> parseDirectives(const Json &list, const std::vector<DirectiveSyntax> &syntax) {
  list.require(Json::Kind::Array, "'schedule'");
  if (list.items.size() > maxDirectives)
    throw UserError(list.items[maxDirectives].span, fmt::format("too many directives: the limit is {}", maxDirectives),
                    "leave the rest to the planner, or split the work between kernels");
  std::vector<Directive> directives;
  directives.reserve(list.items.size());
  for (const Json &item : list.items) directives.push_back(parseDirective(item, syntax));
  return directives;
}

} // namespace cinch
