// What a schedule file and the command line ask for.
#pragma once

#include "parse/expression.hpp"

namespace cinch {

/// A value for one tensor or index.
template <class Value> struct Setting {
  Word name;
  Value value;
};

struct Schedule {
  std::optional<Word> name;
  std::vector<Statement> statements;
  std::vector<Setting<Excerpt>> formats; ///< as written: the choices differ between tensors and workspaces
  Type type = Type::F64;
  std::vector<Setting<Type>> types;
  Type indexType = Type::I32;
  std::vector<Setting<std::int64_t>> sizes;
  Semiring semiring = Semiring::PlusTimes;
  Sort sort = Sort::Auto;
  std::vector<Word> functions; ///< of `functionChoices`; none asks for the default
  std::vector<Word> constant;  ///< operands whose values stay as they were when a plan was prepared
  bool automatic = true;
  std::vector<Directive> directives;
};

inline constexpr std::array<std::string_view, 3> sortNames{"auto", "qsort", "none"};
inline constexpr std::array<std::string_view, 4> functionChoices{"fused", "assemble", "compute", "prepare"};

/// One of `functionChoices`, in lower case.
Word parseFunctionChoice(const Excerpt &text);

/// `bytes` are JSON with comments, in any encoding that `decodeText` knows. Directives are checked against `syntax`.
Schedule parseSchedule(const std::string &fileName, std::string_view bytes, const std::vector<DirectiveSyntax> &syntax);

} // namespace cinch
