#include "rewrite/sites.hpp"

namespace cinch {
namespace {

/// Leaves `site` at the assignment that it finds.
bool search(const Stmt &stmt, Site &site, std::map<std::string, std::size_t> &steps,
            const std::function<bool(const Site &)> &wanted) {
  if (const auto *assign = as<Assign>(stmt)) {
    site.stmt = stmt;
    site.step = ++steps[assign->lhs->name];
    return wanted(site);
  }
  const std::vector<Stmt> children = childrenOf(stmt);
  for (std::size_t child = 0; child < children.size(); child++) {
    site.turns.push_back({stmt, child});
    if (search(children[child], site, steps, wanted)) return true;
    site.turns.pop_back();
  }
  return false;
}

} // namespace

Nest nestOf(const Stmt &stmt) {
  Nest nest{{}, stmt};
  while (const auto *forall = as<Forall>(nest.body)) {
    nest.loops.push_back(forall->loop);
    nest.body = forall->body;
  }
  return nest;
}

Stmt toStmt(const Nest &nest) {
  Stmt stmt = nest.body;
  for (std::size_t n = nest.loops.size(); n-- > 0;) stmt = makeForall(nest.loops[n], stmt);
  return stmt;
}

Indices indicesOf(const std::vector<Loop> &loops) {
  Indices indices;
  for (const Loop &loop : loops)
    if (loop.tile == 0) indices.push_back(loop.index);
  return indices;
}

Stmt Turn::with(const Stmt &replacement) const {
  std::vector<Stmt> children = childrenOf(parent);
  children[child] = replacement;
  return withChildren(parent, children);
}

std::size_t Site::nestAbove(std::size_t depth) const {
  while (depth > 0 && as<Forall>(at(depth - 1)) != nullptr) depth--;
  return depth;
}

std::size_t Site::lifetime() const {
  std::size_t depth = turns.size();
  while (depth > 0 && turns[depth - 1].intoProducer() == nullptr) depth--;
  return depth;
}

std::vector<Loop> Site::loopsAbove(std::size_t depth) const {
  std::vector<Loop> around;
  for (std::size_t n = 0; n < depth; n++)
    if (const auto *forall = as<Forall>(at(n))) around.push_back(forall->loop);
  return around;
}

Stmt Site::replace(std::size_t depth, Stmt replacement) const {
  while (depth-- > 0) replacement = turns[depth].with(replacement);
  return replacement;
}

std::optional<Site> findSite(const Stmt &root, const std::function<bool(const Site &)> &wanted) {
  Site site;
  std::map<std::string, std::size_t> steps;
  if (search(root, site, steps, wanted)) return site;
  return std::nullopt;
}

std::optional<Site> findSite(const Stmt &root, const std::string &tensor, std::size_t step) {
  return findSite(root, [&](const Site &site) { return site.step == step && site.tensor() == tensor; });
}

void forEachSite(const Stmt &root, const std::function<void(const Site &)> &visit) {
  findSite(root, [&](const Site &site) {
    visit(site);
    return false;
  });
}

Stmt editAssignments(const Stmt &stmt, const std::function<Stmt(const Assign &)> &edit) {
  if (const auto *assign = as<Assign>(stmt)) return edit(*assign);
  std::vector<Stmt> children = childrenOf(stmt);
  for (Stmt &child : children) child = editAssignments(child, edit);
  return withChildren(stmt, children);
}

bool mentions(const Stmt &stmt, const Index &index) {
  if (as<Assign>(stmt) != nullptr) return uses(stmt, index);
  if (const auto *forall = as<Forall>(stmt)) return forall->loop.index == index || mentions(forall->body, index);
  return std::ranges::any_of(childrenOf(stmt), [&](const Stmt &child) { return mentions(child, index); });
}

std::vector<std::string> writtenTensors(const Stmt &stmt) {
  std::vector<std::string> tensors;
  forEachSite(stmt, [&](const Site &site) {
    if (site.step == 1) tensors.push_back(site.tensor());
  });
  return tensors;
}

const Format &levelsOf(const Program &program, const std::string &tensor) {
  static const Format none;
  if (const auto declared = program.tensors.find(tensor); declared != program.tensors.end())
    return declared->second.format;
  const auto workspace = program.workspaces.find(tensor);
  return workspace == program.workspaces.end() ? none : workspace->second.levels;
}

std::set<std::string> namesIn(const Stmt &stmt) {
  std::set<std::string> names;
  for (const Expr &access : accessesOf(stmt)) names.insert(access->name);
  for (const Stmt &inner : statementsOf(stmt))
    if (const auto *forall = as<Forall>(inner)) names.insert({forall->loop.index, forall->loop.name});
  return names;
}

bool isTaken(const Stmt &stmt, const std::string &name) { return namesIn(stmt).contains(name); }

std::string freshName(const Stmt &stmt, const std::string &stem) {
  const std::set<std::string> taken = namesIn(stmt);
  std::string name = stem;
  for (int n = 2; taken.contains(name); n++) name = stem + std::to_string(n);
  return name;
}

} // namespace cinch
