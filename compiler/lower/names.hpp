// C identifiers made from the user's names.
#pragma once

#include "lower/ir.hpp"

#include <map>
#include <set>

namespace cinch {

class Names {
public:
  /// The same identifier for the same `owner` and `wanted`, and a different one for any other pair. It is `wanted`
  /// unless C, C++, a standard header or an earlier owner has a claim to that.
  ir::Value get(const std::string &owner, const std::string &wanted);

private:
  std::map<std::pair<std::string, std::string>, std::string> given;
  std::set<std::string> taken;
};

} // namespace cinch
