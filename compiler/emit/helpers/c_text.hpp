// Just enough reading of C to find and change the project's own names.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace cinch {

/// Without their newlines. A line that ends in a backslash includes the next.
std::vector<std::string_view> logicalLines(std::string_view code);

/// Each use of a `cinch_` or `CINCH_` name outside comments, as a view into `code`.
std::vector<std::string_view> ownNamesIn(std::string_view code);

struct OwnDeclaration {
  std::string_view name;
  bool isMacro;
};

/// The macros, and the functions, types, enumerators and variables at file scope, that have such a name.
std::vector<OwnDeclaration> ownDeclarationsIn(std::string_view code);

/// `code` with `suffix` after each own name that `wanted` accepts.
std::string withSuffix(std::string_view code, const std::string &suffix,
                       const std::function<bool(std::string_view)> &wanted);

} // namespace cinch
