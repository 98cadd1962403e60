#include "emit/passes.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace cinch {
namespace {

using ir::Statement;

void collectDeclared(const Statement &statement, std::set<ir::Variable> &variables) {
  if (statement.kind == Statement::Kind::Declare) variables.insert(statement.target.variable());
  for (const ir::Block *part : ir::blocksOf(statement))
    for (const Statement &inner : *part) collectDeclared(inner, variables);
}

void flatten(ir::Block &block) {
  std::map<ir::Variable, int> declaredIn;
  for (Statement &statement : block) {
    flatten(statement.body);
    flatten(statement.otherwise);
    std::set<ir::Variable> variables;
    collectDeclared(statement, variables);
    for (const ir::Variable &variable : variables) declaredIn[variable]++;
  }
  const auto clashes = [&](const Statement &inner) {
    return inner.kind == Statement::Kind::Declare && declaredIn.at(inner.target.variable()) > 1;
  };
  ir::Block flat;
  for (Statement &statement : block) {
    if (statement.kind != Statement::Kind::Braces || std::ranges::any_of(statement.body, clashes)) {
      flat.push_back(std::move(statement));
      continue;
    }
    if (!statement.comment.empty()) {
      statement.body.at(0).comment = statement.comment;
      statement.body.at(0).isWholeNest = statement.body.size() == 1;
    }
    ir::append(flat, std::move(statement.body));
  }
  block = std::move(flat);
}

} // namespace

void flattenBraces(ir::Module &module) {
  for (ir::Function &function : module.functions) flatten(function.body);
}

} // namespace cinch
