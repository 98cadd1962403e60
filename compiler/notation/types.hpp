// Value types, semirings and element-wise functions.
#pragma once

#include <array>
#include <string_view>

namespace cinch {

/// `I32` and `I64` are also the index types.
enum class Type { F64, F32, I64, I32, Bool, C64, C128 };
inline constexpr std::array<std::string_view, 7> typeNames{"f64", "f32", "i64", "i32", "bool", "c64", "c128"};

enum class Semiring { PlusTimes, MinPlus, MaxPlus, MaxMin, OrAnd };
inline constexpr std::array<std::string_view, 5> semiringNames{"plus_times", "min_plus", "max_plus", "max_min",
                                                               "or_and"};

constexpr std::string_view nameOf(Type type) { return typeNames.at(static_cast<std::size_t>(type)); }
constexpr std::string_view nameOf(Semiring semiring) { return semiringNames.at(static_cast<std::size_t>(semiring)); }

constexpr bool isReal(Type type) { return type == Type::F64 || type == Type::F32; }
constexpr bool isInteger(Type type) { return type == Type::I64 || type == Type::I32; }
constexpr bool isComplex(Type type) { return type == Type::C64 || type == Type::C128; }

/// Whether a missing entry reads as 0, and not as an infinity.
constexpr bool hasFiniteZero(Semiring semiring) {
  return semiring == Semiring::PlusTimes || semiring == Semiring::OrAnd;
}

/// How two values that land in one place are joined: by the semiring's `+`, or by a `max` or `min` that keeps NaN.
enum class Reduction { Sum, Max, Min };

/// What a tensor's values are, and what joining two of them means. `semiring` alone gives the operators their meaning,
/// and the value that a missing entry reads as.
struct Domain {
  Type type = Type::F64;
  Semiring semiring = Semiring::PlusTimes;
  Reduction reduction = Reduction::Sum;

  bool operator==(const Domain &) const = default;
  /// Whether every value counts as 0 or 1, so that `+` is "or".
  [[nodiscard]] constexpr bool holdsTruths() const { return type == Type::Bool || semiring == Semiring::OrAnd; }
};

/// Which entries a function's value stores, unless a literal argument changes that: ask `presenceRuleOf`.
enum class PatternRule { Keep, Unite, Fill };

struct Function {
  std::string_view name;
  std::size_t arity;
  PatternRule pattern;
  bool reserved = true; ///< or else a tensor may have the name too
};

inline constexpr std::array<Function, 14> functions{{{"abs", 1, PatternRule::Keep},
                                                     {"sqrt", 1, PatternRule::Keep},
                                                     {"sin", 1, PatternRule::Keep},
                                                     {"tanh", 1, PatternRule::Keep},
                                                     {"conj", 1, PatternRule::Keep},
                                                     {"exp", 1, PatternRule::Fill},
                                                     {"log", 1, PatternRule::Fill},
                                                     {"cos", 1, PatternRule::Fill},
                                                     {"pow", 2, PatternRule::Fill},
                                                     {"min", 2, PatternRule::Unite},
                                                     {"max", 2, PatternRule::Unite},
                                                     {"log1p", 1, PatternRule::Keep, false},
                                                     {"expm1", 1, PatternRule::Keep, false},
                                                     {"sign", 1, PatternRule::Keep, false}}};

/// Whether it takes only an instruction or two. `square` and `cube` are what small powers are lowered to.
constexpr bool isQuickFunction(std::string_view name) {
  return name == "abs" || name == "sign" || name == "conj" || name == "min" || name == "max" || name == "square" ||
         name == "cube";
}

/// Null when there is none.
constexpr const Function *functionNamed(std::string_view name) {
  for (const Function &function : functions)
    if (function.name == name) return &function;
  return nullptr;
}

} // namespace cinch
