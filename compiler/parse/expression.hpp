// Index notation and concrete index notation, from text.
#pragma once

#include "notation/directive.hpp"
#include "parse/excerpt.hpp"

namespace cinch {

/// Concrete index notation with its prefixes.
struct ConcreteStatement {
  Stmt stmt;
  bool accumulates = false;
  std::vector<Word> inputs; ///< empty without the `inputs` prefix
};

struct Statement {
  std::variant<Equation, ConcreteStatement> value;
  Span span;
};

/// Checks syntax and limits only.
Statement parseStatement(const Excerpt &text);

/// A right side alone.
Expr parseExpr(const Excerpt &text);

/// The name of a tensor or an index.
Word parseName(const Excerpt &text);

} // namespace cinch
