// Keeps long single-precision sums into an array accurate, by adding them up in blocks.
#pragma once

#include "lower/scope.hpp"

namespace cinch {

class Carry {
public:
  /// For the `length` values of `tensor` from `first` on; none if their sums stay accurate anyway. Carries of one
  /// `name` share their array, and so must have one length.
  static std::optional<Carry> over(const std::string &tensor, const std::string &name, const ir::Value &first,
                                   const ir::Value &length, const Scope &scope);

  /// `loops` between its start and its end. Its array is a local one if that has a size.
  [[nodiscard]] ir::Statement around(ir::Block loops, std::int64_t localSize) const;
  /// Or as a resource, to last through all of a thread's chunks.
  [[nodiscard]] ir::Statement forRegion() const;

  /// Counts the iterations of the outermost loops in `block`.
  void countIn(ir::Block &block) const;

private:
  ir::Value state;
  ir::Value before;
  ir::Value values;
  ir::Value count;
  ir::Value size; ///< of `before`

  [[nodiscard]] ir::Statement array() const;
  [[nodiscard]] ir::Statement open() const;
  [[nodiscard]] ir::Statement close() const;
};

} // namespace cinch
