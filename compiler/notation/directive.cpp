#include "notation/directive.hpp"

#include "notation/print.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

namespace cinch {
namespace {

/// Names, choices, formats and expressions hold nothing that JSON escapes.
std::string inQuotes(const std::string &text) { return '"' + text + '"'; }

std::string toJson(const std::string &key, const Argument &argument) {
  if (argument.expr) return inQuotes(toString(argument.expr));
  std::vector<std::string> words;
  words.reserve(argument.words.size());
  for (const Word &word : argument.words) words.push_back(inQuotes(word.text));
  if (key == "reorder" || key == "over" || key == "into") return fmt::format("[{}]", fmt::join(words, ", "));
  if (!words.empty()) return words.front();
  if (argument.count != 0) return std::to_string(argument.count);
  return argument.flag ? "true" : "false";
}

} // namespace

Format formatFor(const FormatName &name, const std::string &tensor, std::size_t order) {
  if (!name.anyOrder && name.kinds.size() != order)
    throw UserError(name.written.span,
                    fmt::format("format '{}' is for a tensor of order {}, but '{}' has order {}", name.written.text,
                                name.kinds.size(), tensor, order),
                    order == 0 ? "a scalar needs no format"
                               : fmt::format("give a letter for each level, such as '{}', or one of dense, csf and coo",
                                             std::string(order - 1, 'd') + 's'));
  std::vector<std::size_t> modes(order);
  std::iota(modes.begin(), modes.end(), 0);
  if (!name.modes.empty()) {
    if (!std::ranges::is_permutation(name.modes, modes))
      throw UserError(name.written.span,
                      fmt::format("format '{}' does not list each mode of '{}' once", name.written.text, tensor),
                      order == 0 ? "a scalar needs no format"
                                 : fmt::format("after the colon, put {} in storage order", fmt::join(modes, ",")));
    modes = name.modes;
  }
  Format format;
  for (std::size_t level = 0; level < order; level++)
    format.push_back({name.kinds.at(name.anyOrder ? 0 : level), modes[level]});
  return format;
}

const Argument *Directive::find(std::string_view key) const {
  for (const auto &[given, argument] : arguments)
    if (given == key) return &argument;
  return nullptr;
}

std::string toString(const Directive &directive) {
  std::vector<std::string> members;
  members.reserve(directive.arguments.size());
  for (const auto &[key, argument] : directive.arguments)
    members.push_back(inQuotes(key) + ": " + toJson(key, argument));
  return fmt::format("{{{}}}", fmt::join(members, ", "));
}

} // namespace cinch
