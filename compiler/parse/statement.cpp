// Equations, concrete index notation and lists of them, by recursive descent.
#include "notation/names.hpp"
#include "parse/expression.hpp"
#include "parse/limits.hpp"
#include "parse/reader.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cinch {
namespace {

template <class Enum, std::size_t count>
std::optional<Enum> enumNamed(const std::array<std::string_view, count> &names, std::string_view name) {
  const auto found = std::ranges::find(names, name);
  return found == names.end() ? std::nullopt : std::optional(static_cast<Enum>(found - names.begin()));
}

/// Reads one statement.
class StatementParser {
public:
  explicit StatementParser(Reader &tokens) : in(tokens) { in.resetLimits(); }

  // statement = ["let"] (equation | concrete) | "let" type ":" concrete
  Statement statement() {
    const std::size_t begin = in.token().offset;
    const bool temporary = in.at("let") && letFollows();
    if (temporary) in.advance();
    Statement parsed;
    if (temporary && in.peek().text == ":") concrete.type = enumNamed<Type>(typeNames, in.token().text);
    if (concrete.type) {
      in.advance();
      in.advance();
    }
    if (concrete.type || startsConcrete()) {
      concrete.temporary = temporary;
      prefixes();
      concrete.stmt = stmt();
      refuseReducedResult();
      parsed.value = concrete;
    } else {
      parsed.value = equation(temporary);
    }
    refuseTooManyAccesses();
    parsed.span = in.since(begin);
    return parsed;
  }

private:
  Reader &in;
  ConcreteStatement concrete;
  std::set<Index> bound;
  std::map<std::string, std::pair<Reduction, Span>> joins; ///< how each tensor is first incremented
  std::set<std::string> written;
  std::vector<Expr> read;

  /// A tensor may be called `let`. Its subscripts are never followed by an `=` of their own.
  [[nodiscard]] bool letFollows() const {
    Token next = in.peek();
    if (next.text != "(") return next.kind == Token::Kind::Name;
    for (std::size_t open = 0; next.kind != Token::Kind::End; next = in.after(next)) {
      if (next.text == "=" || next.text == "+=") return true;
      if (next.text == "(") open++;
      if (next.text == ")" && --open == 0) break;
    }
    return false;
  }

  [[nodiscard]] bool startsRecurrence(const Token &token) const {
    return (token.text == "ascending" || token.text == "descending") && in.after(token).kind == Token::Kind::Name;
  }

  [[nodiscard]] bool startsConcrete() const {
    if (in.at("accumulate") || in.at("inputs")) return true;
    const Token first = startsRecurrence(in.token()) ? in.after(in.after(in.peek())) : in.token();
    return first.text == "forall" || first.text == "(";
  }

  void refuseTooManyAccesses() const {
    std::size_t count = 0;
    for (const Expr &access : read)
      if (!written.contains(access->name) && ++count > maxAccesses)
        throw UserError(access->span, fmt::format("too many accesses: the limit is {}", maxAccesses),
                        "split the work between kernels");
  }

  void refuseReducedResult() const {
    const std::string result = writtenBy(concrete.stmt)->name;
    if (const auto join = joins.find(result); join != joins.end() && join->second.first != Reduction::Sum)
      throw UserError(join->second.second, fmt::format("the result '{}' can only be added to", result),
                      "reduce into a workspace, as in (y = w) where (forall j: w max= x(j))");
  }

  // recurrence = ("ascending" | "descending") index ":"
  Loop recurrence() {
    const std::string remedy = "write one index, as in 'ascending i: x(i) = x(i - 1) + b(i)'";
    const Direction direction = in.at("ascending") ? Direction::Ascending : Direction::Descending;
    in.advance();
    const Span span = in.here();
    Loop loop = loopOver(in.index(remedy));
    loop.span = span;
    loop.direction = direction;
    in.expect(":", remedy);
    return loop;
  }

  Expr leftSide() {
    if (!in.atName()) in.expected("the result", remedyForAssignment);
    Expr lhs = readAccess(in);
    written.insert(lhs->name);
    for (const Expr &subscript : lhs->args) collectAccesses(subscript, read);
    return lhs;
  }

  Expr rightSide() {
    Expr rhs = readExpression(in);
    collectAccesses(rhs, read);
    return rhs;
  }

  // equation = [recurrence] access ("=" | "+=" | "-=") expression
  Equation equation(bool temporary) {
    Equation parsed;
    parsed.temporary = temporary;
    if (startsRecurrence(in.token())) {
      const Loop loop = recurrence();
      parsed.direction = loop.direction;
      parsed.recurrence = loop.index;
      if (startsRecurrence(in.token()))
        throw UserError(in.here(), "a recurrence runs over one index", "keep one 'ascending' or 'descending'");
    }
    parsed.lhs = leftSide();
    const Span sign = in.here();
    if (atJoin())
      throw UserError(sign, fmt::format("index notation has no '{}='", in.token().text),
                      fmt::format("reduce over an index with {}of(j, ...)", in.token().text));
    parsed.subtracts = in.accept("-=");
    parsed.accumulates = parsed.subtracts || in.accept("+=");
    if (!parsed.accumulates && !in.accept("=")) in.expected("'=' or '+='", remedyForAssignment);
    parsed.rhs = parsed.subtracts ? makeNegate(rightSide(), sign) : rightSide();
    return resolveNames(parsed, {});
  }

