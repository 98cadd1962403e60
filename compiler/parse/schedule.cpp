#include "parse/schedule.hpp"

#include "parse/directives.hpp"
#include "parse/limits.hpp"
#include "parse/values.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// An object whose keys name tensors or indices.
template <class Value>
std::vector<Setting<Value>> parseSettings(const Json &object, std::string_view what, Value (*parse)(const Json &)) {
  object.require(Json::Kind::Object, what);
  std::vector<Setting<Value>> settings;
  for (std::size_t n = 0; n < object.keys.size(); n++) {
    Word name = parseName(object.keys[n]);
    settings.push_back({std::move(name), parse(object.items[n])});
  }
  return settings;
}

Excerpt formatValue(const Json &value) { return value.string("a format"); }

Type typeValue(const Json &value) { return parseType(value.string("a type")); }

std::int64_t sizeValue(const Json &value) {
  value.require(Json::Kind::Number, "a size");
  return parseCount(value.text, 0, "a size");
}

std::vector<Word> parseWords(const Json &array, const std::string &what, Word (*parse)(const Excerpt &)) {
  array.require(Json::Kind::Array, what);
  std::vector<Word> words;
  words.reserve(array.items.size());
  for (const Json &item : array.items) words.push_back(parse(item.string("each item of " + what)));
  return words;
}

std::vector<Word> parseFunctions(const Json &array, const std::string &what) {
  std::vector<Word> words = parseWords(array, what, parseFunctionChoice);
  if (words.empty())
    throw UserError(array.span, what + " is empty", "list any of fused, assemble, compute and prepare, or remove it");
  return words;
}

/// Statements separated by `;`, or an array of such strings.
std::vector<Statement> statementsValue(const Json &value, const std::string &what) {
  if (value.kind != Json::Kind::Array) return parseStatements(value.string(what));
  if (value.items.empty())
    throw UserError(value.span, what + " has no statement", "write one string for each statement");
  std::vector<Statement> statements;
  for (const Json &item : value.items) {
    std::ranges::move(parseStatements(item.string("a statement")), std::back_inserter(statements));
    if (statements.size() > maxStatements)
      throw UserError(statements[maxStatements].span,
                      "too many statements: the limit is " + std::to_string(maxStatements),
                      "split the work between kernels");
  }
  return statements;
}

[[noreturn]] void refuseKey(const Excerpt &key, const std::vector<DirectiveSyntax> &syntax) {
  for (const DirectiveSyntax &parameters : syntax)
    if (parameters.front().key == key.text)
      throw UserError(key.span(), quote(key.text) + " is a directive, not a key of the file",
                      R"(put it in the list of directives: "schedule": [{")" + key.text + R"(": ...}])");
  throw UserError(
      key.span(), "unknown key " + quote(key.text),
      suggest(key.text, {"name", "expression", "formats", "type", "types", "index_type", "sizes", "semiring", "sort",
                         "functions", "constant", "auto", "schedule", "description", "$schema"}));
}

void readKey(Schedule &schedule, const Excerpt &key, const Json &value, const std::vector<DirectiveSyntax> &syntax) {
  const std::string what = quote(key.text);
  if (key.text == "$schema" || key.text == "description")
    value.require(Json::Kind::String, what);
  else if (key.text == "name")
    schedule.name = Word{value.string(what).text, value.text.span()};
  else if (key.text == "expression")
    schedule.statements = statementsValue(value, what);
  else if (key.text == "formats")
    schedule.formats = parseSettings(value, what, formatValue);
  else if (key.text == "type")
    schedule.type = parseType(value.string(what));
  else if (key.text == "types")
    schedule.types = parseSettings(value, what, typeValue);
  else if (key.text == "index_type")
    schedule.indexType = parseChoice(value.string(what), {"i32", "i64"}, "index type") == 0 ? Type::I32 : Type::I64;
  else if (key.text == "sizes")
    schedule.sizes = parseSettings(value, what, sizeValue);
  else if (key.text == "semiring")
    schedule.semiring = parseEnum<Semiring>(value.string(what), semiringNames, "semiring");
  else if (key.text == "sort")
    schedule.sort = parseEnum<Sort>(value.string(what), sortNames, "sort");
  else if (key.text == "functions")
    schedule.functions = parseFunctions(value, what);
  else if (key.text == "constant")
    schedule.constant = parseWords(value, what, parseName);
  else if (key.text == "auto")
    schedule.automatic = value.flag(what);
  else if (key.text == "schedule")
    schedule.directives = parseDirectives(value, syntax);
  else
    refuseKey(key, syntax);
}

} // namespace

Word parseFunctionChoice(const Excerpt &text) {
  const std::size_t choice = parseChoice(text, {functionChoices.begin(), functionChoices.end()}, "function");
  return {std::string(functionChoices.at(choice)), text.span()};
}

Schedule parseSchedule(const std::string &fileName, std::string_view bytes,
                       const std::vector<DirectiveSyntax> &syntax) {
  const auto source = std::make_shared<const Source>(Source{fileName, decodeText(bytes.substr(0, maxScheduleBytes))});
  if (bytes.size() > maxScheduleBytes)
    throw UserError({source, 0, 0}, "the schedule is too large: the limit is 1 MiB",
                    "check that this is a schedule file; a tensor's file goes after -i");
  const Json root = parseJson(source);
  root.require(Json::Kind::Object, "a schedule file");
  Schedule schedule;
  for (std::size_t n = 0; n < root.keys.size(); n++) readKey(schedule, root.keys[n], root.items[n], syntax);
  return schedule;
}

} // namespace cinch
