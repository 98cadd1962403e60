// The sizes past which input is refused. They bound the depth of every tree, and so of every recursion.
#pragma once

#include <cstddef>

namespace cinch {

/// In one kernel. Each statement has the limits below to itself.
inline constexpr std::size_t maxStatements = 64;
inline constexpr std::size_t maxNesting = 256;
inline constexpr std::size_t maxIndices = 256;
/// Reads of operands.
inline constexpr std::size_t maxAccesses = 256;
/// Literals and reads of any tensor, workspaces included.
inline constexpr std::size_t maxLeaves = 1024;
inline constexpr std::size_t maxDirectives = 256;
inline constexpr std::size_t maxScheduleBytes = std::size_t{1} << 20;

} // namespace cinch
