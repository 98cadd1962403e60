// The part of the C preprocessor's work that can be done when a kernel is emitted.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cinch {

inline constexpr std::string_view switchPrefix = "CINCH_WITH_";

/// `#if`, `#ifdef`, `#ifndef`, `#elif`, `#else` or `#endif`.
bool isConditional(std::string_view line);

/// Follows a file line by line, and decides each `#if` as far as it is made of `CINCH_WITH_` switches and of macros
/// that were plainly defined as 0 or 1.
class ConditionalResolver {
public:
  /// `switches` are those that are on, without their prefix.
  explicit ConditionalResolver(const std::vector<std::string> &switches);

  /// Appends to `out` what remains of the line.
  void follow(std::string_view line, std::string &out);

private:
  struct Chain {
    bool isLive;    ///< the present branch is kept
    bool isDecided; ///< no later one is
    bool isPrinted; ///< the C compiler has to choose
  };

  /// A truth, or the condition that remains.
  struct Outcome {
    std::optional<bool> truth;
    std::string rest;
  };

  std::map<std::string, bool, std::less<>> known;
  std::vector<Chain> open;

  [[nodiscard]] Outcome evaluate(std::string_view condition) const;
  void enterBranch(std::string_view line, std::string &out);
  void learnFrom(std::string_view line);
};

/// Without the branches that hold nothing and that nothing follows, and with no two blank lines in a row.
std::string withoutEmptyBranches(std::string_view code);

} // namespace cinch
