#include "lower/vectors/counted.hpp"
#include "lower/vectors/passes.hpp"

#include <algorithm>

namespace cinch {
namespace {

using ValueKind = ir::Value::Kind;

bool isElement(const ir::Value &value) { return value.kind() == ValueKind::Load && value.type().isValue(); }

bool isRealValue(const ir::Value &value) { return value.type().isValue() && isReal(value.type().domain.value().type); }

bool isConjunction(const ir::Value &test) { return test.is(ir::Operator::And); }

bool joinsTests(const ir::Value &test) {
  return isConjunction(test) || test.is(ir::Operator::Or) || test.is(ir::Operator::Not);
}

/// A test of positions or coordinates may be what makes a read safe. One of values or marks alone is not.
bool readsOnlyValues(const ir::Value &value) {
  if (value.isVariable() || value.kind() == ValueKind::Load || value.kind() == ValueKind::Member)
    return value.type().isValue() || value.type() == ir::type::mark;
  return value.kind() != ValueKind::Symbol && std::ranges::all_of(value.args(), readsOnlyValues);
}

/// Unless a value stands in a subscript.
bool mayRunUntested(const ir::Value &value) {
  return !ir::hasPart(value, [](const ir::Value &part) {
    return part.kind() == ValueKind::Load && ir::hasPart(part.args()[1], [](const ir::Value &place) {
             return isElement(place) || place.kind() == ValueKind::Call;
           });
  });
}

void listTests(const ir::Value &condition, bool (*joins)(const ir::Value &), std::vector<ir::Value> &tests) {
  if (!joins(condition)) return tests.push_back(condition);
  for (const ir::Value &arg : condition.args()) listTests(arg, joins, tests);
}

/// C's own "and" and "or" are branches too.
ir::Value eager(const ir::Value &test) {
  if (!joinsTests(test)) return test;
  if (test.is(ir::Operator::Not)) return ir::negation(eager(test.args()[0]));
  return ir::test(eager(test.args()[0]), isConjunction(test) ? ir::Operator::Both : ir::Operator::Either,
                  eager(test.args()[1]));
}

ir::Value chosen(const ir::Value &test, const ir::Value &ifTrue, const ir::Value &ifFalse) {
  return ir::choice(eager(test), ifTrue, ifFalse);
}

ir::Value both(const std::optional<ir::Value> &earlier, const ir::Value &test) {
  return earlier ? ir::test(*earlier, ir::Operator::And, test) : test;
}

bool isSum(const ir::Statement &write) { return write.increments && write.target.isVariable(); }

bool mayBeChosen(const ir::Statement &write) {
  if (write.kind != ir::Statement::Kind::Assign || !isRealValue(write.target)) return false;
  const ir::Value &value = write.value.value();
  return isRealValue(value) && mayRunUntested(write.target) && mayRunUntested(value) &&
         (isSum(write) || write.target.type().domain.value().reduction == Reduction::Sum);
}

/// An element that fails the test keeps its very bits, which adding a zero would not.
ir::Statement chosenWrite(const ir::Value &test, const ir::Statement &write) {
  const ir::Value &target = write.target;
  const ir::Value &value = write.value.value();
  if (isSum(write)) return ir::increment(target, chosen(test, value, ir::zero(target.type().domain.value())));
  const ir::Value whole = write.increments ? ir::operate(ir::Operator::Add, target.type(), {target, value}) : value;
  return ir::assign(target, chosen(test, whole, target));
}

/// Works on the body of one innermost loop.
class TestRemover {
public:
  TestRemover(const ir::Statement &innermost, const CountedLoop &range) : loop(innermost), counted(range) {}

  [[nodiscard]] ir::Block withoutBranches(ir::Block block) const {
    ir::Block out;
    for (ir::Statement &statement : block) {
      statement.body = withoutBranches(std::move(statement.body));
      if (std::optional<ir::Block> flat = withoutBranch(statement))
        ir::append(out, std::move(*flat));
      else
        out.push_back(std::move(statement));
    }
    return out;
  }

  [[nodiscard]] ir::Value withoutSelect(const ir::Value &value) const {
    if (value.kind() != ValueKind::Select || !isRealValue(value) || !mayRunUntested(value)) return value;
    const std::vector<ir::Value> &args = value.args();
    return isRemovable(args[0], value, false) ? chosen(args[0], args[1], args[2]) : value;
  }

private:
  const ir::Statement &loop;
  const CountedLoop &counted;

  /// Registers can only test marks, or compare in the type that they compute in. C compilers do as well with other
  /// tests, unless the loop sums or is sparse.
  [[nodiscard]] bool isRemovable(const ir::Value &condition, const ir::Value &result, bool sums) const {
    std::vector<ir::Value> tests;
    listTests(condition, joinsTests, tests);
    const auto varies = [&](const ir::Value &part) {
      return part == counted.variable || (part.isVariable() && declares(loop.body, part));
    };
    const auto suits = [&](const ir::Value &test) {
      return sums || loop.over.value().listsEntries || test.type() == ir::type::mark ||
             comparesIn(test, result.type().domain.value().type);
    };
    return readsOnlyValues(condition) && mayRunUntested(condition) && ir::hasPart(condition, varies) &&
           std::ranges::all_of(tests, suits);
  }

  /// The branch must hold one write of a real, and perhaps set flags.
  [[nodiscard]] std::optional<ir::Block> withoutBranch(const ir::Statement &branch) const {
    if (branch.kind != ir::Statement::Kind::If || !branch.otherwise.empty()) return std::nullopt;
    ir::Block writes = branch.body;
    std::erase_if(writes, setsFlag);
    if (writes.size() != 1 || !mayBeChosen(writes[0])) return std::nullopt;
    std::vector<ir::Value> tests;
    listTests(branch.value.value(), isConjunction, tests);
    std::optional<ir::Value> kept;
    std::optional<ir::Value> removed;
    for (const ir::Value &test : tests) {
      std::optional<ir::Value> &group = isRemovable(test, writes[0].target, isSum(writes[0])) ? removed : kept;
      group = both(group, test);
    }
    if (!removed) return std::nullopt;
    ir::Block body;
    for (const ir::Statement &flag : branch.body)
      if (setsFlag(flag))
        body.push_back(ir::assign(flag.target, ir::test(flag.target, ir::Operator::Either, eager(*removed))));
    body.push_back(chosenWrite(*removed, writes[0]));
    if (kept) body = {ir::when(*kept, std::move(body))};
    body.front().comment = branch.comment;
    return body;
  }
};

void removeTestsIn(ir::Block &block) {
  for (ir::Statement &statement : block) {
    const std::optional<CountedLoop> counted = countedOf(statement);
    if (!counted || hasLoop(statement.body)) {
      removeTestsIn(statement.body);
      removeTestsIn(statement.otherwise);
      continue;
    }
    const TestRemover remover(statement, *counted);
    ir::Block body = remover.withoutBranches(statement.body);
    ir::mapValues(body, [&](const ir::Value &part) { return remover.withoutSelect(part); });
    statement.body = std::move(body);
  }
}

} // namespace

void removeValueTests(ir::Module &module) {
  for (ir::Function &function : module.functions) removeTestsIn(function.body);
}

} // namespace cinch
