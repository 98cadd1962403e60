#include "parse/expression.hpp"

#include "parse/limits.hpp"
#include "parse/tokens.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <set>

namespace cinch {
namespace {

bool isKeyword(std::string_view word) {
  return word == "sum" || word == "forall" || word == "where" || word == "accumulate" || word == "inputs";
}

void refuseReserved(const Word &name) {
  const Function *function = functionNamed(name.text);
  if (isKeyword(name.text) || (function != nullptr && function->reserved))
    throw UserError(name.span, quote(name.text) + " is reserved, and cannot name a tensor or an index",
                    "choose another name, such as " + quote(name.text + "_"));
}

/// Leading zeros would make the literal octal in C.
std::string withoutLeadingZeros(std::string_view number) {
  while (number.size() > 1 && number[0] == '0' && isDigit(number[1])) number.remove_prefix(1);
  return std::string(number);
}

/// A recursive descent, with one token of lookahead.
class Parser {
public:
  explicit Parser(const Excerpt &text) : excerpt(text), token(tokenAt(text, 0)) {}

  // statement = (assignment | concrete) end
  Statement wholeStatement() {
    concrete = at("forall") || at("(") || at("accumulate") || at("inputs");
    Statement statement{{}, excerpt.span()};
    if (concrete)
      statement.value = concreteStatement();
    else
      statement.value = assignment();
    expectEnd();
    refuseTooManyAccesses();
    return statement;
  }

  Expr wholeExpression() {
    Expr expr = expression();
    expectEnd();
    return expr;
  }

private:
  const Excerpt &excerpt;
  Token token;
  std::size_t previousEnd = 0;
  bool concrete = false;
  std::size_t nesting = 0;
  std::size_t leaves = 0;
  std::set<Index> indices;
  std::set<std::string> written;
  std::vector<Expr> read;

  [[nodiscard]] bool at(std::string_view text) const { return token.text == text; }
  [[nodiscard]] Span here() const { return excerpt.span(token.offset, token.offset + token.text.size()); }
  [[nodiscard]] Span since(std::size_t begin) const { return excerpt.span(begin, previousEnd); }
  [[nodiscard]] Token peek() const { return tokenAt(excerpt, token.offset + token.text.size()); }

  void advance() {
    previousEnd = token.offset + token.text.size();
    token = peek();
  }

  bool accept(std::string_view text) {
    if (!at(text)) return false;
    advance();
    return true;
  }

  [[noreturn]] void expected(std::string_view what, const std::string &remedy) const {
    const std::string found = token.kind == Token::Kind::End ? "the end of the expression" : quote(token.text);
    throw UserError(here(), fmt::format("expected {}, found {}", what, found), remedy);
  }

  void expect(std::string_view text, const std::string &remedy) {
    if (!accept(text)) expected(quote(text), remedy);
  }

  /// What to do about a token that follows a whole expression, if it looks like a known slip.
  [[nodiscard]] std::string remedyAfterExpression(const std::string &otherwise) const {
    if (at("where") || at(";")) return "put each side of " + quote(token.text) + " in its own parentheses";
    if (at("=") || at("+=")) return "a statement has one left side";
    if (token.kind == Token::Kind::Name || token.kind == Token::Kind::Number || at("("))
      return "write an operator before it, such as '*'";
    return otherwise;
  }

  void expectEnd() const {
    if (token.kind != Token::Kind::End) expected("the end of the expression", remedyAfterExpression("remove it"));
  }

  void close() { expect(")", remedyAfterExpression("close each '(' with a ')'")); }

  void deepen() {
    if (++nesting > maxNesting)
      throw UserError(here(), fmt::format("the expression is nested too deep: the limit is {}", maxNesting),
                      "remove parentheses, or split the work between kernels");
  }

  template <class Tree> Tree nested(Tree (Parser::*rule)()) {
    deepen();
    Tree tree = (this->*rule)();
    nesting--;
    return tree;
  }

  void countLeaf() {
    if (++leaves > maxLeaves)
      throw UserError(here(),
                      fmt::format("the expression is too long: the limits are {} accesses of operands, and {} with "
                                  "literals and workspaces",
                                  maxAccesses, maxLeaves),
                      "split the work between kernels");
  }

