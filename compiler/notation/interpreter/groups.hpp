// An access's entries, grouped by the coordinates of the variables that a join has already bound.
#pragma once

#include "notation/interpreter/keys.hpp"
#include "notation/interpreter/term.hpp"

#include <span>

namespace cinch::interpreter {

class Groups {
public:
  /// Leaves out the entries off the diagonal where the access repeats a variable.
  Groups(const Term &access, const std::vector<Variable> &bound);

  /// The numbers of the entries that have `key` as their bound coordinates.
  [[nodiscard]] std::span<const std::size_t> find(const std::int64_t *key) const;

private:
  [[nodiscard]] std::size_t offsetOf(const std::int64_t *key) const;

  std::vector<std::int64_t> sizes; ///< of the bound variables
  std::optional<Keys> keys;        ///< numbers the groups, unless they are few enough for each key to have a place
  std::vector<std::size_t> starts;
  std::vector<std::size_t> entries;
};

} // namespace cinch::interpreter
