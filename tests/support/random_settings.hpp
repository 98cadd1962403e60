// Seeded expressions, with their formats, types and other settings.
#pragma once

#include "support/data.hpp"

namespace cinch::test {

/// `Wide` also has subscripts, conditions, coordinates, `maxof` and `minof`.
enum class Language { Algebra, Wide };

/// The members of a valid schedule file, but for "schedule".
std::string randomSettings(Random &random, Language language);

std::string randomFormat(Random &random, std::size_t order);

} // namespace cinch::test
