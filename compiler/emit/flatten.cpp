#include "emit/flatten.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace cinch {
namespace {

using ir::Statement;

void collectDeclared(const Statement &statement, std::set<std::string> &names) {
  if (statement.kind == Statement::Kind::Declare) names.insert(ir::declaredName(statement));
  for (const ir::Block *part : {&statement.start, &statement.body})
    for (const Statement &inner : *part) collectDeclared(inner, names);
}

} // namespace

void flattenBraces(ir::Block &block) {
  std::map<std::string, int> declaredIn;
  for (Statement &statement : block) {
    flattenBraces(statement.body);
    std::set<std::string> names;
    collectDeclared(statement, names);
    for (const std::string &name : names) declaredIn[name]++;
  }
  const auto clashes = [&](const Statement &inner) {
    return inner.kind == Statement::Kind::Declare && declaredIn.at(ir::declaredName(inner)) > 1;
  };
  ir::Block flat;
  for (Statement &statement : block) {
    if (statement.kind != Statement::Kind::Braces || statement.pragma || std::ranges::any_of(statement.body, clashes)) {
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

} // namespace cinch
