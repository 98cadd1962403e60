// Index notation and concrete index notation, from text.
#pragma once

#include "notation/directive.hpp"
#include "parse/excerpt.hpp"

namespace cinch {

/// Concrete index notation with its prefixes.
struct ConcreteStatement {
  Stmt stmt;
  bool accumulates = false;
  bool temporary = false;   ///< `let`
  std::optional<Type> type; ///< of a `let`, from a prefix such as `f32:`
  std::map<std::string, WorkspaceDomain> domains;
  std::vector<Word> inputs; ///< empty without the `inputs` prefix
};

struct Statement {
  std::variant<Equation, ConcreteStatement> value;
  Span span;
};

/// Checks syntax and limits only.
Statement parseStatement(const Excerpt &text);

/// The same for statements separated by `;`.
std::vector<Statement> parseStatements(const Excerpt &text);

/// A right side alone. Names in its comparisons are scalars until `bindToLoops`.
Expr parseExpr(const Excerpt &text);

/// The name of a tensor or an index.
Word parseName(const Excerpt &text);

} // namespace cinch
