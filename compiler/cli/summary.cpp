#include "cli/summary.hpp"

#include "cli/common.hpp"
#include "parse/json.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace cinch {
namespace {

std::string counted(std::int64_t count, std::string_view one, std::string_view many) {
  std::string digits = std::to_string(count);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return fmt::format("{} {}", digits, count == 1 ? one : many);
}

bool ran(const Summary &summary, Way way) { return std::ranges::count(summary.ways, way) > 0; }

/// Each function that ran, with its median seconds.
std::vector<std::pair<std::string_view, double>> timesIn(const Summary &summary) {
  const auto &seconds = summary.report.seconds;
  std::vector<std::pair<std::string_view, double>> times;
  if (ran(summary, Way::Compute))
    times = {{"assemble", seconds[CINCH_TIME_ASSEMBLE]}, {"compute", seconds[CINCH_TIME_COMPUTE]}};
  if (ran(summary, Way::Fused)) times.emplace_back("fused", seconds[CINCH_TIME_FUSED]);
  if (ran(summary, Way::Execute))
    times.insert(times.end(), {{"prepare", seconds[CINCH_TIME_PREPARE]}, {"execute", seconds[CINCH_TIME_EXECUTE]}});
  return times;
}

/// JSON has no infinities, NaNs or complex numbers, so those stay text.
std::string jsonValue(const std::string &scalar) {
  return scalar.find_first_of("in") == std::string::npos ? scalar : jsonString(scalar);
}

std::string membersOf(const ResultSummary &result) {
  return fmt::format(R"("result": {}, "shape": [{}], "entries": {}{})", jsonString(result.name),
                     fmt::join(result.shape, ", "), result.entries,
                     result.value ? R"(, "value": )" + jsonValue(*result.value) : "");
}

} // namespace

std::string summaryAsText(const Summary &summary, const Options &options) {
  std::string text;
  for (const auto &[name, shape, entries, value] : summary.results)
    text += value
                ? fmt::format("{}: a scalar, {}\n", name, *value)
                : fmt::format("{}: {} with {}\n", name, fmt::join(shape, " x "), counted(entries, "entry", "entries"));
  if (options.timedRuns > 0) {
    std::vector<std::string> times;
    for (const auto &[function, seconds] : timesIn(summary))
      times.push_back(fmt::format("{} {}", function, formatSeconds(seconds)));
    text += fmt::format("median of {} on {}: {}\n", counted(options.timedRuns, "run", "runs"),
                        counted(summary.report.threads, "thread", "threads"), fmt::join(times, ", "));
    if (ran(summary, Way::Execute))
      text += "the plan holds " + counted(summary.report.plan_bytes, "byte", "bytes") + "\n";
  }
  if (options.verify && !summary.difference) text += "verified against the reference interpreter\n";
  return text;
}

std::string summaryAsJson(const Summary &summary, const Options &options) {
  std::string text = fmt::format(R"({{{}, "threads": {})", membersOf(summary.results.front()), summary.report.threads);
  if (summary.results.size() > 1) {
    std::vector<std::string> results;
    results.reserve(summary.results.size());
    for (const ResultSummary &result : summary.results) results.push_back("{" + membersOf(result) + "}");
    text += fmt::format(R"(, "results": [{}])", fmt::join(results, ", "));
  }
  if (options.timedRuns > 0) {
    std::vector<std::string> times;
    for (const auto &[function, seconds] : timesIn(summary))
      times.push_back(fmt::format(R"("{}": {:.4g})", function, seconds));
    text += fmt::format(R"(, "runs": {}, "seconds": {{{}}})", options.timedRuns, fmt::join(times, ", "));
  }
  if (ran(summary, Way::Execute)) text += fmt::format(R"(, "plan_bytes": {})", summary.report.plan_bytes);
  if (options.verify) text += fmt::format(R"(, "verified": {})", !summary.difference);
  return text + "}\n";
}

} // namespace cinch
