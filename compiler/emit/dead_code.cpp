#include "emit/dead_code.hpp"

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
  std::map<std::string, std::vector<const Statement *>> visible;
  std::map<const Statement *, const Statement *> defines;
  std::map<const Statement *, std::vector<const Statement *>> needs;
  std::vector<const Statement *> reached;
  std::set<const Statement *> live;

  const Statement *declarationOf(const ir::Value &value) {
    if (value.kind() != ir::Value::Kind::Name || visible[value.text()].empty()) return nullptr;
    return visible[value.text()].back();
  }

  void read(const ir::Value &value, std::vector<const Statement *> &into) {
    if (const Statement *declaration = declarationOf(value)) into.push_back(declaration);
    for (const ir::Value &arg : value.args()) read(arg, into);
  }

  void forget(const ir::Block &block) {
    for (const Statement &statement : block)
      if (statement.kind == Statement::Kind::Declare) visible[ir::declaredName(statement)].pop_back();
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
    if (statement.pragma) read(*statement.pragma, reached);
    if (statement.kind == Statement::Kind::Assign) read(statement.target, into);
    if (statement.kind == Statement::Kind::Declare) visible[ir::declaredName(statement)].push_back(&statement);
    visit(statement.step);
    visit(statement.body);
    forget(statement.start);
  }
};

/// A `while` whose condition is a call has effects even without a body.
bool isEmptyShell(const Statement &statement) {
  const bool callsOut = statement.kind == Statement::Kind::While && statement.value->kind() == ir::Value::Kind::Call;
  const bool isShell = statement.kind == Statement::Kind::If || statement.kind == Statement::Kind::For ||
                       statement.kind == Statement::Kind::Braces || statement.kind == Statement::Kind::While;
  return isShell && !callsOut && statement.body.empty();
}

/// Survivors are copied, as `liveness` knows statements by their addresses.
ir::Block sweep(const ir::Block &block, const Liveness &liveness, bool &changed) {
  ir::Block kept;
  for (const Statement &statement : block) {
    Statement copy{statement.kind,
                   statement.text,
                   statement.target,
                   statement.value,
                   statement.start,
                   statement.step,
                   sweep(statement.body, liveness, changed),
                   statement.comment,
                   statement.pragma};
    if (liveness.isDead(statement) || isEmptyShell(copy))
      changed = true;
    else
      kept.push_back(std::move(copy));
  }
  return kept;
}

} // namespace

void removeDeadCode(ir::Block &block) {
  for (bool changed = true; changed;) {
    changed = false;
    block = sweep(block, Liveness(block), changed);
  }
}

} // namespace cinch
