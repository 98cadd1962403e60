// Seeded operands for any program.
#pragma once

#include "driver/verify.hpp"

#include <random>

namespace cinch::test {

/// Draws the same numbers with every standard library, which the standard distributions do not.
class Random {
public:
  explicit Random(std::uint64_t seed) : engine(seed) {}

  std::size_t below(std::size_t limit) { return engine() % limit; }
  std::int64_t between(std::int64_t least, std::int64_t most) {
    return least + static_cast<std::int64_t>(below(static_cast<std::size_t>(most - least + 1)));
  }
  bool chance(double probability) { return static_cast<double>(below(1000000)) < probability * 1e6; }

  template <class Item> Item pick(const std::vector<Item> &items) { return items.at(below(items.size())); }
  std::string oneOf(const std::vector<std::string> &words) { return pick(words); }

  /// At most `count` of the items, in any order.
  template <class Item> std::vector<Item> sample(std::vector<Item> items, std::size_t count = SIZE_MAX) {
    for (std::size_t n = items.size(); n > 1; n--) std::swap(items[n - 1], items[below(n)]);
    items.resize(std::min(count, items.size()));
    return items;
  }

private:
  std::mt19937_64 engine;
};

/// The kind of data that a kernel is run on once.
struct Trial {
  std::uint64_t seed = 0;
  int threads = 1;
  double density = 0.5;
  std::map<Index, std::int64_t> sizes;    ///< other ranges are small
  std::optional<std::int64_t> degenerate; ///< the size of one range
  bool emptyOperand = false;
  bool extremes = false; ///< infinities, and integers that overflow
};

/// Small trials that between them have 1 and 3 threads, full and empty operands, extreme values and sizes 0 and 1.
std::vector<Trial> smallTrials(std::uint64_t seed);

/// The results and then the operands. Each `round` of a trial has the same patterns and new values, but for constant
/// operands and subscripts. A result that does not come in filled has only its `dims`.
Arguments argumentsFor(const Routine &routine, const Trial &trial, int round = 0);

/// The same, for the interpreter.
Inputs inputsFor(const Program &program, const Trial &trial);

/// The environment variable as a number, so that a longer run can ask for other seeds and more cases.
std::uint64_t setting(const char *variable, std::uint64_t fallback);

} // namespace cinch::test
