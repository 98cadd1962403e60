// A cursor over the tokens of notation, which keeps the limits on one statement.
#pragma once

#include "notation/directive.hpp"
#include "parse/tokens.hpp"

#include <set>

namespace cinch {

/// Refuses a word that cannot name a tensor or an index.
void refuseReserved(const Word &name);

class Reader {
public:
  explicit Reader(const Excerpt &text) : excerpt(text), current(tokenAt(text, 0)) {}

  [[nodiscard]] const Token &token() const { return current; }
  [[nodiscard]] bool at(std::string_view text) const { return current.text == text; }
  [[nodiscard]] bool atName() const { return current.kind == Token::Kind::Name; }
  [[nodiscard]] bool atEnd() const { return current.kind == Token::Kind::End; }
  [[nodiscard]] Token after(const Token &one) const { return tokenAt(excerpt, one.offset + one.text.size()); }
  [[nodiscard]] Token peek() const { return after(current); }
  [[nodiscard]] Span here() const { return excerpt.span(current.offset, current.offset + current.text.size()); }
  /// From `begin` to the end of the last token that was passed.
  [[nodiscard]] Span since(std::size_t begin) const { return excerpt.span(begin, previousEnd); }

  void advance();
  bool accept(std::string_view text);
  [[noreturn]] void expected(std::string_view what, const std::string &remedy) const;
  void expect(std::string_view text, const std::string &remedy);
  void expectEnd() const;
  /// Expects the `)` after a whole expression.
  void close();

  Word name(std::string_view what, const std::string &remedy);
  Index index(const std::string &remedy);

  /// A subscript counts as the index that it will become.
  void countSubscript(const Span &span);
  void countLeaf();
  void deepen();
  void surface(std::size_t levels = 1) { nesting -= levels; }
  /// Each statement has the limits to itself.
  void resetLimits();

private:
  [[nodiscard]] std::string remedyAfterExpression(const std::string &otherwise) const;

  void checkIndexCount(const Span &span) const;

  const Excerpt &excerpt;
  Token current;
  std::size_t previousEnd = 0;
  std::size_t nesting = 0;
  std::size_t leaves = 0;
  std::size_t subscripts = 0;
  std::set<Index> indices;
};

/// A right side. A bare name is a coordinate in a subscript and a scalar elsewhere, until `bindNames` knows better.
Expr readExpression(Reader &reader);

/// A left side.
Expr readAccess(Reader &reader);

} // namespace cinch
