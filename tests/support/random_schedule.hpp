// Seeded schedules that draw on the whole language.
#pragma once

#include "support/one_stage.hpp"
#include "support/random_settings.hpp"

namespace cinch::test {

struct RandomSchedule {
  std::string settings; ///< the members of the JSON object, but for "schedule"
  std::vector<std::string> directives;

  [[nodiscard]] std::string text() const;
};

/// A valid expression with formats, types and other settings, and up to `directives` directives that apply to it.
RandomSchedule randomSchedule(std::uint64_t seed, std::size_t directives, Language language = Language::Algebra);

/// `count` seeds, unless CINCH_TEST_COUNT says otherwise, from 0 or CINCH_TEST_SEED.
std::vector<std::uint64_t> seeds(std::uint64_t count);

} // namespace cinch::test
