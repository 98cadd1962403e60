// `reorder`: around each assignment, the named loops come in the given order. Within a nest they trade places and the
// others stay. Across a `where` or a sequence, an inner loop is lifted out, or failing that an outer one sinks in.
#include "rewrite/directives.hpp"
#include "rewrite/equivalences.hpp"
#include "rewrite/scope.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// The loops to be ordered carry this before their names while the statement changes shape. No identifier has it.
constexpr char placedMark = '*';

std::string unmarked(const std::string &name) { return name.front() == placedMark ? name.substr(1) : name; }

Stmt unmarkAll(const Stmt &stmt) {
  Nest nest = nestOf(stmt);
  for (Loop &loop : nest.loops) loop.name = unmarked(loop.name);
  std::vector<Stmt> children = childrenOf(nest.body);
  for (Stmt &child : children) child = unmarkAll(child);
  return toStmt({nest.loops, withChildren(nest.body, children)});
}

/// An equivalent statement that begins with the loop, or null.
Stmt lift(const Stmt &stmt, const std::string &name) {
  if (as<Assign>(stmt) != nullptr) return nullptr;
  if (const auto *forall = as<Forall>(stmt)) {
    if (unmarked(forall->loop.name) == name) return stmt;
    const Stmt body = lift(forall->body, name);
    return body ? swapLoops(makeForall(forall->loop, body)) : nullptr;
  }
  std::vector<Stmt> lifted = childrenOf(stmt);
  for (Stmt &child : lifted) child = lift(child, name);
  if (const auto *where = as<Where>(stmt)) {
    if (lifted[0] && lifted[1]) return liftFromBoth(makeWhere(lifted[0], lifted[1]));
    if (lifted[0]) return liftFromConsumer(makeWhere(lifted[0], where->producer));
    return lifted[1] ? liftFromProducer(makeWhere(where->consumer, lifted[1])) : nullptr;
  }
  return std::ranges::count(lifted, nullptr) == 0 ? liftFromSteps(makeSequence(lifted)) : nullptr;
}

/// Gives the tensor one more mode.
Expr widen(const Expr &expr, const std::string &tensor, const Index &index) {
  if (expr->op == Op::Access && expr->name == tensor) {
    Indices indices = expr->indices;
    indices.insert(indices.begin(), index);
    return makeAccess(tensor, indices, expr->span);
  }
  std::vector<Expr> args;
  for (const Expr &arg : expr->args) args.push_back(widen(arg, tensor, index));
  return withArgs(expr, args);
}

class Reordering {
public:
  Reordering(const Program &reordered, const std::vector<Word> &order) : program(reordered), names(order) {
    for (std::size_t n = 0; n < names.size(); n++) ranks[placedMark + names[n].text] = n;
  }

  [[nodiscard]] Stmt arrange(const Stmt &stmt) const {
    Nest nest = nestOf(stmt);
    while (const std::optional<std::size_t> last = sort(nest.loops)) {
      const std::size_t first = firstRankIn(nest.body);
      if (first >= ranks.at(nest.loops[*last].name)) break;
      if (const Stmt lifted = lift(nest.body, names[first].text)) {
        Loop loop = as<Forall>(lifted)->loop;
        loop.name = placedMark + names[first].text;
        nest = nestOf(toStmt({nest.loops, makeForall(loop, as<Forall>(lifted)->body)}));
      } else {
        nest.body = sink(nest.loops[*last], nest.body, names[first]);
        nest.loops.erase(nest.loops.begin() + static_cast<std::ptrdiff_t>(*last));
      }
    }
    std::vector<Stmt> children = childrenOf(nest.body);
    for (Stmt &child : children) child = arrange(child);
    return toStmt({nest.loops, withChildren(nest.body, children)});
  }

private:
  /// Sorts the marked loops among their own places, and gives the last of those.
  std::optional<std::size_t> sort(std::vector<Loop> &loops) const {
    std::vector<std::size_t> places;
    std::map<std::size_t, Loop> byRank;
    for (std::size_t n = 0; n < loops.size(); n++) {
      if (const auto rank = ranks.find(loops[n].name); rank != ranks.end()) {
        places.push_back(n);
        byRank[rank->second] = loops[n];
      }
    }
    if (places.empty()) return std::nullopt;
    auto place = places.begin();
    for (const auto &[rank, loop] : byRank) loops[*place++] = loop;
    return places.back();
  }

  [[nodiscard]] std::size_t firstRankIn(const Stmt &stmt) const {
    std::size_t first = names.size();
    for (const Stmt &inner : statementsOf(stmt))
      if (const auto *forall = as<Forall>(inner); forall != nullptr && ranks.contains(forall->loop.name))
        first = std::min(first, ranks.at(forall->loop.name));
    return first;
  }

  /// A workspace that no directive gave its indices, such as an inner sum, grows a mode if the loop needs one.
  [[nodiscard]] Stmt sink(const Loop &loop, const Stmt &body, const Word &outer) const {
    if (Stmt sunk = sinkLoop(makeForall(loop, body))) return sunk;
    const Expr workspace = writtenBy(as<Where>(body)->producer);
    const bool declared = program.workspaces.contains(workspace->name);
    if (declared || loop.tile > 0 || workspace->indices.size() == maxOrder)
      throw UserError(outer.span,
                      fmt::format("loop '{}' cannot move outside loop '{}': it cannot leave the 'where' of '{}', whose "
                                  "workspace holds the values of only one iteration of '{}'",
                                  outer.text, unmarked(loop.name), workspace->name, unmarked(loop.name)),
                      declared
                          ? fmt::format(R"(reorder before making the workspace, or add '{}' to its "over")", loop.index)
                          : fmt::format(R"(keep '{}' outside '{}', or reorder one side only with "in")",
                                        unmarked(loop.name), outer.text));
    return sinkIntoBoth(makeForall(loop, editAssignments(body, [&](const Assign &assign) {
                                     return makeAssign(widen(assign.lhs, workspace->name, loop.index),
                                                       widen(assign.rhs, workspace->name, loop.index), true);
                                   })));
  }

  const Program &program;
  const std::vector<Word> &names;
  std::map<std::string, std::size_t> ranks;
};

void reorder(Program &program, const Directive &directive) {
  const std::vector<Word> &names = directive.find("reorder")->words;
  checkDistinct(names, "reorder");
  const Stmt marked = editLoops(program.stmt, directive, names, [](Loop loop, const Stmt &body) {
    loop.name = placedMark + loop.name;
    loop.provisional = false;
    return makeForall(std::move(loop), body);
  });
  program.stmt = unmarkAll(Reordering(program, names).arrange(marked));
}

} // namespace

Rewrite reorderRewrite() { return {{requiredKey("reorder", ArgumentKind::Names)}, reorder}; }

} // namespace cinch
