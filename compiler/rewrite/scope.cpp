#include "rewrite/scope.hpp"

#include <fmt/format.h>

#include <set>

namespace cinch {
namespace {

Stmt rebuild(const Stmt &stmt, const std::set<const Forall *> &chosen,
             const std::function<Stmt(const Loop &, const Stmt &)> &edit) {
  std::vector<Stmt> children = childrenOf(stmt);
  for (Stmt &child : children) child = rebuild(child, chosen, edit);
  const auto *forall = as<Forall>(stmt);
  return chosen.contains(forall) ? edit(forall->loop, children[0]) : withChildren(stmt, children);
}

[[noreturn]] void refuseUnknownLoop(const Word &name, const DirectiveScope &scope) {
  std::vector<std::string> known;
  for (const Forall *forall : scope.loops())
    if (!contains(known, forall->loop.name)) known.push_back(forall->loop.name);
  throw UserError(name.span, fmt::format("there is no loop '{}'{}", name.text, scope.description()),
                  known.empty() ? "remove the directive: there are no loops" : suggest(name.text, known));
}

} // namespace

DirectiveScope::DirectiveScope(const Stmt &root, const Directive &directive) : stmt(root) {
  if (const Argument *in = directive.find("in")) {
    tensor = in->words.front().text;
    if (!findSite(root, *tensor, 1))
      throw UserError(in->span, fmt::format("no statement writes '{}'", *tensor),
                      suggest(*tensor, writtenTensors(root)));
  }
  if (const Argument *number = directive.find("step")) {
    if (!tensor) tensor = writtenBy(root)->name;
    step = static_cast<std::size_t>(number->count);
    if (!findSite(root, *tensor, *step))
      throw UserError(number->span, fmt::format("'{}' is written in fewer than {} steps", *tensor, *step),
                      "count its assignments from 1, as `cinch explain` shows them");
  }
}

bool DirectiveScope::includes(const Site &site) const {
  return (!tensor || site.tensor() == *tensor) && (!step || site.step == *step);
}

std::vector<const Forall *> DirectiveScope::loops() const {
  std::vector<const Forall *> found;
  std::set<const Forall *> seen;
  forEachSite(stmt, [&](const Site &site) {
    if (!includes(site)) return;
    for (std::size_t depth = site.lifetime(); depth < site.turns.size(); depth++)
      if (const auto *forall = as<Forall>(site.at(depth)); forall != nullptr && seen.insert(forall).second)
        found.push_back(forall);
  });
  return found;
}

std::string DirectiveScope::description() const {
  if (!tensor) return "";
  return fmt::format(" that writes '{}'{}", *tensor, step ? fmt::format(" in step {}", *step) : "");
}

Stmt editLoops(const Stmt &root, const Directive &directive, const std::vector<Word> &names,
               const std::function<Stmt(Loop, const Stmt &)> &edit) {
  const DirectiveScope scope(root, directive);
  const std::vector<const Forall *> loops = scope.loops();
  std::set<const Forall *> chosen;
  for (const Word &name : names) {
    const std::size_t before = chosen.size();
    for (const Forall *forall : loops)
      if (forall->loop.name == name.text) chosen.insert(forall);
    if (chosen.size() == before) refuseUnknownLoop(name, scope);
  }
  return rebuild(root, chosen, [&](Loop loop, const Stmt &body) {
    loop.span = directive.span;
    return edit(std::move(loop), body);
  });
}

void markLoops(Program &program, const Directive &directive, const std::function<void(Loop &)> &mark) {
  program.stmt =
      editLoops(program.stmt, directive, directive.find(directive.name)->words, [&](Loop loop, const Stmt &body) {
        mark(loop);
        return makeForall(std::move(loop), body);
      });
}

void checkDistinct(const std::vector<Word> &names, const std::string &key) {
  std::set<std::string> seen;
  for (const Word &name : names)
    if (!seen.insert(name.text).second)
      throw UserError(name.span, fmt::format(R"('{}' appears twice in "{}")", name.text, key), "list each name once");
}

void checkFree(const Stmt &root, const Word &name) {
  if (isTaken(root, name.text))
    throw UserError(name.span, fmt::format("the name '{}' is already in use", name.text),
                    fmt::format("choose another, such as '{}'", freshName(root, name.text)));
}

} // namespace cinch
