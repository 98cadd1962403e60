// COO levels hold one coordinate an entry, so a parent's children are the run of entries that share its coordinate.
#include "lower/levels/level.hpp"

namespace cinch {
namespace {

IteratorPtr entriesUnder(const LevelArrays &level, const Position &parent) {
  const Interval entries = level.isFirst ? Interval{level.pos[0], level.pos[1]} : Interval{parent.at, parent.runEnd};
  return listed(level.crd, entries, !level.isLast);
}

} // namespace

const LevelCode cooLevel{nullptr, entriesUnder};

} // namespace cinch
