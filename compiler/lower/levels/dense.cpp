// A dense level stores every coordinate under each parent, so a position is arithmetic.
#include "lower/levels/level.hpp"

namespace cinch {
namespace {

ir::Value locate(const LevelArrays &level, const Position &parent, const ir::Value &coordinate) {
  return parent.at * level.size + coordinate;
}

} // namespace

const LevelCode denseLevel{locate, nullptr};

} // namespace cinch
