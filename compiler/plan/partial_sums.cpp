// Factoring: the factors that have a summed index are summed on their own, into a workspace. One sum goes at a time,
// the one that is cheapest to compute, which orders a chain of products as a greedy contraction does.
#include "notation/print.hpp"
#include "plan/factors.hpp"
#include "plan/order.hpp"
#include "plan/passes.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// How many summed indices are weighed at a time: those that leave the smallest workspaces.
constexpr std::size_t sumsWeighed = 6;
// For each write to a sparse workspace, with the read that follows it.
constexpr Cost rowWriteCost = 6;
constexpr Cost wideWriteCost = 10;
/// A masked row is tuned, and beats the merge that it replaces.
constexpr Cost maskedRowDiscount = 0.9;

/// The estimates take any sum to overlap, so one that does not must seem to gain this much.
constexpr Cost unshrinkingGain = 8;

/// The factors that have one summed index.
struct PartialSum {
  std::size_t position = 0; ///< of the summed index among the loops
  std::vector<bool> taken;  ///< by factor
  std::set<Index> loops;    ///< that those depend on
  std::set<Index> needed;   ///< those of `loops` that the rest of the statement has too
};

struct Candidate {
  Extraction extraction;
  Cost cost = 0;
  std::string reason;
  Cost gain = Move().gain;
  bool usual = true; ///< it pays by itself, whatever becomes of the two sides later
};

class Factoring {
public:
  Factoring(const Draft &planned, const Site &found)
      : draft(planned), program(planned.program()), site(found), factors(factorsAt(found)),
        lifetime(indicesOf(found.loopsAbove(found.lifetime())).size()) {
    for (std::size_t depth = 0; depth < site.turns.size(); depth++) {
      if (const auto *forall = as<Forall>(site.at(depth)); forall != nullptr && forall->loop.tile == 0) {
        loops.push_back(forall->loop);
        depths.push_back(depth);
      }
    }
    indices = indicesOf(loops);
    for (const Factor &factor : factors)
      for (const Index &index : factor.loops) users[index]++;
  }

  /// Cheapest first.
  std::vector<Candidate> candidates() {
    const std::vector<PartialSum> sums = partialSums();
    if (sums.empty()) return {};
    walks = walksTo(program, draft.estimates, site, site.turns.size());
    std::vector<Candidate> found;
    for (const PartialSum &sum : sums)
      for (std::size_t outside = draft.isUsersWorkspace(site.tensor()) ? lifetime : 0; outside <= sum.position;
           outside++)
        if (outside == 0 || sum.needed.contains(indices[outside - 1]))
          if (auto candidate = weigh(sum, outside)) found.push_back(std::move(*candidate));
    std::ranges::stable_sort(found, {}, &Candidate::cost);
    return found;
  }

private:
  [[nodiscard]] bool isSummed(const Index &index) const {
    return std::ranges::find(indices, index) >= indices.begin() + static_cast<std::ptrdiff_t>(lifetime) &&
           !uses(site.assign().lhs, index);
  }

  /// Whether the factor is the `:=` that gives a summed index its one coordinate.
  [[nodiscard]] bool locatesSummed(const Factor &factor) const {
    return factor.expr->op == Op::Locate && isSummed(factor.expr->indices.front());
  }

  /// An access has the indices of its subscripts too, as it was written.
  [[nodiscard]] std::vector<bool> factorsWith(const Index &index) const {
    std::vector<bool> taken(factors.size());
    for (Indices waiting{index}; !waiting.empty();) {
      const Index next = waiting.back();
      waiting.pop_back();
      for (std::size_t n = 0; n < factors.size(); n++) {
        if (taken[n] || !factors[n].loops.contains(next)) continue;
        taken[n] = true;
        if (locatesSummed(factors[n])) waiting.push_back(factors[n].expr->indices.front());
      }
    }
    return taken;
  }

  /// The sum over such an index has one term, and goes with those over its subscript's indices.
  [[nodiscard]] bool isLocated(const Index &index) const {
    return std::ranges::any_of(factors, [&](const Factor &factor) {
      return factor.expr->op == Op::Locate && factor.expr->indices.front() == index &&
             std::ranges::any_of(freeIndices(factor.expr->args.front()),
                                 [&](const Index &own) { return isSummed(own); });
    });
  }

