#include "parse/reader.hpp"

#include "parse/limits.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

namespace cinch {

void refuseReserved(const Word &name) {
  const std::string &word = name.text;
  const Function *function = functionNamed(word);
  if (word == "sum" || word == "forall" || word == "where" || word == "accumulate" || word == "inputs" ||
      (function != nullptr && function->reserved))
    throw UserError(name.span, quote(word) + " is reserved, and cannot name a tensor or an index",
                    "choose another name, such as " + quote(word + "_"));
}

void Reader::advance() {
  previousEnd = current.offset + current.text.size();
  current = peek();
}

bool Reader::accept(std::string_view text) {
  if (!at(text)) return false;
  advance();
  return true;
}

void Reader::expected(std::string_view what, const std::string &remedy) const {
  const std::string found = atEnd() ? "the end of the expression" : quote(current.text);
  throw UserError(here(), fmt::format("expected {}, found {}", what, found), remedy);
}

void Reader::expect(std::string_view text, const std::string &remedy) {
  if (!accept(text)) expected(quote(text), remedy);
}

/// What to do about a token that follows a whole expression, if it looks like a known slip.
std::string Reader::remedyAfterExpression(const std::string &otherwise) const {
  if (at("where") || at(";")) return "put each side of " + quote(current.text) + " in its own parentheses";
  if (at("=")) return "a statement has one left side; compare with '==', and separate statements with ';'";
  if (at("+=") || at("-=")) return "a statement has one left side; separate statements with ';'";
  if (atName() || current.kind == Token::Kind::Number || at("(") || at("!") || at("@"))
    return "write an operator before it, such as '*'";
  return otherwise;
}

void Reader::expectEnd() const {
  if (!atEnd()) expected("the end of the expression", remedyAfterExpression("remove it"));
}

void Reader::close() { expect(")", remedyAfterExpression("close each '(' with a ')'")); }

Word Reader::name(std::string_view what, const std::string &remedy) {
  if (!atName()) expected(what, remedy);
  Word word{std::string(current.text), here()};
  refuseReserved(word);
  advance();
  return word;
}

Index Reader::index(const std::string &remedy) {
  const Word word = name("an index", remedy);
  indices.insert(word.text);
  checkIndexCount(word.span);
  return word.text;
}

void Reader::countSubscript(const Span &span) {
  subscripts++;
  checkIndexCount(span);
}

void Reader::checkIndexCount(const Span &span) const {
  if (indices.size() + subscripts > maxIndices)
    throw UserError(
        span, fmt::format("too many indices{}: the limit is {}", subscripts > 0 ? " and subscripts" : "", maxIndices),
        "split the work between kernels");
}

void Reader::countLeaf() {
  if (++leaves > maxLeaves)
    throw UserError(here(),
                    fmt::format("the expression is too long: the limits are {} accesses of operands, and {} with "
                                "literals and workspaces",
                                maxAccesses, maxLeaves),
                    "split the work between kernels");
}

void Reader::deepen() {
  if (++nesting > maxNesting)
    throw UserError(here(), fmt::format("the expression is nested too deep: the limit is {}", maxNesting),
                    "remove parentheses, or split the work between kernels");
}

void Reader::resetLimits() {
  leaves = 0;
  subscripts = 0;
  indices.clear();
}

} // namespace cinch
