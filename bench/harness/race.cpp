#include "harness/race.hpp"

#include "harness/settings.hpp"

#include <malloc.h>
#include <nlohmann/json.hpp>
#include <omp.h>
#include <regex.h>

#include <algorithm>
#include <fstream>
#include <iostream>

namespace cinch::bench {
namespace {

constexpr int maxRounds = 11;
constexpr double shortestSample = 5e-4; ///< seconds; quicker jobs are repeated within a sample

struct Timing {
  double first = 0;
  double spent = 0;
  std::vector<double> samples;

  /// The first run pays for cold code and for memory that was never used, and counts only if it was very long.
  double median() {
    if (samples.empty()) return first;
    std::ranges::sort(samples);
    return (samples[samples.size() / 2] + samples[(samples.size() - 1) / 2]) / 2;
  }
};

std::int64_t statusBytes(const std::string &field) {
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);)
    if (line.starts_with(field)) return 1024 * std::stoll(line.substr(field.size()));
  throw std::runtime_error("/proc/self/status has no " + field);
}

/// Gives free memory back and resets the resident high-water mark. Returns what is resident.
std::int64_t resetPeak() {
  malloc_trim(0);
  if (!(std::ofstream("/proc/self/clear_refs") << "5" << std::flush)) throw std::runtime_error("cannot reset the peak");
  return statusBytes("VmRSS:");
}

/// Runs every contender once, and throws unless they agree.
std::vector<Timing> check(const Case &info, const std::vector<Contender> &contenders, nlohmann::ordered_json &record) {
  std::vector<Timing> timings;
  std::vector<Digest> digests;
  for (const Contender &contender : contenders) {
    const std::int64_t resident = info.measurePeaks ? resetPeak() : 0;
    double seconds = -omp_get_wtime();
    Result result = contender.job();
    seconds += omp_get_wtime();
    if (info.measurePeaks) record["peak_bytes"][contender.name] = statusBytes("VmHWM:") - resident;
    const Digest digest = result();
    seconds -= omp_get_wtime();
    result = nullptr;
    seconds += omp_get_wtime();

    if (!digest.sorted && !contender.unsorted) throw std::runtime_error(contender.name + " left a row unsorted");
    for (std::size_t earlier = 0; earlier < digests.size(); earlier++) {
      if (contenders[earlier].problem != contender.problem) continue;
      if (const std::string what = difference(digest, digests[earlier]); !what.empty())
        throw std::runtime_error(contender.name + " and " + contenders[earlier].name + " disagree: " + what);
    }
    digests.push_back(digest);
    timings.push_back({.first = seconds, .spent = seconds > 10 * settings.seconds ? seconds : 0});
  }
  record["facts"]["result_entries"] = digests.front().count;
  record["facts"]["result_bytes"] = digests.front().bytes;
  return timings;
}

void sample(const Job &job, Timing &timing) {
  const double start = omp_get_wtime();
  int calls = 0;
  double seconds = 0;
  for (; seconds < shortestSample; calls++, seconds = omp_get_wtime() - start) job();
  timing.samples.push_back(seconds / calls);
  timing.spent += seconds;
}

Job onOneThread(Job job) {
  return [job = std::move(job)] {
    const int threads = omp_get_max_threads();
    omp_set_num_threads(1);
    Result result = job();
    omp_set_num_threads(threads);
    return result;
  };
}

} // namespace

bool wanted(const std::string &caseName) {
  regex_t pattern;
  if (regcomp(&pattern, settings.cases.c_str(), REG_EXTENDED | REG_NOSUB) != 0)
    throw std::runtime_error("'" + settings.cases + "' is no regular expression");
  const bool matches = regexec(&pattern, caseName.c_str(), 0, nullptr, 0) == 0;
  regfree(&pattern);
  return matches;
}

void race(const Case &info, std::vector<Contender> contenders) {
  if (!wanted(info.name)) return;
  if (Contender ours = contenders.front(); ours.name == "cinch" && omp_get_max_threads() > 1 && !info.measurePeaks)
    contenders.push_back({"cinch, 1 thread", onOneThread(ours.job), ours.unsorted, ours.problem});

  nlohmann::ordered_json record = {{"case", info.name}, {"generated", info.generated}, {"facts", info.facts}};
  try {
    std::vector<Timing> timings = check(info, contenders, record);
    // Each round starts with another contender, so that none always follows the same one.
    for (int round = 0; round < maxRounds; round++) {
      for (std::size_t turn = 0; turn < contenders.size(); turn++) {
        const std::size_t next = (round % 2 ? round + contenders.size() - turn : round + turn) % contenders.size();
        if (timings[next].spent < settings.seconds) sample(contenders[next].job, timings[next]);
      }
    }
    for (std::size_t n = 0; n < contenders.size(); n++) record["seconds"][contenders[n].name] = timings[n].median();
  } catch (const std::exception &error) {
    record["error"] = error.what();
  }
  std::cout << record.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) << std::endl;
}

} // namespace cinch::bench
