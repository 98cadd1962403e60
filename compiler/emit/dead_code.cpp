#include "emit/passes.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace cinch {
namespace {

using ir::Statement;

/// One sweep: finds the declaration behind each name, and marks what the statements with effects depend on.
class Liveness {
public:
  explicit Liveness(const ir::Block &block) {
    visit(block);
    while (!reached.empty()) {
      const Statement *declaration = reached.back();
      reached.pop_back();
      if (live.insert(declaration).second)
        reached.insert(reached.end(), needs[declaration].begin(), needs[declaration].end());
    }
  }

  /// Whether the statement only gives a value to a variable that is not needed.
  [[nodiscard]] bool isDead(const Statement &statement) const {
    const auto found = defines.find(&statement);
    return found != defines.end() && !live.contains(found->second);
  }

private:
  std::map<ir::Variable, std::vector<const Statement *>> visible;
  std::map<const Statement *, const Statement *> defines;
  std::map<const Statement *, std::vector<const Statement *>> needs;
  std::vector<const Statement *> reached;
  std::set<const Statement *> live;

  const Statement *declarationOf(const ir::Value &value) {
    if (!value.isVariable() || visible[value.variable()].empty()) return nullptr;
    return visible[value.variable()].back();
  }

  void read(const ir::Value &value, std::vector<const Statement *> &into) {
    if (const Statement *declaration = declarationOf(value)) into.push_back(declaration);
    for (const ir::Value &arg : value.args()) read(arg, into);
  }

  void forget(const ir::Block &block) {
    for (const Statement &statement : block)
      if (statement.kind == Statement::Kind::Declare) visible[statement.target.variable()].pop_back();
  }

  void visit(const ir::Block &block) {
    for (const Statement &statement : block) visit(statement);
    forget(block);
  }

  void visit(const Statement &statement) {
    for (const Statement &start : statement.start) {
      visit(start);
      reached.push_back(&start);
    }
    const Statement *defined = statement.kind == Statement::Kind::Declare ? &statement : nullptr;
    if (statement.kind == Statement::Kind::Assign) defined = declarationOf(statement.target);
    if (defined != nullptr) defines[&statement] = defined;
    std::vector<const Statement *> &into = defined != nullptr ? needs[defined] : reached;
    if (statement.value) read(*statement.value, into);
    if (statement.length) read(*statement.length, into);
    if (statement.kind == Statement::Kind::Assign) read(statement.target, into);
    if (statement.kind == Statement::Kind::Declare) visible[statement.target.variable()].push_back(&statement);
    visit(statement.step);
    visit(statement.body);
    visit(statement.otherwise);
    forget(statement.start);
  }
};

/// A `while` whose condition is a call has effects even without a body.
bool isEmptyShell(const Statement &statement) {
  const bool callsOut = statement.kind == Statement::Kind::While && statement.value->kind() == ir::Value::Kind::Call;
  const bool isShell = statement.kind == Statement::Kind::If || statement.kind == Statement::Kind::For ||
                       statement.kind == Statement::Kind::Braces || statement.kind == Statement::Kind::While ||
                       statement.kind == Statement::Kind::Region;
  return isShell && !callsOut && statement.body.empty() && statement.otherwise.empty();
}

/// Marks come first and removal second, as `liveness` knows statements by their addresses.
bool sweep(ir::Block &block, const Liveness &liveness) {
  bool changed = false;
  std::vector<bool> doomed;
  for (Statement &statement : block) {
    for (ir::Block *inner : {&statement.body, &statement.otherwise}) changed = sweep(*inner, liveness) || changed;
    doomed.push_back(liveness.isDead(statement) || isEmptyShell(statement));
  }
  if (std::ranges::find(doomed, true) == doomed.end()) return changed;
  ir::Block kept;
  for (std::size_t n = 0; n < block.size(); n++)
    if (!doomed[n]) kept.push_back(std::move(block[n]));
  block = std::move(kept);
  return true;
}

} // namespace

void removeDeadCode(ir::Module &module) {
  for (ir::Function &function : module.functions)
    for (bool changed = true; changed;) changed = sweep(function.body, Liveness(function.body));
}

} // namespace cinch