  // concrete = {"accumulate" ":" | "inputs" [name {"," name}] ":"} stmt
  void prefixes() {
    while (in.at("accumulate") || in.at("inputs")) {
      const Word prefix{std::string(in.token().text), in.here()};
      if (const Token next = in.peek(); next.text == "(" || next.text == "=" || next.text == "+=")
        refuseReserved(prefix);
      if (in.at("accumulate") ? concrete.accumulates : !concrete.inputs.empty())
        throw UserError(in.here(), "the prefix " + quote(prefix.text) + " is given twice", "remove one");
      const std::string remedy = "the prefixes are written 'accumulate:' and 'inputs B, C:'";
      in.advance();
      if (prefix.text == "accumulate") {
        concrete.accumulates = true;
      } else if (!in.at(":")) {
        concrete.inputs.push_back(in.name("an operand", remedy));
        while (in.accept(",")) concrete.inputs.push_back(in.name("an operand", remedy));
      }
      in.expect(":", remedy);
    }
  }

  // stmt = loops stmt | side "where" [type] [semiring] side | side {";" side} | assignment
  Stmt stmt() {
    if (in.at("forall") || startsRecurrence(in.token())) return nest();
    if (!in.at("(")) return assignment();
    std::vector<Stmt> sides{side()};
    if (in.accept("where")) return where(sides[0]);
    while (in.at(";") && in.peek().text == "(") {
      in.advance();
      sides.push_back(side());
    }
    return makeSequence(sides);
  }

  Stmt where(const Stmt &consumer) {
    const auto type = enumNamed<Type>(typeNames, in.token().text);
    if (type) in.advance();
    const auto semiring = enumNamed<Semiring>(semiringNames, in.token().text);
    if (semiring) in.advance();
    const Stmt producer = side();
    if (type || semiring) {
      WorkspaceDomain &domain = concrete.domains[writtenBy(producer)->name];
      domain.type = type;
      domain.semiring = semiring;
    }
    return makeWhere(consumer, producer);
  }

  // side = "(" stmt ")"
  Stmt side() {
    in.expect("(", "put each side of 'where' and ';' in its own parentheses");
    in.deepen();
    Stmt inner = stmt();
    in.surface();
    in.close();
    return inner;
  }

  // loops = recurrence | "forall" index {[","] index} ":"
  std::vector<Loop> loops() {
    if (!in.accept("forall")) {
      in.deepen();
      return {recurrence()};
    }
    const std::string remedy = "write loops as in 'forall i j: A(i,j) = B(i,j)'";
    std::vector<Loop> list;
    do {
      in.deepen();
      const Span span = in.here();
      list.push_back(loopOver(in.index(remedy)));
      list.back().span = span;
    } while (in.accept(",") || in.atName());
    in.expect(":", remedy);
    return list;
  }

  Stmt nest() {
    const std::vector<Loop> list = loops();
    const std::set<Index> outer = bound;
    for (const Loop &loop : list) bound.insert(loop.index);
    Stmt body = stmt();
    bound = outer;
    in.surface(list.size());
    for (auto loop = list.rbegin(); loop != list.rend(); ++loop) body = makeForall(*loop, body);
    return body;
  }

  [[nodiscard]] bool atJoin() const { return (in.at("max") || in.at("min")) && in.peek().text == "="; }

  // assignment = access ("=" | "+=" | "-=" | "max=" | "min=") expression
  Stmt assignment() {
    const Expr lhs = leftSide();
    const Span sign = in.here();
    const bool subtracts = in.at("-=");
    const bool increments = !in.at("=");
    if (atJoin()) {
      join(lhs->name, in.at("max") ? Reduction::Max : Reduction::Min);
      in.advance();
    } else if (subtracts || in.at("+=")) {
      join(lhs->name, Reduction::Sum);
    } else if (increments) {
      in.expected("'=' or '+='", remedyForAssignment);
    }
    in.advance();
    const Expr rhs = subtracts ? makeNegate(rightSide(), sign) : rightSide();
    for (const Expr &node : nodesOf(rhs)) refuseReduction(node);
    return makeAssign(bindToLoops(lhs, bound), bindToLoops(rhs, bound), increments);
  }

  void join(const std::string &tensor, Reduction reduction) {
    if (joins.try_emplace(tensor, reduction, in.here()).first->second.first != reduction)
      throw UserError(in.here(), fmt::format("'{}' is joined in two ways", tensor),
                      "write the same one of '+=', 'max=' and 'min=' in each of its assignments");
    if (reduction != Reduction::Sum) concrete.domains[tensor].reduction = reduction;
  }

  static void refuseReduction(const Expr &node) {
    if (node->op == Op::Sum)
      throw UserError(node->span, "concrete index notation has no 'sum'",
                      "write a 'forall' over the index around '+='");
    if (!isReduction(node->op)) return;
    const std::string_view word = node->op == Op::MaxOf ? "max" : "min";
    throw UserError(node->span, fmt::format("concrete index notation has no '{}of'", word),
                    fmt::format("write a 'forall' over the index around '{}=', in a workspace", word));
  }

  static constexpr const char *remedyForAssignment = "write a result, then '=' or '+=', as in 'y(i) = A(i,j) * x(j)'";
};

} // namespace

Statement parseStatement(const Excerpt &text) {
  Reader reader(text);
  Statement statement = StatementParser(reader).statement();
  reader.expectEnd();
  return statement;
}

// statements = statement {";" statement} [";"]
std::vector<Statement> parseStatements(const Excerpt &text) {
  Reader reader(text);
  std::vector<Statement> statements;
  do {
    if (statements.size() == maxStatements)
      throw UserError(reader.here(), fmt::format("too many statements: the limit is {}", maxStatements),
                      "split the work between kernels");
    statements.push_back(StatementParser(reader).statement());
  } while (reader.accept(";") && !reader.atEnd());
  reader.expectEnd();
  return statements;
}

} // namespace cinch
