// A schedule's directives as data. Each rewrite says which keys it takes, and the parser checks them.
#pragma once

#include "notation/program.hpp"

namespace cinch {

enum class ArgumentKind { Name, Names, Expression, Count, Flag, Choice, WorkspaceFormat };

struct Parameter {
  std::string key;
  ArgumentKind kind = ArgumentKind::Name;
  bool required = false;
  std::vector<std::string> choices;
};

/// The first parameter's key is the directive's name.
using DirectiveSyntax = std::vector<Parameter>;

struct Word {
  std::string text;
  Span span;
};

/// A format as written. `dense`, `csf` and `coo` fit any order, which only the tensor knows.
struct FormatName {
  std::vector<LevelKind> kinds; ///< one a level, or one for all
  bool anyOrder = false;
  std::vector<std::size_t> modes; ///< empty for the modes in their own order
  Word written;
};

/// Refuses a format that does not fit the tensor's order, or whose modes are no permutation.
Format formatFor(const FormatName &name, const std::string &tensor, std::size_t order);

struct Argument {
  std::vector<Word> words; ///< names, or the one name, choice or format; the last two in lower case
  Expr expr;
  std::int64_t count = 0;
  bool flag = false;
  std::optional<FormatName> format; ///< of a workspace, unless it is just `auto`, `dense` or `hash`
  Span span;
};

struct Directive {
  std::string name;
  std::vector<std::pair<std::string, Argument>> arguments; ///< by key; the first key is `name`
  Span span;

  /// Null when the key was not given.
  [[nodiscard]] const Argument *find(std::string_view key) const;
};

/// One line of JSON, as a schedule file would hold it.
std::string toString(const Directive &directive);

} // namespace cinch
