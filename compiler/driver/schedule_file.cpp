#include "driver/schedule_file.hpp"

#include "parse/json.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace cinch {
namespace {

template <class Enum> std::string nameInQuotes(Enum value) { return jsonString(std::string(nameOf(value))); }

/// Empty if there are no settings.
template <class Value, class Print> std::string objectOf(const std::vector<Setting<Value>> &settings, Print print) {
  std::vector<std::string> members;
  members.reserve(settings.size());
  for (const auto &[name, value] : settings) members.push_back(jsonString(name.text) + ": " + print(value));
  return members.empty() ? "" : fmt::format("{{{}}}", fmt::join(members, ", "));
}

/// Empty if there are no words.
std::string arrayOf(const std::vector<Word> &words) {
  std::vector<std::string> items;
  items.reserve(words.size());
  for (const Word &word : words) items.push_back(jsonString(word.text));
  return items.empty() ? "" : fmt::format("[{}]", fmt::join(items, ", "));
}

std::string listOf(const std::vector<Directive> &directives) {
  std::vector<std::string> lines;
  lines.reserve(directives.size());
  for (const Directive &directive : directives) lines.push_back(toString(directive));
  return lines.empty() ? "[]" : fmt::format("[\n    {}\n  ]", fmt::join(lines, ",\n    "));
}

} // namespace

std::string scheduleFile(const Schedule &original, const std::string &expression,
                         const std::vector<Directive> &directives) {
  const Schedule defaults;
  std::vector<std::string> members;
  const auto add = [&](const std::string &key, const std::string &value) {
    if (!value.empty()) members.push_back(jsonString(key) + ": " + value);
  };
  if (original.name) add("name", jsonString(original.name->text));
  add("expression", jsonString(expression));
  add("formats", objectOf(original.formats, [](const Excerpt &format) { return jsonString(format.text); }));
  if (original.type != defaults.type) add("type", nameInQuotes(original.type));
  add("types", objectOf(original.types, nameInQuotes<Type>));
  if (original.indexType != defaults.indexType) add("index_type", nameInQuotes(original.indexType));
  add("sizes", objectOf(original.sizes, [](std::int64_t size) { return std::to_string(size); }));
  if (original.semiring != defaults.semiring) add("semiring", nameInQuotes(original.semiring));
  if (original.sort != defaults.sort)
    add("sort", jsonString(std::string(sortNames.at(static_cast<std::size_t>(original.sort)))));
  add("functions", arrayOf(original.functions));
  add("constant", arrayOf(original.constant));
  add("auto", "false");
  add("schedule", listOf(directives));
  return fmt::format("{{\n  {}\n}}\n", fmt::join(members, ",\n  "));
}

} // namespace cinch
