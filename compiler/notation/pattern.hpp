// Which entries an expression stores, given those that its arguments store.
#pragma once

#include "notation/expr.hpp"

#include <optional>

namespace cinch {

struct PresenceRule {
  enum class Kind {
    Tensor,     ///< an access: the tensor knows
    Always,     ///< everywhere
    All,        ///< where all arguments are stored
    Any,        ///< where some argument is
    Only,       ///< where argument `arg` is; for a reduction, at some coordinate of its index
    Complement, ///< where the one argument is missing
    ByValue,    ///< a comparison, or `!` of a value: the values decide, whatever is stored
    Located     ///< `:=`: where all accesses of the subscript are stored, and its value is the coordinate
  };
  Kind kind = Kind::Always;
  std::size_t arg = 0;

  /// Whether the node is missing wherever this argument is. Any other argument that is missing reads as zero.
  [[nodiscard]] bool needs(std::size_t argument) const {
    return kind == Kind::All || kind == Kind::Located || (kind == Kind::Only && argument == arg);
  }
};

PresenceRule presenceRuleOf(const Expr &expr);

/// The sides of a comparison of which one is stored wherever it holds, since the semiring's zero fails the test:
/// `B(i,j)` in `B(i,j) > 0`, and both in `B(i,j) != C(i,j)`. They may drive a loop. None for any other node.
std::vector<Expr> storedSidesOf(const Expr &condition, Semiring semiring);

/// The value of a literal or of a negated one.
std::optional<double> numberOf(const Expr &expr);

} // namespace cinch
