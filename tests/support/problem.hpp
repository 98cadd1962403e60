// Schedule files in a line of C++.
#pragma once

#include "support/one_stage.hpp"

#include <algorithm>
#include <sstream>

namespace cinch::test {

struct Problem {
  std::string expression;
  std::string formats;    ///< `A:csr B:ds:1,0`
  std::string directives; ///< the items of "schedule", with ' for "

  [[nodiscard]] Schedule schedule(bool automatic) const {
    std::string items = directives;
    std::ranges::replace(items, '\'', '"');
    Request request;
    request.file = Source{"schedule.json", R"({"schedule": [)" + items + "]}"};
    request.expression = expression;
    std::istringstream words(formats);
    for (std::string word; words >> word;) request.formats.push_back(word);
    Schedule read = readRequest(request);
    read.automatic = automatic;
    return read;
  }
};

} // namespace cinch::test
