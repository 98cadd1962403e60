// `reorder`: around each assignment, the named loops come in the given order. Within a nest they trade places and the
// others stay. Across a `where` or a sequence, an inner loop is lifted out, or failing that an outer one sinks in.
#include "rewrite/algebra.hpp"
#include "rewrite/directives.hpp"
#include "rewrite/equivalences.hpp"
#include "rewrite/nesting.hpp"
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
Stmt lift(const Program &program, const Stmt &stmt, const std::string &name) {
  if (as<Assign>(stmt) != nullptr) return nullptr;
  if (const auto *forall = as<Forall>(stmt)) {
    if (unmarked(forall->loop.name) == name) return stmt;
    const Stmt body = lift(program, forall->body, name);
    return body ? swapLoops(makeForall(forall->loop, body)) : nullptr;
  }
  std::vector<Stmt> lifted = childrenOf(stmt);
  for (Stmt &child : lifted) child = lift(program, child, name);
  if (const auto *where = as<Where>(stmt)) {
    if (lifted[0] && lifted[1]) return liftFromBoth(makeWhere(lifted[0], lifted[1]));
    if (lifted[0]) return liftFromConsumer(makeWhere(lifted[0], where->producer));
    return lifted[1] ? liftFromProducer(program, makeWhere(where->consumer, lifted[1])) : nullptr;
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

/// A directive need name only the user's indices: the loop that finds a subscript, unless someone has placed it, stays
/// behind the loops over that subscript's indices.
std::vector<Loop> withLocatedLoopsFollowing(const Nest &nest) {
  std::map<Index, Expr> subscripts;
  forEachSite(nest.body, [&](const Site &site) {
    for (const Expr &factor : asProduct(site.assign().rhs).factors)
      if (factor->op == Op::Locate) subscripts.emplace(factor->indices[0], factor->args[0]);
  });
  std::vector<Loop> waiting = nest.loops;
  const auto ready = [&](const Loop &loop) {
    const auto subscript = subscripts.find(loop.index);
    return !loop.provisional || loop.tile > 0 || subscript == subscripts.end() ||
           std::ranges::none_of(waiting, [&](const Loop &other) { return uses(subscript->second, other.index); });
  };
  std::vector<Loop> loops;
  while (!waiting.empty()) {
    auto next = std::ranges::find_if(waiting, ready);
    if (next == waiting.end()) next = waiting.begin();
    loops.push_back(*next);
    waiting.erase(next);
  }
  return loops;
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
      if (const Stmt lifted = lift(program, nest.body, names[first].text)) {
        Loop loop = as<Forall>(lifted)->loop;
        loop.name = placedMark + names[first].text;
        nest = nestOf(toStmt({nest.loops, makeForall(loop, as<Forall>(lifted)->body)}));
      } else {
        for (std::size_t n = *last; n < nest.loops.size(); n++)
          refuseRecurrence(nest.loops[n], "reordered", names[first].span);
        nest.body = sink(nest.loops[*last], nest.body, names[first]);
        nest.loops.erase(nest.loops.begin() + static_cast<std::ptrdiff_t>(*last));
      }
    }
    if (std::ranges::any_of(nest.loops, [&](const Loop &loop) { return ranks.contains(loop.name); }))
      nest.loops = withLocatedLoopsFollowing(nest);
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
    const std::vector<Loop> before = loops;
    auto place = places.begin();
    for (const auto &[rank, loop] : byRank) {
      // The loops between its old place and its new one are passed.
      const auto from = static_cast<std::size_t>(std::ranges::find(before, loop.name, &Loop::name) - before.begin());
      for (std::size_t n = std::min(from, *place); from != *place && n <= std::max(from, *place); n++)
        refuseRecurrence(before[n], "reordered", names[rank].span);
      loops[*place++] = loop;
    }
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
    if (Stmt sunk = sinkLoop(program, makeForall(loop, body))) return sunk;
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
