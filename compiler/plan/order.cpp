#include "plan/order.hpp"

#include "notation/print.hpp"
#include "plan/passes.hpp"

#include <fmt/format.h>

#include <utility>

namespace cinch {
namespace {

constexpr std::size_t greedyStarts = 8;
/// How far behind the best a runner-up may be. Below the length of a fibre, so that it is no worse in order of growth.
constexpr Cost runnerUpSlack = 12;
/// How far behind an order may be that workspaces could yet make the best, and how many of those are tried.
constexpr Cost rivalSlack = 12;
constexpr std::size_t maxRivals = 5;
/// What a rival must save to replace an order, so that rounding decides nothing.
constexpr Cost tieMargin = 0.999;

class Search {
public:
  Search(const Draft &draft, const LoopBody &searched, const std::vector<Loop> &given, Cost tolerated)
      : estimates(draft.estimates), body(searched), loops(given), slack(tolerated) {
    std::optional<std::size_t> lastPinned;
    for (const Loop &loop : loops) {
      ids.push_back(estimates.id(loop.index));
      after.push_back(draft.isPinned(loop.index) ? std::exchange(lastPinned, ids.back()) : std::nullopt);
    }
  }

  /// Cheapest first.
  std::vector<Order> run(const Walk &start) {
    const Indices given = indicesOf(loops);
    record({given, body.enter(start, given)});
    if (loops.size() <= exhaustiveLoops) {
      tryAll({{}, start});
    } else {
      for (std::size_t first = 0; first < std::min(loops.size(), greedyStarts); first++)
        if (allowed({{}, start}, first)) record(greedily(extended({{}, start}, first)));
      const Indices best = found.front().indices;
      for (std::size_t back = 2; back <= std::min(loops.size(), greedyStarts); back++)
        record(withLast(start, best, best[best.size() - back]));
    }
    const Cost limit = slack * found.front().walk.total();
    std::erase_if(found, [&](const Order &order) { return order.walk.total() > limit; });
    return found;
  }

private:
  /// A vectorized loop stays innermost, and a parallel one outermost.
  [[nodiscard]] bool allowed(const Order &order, std::size_t n) const {
    if (order.walk.bound[ids[n]] || (after[n] && !order.walk.bound[*after[n]])) return false;
    if (order.indices.empty() && loops.front().parallel) return n == 0;
    return !loops[n].vectorize || order.indices.size() + 1 == loops.size();
  }

  [[nodiscard]] Order extended(Order order, std::size_t n) const {
    order.indices.push_back(loops[n].index);
    order.walk = body.enter(std::move(order.walk), ids[n]);
    return order;
  }

  [[nodiscard]] bool promising(const Order &order) const {
    return order.walk.loops + order.walk.copies <= slack * found.front().walk.total();
  }

  void record(Order order) {
    if (order.indices.size() < loops.size() || std::ranges::count(found, order.indices, &Order::indices) > 0) return;
    const auto dearer = std::ranges::find_if(
        found, [&](const Order &known) { return order.walk.total() < tieMargin * known.walk.total(); });
    found.insert(dearer, std::move(order));
  }

  void tryAll(const Order &order) {
    if (!promising(order)) return;
    if (order.indices.size() == loops.size()) record(order);
    for (std::size_t n = 0; n < loops.size(); n++)
      if (allowed(order, n)) tryAll(extended(order, n));
  }

  /// Takes next the loop that skips the largest share of its range.
  [[nodiscard]] Order greedily(Order order) const {
    while (true) {
      std::optional<std::size_t> best;
      Cost least = 0;
      for (std::size_t n = 0; n < loops.size(); n++) {
        if (!allowed(order, n)) continue;
        const Cost share = body.trips(order.walk, ids[n]) / estimates.size(ids[n]);
        if (!best || share < least) std::tie(best, least) = std::pair{n, share};
      }
      if (!best) return order;
      order = extended(std::move(order), *best);
    }
  }

  /// Incomplete if that is not allowed.
  [[nodiscard]] Order withLast(const Walk &start, Indices indices, const Index &last) const {
    std::erase(indices, last);
    indices.push_back(last);
    Order order{{}, start};
    for (const Index &index : indices) {
      const auto n = static_cast<std::size_t>(std::ranges::find(loops, index, &Loop::index) - loops.begin());
      if (allowed(order, n)) order = extended(std::move(order), n);
    }
    return order;
  }

