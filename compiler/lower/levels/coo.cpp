// COO levels hold one coordinate an entry, so a parent's children are the run of entries that share its coordinate.
#include "lower/levels/level.hpp"

namespace cinch {
namespace {

Interval entriesUnder(const LevelArrays &level, const Position &parent) {
  return level.isFirst ? Interval{level.pos[0], level.pos[1]} : Interval{parent.at, parent.runEnd};
}

} // namespace

const LevelCode cooLevel{nullptr, entriesUnder, true};

} // namespace cinch
