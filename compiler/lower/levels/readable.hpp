// Something that loops read: an operand, or a workspace whose producer has run.
#pragma once

#include "lower/scope.hpp"

namespace cinch {

/// The level that an access walks next.
struct Cursor {
  std::string key; ///< where its position goes in `Scope::positions`
  std::string tensor;
  std::size_t depth = 0;
  Index index;
  LevelKind kind;
  LevelArrays level;
  Position parent;
  IteratorPtr children;                ///< meaningless unless the parent is stored
  std::optional<ir::Value> levelCount; ///< of the positions in the whole level, for an operand
  Window window;                       ///< to which conditions narrow it

  /// Stands for "this level has the loop's coordinate" before there is a variable that says so.
  [[nodiscard]] Condition found() const { return Condition::test(key, {}); }
  /// The flag that holds that within one iteration.
  [[nodiscard]] ir::Value arrived() const { return variable("has", "", ir::type::flag); }
  [[nodiscard]] bool repeats() const { return children->repeats(); }
  /// A variable of this cursor's: `variable("p", "_end")` is `pB1_end`.
  [[nodiscard]] ir::Value variable(const std::string &before, const std::string &after = "",
                                   ir::Type type = ir::type::count) const {
    return ir::variable({key, before + tensor + std::to_string(depth) + after}, std::move(type));
  }
  [[nodiscard]] ir::Value position() const { return variable("p"); }
  /// The positions that a loop has yet to pass.
  [[nodiscard]] Interval remaining() const { return {position(), variable("p", "_end")}; }
  /// Over nothing when the parent is missing.
  [[nodiscard]] IteratorPtr iterator(const Scope &scope) const {
    return windowed(onlyIf(children, parent.stored.given(scope.facts)), window);
  }
  [[nodiscard]] Interval extent(const Scope &scope) const { return iterator(scope)->positions(); }
};

class Readable {
public:
  virtual ~Readable() = default;

  /// What must hold for `access` to be stored; exact once all its indices are bound.
  [[nodiscard]] virtual Condition stored(const Expr &access, const Scope &scope) const = 0;
  /// The value of an access that is stored.
  [[nodiscard]] virtual ir::Value value(const Expr &access, const Scope &scope) const = 0;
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
