// A compressed level keeps the coordinates under parent p in crd[pos[p] .. pos[p + 1]).
#include "lower/levels/level.hpp"

namespace cinch {
namespace {

IteratorPtr children(const LevelArrays &level, const Position &parent) {
  return listed(level.crd, {level.pos[parent.at], level.pos[parent.at + 1]}, false);
}

} // namespace

const LevelCode compressedLevel{nullptr, children};

} // namespace cinch