  [[nodiscard]] PartialSum partialSum(std::size_t position) const {
    PartialSum sum;
    sum.position = position;
    sum.taken = factorsWith(indices[position]);
    std::map<Index, std::size_t> ownUsers;
    for (std::size_t n = 0; n < factors.size(); n++)
      if (sum.taken[n])
        for (const Index &index : factors[n].loops) ownUsers[index]++;
    const auto outer = indices.begin() + static_cast<std::ptrdiff_t>(lifetime);
    for (const auto &[index, count] : ownUsers) {
      sum.loops.insert(index);
      if (count < users.at(index) || uses(site.assign().lhs, index) ||
          std::find(indices.begin(), outer, index) != outer)
        sum.needed.insert(index);
    }
    return sum;
  }

  [[nodiscard]] std::vector<PartialSum> partialSums() const {
    std::vector<PartialSum> sums;
    for (std::size_t position = lifetime; position < indices.size(); position++)
      if (users.contains(indices[position]) && isSummed(indices[position]) && !isLocated(indices[position]))
        sums.push_back(partialSum(position));
    std::ranges::stable_sort(sums, {}, [](const PartialSum &sum) { return sum.needed.size(); });
    sums.resize(std::min(sums.size(), sumsWeighed));
    return sums;
  }

  /// A partial sum at one depth.
  struct Shape {
    Indices outer;
    Indices over;
    std::vector<Loop> producerLoops;
    Indices skipped; ///< the loops that only the consumer keeps
    std::vector<bool> taken;
    bool masked = false; ///< the producer has a mask with a row of its own for each run
  };

  [[nodiscard]] Shape shapeOf(const PartialSum &sum, std::size_t outside) const {
    Shape shape;
    shape.taken = sum.taken;
    for (std::size_t n = 0; n < indices.size(); n++) {
      if (n < outside) {
        shape.outer.push_back(indices[n]);
      } else if (sum.loops.contains(indices[n])) {
        shape.producerLoops.push_back(loops[n]);
        if (sum.needed.contains(indices[n])) shape.over.push_back(indices[n]);
      } else {
        shape.skipped.push_back(indices[n]);
      }
    }
    if (shape.over.size() <= maxOrder) takeMasks(sum, shape);
    return shape;
  }

  /// A factor that is sparse in the workspace's indices joins the producer, so that nothing is stored outside it. One
  /// whose rows recur for each run of an outer loop is no mask but a factor to save, as in the sparse MTTKRP.
  void takeMasks(const PartialSum &sum, Shape &shape) const {
    const auto isOuter = [&](const Index &index) { return contains(shape.outer, index); };
    for (std::size_t n = 0; n < factors.size() && draft.preferences.maskInProducer; n++) {
      const std::set<Index> &own = factors[n].loops;
      if (shape.taken[n] ||
          !std::ranges::all_of(own, [&](const Index &index) { return sum.loops.contains(index) || isOuter(index); }) ||
          !std::ranges::any_of(shape.over, [&](const Index &index) { return restricts(program, factors[n], index); }))
        continue;
      const bool hasRows = !shape.outer.empty() && own.contains(shape.outer.back());
      if ((hasRows || isRow(shape)) &&
          static_cast<std::size_t>(std::ranges::count_if(own, isOuter)) < shape.outer.size())
        continue;
      shape.taken[n] = true;
      shape.masked = shape.masked || hasRows;
    }
    for (std::size_t n = 0; n < factors.size() && shape.masked; n++)
      if (std::ranges::all_of(factors[n].loops, isOuter)) shape.taken[n] = true;
  }

  /// The walk through the producer. Only one that leaves some loop behind may take a new order.
  [[nodiscard]] Walk produce(const Shape &shape, const Expr &product, bool moves) const {
    const Stmt assign = makeAssign(makeAccess("", shape.over), product, true);
    const Stmt whole = withProducers(assign, site, depths[shape.outer.size()]);
    const LoopBody body(program, draft.estimates, whole);
    Walk start = body.enter(Walk(draft.estimates), shape.outer);
    start.count = walks[shape.outer.size()].count;
    start.loops = walks[shape.outer.size()].loops;
    if (moves && whole == assign && shape.producerLoops.size() <= exhaustiveLoops)
      return cheapestOrder(draft, body, start, shape.producerLoops).walk;
    return body.enter(start, indicesOf(shape.producerLoops));
  }

