// The IR's expressions: immutable trees, each node with a type.
#pragma once

#include "lower/ir/type.hpp"

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

namespace cinch::ir {

/// On a tensor's values, the arithmetic ones mean what the domain says.
enum class Operator {
  Add,
  Subtract,
  Multiply,
  Divide,
  Negate,
  Less,
  LessOrEqual,
  Greater,
  GreaterOrEqual,
  Equal,
  NotEqual,
  And,
  Or,
  Both,   ///< `And` that always evaluates its second side, and so needs no branch
  Either, ///< the same for `Or`
  Not,
  Address
};

/// Which variable this is. It gets its C identifier last of all, and that is `name` unless something has a claim to it.
struct Variable {
  std::string owner; ///< empty when `name` is the identifier as it stands
  std::string name;
  auto operator<=>(const Variable &) const = default; // NOLINT(modernize-use-nullptr): there is no pointer here
};

/// Something that `runtime/kernel` or the C library defines. Where there is one for each domain and none is named
/// here, a call takes the first domain among its result's and its arguments' types, or else its kernel's.
struct Helper {
  Helper(const char *spelled) : name(spelled) {}                       // NOLINT(google-explicit-constructor)
  Helper(std::string spelled, std::optional<Domain> of = std::nullopt) // NOLINT(google-explicit-constructor)
      : name(std::move(spelled)), domain(of) {}

  std::string name;
  std::optional<Domain> domain;
};

/// Evaluating one has no effect that matters: a call inside a declaration is dropped if nothing reads the variable.
class Value {
public:
  enum class Kind {
    Variable,
    Integer,
    Literal,  ///< a real number or a string, as C spells it
    Symbol,   ///< a macro or an enumerator
    Zero,     ///< the identity of the domain's `+`
    One,      ///< the identity of its `*`
    Operate,  ///< `op()` on one or two arguments
    Function, ///< of the language, in the type's domain
    Convert,
    Select,
    Choice, ///< a `Select` that evaluates both values, and so needs no branch
    Load,   ///< an array and an offset
    Member,
    Call,
    List ///< an initializer, or an unnamed array if its type is one
  };

  struct Node {
    Kind kind;
    Type type;
    std::vector<Value> args;
    std::string text; ///< the literal, the symbol, the function, the field or the helper
    Variable variable;
    std::int64_t number = 0;
    Operator op = Operator::Add;
    std::optional<Domain> helperDomain;
  };

  Value() : Value(0) {}
  Value(std::int64_t number); // NOLINT(google-explicit-constructor): numbers read best bare
  explicit Value(Node made) : node(std::make_shared<const Node>(std::move(made))) {}

  [[nodiscard]] Kind kind() const { return node->kind; }
  [[nodiscard]] const Type &type() const { return node->type; }
  [[nodiscard]] const std::vector<Value> &args() const { return node->args; }
  [[nodiscard]] const std::string &text() const { return node->text; }
  [[nodiscard]] const Variable &variable() const { return node->variable; }
  [[nodiscard]] std::int64_t number() const { return node->number; }
  [[nodiscard]] Operator op() const { return node->op; }
  /// The domain whose helper a call or a symbol names, if the value says.
  [[nodiscard]] std::optional<Domain> helperDomain() const;

  [[nodiscard]] bool is(std::int64_t wanted) const { return kind() == Kind::Integer && number() == wanted; }
  [[nodiscard]] bool is(Operator wanted) const { return kind() == Kind::Operate && op() == wanted; }
  [[nodiscard]] bool isVariable() const { return kind() == Kind::Variable; }
  /// The same in structure.
  bool operator==(const Value &other) const;

  [[nodiscard]] Value operator[](const Value &offset) const;
  /// Of a record, or through a pointer to one.
  [[nodiscard]] Value field(std::string name, Type type) const;
  [[nodiscard]] Value withArgs(std::vector<Value> args) const;
  [[nodiscard]] Value withType(Type type) const;

private:
  std::shared_ptr<const Node> node;
};

Value variable(Variable which, Type type);
Value literal(std::string text, Type type);
Value quoted(const std::string &text);
Value symbol(const Helper &helper, Type type = type::flag);
Value null();
Value zero(const Domain &domain);
Value one(const Domain &domain);
Value call(Type result, const Helper &helper, std::vector<Value> args);
Value operate(Operator op, Type result, std::vector<Value> args);
Value function(std::string name, const Domain &domain, std::vector<Value> args);
/// `arg` itself if it has that type already.
Value convert(const Type &to, const Value &arg);
Value select(const Value &condition, const Value &ifTrue, const Value &ifFalse);
Value choice(const Value &condition, const Value &ifTrue, const Value &ifFalse);
/// An initializer in braces; `{0}` when there are no items, as C has no empty one.
Value list(std::vector<Value> items);
/// An unnamed array of coordinates or sizes.
Value countList(std::vector<Value> items);
Value address(const Value &arg);

/// A comparison, or two tests joined.
Value test(const Value &left, Operator op, const Value &right);
Value negation(const Value &condition);

// Arithmetic on positions, sizes and pointers, with zeros and ones folded away.
Value operator+(const Value &left, const Value &right);
Value operator-(const Value &left, const Value &right);
Value operator*(const Value &left, const Value &right);
Value least(const Value &a, const Value &b);
Value most(const Value &a, const Value &b);

/// Calls `visit` on the value and all inside it, parents first.
void forEachPart(const Value &value, const std::function<void(const Value &)> &visit);
/// Rebuilds the value from its leaves up, with `change` applied to each part.
Value mapParts(const Value &value, const std::function<Value(const Value &)> &change);
/// Whether the value, or anything inside it, is as wanted.
bool hasPart(const Value &value, const std::function<bool(const Value &)> &isWanted);
bool contains(const Value &value, const Value &part);
bool mentions(const Value &value, const Variable &variable);

} // namespace cinch::ir