  const Estimates &estimates;
  const LoopBody &body;
  const std::vector<Loop> &loops;
  Cost slack;
  std::vector<std::size_t> ids;
  std::vector<std::optional<std::size_t>> after; ///< the index that the user put before each loop
  std::vector<Order> found;
};

/// The loops that bind indices, each standing for the tile loops directly around it too. None if a tile loop stands
/// apart.
std::vector<Loop> movableLoops(const std::vector<Loop> &loops) {
  std::vector<Loop> movable;
  for (std::size_t n = 0; n < loops.size(); n++) {
    const bool tiled = n > 0 && loops[n - 1].tile > 0;
    if ((tiled && loops[n - 1].index != loops[n].index) || loops.back().tile > 0) return {};
    if (loops[n].tile > 0) continue;
    movable.push_back(loops[n]);
    if (tiled && loops[n - 1].parallel) movable.back().parallel = loops[n - 1].parallel;
  }
  return movable;
}

std::string advantage(const Walk &before, const Walk &after) {
  if (after.loops * 2 < before.loops) return "visits fewer coordinates";
  if (after.copies < before.copies) return "needs less copying";
  return after.friction < before.friction ? "reads and writes closer to storage order" : "has less loop overhead";
}

/// Of the assignment's own loops, cheapest first. None if they cannot move.
std::vector<Order> ordersAt(const Draft &draft, const Site &site, Cost slack) {
  const auto [depth, nest] = ownNest(site);
  const std::vector<Loop> loops = movableLoops(nest.loops);
  if (loops.size() < 2) return {};
  const LoopBody body(draft.program(), draft.estimates, nest.body);
  return Search(draft, body, loops, slack).run(walksTo(draft.program(), draft.estimates, site, depth).back());
}

/// `rival` says that the order is not the cheapest by itself.
bool reorderTo(Draft &draft, const Site &site, const Order &order, bool rival) {
  const auto [depth, nest] = ownNest(site);
  const Indices given = indicesOf(nest.loops);
  if (order.indices == given) return false;
  Indices names;
  for (const Index &index : order.indices)
    for (const Loop &loop : nest.loops)
      if (loop.index == index) names.push_back(loop.name);
  const Walk before = LoopBody(draft.program(), draft.estimates, nest.body)
                          .enter(walksTo(draft.program(), draft.estimates, site, depth).back(), given);
  return draft.choose(aimedAt(directiveOf("reorder", namesArgument(names)), site),
                      fmt::format("for {}, the loop order {} {} than {}", toString(site.assign().lhs),
                                  listed(order.indices), rival ? "leads to less work" : advantage(before, order.walk),
                                  listed(given)));
}

} // namespace

Order cheapestOrder(const Draft &draft, const LoopBody &body, const Walk &start, const std::vector<Loop> &loops) {
  return Search(draft, body, loops, 1).run(start).front();
}

bool orderLoops(Draft &draft, const Site &site) {
  const std::vector<Order> orders = ordersAt(draft, site, draft.preferences.orderRank == 0 ? 1 : runnerUpSlack);
  if (orders.empty()) return false;
  const std::size_t rank = std::exchange(draft.preferences.orderRank, 0);
  return reorderTo(draft, site, orders[rank < orders.size() ? rank : 0], false);
}

Moves otherOrders(const Draft &draft, const Site &site) {
  Moves moves;
  std::set<Index> firsts;
  std::set<std::size_t> lasts;
  for (const Order &order : ordersAt(draft, site, rivalSlack)) {
    const bool newFirst = firsts.insert(order.indices.front()).second;
    const bool newLast = lasts.insert(order.walk.innermost).second;
    if ((!newFirst && !newLast) || moves.size() == maxRivals) continue;
    moves.push_back({[site, order](Draft &trial) {
      return order.indices == indicesOf(ownNest(site).nest.loops) || reorderTo(trial, site, order, true);
    }});
  }
  return moves;
}

} // namespace cinch
