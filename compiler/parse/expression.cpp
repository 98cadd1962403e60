// Right sides and accesses, by recursive descent.
#include "parse/expression.hpp"

#include "parse/reader.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <utility>

namespace cinch {
namespace {

/// Leading zeros would make the literal octal in C.
std::string withoutLeadingZeros(std::string_view number) {
  while (number.size() > 1 && number[0] == '0' && isDigit(number[1])) number.remove_prefix(1);
  return std::string(number);
}

class ExpressionParser {
public:
  explicit ExpressionParser(Reader &tokens) : in(tokens) {}

  // expression = index ":=" terms | terms [relation terms]
  Expr expression() {
    const std::size_t begin = in.token().offset;
    if (in.atName() && in.peek().text == ":=") {
      const Index located = in.index("");
      in.advance();
      const Expr value = subscript(&ExpressionParser::terms);
      return makeLocate(located, value, in.since(begin));
    }
    Expr left = terms();
    const std::optional<Relation> relation = relationHere();
    if (!relation) return left;
    in.advance();
    const Expr right = terms();
    if (relationHere())
      throw UserError(in.here(), "comparisons do not chain", "multiply them, as in (a < b) * (b < c)");
    return makeCompare(*relation, left, right, in.since(begin));
  }

  // access = name ["(" [expression {"," expression}] ")"]
  Expr access() {
    const std::size_t begin = in.token().offset;
    const Word tensor = in.name("a tensor", "");
    std::vector<Expr> subscripts;
    if (in.accept("(") && !in.accept(")")) {
      do {
        if (subscripts.size() == maxOrder)
          throw UserError(in.here(),
                          fmt::format("{} has too many indices: the limit is {}", quote(tensor.text), maxOrder),
                          "merge modes that always appear together");
        if (in.at(",") || in.at(")") || in.at(":") || in.atEnd())
          in.expected("an index", "give each mode an index or a subscript, as in B(i, j + 1)");
        subscripts.push_back(plainIndexHere() ? coordinate() : subscript(&ExpressionParser::expression));
        if (subscripts.back()->op != Op::Coordinate) in.countSubscript(subscripts.back()->span);
      } while (in.accept(","));
      if (!in.accept(")")) in.expected("',' or ')'", "separate indices with ',' and close the access with ')'");
    }
    return makeSubscripted(tensor.text, subscripts, in.since(begin));
  }

private:
  using Rule = Expr (ExpressionParser::*)();
  using Operator = std::pair<std::string_view, Op>;

  Reader &in;
  bool inSubscript = false;

  [[nodiscard]] std::optional<Relation> relationHere() const {
    for (std::size_t n = 0; n < relationSymbols.size(); n++)
      if (in.at(relationSymbols.at(n))) return static_cast<Relation>(n);
    return std::nullopt;
  }

  [[nodiscard]] bool plainIndexHere() const {
    const std::string_view next = in.peek().text;
    return in.atName() && (next == "," || next == ")");
  }

  /// Whether the parentheses after the name hold only bare names, as those of any tensor may.
  [[nodiscard]] bool onlyNamesFollow() const {
    Token next = in.after(in.peek());
    while (next.kind == Token::Kind::Name) {
      next = in.after(next);
      if (next.text != ",") break;
      next = in.after(next);
    }
    return next.text == ")";
  }

  Expr nested(Rule rule) {
    in.deepen();
    Expr expr = (this->*rule)();
    in.surface();
    return expr;
  }

  Expr subscript(Rule rule) {
    const bool outer = std::exchange(inSubscript, true);
    Expr expr = nested(rule);
    inSubscript = outer;
    return expr;
  }

  Expr coordinate() {
    const Span span = in.here();
    return makeCoordinate(in.index("write '@' before an index, as in @j"), span);
  }

  // terms = term {("+" | "-") term}
  Expr terms() { return chain(&ExpressionParser::term, {"+", Op::Add}, {"-", Op::Subtract}); }

  // term = factor {("*" | "/") factor}
  Expr term() { return chain(&ExpressionParser::factor, {"*", Op::Multiply}, {"/", Op::Divide}); }

  Expr chain(Rule operand, Operator one, Operator other) {
    const std::size_t begin = in.token().offset;
    Expr left = (this->*operand)();
    while (in.at(one.first) || in.at(other.first)) {
      const Op op = in.at(one.first) ? one.second : other.second;
      in.advance();
      const Expr right = (this->*operand)();
      left = makeBinary(op, left, right, in.since(begin));
    }
    return left;
  }