  void refuseTooManyAccesses() const {
    std::size_t count = 0;
    for (const Expr &access : read)
      if (!written.contains(access->name) && ++count > maxAccesses)
        throw UserError(access->span, fmt::format("too many accesses: the limit is {}", maxAccesses),
                        "split the work between kernels");
  }

  Word name(std::string_view what, const std::string &remedy) {
    if (token.kind != Token::Kind::Name) expected(what, remedy);
    Word word{std::string(token.text), here()};
    refuseReserved(word);
    advance();
    return word;
  }

  Index index(const std::string &remedy) {
    const Word word = name("an index", remedy);
    indices.insert(word.text);
    if (indices.size() > maxIndices)
      throw UserError(word.span, fmt::format("too many indices: the limit is {}", maxIndices),
                      "split the work between kernels");
    return word.text;
  }

  // concrete = {"accumulate" ":" | "inputs" name {"," name} ":"} stmt
  ConcreteStatement concreteStatement() {
    ConcreteStatement statement;
    while (at("accumulate") || at("inputs")) {
      const Word prefix{std::string(token.text), here()};
      if (const Token next = peek(); next.text == "(" || next.text == "=" || next.text == "+=") refuseReserved(prefix);
      if (at("accumulate") ? statement.accumulates : !statement.inputs.empty())
        throw UserError(here(), "the prefix " + quote(prefix.text) + " is given twice", "remove one");
      const std::string remedy = "the prefixes are written 'accumulate:' and 'inputs B, C:'";
      advance();
      if (prefix.text == "accumulate") {
        statement.accumulates = true;
      } else {
        statement.inputs.push_back(name("an operand", remedy));
        while (accept(",")) statement.inputs.push_back(name("an operand", remedy));
      }
      expect(":", remedy);
    }
    statement.stmt = stmt();
    return statement;
  }

  // stmt = forall | side "where" side | side {";" side} | assignment
  Stmt stmt() {
    if (at("forall")) return forall();
    if (!at("(")) {
      const Equation equation = assignment();
      return makeAssign(equation.lhs, equation.rhs, equation.accumulates);
    }
    std::vector<Stmt> sides{side()};
    const bool where = accept("where");
    if (where) sides.push_back(side());
    while (!where && accept(";")) sides.push_back(side());
    return where ? makeWhere(sides[0], sides[1]) : makeSequence(sides);
  }

  // side = "(" stmt ")"
  Stmt side() {
    expect("(", "put each side of 'where' and ';' in its own parentheses");
    Stmt inner = nested(&Parser::stmt);
    close();
    return inner;
  }

  // forall = "forall" index {[","] index} ":" stmt
  Stmt forall() {
    const std::string remedy = "write loops as in 'forall i j: A(i,j) = B(i,j)'";
    std::vector<Loop> loops;
    advance();
    do {
      deepen();
      const Span span = here();
      loops.push_back(loopOver(index(remedy)));
      loops.back().span = span;
    } while (accept(",") || token.kind == Token::Kind::Name);
    expect(":", remedy);
    Stmt body = stmt();
    nesting -= loops.size();
    for (auto loop = loops.rbegin(); loop != loops.rend(); ++loop) body = makeForall(*loop, body);
    return body;
  }

  // assignment = access ("=" | "+=") expression
  Equation assignment() {
    const std::string remedy = "write a result, then '=' or '+=', as in 'y(i) = A(i,j) * x(j)'";
    if (token.kind != Token::Kind::Name) expected("the result", remedy);
    Equation equation;
    equation.lhs = access();
    written.insert(equation.lhs->name);
    equation.accumulates = accept("+=");
    if (!equation.accumulates && !accept("=")) expected("'=' or '+='", remedy);
    equation.rhs = expression();
    return equation;
  }

  // expression = term {("+" | "-") term}
  Expr expression() { return chain(&Parser::term, {"+", Op::Add}, {"-", Op::Subtract}); }

  // term = factor {("*" | "/") factor}
  Expr term() { return chain(&Parser::factor, {"*", Op::Multiply}, {"/", Op::Divide}); }

  using Operator = std::pair<std::string_view, Op>;

  Expr chain(Expr (Parser::*operand)(), Operator one, Operator other) {
    const std::size_t begin = token.offset;
    Expr left = (this->*operand)();
    while (at(one.first) || at(other.first)) {
      const Op op = at(one.first) ? one.second : other.second;
      advance();
      Expr right = (this->*operand)();
      left = makeBinary(op, left, right, since(begin));
    }
    return left;
  }

