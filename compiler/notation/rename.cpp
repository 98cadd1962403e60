#include "notation/rename.hpp"

namespace cinch {
namespace {

const std::string &newName(const std::string &name, const Renaming &names) {
  const auto found = names.find(name);
  return found == names.end() ? name : found->second;
}

template <class Left, class Right> Stmt withSides(const Stmt &stmt, const Left &left, const Right &right) {
  if (const auto *assign = as<Assign>(stmt))
    return makeAssign(left(assign->lhs), right(assign->rhs), assign->increments);
  std::vector<Stmt> children = childrenOf(stmt);
  for (Stmt &child : children) child = withSides(child, left, right);
  return withChildren(stmt, children);
}

template <class Value> void renameKeys(std::map<std::string, Value> &settings, const Renaming &names) {
  std::map<std::string, Value> renamed;
  for (const auto &[name, value] : settings) renamed.emplace(newName(name, names), value);
  settings = std::move(renamed);
}

} // namespace

Expr withTensorsRenamed(const Expr &expr, const Renaming &names) {
  ExprNode node = *expr;
  if (node.op == Op::Access) node.name = newName(expr->name, names);
  for (Expr &arg : node.args) arg = withTensorsRenamed(arg, names);
  return std::make_shared<const ExprNode>(std::move(node));
}

Stmt withTensorsRenamed(const Stmt &stmt, const Renaming &names) {
  const auto renamed = [&](const Expr &side) { return withTensorsRenamed(side, names); };
  return withSides(stmt, renamed, renamed);
}

Stmt withIndicesRenamed(const Stmt &stmt, const Renaming &names) {
  if (const auto *assign = as<Assign>(stmt))
    return makeAssign(withIndicesRenamed(assign->lhs, names), withIndicesRenamed(assign->rhs, names),
                      assign->increments);
  std::vector<Stmt> children = childrenOf(stmt);
  for (Stmt &child : children) child = withIndicesRenamed(child, names);
  const auto *forall = as<Forall>(stmt);
  if (forall == nullptr) return withChildren(stmt, children);
  Loop loop = forall->loop;
  loop.index = newName(forall->loop.index, names);
  if (loop.name == forall->loop.index) loop.name = loop.index;
  return makeForall(std::move(loop), children.front());
}

Stmt withReadsRenamed(const Stmt &stmt, const Renaming &names) {
  const auto read = [&](const Expr &side) { return withTensorsRenamed(side, names); };
  const auto written = [&](const Expr &lhs) {
    std::vector<Expr> subscripts = lhs->args;
    for (Expr &subscript : subscripts) subscript = read(subscript);
    return withArgs(lhs, std::move(subscripts));
  };
  return withSides(stmt, written, read);
}

void renameWorkspaces(Program &program, const Renaming &names) {
  program.stmt = withTensorsRenamed(program.stmt, names);
  renameKeys(program.workspaces, names);
  renameKeys(program.domains, names);
}

} // namespace cinch
