// How conditions on coordinates narrow loops.
#pragma once

#include "plan/estimates.hpp"

namespace cinch {

/// Which indices have their loops entered, by number.
using Bound = std::vector<bool>;

/// An affine condition, or two that make a band.
class Constraint {
public:
  /// Nothing for an expression that narrows no loop.
  static std::optional<Constraint> of(const Expr &condition, const Program &program, const Estimates &estimates);

  /// All that it has.
  [[nodiscard]] std::vector<std::size_t> indices() const;

  /// How many coordinates it leaves to the next loop, on average.
  [[nodiscard]] Cost trips(const Estimates &estimates, const Bound &bound, std::size_t index) const;

  /// Whether it leaves at most one, whatever the data.
  [[nodiscard]] bool fixes(const Bound &bound, std::size_t index) const;

  /// Whether each coordinate of `leader` fixes `follower`, and a greater one gives a greater.
  [[nodiscard]] bool risesWith(const Bound &bound, std::size_t leader, std::size_t follower) const;

  /// Becomes a band if the other bounds the same terms from the other side.
  bool closeWith(const Constraint &other);

private:
  enum class Kind { Point, Half, Band };

  struct Term {
    std::size_t index = 0;
    std::optional<std::int64_t> coefficient; ///< none if a scalar gives it
  };

  [[nodiscard]] const Term *termOf(std::size_t index) const;
  [[nodiscard]] bool isBoundBut(const Bound &bound, std::size_t first, std::size_t second) const;

  Kind kind = Kind::Point;
  std::vector<Term> terms;           ///< of a half, their sum is bounded from above
  std::vector<std::size_t> gathered; ///< the indices inside accesses, which cannot be solved for
};

/// Those of the product's factors.
std::vector<Constraint> constraintsOf(const Expr &product, const Program &program, const Estimates &estimates);

/// For `m := p(i)` over wide ranges, the indices of the subscript and then m. Like a sparse tensor's levels, they can
/// be visited in another order only in a copy. Empty for any other expression.
Indices gatherLevels(const Expr &condition, const Estimates &estimates);

} // namespace cinch
