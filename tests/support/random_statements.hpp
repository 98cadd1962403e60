// Seeded kernels of several statements, which read what the earlier ones wrote.
#pragma once

#include <cstdint>
#include <string>

namespace cinch::test {

/// The members of a schedule's JSON object, but for "schedule". The statements are valid.
std::string randomStatements(std::uint64_t seed);

} // namespace cinch::test