  // factor = ("-" | "+" | "!") factor | "(" expression ")" | applied | "@" index | number | access
  Expr factor() {
    const std::size_t begin = in.token().offset;
    if (in.accept("+")) return nested(&ExpressionParser::factor);
    if (const bool negates = in.at("-"); negates || in.at("!")) {
      in.advance();
      const Expr arg = nested(&ExpressionParser::factor);
      return negates ? makeNegate(arg, in.since(begin)) : makeNot(arg, in.since(begin));
    }
    if (in.accept("(")) {
      Expr inner = nested(&ExpressionParser::expression);
      in.close();
      return inner;
    }
    const bool applies = in.atName() && in.peek().text == "(";
    if (Expr expr = applies ? applied() : nullptr) return expr;
    in.countLeaf();
    if (in.accept("@") || (inSubscript && in.atName() && !applies)) return coordinate();
    if (in.atName()) return access();
    if (in.token().kind != Token::Kind::Number)
      in.expected("an operand", in.at("*") ? "write a power as pow(x, 2), and a product with one '*'"
                                           : "write a tensor, a number or an expression in parentheses here");
    Expr literal = makeLiteral(withoutLeadingZeros(in.token().text), in.here());
    in.advance();
    return literal;
  }

  // applied = reduction | call; null if the name is a tensor's
  Expr applied() {
    const Function *function = functionNamed(in.token().text);
    if (in.at("sum")) return reduction(Op::Sum);
    if (function != nullptr && function->reserved) return call(function->name, function->arity);
    if ((function == nullptr && !in.at("maxof") && !in.at("minof") && !in.at("stored")) || onlyNamesFollow())
      return nullptr;
    if (function != nullptr) return call(function->name, function->arity);
    return in.at("stored") ? call("stored", 1) : reduction(in.at("maxof") ? Op::MaxOf : Op::MinOf);
  }

  // reduction = ("sum" | "maxof" | "minof") "(" index "," expression ")"
  Expr reduction(Op op) {
    const std::string remedy = fmt::format("write one index and then the {0}, as in {1}(j, {1}(k, B(j,k)))",
                                           op == Op::Sum ? "summand" : "expression", in.token().text);
    const std::size_t begin = in.token().offset;
    in.advance();
    in.advance();
    const Index reduced = in.index(remedy);
    in.expect(",", remedy);
    const Expr body = nested(&ExpressionParser::expression);
    if (in.at(",")) in.expected("')'", remedy);
    in.close();
    return makeReduction(op, reduced, body, in.since(begin));
  }

  // call = (function | "stored") "(" expression {"," expression} ")"
  Expr call(std::string_view name, std::size_t arity) {
    const std::size_t begin = in.token().offset;
    in.advance();
    in.advance();
    std::vector<Expr> args{nested(&ExpressionParser::expression)};
    while (in.accept(",")) args.push_back(nested(&ExpressionParser::expression));
    in.close();
    if (args.size() != arity) refuseArity(name, arity, args.size(), in.since(begin));
    return name == "stored" ? makeStored(args[0], in.since(begin)) : makeCall(std::string(name), args, in.since(begin));
  }

  [[noreturn]] static void refuseArity(std::string_view name, std::size_t arity, std::size_t given, const Span &span) {
    const Function *function = functionNamed(name);
    std::string remedy = fmt::format("write {}({})", name, arity == 1 ? "x" : "x, y");
    if (name == "max" || name == "min") remedy += fmt::format(", or {}of(j, x) to reduce over j", name);
    remedy += function != nullptr && function->reserved ? "; the name of a function cannot name a tensor"
                                                        : "; a tensor of this name takes only bare names";
    throw UserError(
        span, fmt::format("'{}' takes {}, not {}", name, arity == 1 ? "one argument" : "two arguments", given), remedy);
  }
};

} // namespace

Expr readExpression(Reader &reader) { return ExpressionParser(reader).expression(); }

Expr readAccess(Reader &reader) { return ExpressionParser(reader).access(); }

Expr parseExpr(const Excerpt &text) {
  Reader reader(text);
  Expr expr = readExpression(reader);
  reader.expectEnd();
  return expr;
}

Word parseName(const Excerpt &text) {
  Word name{text.text, text.span()};
  if (!isIdentifier(name.text))
    throw UserError(name.span, quote(name.text) + " is not a name",
                    "a name has letters, digits and '_', and does not start with a digit");
  refuseReserved(name);
  return name;
}

} // namespace cinch
