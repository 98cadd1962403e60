#include "emit/print_c.hpp"

#include "emit/print_values.hpp"

namespace cinch {
namespace {

class StatementPrinter {
public:
  explicit StatementPrinter(const ir::Module &module) : values(module) {}

  std::string text;

  void print(const ir::Block &block, const std::string &indent) {
    for (std::size_t n = 0; n < block.size(); n++) {
      if (const auto pair = n + 1 < block.size() ? pairOf(block[n], block[n + 1]) : std::nullopt;
          pair && indent.size() + pair->size() <= lineWidth) {
        text += indent + *pair + '\n';
        n++;
      } else {
        print(block[n], indent);
      }
    }
  }

  void printConstant(const ir::Statement &constant) {
    comment(constant.comment, "");
    line("static " + simple(constant) + ';', "");
  }

  void printRecord(const ir::Record &record) {
    comment(record.comment, "");
    line("typedef struct " + record.name + " {", "");
    print(record.fields, "  ");
    line("} " + record.name + ';', "");
  }

  void printSignature(const ir::Function &function, const std::string &end) {
    std::string parameters;
    for (const ir::Statement &parameter : function.parameters)
      parameters += (parameters.empty() ? "" : ", ") + simple(parameter);
    comment(function.comment, "");
    line((function.isExported ? "" : "static ") + typed(function.result, function.name) + '(' +
             (parameters.empty() ? "void" : parameters) + ')' + end,
         "");
  }

private:
  using Kind = ir::Statement::Kind;

  ValuePrinter values;

  static bool isSimple(const ir::Statement &statement) { return statement.kind < Kind::If; }

  void line(const std::string &content, const std::string &indent) {
    text += wrapped(content, indent, indent + "    ");
  }

  void comment(const std::string &words, const std::string &indent) {
    if (!words.empty()) text += wrapped(words + " */", indent + "/* ", indent + " * ");
  }

  [[nodiscard]] std::string typed(const ir::Type &type, const std::string &name) const {
    return values.print(type) + (type.pointers > 0 ? "" : " ") + name;
  }

  [[nodiscard]] std::string declarator(const ir::Statement &statement) const {
    const ir::Type &type = statement.target.type();
    const std::string name = values.print(statement.target);
    return (statement.isFixed ? "const " : "") +
           (statement.length ? typed(type.element(), name) + '[' + values.print(*statement.length) + ']'
                             : typed(type, name));
  }

  /// Without its semicolon.
  [[nodiscard]] std::string simple(const ir::Statement &statement) const {
    std::string value = statement.value ? values.print(*statement.value) : "";
    switch (statement.kind) {
    case Kind::Declare: return declarator(statement) + (value.empty() ? "" : " = " + value);
    case Kind::Assign:
      if (!statement.increments) return values.print(statement.target) + " = " + value;
      return values.print(statement.target) + (statement.value->is(1) ? "++" : " += " + value);
    case Kind::Return: return value.empty() ? "return" : "return " + value;
    case Kind::Break: return "break";
    default: return value;
    }
  }

  /// What stands before the body.
  [[nodiscard]] std::string head(const ir::Statement &statement) const {
    const std::string condition = statement.value ? values.print(*statement.value) : "";
    switch (statement.kind) {
    case Kind::If: return "if (" + condition + ") ";
    case Kind::While: return "while (" + condition + ") ";
    case Kind::DoWhile: return "do ";
    case Kind::For:
      if (statement.step.empty()) return condition + ' ';
      return "for (" + simple(statement.start.at(0)) + (condition.empty() ? ";" : "; " + condition) + "; " +
             simple(statement.step.at(0)) + ") ";
    case Kind::Region: return statement.value ? "" : "region ";
    default: return "";
    }
  }

  /// Two arrays of one record, as a level's `pos` and `crd` are, are declared on one line.
  [[nodiscard]] std::optional<std::string> pairOf(const ir::Statement &first, const ir::Statement &second) const {
    const auto namesField = [](const ir::Statement &statement) {
      return statement.kind == Kind::Declare && statement.comment.empty() && statement.isFixed &&
             statement.target.type() == ir::type::indices && statement.value &&
             statement.value->kind() == ir::Value::Kind::Member;
    };
    if (!namesField(first) || !namesField(second) || first.value->args() != second.value->args()) return std::nullopt;
    return simple(first) + ", *" + values.print(second.target) + " = " + values.print(second.value.value()) + ';';
  }

  bool printOnOneLine(const ir::Statement &statement, const std::string &indent) {
    const bool mayOmitBraces = statement.kind == Kind::If || statement.kind == Kind::For;
    if (!mayOmitBraces || statement.body.size() != 1 || !statement.otherwise.empty() || !isSimple(statement.body[0]) ||
        !statement.body[0].comment.empty())
      return false;
    const std::string whole = head(statement) + simple(statement.body[0]) + ';';
    if (indent.size() + whole.size() <= lineWidth) line(whole, indent);
    return indent.size() + whole.size() <= lineWidth;
  }

  void printResource(const ir::Statement &resource, const std::string &indent) {
    line("resource " + values.print(resource.target) +
             (resource.value ? " ready if (" + values.print(*resource.value) + ") {" : " {"),
         indent);
    print(resource.start, indent + "  ");
    line("} finally {", indent);
    print(resource.step, indent + "  ");
    line("}", indent);
  }

  void printCompound(const ir::Statement &statement, const std::string &indent) {
    if (statement.kind == Kind::Region && statement.value)
      line("CINCH_PARALLEL(" + values.print(*statement.value) + ')', indent);
    if (statement.unroll > 0) line("CINCH_UNROLL(" + std::to_string(statement.unroll) + ')', indent);
    if (printOnOneLine(statement, indent)) return;
    line(head(statement) + '{', indent);
    print(statement.body, indent + "  ");
    if (!statement.otherwise.empty()) {
      line("} else {", indent);
      print(statement.otherwise, indent + "  ");
    }
    line(statement.kind == Kind::DoWhile ? "} while (" + values.print(statement.value.value()) + ");" : "}", indent);
  }

  void print(const ir::Statement &statement, const std::string &indent) {
    if (statement.kind == Kind::Evaluate && statement.isWholeNest) {
      const std::string whole = simple(statement) + "; /* " + statement.comment + " */";
      if (indent.size() + whole.size() <= lineWidth) return line(whole, indent);
    }
    comment((statement.kind == Kind::Switch ? "needs " : "") + statement.comment, indent);
    if (isSimple(statement))
      line(simple(statement) + ';', indent);
    else if (statement.kind == Kind::Resource)
      printResource(statement, indent);
    else if (statement.kind != Kind::Note && statement.kind != Kind::Switch)
      printCompound(statement, indent);
  }
};

} // namespace

std::string printModule(const ir::Module &module) {
  StatementPrinter printer(module);
  for (const ir::Statement &constant : module.constants) printer.printConstant(constant);
  for (const ir::Record &record : module.records) {
    printer.text += '\n';
    printer.printRecord(record);
  }
  for (const ir::Function &function : module.functions) {
    printer.text += '\n';
    printer.printSignature(function, " {");
    printer.print(function.body, "  ");
    printer.text += "}\n";
  }
  return std::move(printer.text);
}

std::string printPrototype(const ir::Function &function, const ir::Module &module) {
  StatementPrinter printer(module);
  printer.printSignature(function, ";");
  return std::move(printer.text);
}

} // namespace cinch
