// Something that loops read: an operand, or a workspace whose producer has run.
#pragma once

#include "lower/scope.hpp"

namespace cinch {

/// A level that lists its coordinates, ready to be walked.
struct Cursor {
  std::string key;  ///< where its position goes in `Scope::positions`
  std::string stem; ///< for names: `B1`
  Index index;
  LevelKind kind;
  LevelArrays level;
  Position parent;
  Interval children; ///< meaningless unless the parent is stored
  bool repeats = false;
  std::optional<ir::Value> levelCount; ///< of the positions in the whole level, for an operand

  /// Stands for "this level has the loop's coordinate" before there is a variable that says so.
  [[nodiscard]] Condition found() const { return Condition::test(key, {}); }
  /// A variable of this cursor's: `variable(scope, "p")` is `pB1`.
  [[nodiscard]] ir::Value variable(const Scope &scope, const std::string &before, const std::string &after = "") const {
    return scope.context->names.get(key, before + stem + after);
  }
  /// Empty when the parent is missing.
  [[nodiscard]] Interval extent(const Scope &scope) const;
};

class Readable {
public:
  virtual ~Readable() = default;

  /// What must hold for `access` to be stored; exact once all its indices are bound.
  [[nodiscard]] virtual Condition stored(const Expr &access, const Scope &scope) const = 0;
  /// The value of an access that is stored.
  [[nodiscard]] virtual ir::Value value(const Expr &access, const Scope &scope) const = 0;
  /// Its values across `scope.lanes`.
  [[nodiscard]] virtual ir::Value tile(const Expr &access, const Scope &scope) const;
  /// Finds the positions that the bound indices lead to.
  virtual void descend(const Expr & /*access*/, Scope & /*scope*/, ir::Block & /*out*/) const {}
  /// The first level that `access` has not reached, if that lists its coordinates.
  [[nodiscard]] virtual std::optional<Cursor> cursor(const Expr & /*access*/, const Scope & /*scope*/) const {
    return std::nullopt;
  }
};

/// A tensor in a level format, whose arrays are in the variables `B_pos1`, `B_crd1` and `B_vals`.
std::shared_ptr<const Readable> levelReader(const std::string &tensor, Format levels,
                                            Condition stored = Condition::always());

} // namespace cinch
