// A compressed level keeps the coordinates under parent p in crd[pos[p] .. pos[p + 1]).
#include "lower/levels/level.hpp"

namespace cinch {
namespace {

Interval children(const LevelArrays &level, const Position &parent) {
  return {level.pos[parent.at], level.pos[parent.at + 1]};
}

} // namespace

const LevelCode compressedLevel{nullptr, children, false};

} // namespace cinch
