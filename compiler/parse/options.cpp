#include "parse/options.hpp"

#include "parse/values.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace cinch {
namespace {

Setting<Excerpt> split(const Excerpt &text, std::string_view example) {
  const std::size_t separator = text.text.find_first_of(":=");
  if (separator == std::string::npos || separator == 0)
    throw UserError(text.span(), "expected a name and a value, found " + quote(text.text),
                    "write it as in " + std::string(example));
  Word name = parseName(text.slice(0, separator));
  return {std::move(name), text.slice(separator + 1, text.text.size())};
}

template <class Value> void replace(std::vector<Setting<Value>> &settings, const Word &name, const Value &value) {
  std::erase_if(settings, [&](const Setting<Value> &old) { return old.name.text == name.text; });
  settings.push_back({name, value});
}

std::vector<Word> parseLists(const std::string &option, const std::vector<std::string> &values,
                             Word (*parse)(const Excerpt &)) {
  std::vector<Word> words;
  for (const std::string &value : values) {
    const Excerpt list = optionValue(option, value);
    for (std::size_t begin = 0, end = 0; begin <= list.text.size(); begin = end + 1) {
      end = std::min(list.text.find(',', begin), list.text.size());
      while (begin < end && isSpace(list.text[begin])) begin++;
      words.push_back(parse(list.slice(begin, end)));
    }
  }
  return words;
}

} // namespace

Excerpt optionValue(const std::string &option, std::string_view value) {
  if (value.starts_with('=')) value.remove_prefix(1);
  const Excerpt whole = excerptOf("<command line>", option + " " + std::string(value));
  return whole.slice(option.size() + 1, whole.text.size());
}

Setting<Excerpt> parseOption(const std::string &option, std::string_view value, std::string_view example) {
  return split(optionValue(option, value), example);
}

std::string_view valueOfOption(std::string_view option) { return option.substr(option.find_first_of(":=", 1) + 1); }

void applyFormatOption(Schedule &schedule, std::string_view value) {
  const auto [name, format] = parseOption("-f", value, "-f B:csr");
  replace(schedule.formats, name, format);
}

void applyTypeOption(Schedule &schedule, std::string_view value) {
  const Excerpt text = optionValue("-t", value);
  if (text.text.find_first_of(":=") == std::string::npos) {
    schedule.type = parseType(text);
    return;
  }
  const auto [name, type] = split(text, "-t B:f32");
  replace(schedule.types, name, parseType(type));
}

void applySizeOption(Schedule &schedule, std::string_view value) {
  const auto [name, size] = parseOption("--size", value, "--size j=32");
  replace(schedule.sizes, name, parseCount(size, 0, "a size"));
}

void applyFunctionsOptions(Schedule &schedule, const std::vector<std::string> &values) {
  if (!values.empty()) schedule.functions = parseLists("--functions", values, parseFunctionChoice);
}

void applyConstantOptions(Schedule &schedule, const std::vector<std::string> &values) {
  if (!values.empty()) schedule.constant = parseLists("--constant", values, parseName);
}

} // namespace cinch
