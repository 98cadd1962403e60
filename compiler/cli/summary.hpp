// What `run` reports.
#pragma once

#include "cli/commands.hpp"
#include "driver/execute.hpp"

namespace cinch {

struct ResultSummary {
  std::string name;
  std::vector<std::int64_t> shape;
  std::int64_t entries = 0;
  std::optional<std::string> value; ///< of a scalar
};

struct Summary {
  std::vector<ResultSummary> results;
  std::vector<Way> ways;
  cinch_report report{};
  std::optional<std::string> difference;
};

std::string summaryAsText(const Summary &summary, const Options &options);
std::string summaryAsJson(const Summary &summary, const Options &options);

} // namespace cinch
