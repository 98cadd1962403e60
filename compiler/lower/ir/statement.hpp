// The IR's statements. They are one step above C: besides its control flow there are resources, which a pass moves
// to the start of their region, and remarks, which a pass collects. So lowering has no output but statements.
#pragma once

#include "lower/ir/value.hpp"

#include <array>

namespace cinch::ir {

struct Statement;
using Block = std::vector<Statement>;

/// What is known of a loop of the nest whose iterations are independent, but for sums and appended entries.
struct NestLoop {
  std::string index;                  ///< for `explain`
  bool listsEntries = false;          ///< it walks one fiber of a sparse level, which is often short
  std::optional<std::int64_t> length; ///< if that is fixed
};

struct Statement {
  enum class Kind {
    Declare,
    Assign,
    Evaluate,
    Return,
    Break,
    If,
    For,
    While,
    DoWhile,
    Braces,
    Region,   ///< owns the resources inside it: a kernel's nest, or with `value` threads one thread's share
    Resource, ///< `target` is set up by `start` and torn down by `step`; the region runs only if `value` holds
    Note,     ///< `comment` is a sentence for `explain`
    Switch    ///< `comment` names a variant of the helpers that this code needs, without `CINCH_WITH_`
  };

  Kind kind;
  Value target;               ///< the variable that is declared, or the place that is assigned
  std::optional<Value> value; ///< the initializer, the right side, the call or the condition
  Block start;                ///< of a `for`: one declaration, or those that its macro makes
  Block step;                 ///< of a `for`: one assignment; none if `value` is a macro that stands for its head
  Block body;
  Block otherwise; ///< of an `if`
  std::string comment;
  bool isWholeNest = false; ///< the comment is about this statement alone

  bool isFixed = false;         ///< a declared variable is never written, nor is what it points to
  std::optional<Value> length;  ///< of a declared array
  bool increments = false;      ///< an assignment adds, as the target's type has it
  bool isHint = false;          ///< a call has no effect but on speed
  std::optional<NestLoop> over; ///< of a `for` that the passes of `lower/vectors` may change
  bool isVector = false;        ///< it is to be widened, whether or not that seems to pay
  std::int64_t unroll = 0;
};

Statement declare(const Value &variable, std::optional<Value> initial = {});
/// Declares a variable that is only read from then on.
Statement define(const Value &variable, const Value &value);
/// The variable's type is that of a pointer to the elements.
Statement declareArray(const Value &variable, const Value &length, std::optional<Value> initial = {});
Statement defineArray(const Value &variable, std::vector<Value> items);
Statement assign(const Value &target, const Value &value, bool increments = false);
Statement increment(const Value &target, const Value &value = 1);
Statement evaluate(const Helper &helper, std::vector<Value> args);
Statement returning(const Value &value);
Statement breaking();
Statement when(const Value &condition, Block body, Block otherwise = {});
Statement loop(Statement start, std::optional<Value> condition, Statement step, Block body);
/// `for (variable = first; variable < last; variable += step)`
Statement counting(const Value &variable, const Value &first, const Value &last, Block body, const Value &step = 1);
Statement whileLoop(const Value &condition, Block body);
Statement doWhile(Block body, const Value &condition);
Statement braces(Block body);

Statement region(Block body, std::optional<Value> threads = {});
/// A region sets up each variable once, however often it is named, and in the order that they are first named.
Statement resource(const Value &variable, Block setUp, Block tearDown = {}, std::optional<Value> ready = {});
Statement note(std::string sentence);
Statement needsSwitch(std::string name);

void append(Block &block, Block more);

/// The blocks directly inside a statement, in the order that their variables come into scope.
template <class Self> auto blocksOf(Self &statement) {
  return std::array{&statement.start, &statement.step, &statement.body, &statement.otherwise};
}

/// Calls `visit` on each statement and all inside it, parents first.
void forEachStatement(const Block &block, const std::function<void(const Statement &)> &visit);
/// Calls `visit` on each part of each value in the statements and in all inside them.
void forEachValue(const Block &block, const std::function<void(const Value &)> &visit);
/// Applies `mapParts` to those values.
void mapValues(Block &block, const std::function<Value(const Value &)> &change);

} // namespace cinch::ir
