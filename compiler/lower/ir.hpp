// A small imperative language, one step above C.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace cinch::ir {

/// An expression. A call inside a declaration may be dropped if nothing reads the variable.
class Value {
public:
  enum class Kind { Name, Constant, Prefix, Binary, Select, Call, Subscript, Member, Cast, List };

  Value() : Value(0) {}
  Value(std::int64_t number); // NOLINT(google-explicit-constructor): numbers read best bare
  Value(Kind kind, std::string text, std::vector<Value> args = {});

  [[nodiscard]] Kind kind() const { return node->kind; }
  /// The name, the constant, the operator, the function, the field or the type.
  [[nodiscard]] const std::string &text() const { return node->text; }
  [[nodiscard]] const std::vector<Value> &args() const { return node->args; }
  [[nodiscard]] bool is(std::int64_t number) const;

  [[nodiscard]] Value operator[](const Value &offset) const;
  [[nodiscard]] Value dot(const std::string &field) const;
  [[nodiscard]] Value arrow(const std::string &field) const;

private:
  struct Node {
    Kind kind;
    std::string text;
    std::vector<Value> args;
  };
  std::shared_ptr<const Node> node;
};

Value name(std::string text);
Value constant(std::string text);
Value quoted(const std::string &text);
Value call(std::string function, std::vector<Value> args);
Value prefix(std::string op, const Value &arg);
Value binary(const Value &left, std::string op, const Value &right);
Value select(const Value &condition, const Value &ifTrue, const Value &ifFalse);
Value cast(std::string type, const Value &arg);
/// An initializer in braces; `{0}` when there are no items, as C has no empty one.
Value list(std::vector<Value> items);
Value address(const Value &arg);
/// An unnamed array of coordinates or sizes.
Value countList(std::vector<Value> items);

// Arithmetic on positions and sizes, with zeros and ones folded away.
Value operator+(const Value &left, const Value &right);
Value operator-(const Value &left, const Value &right);
Value operator*(const Value &left, const Value &right);

/// The C types of variables.
namespace type {
inline constexpr const char *count = "int64_t";
inline constexpr const char *fixedCount = "const int64_t";
inline constexpr const char *flag = "int";
inline constexpr const char *fixedFlag = "const int";
inline constexpr const char *value = "cinch_value";
inline constexpr const char *values = "cinch_value *";
inline constexpr const char *fixedValues = "const cinch_value *";
inline constexpr const char *indices = "cinch_index *";
inline constexpr const char *fixedIndices = "const cinch_index *";
} // namespace type

struct Statement;
using Block = std::vector<Statement>;

struct Statement {
  enum class Kind { Declare, Assign, Evaluate, Return, Break, If, For, While, DoWhile, Braces };

  Kind kind;
  std::string text;           ///< a declaration's type, or an assignment's operator
  Value target;               ///< what is declared or assigned; `name[length]` declares an array
  std::optional<Value> value; ///< the initializer, the right side, the call or the condition
  Block start;                ///< of a `for`: at most one declaration
  Block step;                 ///< of a `for`: one assignment
  Block body;
  std::string comment;
  std::optional<Value> pragma; ///< a macro call that stands before the statement
  bool isWholeNest = false;    ///< the comment is about this statement alone
};

Statement declare(std::string type, const Value &variable, std::optional<Value> initial = {});
Statement assign(const Value &target, const Value &value, std::string op = "=");
Statement evaluate(std::string function, std::vector<Value> args);
Statement returning(const Value &value);
Statement breaking();
Statement when(const Value &condition, Block body);
Statement loop(Block start, std::optional<Value> condition, Statement step, Block body);
/// `for (variable = first; variable < last; variable += step)`
Statement counting(const Value &variable, const Value &first, const Value &last, Block body, const Value &step = 1);
Statement whileLoop(const Value &condition, Block body);
Statement doWhile(Block body, const Value &condition);
Statement braces(Block body);

const std::string &declaredName(const Statement &declaration);

void append(Block &block, Block more);

struct Function {
  std::string comment;
  std::string name;
  std::vector<std::string> parameters; ///< the result, then the operands
  Block body;
};

struct Module {
  Block constants;
  std::vector<Function> functions;
  std::vector<std::string> switches; ///< which variants of the helpers apply, without `CINCH_WITH_`
};

} // namespace cinch::ir
