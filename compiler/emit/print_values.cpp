#include "emit/print_values.hpp"

#include "emit/print_c.hpp"

#include <limits>

namespace cinch {
namespace {

enum Precedence { Choice, Or, And, Comparison, Sum, Product, Prefix, Postfix };

struct Spelling {
  const char *symbol;
  Precedence precedence;
};

/// In the order of `ir::Operator`.
Spelling spellingOf(ir::Operator op) {
  static constexpr std::array<Spelling, 17> spellings{{{"+", Sum},
                                                       {"-", Sum},
                                                       {"*", Product},
                                                       {"/", Product},
                                                       {"-", Prefix},
                                                       {"<", Comparison},
                                                       {"<=", Comparison},
                                                       {">", Comparison},
                                                       {">=", Comparison},
                                                       {"==", Comparison},
                                                       {"!=", Comparison},
                                                       {"&&", And},
                                                       {"||", Or},
                                                       {"&", And},
                                                       {"|", Or},
                                                       {"!", Prefix},
                                                       {"&", Prefix}}};
  return spellings.at(static_cast<std::size_t>(op));
}

Precedence precedenceOf(const ir::Value &value) {
  switch (value.kind()) {
  case ir::Value::Kind::Select: return Choice;
  case ir::Value::Kind::Operate: return spellingOf(value.op()).precedence;
  case ir::Value::Kind::Integer: return value.number() < 0 ? Prefix : Postfix;
  case ir::Value::Kind::Convert: return Prefix;
  default: return Postfix;
  }
}

} // namespace

std::string cTypeOf(Type type) {
  static constexpr std::array<const char *, 7> types{"double",  "float",          "int64_t",        "int32_t",
                                                     "uint8_t", "float _Complex", "double _Complex"};
  return types.at(static_cast<std::size_t>(type));
}

std::string ValuePrinter::print(const ir::Value &value) const {
  using Kind = ir::Value::Kind;
  const std::vector<ir::Value> &args = value.args();
  switch (value.kind()) {
  case Kind::Variable: {
    const auto named = module.identifiers.find(value.variable());
    return named == module.identifiers.end() ? value.variable().name : named->second;
  }
  case Kind::Integer:
    return value.number() == std::numeric_limits<std::int64_t>::min() ? "INT64_MIN" : std::to_string(value.number());
  case Kind::Zero: return "zero";
  case Kind::One: return "one";
  case Kind::Operate: return printOperation(value);
  case Kind::Select:
    return printAtLeast(args[0], Or) + " ? " + printAtLeast(args[1], Or) + " : " + printAtLeast(args[2], Or);
  case Kind::Choice: return "choose(" + printEach(args) + ')';
  case Kind::Function:
  case Kind::Call: return value.text() + '(' + printEach(args) + ')';
  case Kind::Load: return printAtLeast(args[0], Postfix) + '[' + print(args[1]) + ']';
  case Kind::Member: return printAtLeast(args[0], Postfix) + (args[0].type().pointers > 0 ? "->" : ".") + value.text();
  case Kind::Convert: return '(' + print(value.type()) + ')' + printAtLeast(args[0], Prefix);
  case Kind::List:
    return (value.type().pointers > 0 ? "(const " + print(value.type().element()) + "[])" : "") + '{' +
           printEach(args) + '}';
  case Kind::Literal:
  case Kind::Symbol: break;
  }
  return value.text();
}

std::string ValuePrinter::print(const ir::Type &type) const {
  const std::string name = printElementType(type) + (type.lanes == ir::Lanes::Tile ? " x lanes" : "");
  return type.pointers > 0 ? name + ' ' + std::string(static_cast<std::size_t>(type.pointers), '*') : name;
}

std::string ValuePrinter::printElementType(const ir::Type &type) const {
  using Kind = ir::Type::Kind;
  switch (type.kind) {
  case Kind::Void: return "void";
  case Kind::Count: return "int64_t";
  case Kind::Flag: return "int";
  case Kind::Index: return "cinch_index";
  case Kind::Amount: return "double";
  case Kind::Mark: return "uint8_t";
  case Kind::Status: return "cinch_status";
  case Kind::Record: return type.record;
  case Kind::Value: break;
  }
  const Type number = type.domain.value().type;
  return number == module.domains.front().type ? "cinch_value" : cTypeOf(number);
}

std::string ValuePrinter::printAtLeast(const ir::Value &value, int precedence) const {
  return precedenceOf(value) < precedence ? '(' + print(value) + ')' : print(value);
}

std::string ValuePrinter::printEach(const std::vector<ir::Value> &values) const {
  std::string text;
  for (const ir::Value &value : values) text += (text.empty() ? "" : ", ") + print(value);
  return text;
}

std::string ValuePrinter::printOperation(const ir::Value &value) const {
  const Spelling own = spellingOf(value.op());
  if (value.args().size() == 1) return own.symbol + printAtLeast(value.args()[0], Postfix);
  // C compilers warn of an && inside an || that has no parentheses, and of a ! before a comparison.
  const auto side = [&](const ir::Value &arg, int least) {
    if (own.precedence == Comparison && arg.is(ir::Operator::Not)) return printAtLeast(arg, Postfix);
    return printAtLeast(arg, own.precedence == Or && precedenceOf(arg) == And ? Comparison : least);
  };
  return side(value.args()[0], own.precedence == Comparison ? Sum : own.precedence) + ' ' + own.symbol + ' ' +
         side(value.args()[1], own.precedence + 1);
}

} // namespace cinch
