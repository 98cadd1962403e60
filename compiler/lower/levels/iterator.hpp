// All that a loop knows of a level that it walks. One iterator may wrap another, as a window does.
#pragma once

#include "lower/ir/condition.hpp"

namespace cinch {

/// From `first` up to, but not including, `last`.
struct Interval {
  ir::Value first;
  ir::Value last;
};

/// How to look for a coordinate.
enum class Search {
  Step,
  Gallop,
  Bisect, ///< it may be anywhere, but is often at either end
  Direct  ///< first where it would be if none before it were missing
};

/// Walks rising coordinates at rising positions.
class Iterator {
public:
  virtual ~Iterator() = default;

  [[nodiscard]] virtual Interval positions() const = 0;
  [[nodiscard]] virtual ir::Value coordinateAt(const ir::Value &position) const = 0;
  /// The coordinate at the first of these positions, or one beyond all if there is none.
  [[nodiscard]] virtual ir::Value peek(const Interval &left) const = 0;
  /// The first of these positions whose coordinate is at least `wanted`.
  [[nodiscard]] virtual ir::Value seek(const Interval &left, const ir::Value &wanted, Search how) const = 0;
  /// Whether equal coordinates may follow one another.
  [[nodiscard]] virtual bool repeats() const = 0;
  /// The first of these positions past `coordinate`. `runs` is a record that remembers where later runs end.
  [[nodiscard]] virtual ir::Value runEnd(const Interval &left, const ir::Value &coordinate,
                                         const ir::Value & /*runs*/) const {
    return seek(left, coordinate + 1, Search::Gallop);
  }
};

using IteratorPtr = std::shared_ptr<const Iterator>;

/// Coordinates that are limited on neither side, on one or on both.
struct Window {
  std::optional<ir::Value> first;
  std::optional<ir::Value> last;
};

/// The coordinates that `crd` holds at these positions.
IteratorPtr listed(ir::Value crd, Interval positions, bool repeats);

/// All the coordinates of an interval, each at its own position.
IteratorPtr counted(Interval coordinates);

/// Only the coordinates in `window`, whose ends are searched for.
IteratorPtr windowed(IteratorPtr inner, const Window &window);

/// Nothing unless `open` holds.
IteratorPtr onlyIf(IteratorPtr inner, const Condition &open);

} // namespace cinch