  [[nodiscard]] std::optional<Candidate> weigh(const PartialSum &sum, std::size_t outside) const {
    const Shape shape = shapeOf(sum, outside);
    if (shape.over.size() > maxOrder) return std::nullopt;
    Candidate candidate;
    Extraction &extraction = candidate.extraction;
    extraction.over = shape.over;
    extraction.outside = outside;
    for (std::size_t n = 0; n < factors.size(); n++)
      if (shape.taken[n]) extraction.factors.push_back(factors[n].expr);
    // A workspace was placed when it was made. Moving all of it again could go on for ever.
    if (extraction.factors.size() == factors.size() && outside < lifetime && program.workspaces.contains(site.tensor()))
      return std::nullopt;
    extraction.summed = indices[sum.position];
    const Expr product = productOf(extraction.factors);

    const bool moves = !shape.skipped.empty() || outside < lifetime;
    const Walk walk = produce(shape, product, moves);
    const Cost entries = shape.over.empty() ? 0 : walks[outside].count * draft.estimates.volume(shape.over);
    extraction.sparse = walk.count < entries;
    const Cost denseEntryCost = shape.over.size() == 1 ? 1 : 2; // a row stays in cache
    const Cost writeCost = shape.over.size() == 1 ? rowWriteCost : wideWriteCost;
    candidate.cost = walk.total() + (extraction.sparse ? writeCost * walk.count : denseEntryCost * entries);
    candidate.usual = moves ? candidate.cost < walks.back().total() : walk.count <= walks.back().count;

    const std::string what = fmt::format("the sum over '{}' of {}", indices[sum.position], toString(product));
    if (!shape.skipped.empty()) {
      candidate.reason = fmt::format("{} does not depend on {}, so it is computed once", what, listed(shape.skipped));
    } else if (moves) {
      candidate.reason =
          fmt::format("{} is cheaper for all of {} at once than entry by entry", what, listed(shape.over));
    } else if (isMaskedRow(shape)) {
      extraction.sparse = extraction.masked = true;
      candidate.cost = maskedRowDiscount * walk.total();
      candidate.reason = fmt::format("{} is added up only under its mask", what);
    } else if (savesProducts(shape, extraction)) {
      candidate.reason = fmt::format("{} comes first, so the other factors multiply it once", what);
    } else if (extraction.factors.size() < factors.size()) {
      candidate.usual = false;
      candidate.reason = fmt::format("{} is cheaper apart from the other factors", what);
    } else {
      return std::nullopt;
    }
    if (!shrinks(sum, shape)) {
      candidate.gain = unshrinkingGain;
      candidate.usual = candidate.usual && candidate.cost * modestRange < walks.back().loops;
    }
    return candidate;
  }

  /// A sum of one term does not, nor one that a subscript's coordinate indexes: it only moves entries.
  [[nodiscard]] bool shrinks(const PartialSum &sum, const Shape &shape) const {
    for (std::size_t n = 0; n < factors.size(); n++) {
      if (factors[n].expr->op != Op::Locate) continue;
      const Index &located = factors[n].expr->indices.front();
      if (contains(shape.over, located) || (shape.taken[n] && contains(shape.outer, located))) return false;
    }
    return walks[sum.position + 1].count > walks[sum.position].count;
  }

  [[nodiscard]] bool isRow(const Shape &shape) const { return shape.over == Indices{indices.back()}; }

  /// Unless the assignment already fills such a row.
  [[nodiscard]] bool isMaskedRow(const Shape &shape) const {
    return shape.masked && isRow(shape) && (shape.outer.size() > lifetime || site.assign().lhs->indices.empty());
  }

  /// A scalar or a dense row is nearly free. A sparse row pays only if it saves products along the row.
  [[nodiscard]] bool savesProducts(const Shape &shape, const Extraction &extraction) const {
    if (!draft.preferences.factor || shape.outer.empty() || !(shape.over.empty() || isRow(shape))) return false;
    if (!shape.over.empty() && extraction.factors.size() < 2) return false;
    for (std::size_t n = 0; n < factors.size(); n++)
      if (!shape.taken[n] && (extraction.sparse ? factors[n].loops.contains(indices.back())
                                                : !Constraint::of(factors[n].expr, program, draft.estimates)))
        return true;
    return false;
  }

  const Draft &draft;
  const Program &program;
  const Site &site;
  std::vector<Factor> factors;
  std::size_t lifetime;            ///< how many loops are outside the written tensor
  std::vector<Loop> loops;         ///< that bind indices
  std::vector<std::size_t> depths; ///< of those
  Indices indices;
  std::map<Index, std::size_t> users; ///< how many factors depend on each
  std::vector<Walk> walks;
};

} // namespace

bool factorSum(Draft &draft, const Site &site) {
  return std::ranges::any_of(Factoring(draft, site).candidates(), [&](const Candidate &candidate) {
    return candidate.usual && extract(draft, site, candidate.extraction, candidate.reason);
  });
}

Moves otherSums(const Draft &draft, const Site &site) {
  Moves moves;
  for (const Candidate &candidate : Factoring(draft, site).candidates())
    moves.push_back(
        {[site, candidate](Draft &trial) { return extract(trial, site, candidate.extraction, candidate.reason); },
         candidate.gain});
  return moves;
}

} // namespace cinch
