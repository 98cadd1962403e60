// What a level kind must offer for loops to be built over it.
#pragma once

#include "lower/levels/iterator.hpp"
#include "notation/format.hpp"

namespace cinch {

/// Where an access stands in a level.
struct Position {
  ir::Value at;
  ir::Value runEnd; ///< in a level that repeats coordinates, where those equal to this one end
  Condition stored = Condition::always();
};

/// One level of one tensor in the emitted code.
struct LevelArrays {
  ir::Value pos;
  ir::Value crd;
  ir::Value size;
  bool isFirst = false;
  bool isLast = false;
};

/// A level either computes the position of any coordinate, or is walked. The other function is null.
struct LevelCode {
  ir::Value (*locate)(const LevelArrays &level, const Position &parent, const ir::Value &coordinate);
  /// Over the children of a parent that is stored.
  IteratorPtr (*iterate)(const LevelArrays &level, const Position &parent);
};

extern const LevelCode denseLevel;
extern const LevelCode compressedLevel;
extern const LevelCode cooLevel;

inline const LevelCode &codeFor(LevelKind kind) {
  switch (kind) {
  case LevelKind::Compressed: return compressedLevel;
  case LevelKind::Coo: return cooLevel;
  case LevelKind::Dense: break;
  }
  return denseLevel;
}

} // namespace cinch
