// What the passes over loops ask of the IR: how a loop counts, and how a value changes as it does.
#pragma once

#include "lower/ir/statement.hpp"

#include <string_view>

namespace cinch {

/// `for (variable = first; variable < last; variable++)`
struct CountedLoop {
  ir::Value variable;
  ir::Value first;
  ir::Value last;

  /// Something of this loop's: `own("_lanes", type)` is `pB1_lanes`.
  [[nodiscard]] ir::Value own(const std::string &suffix, ir::Type type = ir::type::count) const;
  /// The iterations of one block, inside the loop that `overBlocks` makes.
  [[nodiscard]] CountedLoop block() const { return {variable, own("_block"), own("_block_end")}; }
  [[nodiscard]] ir::Statement overBlocks(const ir::Value &length, ir::Block body) const;
  [[nodiscard]] ir::Statement around(ir::Block body) const {
    return ir::counting(variable, first, last, std::move(body));
  }
  [[nodiscard]] bool boundsDependOn(const CountedLoop &other) const;
};

/// Nothing unless `statement` is a nest's loop that counts so.
std::optional<CountedLoop> countedOf(const ir::Statement &statement);

/// The loop that `block` consists of, with the definitions before it written into it.
std::optional<ir::Statement> onlyLoopIn(const ir::Block &block);

/// Declares a variable that is never written.
bool isDefinition(const ir::Statement &statement);

/// The same for a coordinate, a position or a flag: neither an array nor a tensor's value.
bool definesPosition(const ir::Statement &statement);

/// `flag = 1`, which may run any number of times.
bool setsFlag(const ir::Statement &statement);

/// `flag = flag | test`, which may run in any order. Gives the test.
std::optional<ir::Value> testThatRaises(const ir::Statement &statement);

/// Whether `test` compares two values of this type, or one with zero.
bool comparesIn(const ir::Value &test, Type type);

/// A function of the language that takes far more than an instruction or two.
bool isSlowCall(const ir::Value &value);

bool calls(const ir::Statement &statement, std::string_view helper);

/// Whether the statements, or any inside them, declare the variable.
bool declares(const ir::Block &block, const ir::Value &variable);

/// Whether one of the statements writes an element that it also reads.
bool updatesElements(const ir::Block &body);

bool isLoop(const ir::Statement &statement);
bool hasLoop(const ir::Block &block);

/// A variable that is named after another.
ir::Value companionOf(const ir::Value &variable, const std::string &suffix, ir::Type type);

bool dependsOn(const ir::Value &value, const ir::Value &variable);
bool dependsOn(const ir::Block &block, const ir::Value &variable);

/// With sums and products of positions folded again.
ir::Value replaced(const ir::Value &value, const ir::Value &part, const ir::Value &by);
void replace(ir::Block &block, const ir::Value &part, const ir::Value &by);

/// How much `offset` grows when `part` grows by one; nothing if that is not always the same.
std::optional<ir::Value> strideOf(const ir::Value &offset, const ir::Value &part);
bool isContiguousIn(const ir::Value &offset, const ir::Value &part);

} // namespace cinch
