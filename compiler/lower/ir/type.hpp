// The types of the IR.
#pragma once

#include "notation/types.hpp"

#include <optional>
#include <string>

namespace cinch::ir {

/// How many values a variable holds side by side. Only the vector pass makes tiles.
enum class Lanes { One, Tile };

struct Type {
  enum class Kind {
    Void,
    Count,  ///< a position, a coordinate or a size, in 64 bits
    Flag,   ///< a truth, or a small number
    Index,  ///< a position or a coordinate as tensors store it
    Amount, ///< an estimate, which cannot overflow
    Mark,   ///< a truth in one byte, which no read needs to stay in range
    Status,
    Value, ///< of a tensor
    Record ///< a struct that the helpers define
  };

  Kind kind = Kind::Void;
  std::optional<Domain> domain; ///< of a value, or of a record that holds values
  std::string record;
  int pointers = 0; ///< an array counts as one
  Lanes lanes = Lanes::One;

  bool operator==(const Type &) const = default;

  [[nodiscard]] bool isValue() const { return kind == Kind::Value && pointers == 0; }
  [[nodiscard]] Type pointer() const { return {kind, domain, record, pointers + 1, lanes}; }
  [[nodiscard]] Type element() const { return {kind, domain, record, pointers - 1, lanes}; }
  [[nodiscard]] Type widened() const { return {kind, domain, record, pointers, Lanes::Tile}; }
};

namespace type {
inline const Type none{};
inline const Type count{Type::Kind::Count};
inline const Type flag{Type::Kind::Flag};
inline const Type index{Type::Kind::Index};
inline const Type indices = index.pointer();
inline const Type amount{Type::Kind::Amount};
inline const Type mark{Type::Kind::Mark};
inline const Type status{Type::Kind::Status};
inline const Type tensor{Type::Kind::Record, std::nullopt, "cinch_tensor"};
/// What a search remembers of where runs of equal coordinates end.
inline const Type runs{Type::Kind::Record, std::nullopt, "cinch_runs"};

inline Type value(const Domain &domain) { return {Type::Kind::Value, domain}; }
inline Type record(std::string name, std::optional<Domain> domain = std::nullopt) {
  return {Type::Kind::Record, domain, std::move(name)};
}
} // namespace type

} // namespace cinch::ir
