#include "emit/helpers/conditionals.hpp"

#include "emit/helpers/c_text.hpp"
#include "support/diagnostic.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace cinch {
namespace {

std::string_view trimmedCondition(std::string_view text) {
  while (!text.empty() && (isSpace(text.front()) || text.front() == '\\')) text.remove_prefix(1);
  while (!text.empty() && (isSpace(text.back()) || text.back() == '\\')) text.remove_suffix(1);
  return text;
}

/// Where `sign` first stands outside parentheses.
std::size_t findOutsideParentheses(std::string_view text, std::string_view sign) {
  int depth = 0;
  for (std::size_t at = 0; at < text.size(); at++) {
    depth += static_cast<int>(text[at] == '(') - static_cast<int>(text[at] == ')');
    if (depth == 0 && text.substr(at).starts_with(sign)) return at;
  }
  return std::string_view::npos;
}

} // namespace

bool isConditional(std::string_view line) {
  return line.starts_with("#if") || line.starts_with("#el") || line.starts_with("#endif");
}

ConditionalResolver::ConditionalResolver(const std::vector<std::string> &switches) {
  for (const std::string &name : switches) known[std::string(switchPrefix) + name] = true;
}

ConditionalResolver::Outcome ConditionalResolver::evaluate(std::string_view condition) const {
  condition = trimmedCondition(condition);
  for (const bool isOr : {true, false}) {
    const std::size_t at = findOutsideParentheses(condition, isOr ? "||" : "&&");
    if (at == std::string_view::npos) continue;
    Outcome left = evaluate(condition.substr(0, at));
    Outcome right = evaluate(condition.substr(at + 2));
    if (left.truth == isOr || right.truth == isOr) return {isOr, {}};
    if (left.truth) return right;
    if (right.truth) return left;
    return {std::nullopt, left.rest + (isOr ? " || " : " && ") + right.rest};
  }
  if (condition.starts_with('!')) {
    const Outcome inner = evaluate(condition.substr(1));
    return inner.truth ? Outcome{!*inner.truth, {}} : Outcome{std::nullopt, '!' + inner.rest};
  }
  if (condition.starts_with('(') && findOutsideParentheses(condition, ")") == condition.size() - 1) {
    const Outcome inner = evaluate(condition.substr(1, condition.size() - 2));
    return {inner.truth, '(' + inner.rest + ')'};
  }
  if (const auto found = known.find(condition); found != known.end()) return {found->second, {}};
  if (condition.starts_with(switchPrefix) && isIdentifier(condition)) return {false, {}};
  ensure(condition.find(switchPrefix) == std::string_view::npos, "a switch may only stand beside !, && and ||");
  return {std::nullopt, std::string(condition)};
}

void ConditionalResolver::enterBranch(std::string_view line, std::string &out) {
  Chain &chain = open.back();
  chain.isLive = false;
  if (chain.isDecided) return;
  const bool testsDefinition = line.starts_with("#ifdef") || line.starts_with("#ifndef");
  const Outcome outcome = testsDefinition             ? Outcome{}
                          : line.starts_with("#else") ? Outcome{true, {}}
                                                      : evaluate(line.substr(line.find(' ')));
  chain.isLive = outcome.truth.value_or(true);
  chain.isDecided = outcome.truth.value_or(false);
  if (chain.isDecided && chain.isPrinted) out += "#else\n";
  if (outcome.truth) return;
  out += (testsDefinition ? std::string(line) : (chain.isPrinted ? "#elif " : "#if ") + outcome.rest) + '\n';
  chain.isPrinted = true;
}

void ConditionalResolver::learnFrom(std::string_view line) {
  constexpr std::string_view define = "#define ";
  if (!line.starts_with(define) || std::ranges::any_of(open, &Chain::isPrinted)) return;
  line.remove_prefix(define.size());
  const std::string_view name = line.substr(0, line.find(' '));
  if (line.substr(name.size()) == " 0" || line.substr(name.size()) == " 1")
    known[std::string(name)] = line.back() == '1';
}

void ConditionalResolver::follow(std::string_view line, std::string &out) {
  const bool isLive = open.empty() || open.back().isLive;
  if (!isConditional(line)) {
    if (!isLive) return;
    learnFrom(line);
    out.append(line) += '\n';
    return;
  }
  if (line.starts_with("#if")) open.push_back({false, !isLive, false});
  ensure(!open.empty(), "a helper file has #else or #endif without #if");
  if (!line.starts_with("#endif")) return enterBranch(line, out);
  if (open.back().isPrinted) out += "#endif\n";
  open.pop_back();
}

std::string withoutEmptyBranches(std::string_view code) {
  std::vector<std::string_view> kept;
  for (const std::string_view line : logicalLines(code)) {
    const bool isEnd = line.starts_with("#endif");
    while (isEnd && !kept.empty() && (kept.back().empty() || kept.back().starts_with("#el"))) kept.pop_back();
    if (isEnd && !kept.empty() && kept.back().starts_with("#if"))
      kept.pop_back();
    else if (!line.empty() || (!kept.empty() && !kept.back().empty() && !kept.back().starts_with("#if")))
      kept.push_back(line);
  }
  std::string text;
  for (const std::string_view line : kept) text.append(line) += '\n';
  return text;
}

} // namespace cinch