  // factor = ("-" | "+") factor | "(" expression ")" | number | sum | call | access
  Expr factor() {
    const std::size_t begin = token.offset;
    if (accept("+")) return nested(&Parser::factor);
    if (accept("-")) {
      Expr arg = nested(&Parser::factor);
      return makeNegate(arg, since(begin));
    }
    if (accept("(")) {
      Expr inner = nested(&Parser::expression);
      close();
      return inner;
    }
    if (at("sum") && peek().text == "(") return sum();
    if (functionNamed(token.text) != nullptr && functionNamed(token.text)->reserved && peek().text == "(")
      return call();
    countLeaf();
    if (token.kind == Token::Kind::Name) return read.emplace_back(access());
    if (token.kind != Token::Kind::Number)
      expected("an operand", at("*") ? "write a power as pow(x, 2), and a product with one '*'"
                                     : "write a tensor, a number or an expression in parentheses here");
    Expr literal = makeLiteral(withoutLeadingZeros(token.text), here());
    advance();
    return literal;
  }

  // sum = "sum" "(" index "," expression ")"
  Expr sum() {
    if (concrete)
      throw UserError(here(), "concrete index notation has no 'sum'", "write a 'forall' over the index around '+='");
    const std::string remedy = "write one index and then the summand, as in sum(j, sum(k, B(j,k)))";
    const std::size_t begin = token.offset;
    advance();
    advance();
    const Index summed = index(remedy);
    expect(",", remedy);
    Expr body = nested(&Parser::expression);
    if (at(",")) expected("')'", remedy);
    close();
    return makeSum(summed, body, since(begin));
  }

  // call = function "(" expression {"," expression} ")"
  Expr call() {
    const Function &function = *functionNamed(token.text);
    const std::size_t begin = token.offset;
    advance();
    advance();
    std::vector<Expr> args{nested(&Parser::expression)};
    while (accept(",")) args.push_back(nested(&Parser::expression));
    close();
    const bool unary = function.arity == 1;
    if (args.size() != function.arity)
      throw UserError(
          since(begin),
          fmt::format("'{}' takes {}, not {}", function.name, unary ? "one argument" : "two arguments", args.size()),
          fmt::format("write {}({}); the name of a function cannot name a tensor", function.name,
                      unary ? "x" : "x, y"));
    return makeCall(std::string(function.name), args, since(begin));
  }

  // access = name ["(" [index {"," index}] ")"]
  Expr access() {
    const std::size_t begin = token.offset;
    const Word tensor = name("a tensor", "");
    Indices subscripts;
    if (accept("(") && !accept(")")) {
      const std::string remedy = "an access lists names of indices, as in B(i,j), without arithmetic or numbers";
      do {
        if (subscripts.size() == maxOrder)
          throw UserError(here(), fmt::format("{} has too many indices: the limit is {}", quote(tensor.text), maxOrder),
                          "merge modes that always appear together");
        if (token.kind == Token::Kind::Name && peek().text == "(") refuseUnknownFunction(tensor);
        subscripts.push_back(index(remedy));
      } while (accept(","));
      if (!accept(")"))
        expected("',' or ')'", at("+") || at("-") ? remedy : "separate indices with ',' and close the access with ')'");
    }
    return makeAccess(tensor.text, subscripts, since(begin));
  }

  [[noreturn]] static void refuseUnknownFunction(const Word &word) {
    std::vector<std::string> names{"sum"};
    for (const Function &function : functions) names.emplace_back(function.name);
    throw UserError(word.span, quote(word.text) + " is not a function, and a tensor takes only names of indices",
                    suggest(word.text, names));
  }
};

} // namespace

Statement parseStatement(const Excerpt &text) { return Parser(text).wholeStatement(); }

Expr parseExpr(const Excerpt &text) { return Parser(text).wholeExpression(); }

Word parseName(const Excerpt &text) {
  Word name{text.text, text.span()};
  if (!isIdentifier(name.text))
    throw UserError(name.span, quote(name.text) + " is not a name",
                    "a name has letters, digits and '_', and does not start with a digit");
  refuseReserved(name);
  return name;
}

} // namespace cinch
