#include "support/random_statements.hpp"

#include "support/random_settings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace cinch::test {
namespace {

using Names = std::vector<std::string>;

/// By the order of the left side. `#` stands for any tensor of the order that follows it, and `$` for an operand.
const std::array<Names, 3> rightSides{
    Names{"#1(i) * #1(i)", "#2(i,j) * #2(i,j)", "#0 * #0 + #0", "maxof(i, #1(i))", "#1(i) * #2(i,j) * #1(j)"},
    Names{"#2(i,j) * #1(j)", "#2(j,i) * #1(j)", "#1(i) + #0 * #1(i)", "#1(i) * #1(i)", "maxof(j, #2(i,j))", "#2(i,j)",
          "#1(i) - #2(i,j) * #1(j)", "#2(j,i) * #1(j) * !stored(#1(i))", "#1(i) + #1(i + 1)", "#2(i,i)",
          "#1(i) * ($1(i) > 0.7)"},
    Names{"#2(i,k) * #2(k,j)", "#2(i,j) + #2(j,i)", "#2(i,j) * #1(i)", "#1(i) * #2(i,j) * #1(j)", "#2(i,j) * (j < i)",
          "stored(#2(i,j)) * (#2(i,j) - #1(i))", "#2(i,j) * #2(i,k) * #2(k,j)", "#2(i,j) * sum(k, #2(i,k))",
          "#2(i,j) * ($2(i,j) > 0.7)", "#2(j,i)", "#0 * #2(i,j) - #2(i,j)"}};

/// `@` stands for the result.
const Names recurrences{"@(i) = #1(i) - #2(i,j) * @(j) * (j < i)", "@(i) = #1(i) - #2(j,i) * @(j) * (j > i)",
                        "@(i) += #1(i) - #2(i,j) * @(j)", "@(i) = #2(i,j) * @(j) * (j != i) + #0"};

class StatementsMaker {
public:
  explicit StatementsMaker(std::uint64_t seed) : random(seed) {}

  std::string make() {
    Names statements;
    for (std::int64_t left = random.between(1, 4); left >= 0 || !unread.empty(); left--)
      statements.push_back(left < 0 ? readingUnread() : random.chance(0.12) ? recurrence() : statement(left > 0));
    return fmt::format(R"("expression": "{} ", "formats": {{{}}})", fmt::join(statements, "; "),
                       fmt::join(formats, ", "));
  }

private:
  Random random;
  Names formats;
  std::array<Names, 3> operands, results, readable; ///< by order
  std::map<std::string, std::size_t> unread;        ///< the temporaries that nothing reads yet, with their orders
  std::size_t count = 0;

  static std::string access(const std::string &name, std::size_t order) {
    return name + std::array{"", "(i)", "(i,j)"}.at(order);
  }

  std::string fresh(const char *kind, std::size_t order, bool hasFormat) {
    std::string name = kind + std::to_string(count++);
    if (hasFormat) formats.push_back(fmt::format(R"("{}": "{}")", name, randomFormat(random, order)));
    return name;
  }

  std::string operand(std::size_t order) {
    if (!operands.at(order).empty() && random.chance(0.5)) return random.pick(operands.at(order));
    return operands.at(order).emplace_back(fresh("B", order, true));
  }

  std::string tensor(std::size_t order) {
    std::string name =
        readable.at(order).empty() || random.chance(0.3) ? operand(order) : random.pick(readable.at(order));
    unread.erase(name);
    return name;
  }

  std::string filledIn(const std::string &pattern, const std::string &result = "") {
    std::string text;
    for (std::size_t n = 0; n < pattern.size(); n++) {
      const char letter = pattern[n];
      if (letter == '#' || letter == '$') {
        const auto order = static_cast<std::size_t>(pattern[++n] - '0');
        text += letter == '#' ? tensor(order) : operand(order);
      } else {
        text += letter == '@' ? result : std::string(1, letter);
      }
    }
    return text;
  }

  std::string statement(bool mayBeTemporary) {
    const auto order = random.pick<std::size_t>({0, 1, 1, 1, 2, 2});
    const bool isTemporary = mayBeTemporary && random.chance(0.5);
    const bool isNew = isTemporary || results.at(order).empty() || random.chance(0.6);
    const std::string name =
        isNew ? fresh(isTemporary ? "t" : "R", order, !isTemporary) : random.pick(results.at(order));
    if (isNew && !isTemporary && random.chance(0.2)) readable.at(order).push_back(name);
    const std::string right = filledIn(random.pick(rightSides.at(order)));
    readable.at(order).push_back(name);
    if (isTemporary) {
      unread[name] = order;
      return fmt::format("let {} = {}", access(name, order), right);
    }
    results.at(order).push_back(name);
    return fmt::format("{} {} {}", access(name, order), random.oneOf({"=", "=", "=", "+=", "-="}), right);
  }

  std::string recurrence() {
    const std::string name = fresh("x", 1, false);
    const std::string step = filledIn(random.pick(recurrences), name);
    readable[1].push_back(name);
    results[1].push_back(name);
    return random.oneOf({"ascending", "descending"}) + " i: " + step;
  }

  std::string readingUnread() {
    const auto [name, order] = *unread.begin();
    unread.erase(unread.begin());
    return fmt::format("{} = {}", access(fresh("R", order, true), order), access(name, order));
  }
};

} // namespace

std::string randomStatements(std::uint64_t seed) { return StatementsMaker(seed).make(); }

} // namespace cinch::test
