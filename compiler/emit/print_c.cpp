#include "emit/print_c.hpp"

#include <algorithm>
#include <map>

namespace cinch {
namespace {

using ir::Statement;
using ir::Value;

constexpr std::size_t lineWidth = 120;

enum Precedence { Choice, Or, And, Comparison, Sum, Product, Prefix, Postfix };

Precedence precedenceOf(const Value &value) {
  static const std::map<std::string, Precedence> operators{{"||", Or}, {"&&", And},    {"+", Sum},
                                                           {"-", Sum}, {"*", Product}, {"/", Product}};
  switch (value.kind()) {
  case Value::Kind::Select: return Choice;
  case Value::Kind::Binary: return operators.contains(value.text()) ? operators.at(value.text()) : Comparison;
  case Value::Kind::Prefix:
  case Value::Kind::Cast: return Prefix;
  default: return Postfix;
  }
}

std::string print(const Value &value);

std::string printAtLeast(const Value &value, int precedence) {
  return precedenceOf(value) < precedence ? '(' + print(value) + ')' : print(value);
}

std::string printEach(const std::vector<Value> &values) {
  std::string text;
  for (const Value &value : values) text += (text.empty() ? "" : ", ") + print(value);
  return text;
}

std::string printBinary(const Value &value) {
  const Precedence own = precedenceOf(value);
  // C compilers warn of an && inside an || that has no parentheses.
  const auto side = [&](const Value &arg, int least) {
    return printAtLeast(arg, own == Or && precedenceOf(arg) == And ? Comparison : least);
  };
  return side(value.args()[0], own == Comparison ? own + 1 : own) + ' ' + value.text() + ' ' +
         side(value.args()[1], own + 1);
}

std::string print(const Value &value) {
  const std::vector<Value> &args = value.args();
  switch (value.kind()) {
  case Value::Kind::Prefix: return value.text() + printAtLeast(args[0], Postfix);
  case Value::Kind::Binary: return printBinary(value);
  case Value::Kind::Select:
    return printAtLeast(args[0], Or) + " ? " + printAtLeast(args[1], Or) + " : " + printAtLeast(args[2], Or);
  case Value::Kind::Call: return value.text() + '(' + printEach(args) + ')';
  case Value::Kind::Subscript: return printAtLeast(args[0], Postfix) + '[' + print(args[1]) + ']';
  case Value::Kind::Member: return printAtLeast(args[0], Postfix) + value.text();
  case Value::Kind::Cast: return '(' + value.text() + ')' + printAtLeast(args[0], Prefix);
  case Value::Kind::List: return '{' + printEach(args) + '}';
  default: return value.text();
  }
}

bool isSimple(const Statement &statement) { return statement.kind < Statement::Kind::If; }

/// Without its semicolon.
std::string printSimple(const Statement &statement) {
  std::string value = statement.value ? print(*statement.value) : "";
  switch (statement.kind) {
  case Statement::Kind::Declare:
    return statement.text + (statement.text.ends_with('*') ? "" : " ") + print(statement.target) +
           (value.empty() ? "" : " = " + value);
  case Statement::Kind::Assign:
    return print(statement.target) +
           (statement.text == "+=" && value == "1" ? "++" : ' ' + statement.text + ' ' + value);
  case Statement::Kind::Return: return "return " + value;
  case Statement::Kind::Break: return "break";
  default: return value;
  }
}

/// What stands before the body.
std::string printHead(const Statement &statement) {
  const std::string condition = statement.value ? print(*statement.value) : "";
  switch (statement.kind) {
  case Statement::Kind::If: return "if (" + condition + ") ";
  case Statement::Kind::While: return "while (" + condition + ") ";
  case Statement::Kind::DoWhile: return "do ";
  case Statement::Kind::For:
    return "for (" + printSimple(statement.start.at(0)) + (condition.empty() ? ";" : "; " + condition) + "; " +
           printSimple(statement.step.at(0)) + ") ";
  default: return "";
  }
}

/// A level's `pos` and `crd` are declared on one line.
std::optional<std::string> printPair(const Statement &first, const Statement &second) {
  const auto declares = [](const Statement &statement, std::string_view field) {
    return statement.kind == Statement::Kind::Declare && statement.value && statement.value->text() == field;
  };
  if (!declares(first, ".pos") || !declares(second, ".crd") || first.text != second.text) return std::nullopt;
  return printSimple(first) + ", *" + print(second.target) + " = " + print(second.value.value()) + ';';
}

void printStatements(const ir::Block &block, const std::string &indent, std::string &out);

void printStatement(const Statement &statement, const std::string &indent, std::string &out) {
  const auto line = [&](const std::string &text) { out += wrapped(text, indent, indent + "    "); };
  if (const std::string whole = printSimple(statement) + "; /* " + statement.comment + " */";
      statement.kind == Statement::Kind::Evaluate && statement.isWholeNest &&
      indent.size() + whole.size() <= lineWidth) {
    line(whole);
    return;
  }
  if (!statement.comment.empty()) out += wrapped(statement.comment + " */", indent + "/* ", indent + " * ");
  if (statement.pragma) line(print(*statement.pragma));
  if (isSimple(statement)) {
    line(printSimple(statement) + ';');
    return;
  }
  const std::string head = printHead(statement);
  const bool mayOmitBraces = statement.kind == Statement::Kind::If || statement.kind == Statement::Kind::For;
  if (mayOmitBraces && statement.body.size() == 1 && isSimple(statement.body[0]) && statement.body[0].comment.empty()) {
    const std::string whole = head + printSimple(statement.body[0]) + ';';
    if (indent.size() + whole.size() <= lineWidth) {
      line(whole);
      return;
    }
  }
  line(head + '{');
  printStatements(statement.body, indent + "  ", out);
  line(statement.kind == Statement::Kind::DoWhile ? "} while (" + print(statement.value.value()) + ");" : "}");
}

void printStatements(const ir::Block &block, const std::string &indent, std::string &out) {
  for (std::size_t n = 0; n < block.size(); n++) {
    if (const auto pair = n + 1 < block.size() ? printPair(block[n], block[n + 1]) : std::nullopt;
        pair && indent.size() + pair->size() <= lineWidth) {
      out += indent + *pair + '\n';
      n++;
    } else {
      printStatement(block[n], indent, out);
    }
  }
}

std::string printSignature(const ir::Function &function, const std::string &end) {
  std::string parameters;
  for (const std::string &parameter : function.parameters)
    parameters += (parameters.empty() ? "cinch_tensor *" : ", const cinch_tensor *") + parameter;
  return wrapped(function.comment + " */", "/* ", " * ") +
         wrapped("cinch_status " + function.name + '(' + parameters + ')' + end, "", "    ");
}

/// The space to break at: the last that fits among those nested least, so that a line ends between arguments.
std::size_t breakPoint(std::string_view text, std::size_t room) {
  std::size_t best = text.find(' ', room);
  int bestScore = 0;
  int depth = 0;
  for (std::size_t at = 0; at <= room; at++) {
    depth += static_cast<int>(text[at] == '(' || text[at] == '[' || text[at] == '{') -
             static_cast<int>(text[at] == ')' || text[at] == ']' || text[at] == '}');
    if (text[at] != ' ' || at < room / 3) continue;
    const int score = 2 * depth + static_cast<int>(text[at - 1] != ',');
    if (best >= room || score <= bestScore) {
      best = at;
      bestScore = score;
    }
  }
  return best;
}

} // namespace

std::string printBlock(const ir::Block &block) {
  std::string text;
  printStatements(block, "", text);
  return text;
}

std::string printDefinition(const ir::Function &function) {
  std::string text = printSignature(function, " {");
  printStatements(function.body, "  ", text);
  return text + "}\n";
}

std::string printPrototype(const ir::Function &function) { return printSignature(function, ";"); }

std::string wrapped(const std::string &text, const std::string &first, const std::string &rest) {
  std::string lines;
  std::string_view left = text;
  for (const std::string *lead = &first;; lead = &rest) {
    const std::size_t room = lineWidth - std::min(lead->size(), lineWidth / 2);
    const std::size_t end = left.size() <= room ? std::string_view::npos : breakPoint(left, room);
    lines += *lead + std::string(left.substr(0, end)) + '\n';
    if (end == std::string_view::npos) return lines;
    left.remove_prefix(end + 1);
  }
}

} // namespace cinch
