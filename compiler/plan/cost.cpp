#include "plan/cost.hpp"

#include "notation/pattern.hpp"
#include "plan/storage.hpp"

#include <utility>

namespace cinch {
namespace {

// In loop iterations. Their order matters more than their values: a stride is better than a row workspace, that is
// better than a copy, and a copy is better than a sparse workspace of several modes.
constexpr Cost strideCost = 0.5;
constexpr Cost rowScatterCost = 1;
constexpr Cost copyCost = 20;
constexpr Cost inverseCost = 200;       ///< a subscript's copy, which is sorted and then read through another level
constexpr Cost scatterCostPerMode = 20; ///< of several
constexpr Cost denseRowScatterCost = 0.25;
/// What a dense loop loses by not being innermost, where it would run in vectors.
constexpr Cost mostRepeatCost = 4;

/// What a short loop costs around a long dense one, which then passes over its data again and again.
constexpr Cost passCost = 0.1;
/// A loop over a window of something dense, where one over the subscript's own index would do.
constexpr Cost windowCost = 0.15;

/// Of its range, what an outermost sparse level holds: less than all, but too much to sway a choice.
constexpr Cost sparseShare = 1 - 1e-9L;

/// A workspace's pattern stands in for more than one read of it only up to this many nodes, so that patterns stay as
/// small as statements.
constexpr std::size_t largestRepeatedPattern = 16;

} // namespace

class LoopBody::Builder {
public:
  Builder(const Program &planned, LoopBody &built) : program(planned), body(built), estimates(built.estimates) {}

  Pattern patternOf(const Stmt &stmt) {
    if (const auto *assign = as<Assign>(stmt)) return patternOf(assign->rhs, true);
    if (const auto *where = as<Where>(stmt)) {
      Pattern produced = patternOf(where->producer);
      made[writtenBy(where->producer)->name] = std::move(produced);
      return patternOf(where->consumer);
    }
    if (const auto *forall = as<Forall>(stmt)) return patternOf(forall->body);
    Pattern steps{std::nullopt, true, {}};
    for (const Stmt &step : childrenOf(stmt)) steps.parts.push_back(patternOf(step));
    return steps;
  }

  std::size_t add(const Expr &expr) {
    Access access;
    for (const StoredIndex &level : storedIndices(program, expr)) append(access, level.index, level.sparse);
    const auto workspace = estimates.workspaces.find(expr->name);
    if (workspace == estimates.workspaces.end()) {
      access.fanouts = fanoutsOf(access);
    } else {
      access.ordered = !access.indices.empty();
      if (!access.ordered)
        for (const Index &index : freeIndices(expr)) append(access, index, !workspace->second.dense);
      access.fanouts = workspace->second.fanouts;
    }
    return add(std::move(access));
  }

  /// Keeps the factors apart, so that a loop consults only those that have its index.
  void addFactors(Pattern pattern) {
    if (pattern.access || pattern.unites) {
      indexFactor(pattern);
      body.factors.push_back(std::move(pattern));
      return;
    }
    for (Pattern &part : pattern.parts) addFactors(std::move(part));
  }

private:
  void append(Access &access, const Index &index, bool sparse) const {
    access.indices.push_back(estimates.id(index));
    access.sparse.push_back(sparse);
    if (sparse) access.depth = access.indices.size();
  }

  std::size_t add(Access access) {
    for (const std::size_t index : access.indices) body.accessesWith[index].push_back(body.accesses.size());
    body.accesses.push_back(std::move(access));
    return body.accesses.size() - 1;
  }

  /// A sparse vector is taken for a frontier, which touches too little of a matrix to repay a pass over all of it.
  [[nodiscard]] std::vector<Cost> fanoutsOf(const Access &access) const {
    std::vector<Cost> fanouts;
    for (std::size_t level = 0; level < access.depth; level++)
      if (estimates.isWide(access.indices[level]))
        fanouts.push_back(access.sparse[level] && !fanouts.empty() ? fibreLength : largeRange);
    if (access.indices.size() == 1 && !fanouts.empty()) fanouts.front() /= fibreLength;
    return fanouts;
  }

  std::size_t addGather(const Indices &levels) {
    Access access;
    access.stored = false;
    for (const Index &index : levels) append(access, index, index == levels.back());
    access.fanouts = fanoutsOf(access);
    access.fanouts.back() = 1;
    return add(std::move(access));
  }

  void indexFactor(const Pattern &pattern) {
    for (const Pattern &part : pattern.parts) indexFactor(part);
    if (!pattern.access) return;
    for (const std::size_t index : body.accesses[*pattern.access].indices)
      if (auto &users = body.factorsWith[index]; users.empty() || users.back() != body.factors.size())
        users.push_back(body.factors.size());
  }

  static std::size_t nodesIn(const Pattern &pattern) {
    std::size_t nodes = 1;
    for (const Pattern &part : pattern.parts) nodes += nodesIn(part);
    return nodes;
  }

  Pattern patternOfAccess(const Expr &access, bool needed) {
    const auto produced = made.find(access->name);
    if (produced == made.end()) return {add(access), false, {}};
    if (!needed) return {};
    if (nodesIn(produced->second) <= largestRepeatedPattern) return produced->second;
    return std::move(made.extract(produced).mapped());
  }

  /// An argument whose pattern is not `needed` still has to be read.
  Pattern patternOf(const Expr &expr, bool needed) {
    if (expr->op == Op::Access) return patternOfAccess(expr, needed);
    const PresenceRule rule = presenceRuleOf(expr);
    const std::vector<Expr> sides = storedSidesOf(expr, program.semiring);
    Pattern pattern{std::nullopt, rule.kind == PresenceRule::Kind::Any || sides.size() > 1, {}};
    for (std::size_t n = 0; n < expr->args.size(); n++) {
      const bool counts = pattern.unites || rule.needs(n) || std::ranges::count(sides, expr->args[n]) > 0;
      Pattern part = patternOf(expr->args[n], needed && counts);
      if (counts) pattern.parts.push_back(std::move(part));
    }
    if (const Indices levels = gatherLevels(expr, estimates); !levels.empty())
      pattern.parts.push_back({addGather(levels), false, {}});
    return pattern;
  }

  const Program &program;
  LoopBody &body;
  const Estimates &estimates;
  std::map<std::string, Pattern> made;
};

LoopBody::LoopBody(const Program &program, const Estimates &assumed, const Stmt &body)
    : estimates(assumed), accessesWith(assumed.indexCount()), factorsWith(assumed.indexCount()) {
  Builder builder(program, *this);
  builder.addFactors(builder.patternOf(body));
  Stmt consumer = body;
  while (as<Forall>(consumer) != nullptr || as<Where>(consumer) != nullptr) consumer = childrenOf(consumer).front();
  if (const auto *assign = as<Assign>(consumer)) constraints = constraintsOf(assign->rhs, program, estimates);
  const Expr lhs = writtenBy(body);
  if (lhs->name != program.result) return;
  for (const Index &index : structureOf(program, lhs)) structure.push_back(estimates.id(index));
  if (structure.empty()) builder.add(lhs);
}

Cost LoopBody::trips(const Access &access, const Bound &bound, std::size_t index) const {
  const Cost size = estimates.size(index);
  const auto own = static_cast<std::size_t>(std::ranges::find(access.indices, index) - access.indices.begin());
  if (own >= access.depth) return size;
  bool sparse = access.sparse[own];
  std::size_t wide = 0;
  for (std::size_t n = 0; n < access.depth; n++) {
    if (!bound[access.indices[n]]) continue;
    if (estimates.isWide(access.indices[n])) wide++;
    if (n > own && access.sparse[n]) sparse = true;
  }
  if (!sparse) return size;
  if (!estimates.isWide(index)) return size * sparseShare;
  return std::min(size * sparseShare, wide < access.fanouts.size() ? access.fanouts[wide] : fibreLength);
}

Cost LoopBody::trips(const Pattern &pattern, const Bound &bound, std::size_t index) const {
  if (pattern.access) return trips(accesses[*pattern.access], bound, index);
  Cost count = pattern.unites ? 0 : estimates.size(index);
  for (const Pattern &part : pattern.parts)
    count = pattern.unites ? count + trips(part, bound, index) : std::min(count, trips(part, bound, index));
  return std::min(count, estimates.size(index));
}

Cost LoopBody::trips(const Walk &walk, std::size_t index) const {
  Cost count = estimates.size(index);
  for (const std::size_t factor : factorsWith[index])
    count = std::min(count, trips(factors[factor], walk.bound, index));
  for (const Constraint &constraint : constraints)
    count = std::min(count, constraint.trips(estimates, walk.bound, index));
  return count;
}

bool LoopBody::isNarrowed(const Walk &walk, std::size_t index) const {
  return std::ranges::any_of(constraints, [&](const Constraint &constraint) {
    return constraint.trips(estimates, walk.bound, index) < estimates.size(index);
  });
}

std::size_t LoopBody::cursors(std::size_t index) const {
  return static_cast<std::size_t>(std::ranges::count_if(accessesWith[index], [&](std::size_t n) {
    const Access &access = accesses[n];
    const auto level = std::ranges::find(access.indices, index) - access.indices.begin();
    return access.stored && access.sparse[static_cast<std::size_t>(level)];
  }));
}

Cost LoopBody::entries(const Access &access) const {
  Bound bound(estimates.indexCount());
  Cost count = 1;
  for (const std::size_t index : access.indices) {
    count *= trips(access, bound, index);
    bound[index] = true;
  }
  return count;
}

void LoopBody::chargeOrder(const Access &access, Walk &walk, std::size_t index) const {
  if (!access.ordered) return;
  bool skipped = false;
  std::optional<std::size_t> early;
  for (std::size_t level = 0; level < access.indices.size(); level++) {
    const bool bound = walk.bound[access.indices[level]];
    if (skipped && bound && access.sparse[level]) return; // an outer loop already paid for the copy
    if (skipped && access.indices[level] == index) early = level;
    skipped = skipped || !bound;
  }
  if (!early) return;
  if (access.sparse[*early])
    walk.copies += (access.stored ? copyCost : inverseCost) * entries(access);
  else
    walk.friction += strideCost;
}

void LoopBody::chargeScatter(Walk &walk, std::size_t index, bool dense) const {
  if (walk.followed >= structure.size()) return;
  const bool led = std::exchange(walk.led, false);
  if (!walk.scatters && structure[walk.followed] == index) {
    walk.followed++;
    return;
  }
  if (!walk.scatters && !led && std::ranges::count(structure, index) == 0) {
    if (std::ranges::any_of(constraints, [&](const Constraint &one) { return one.fixes(walk.bound, index); })) return;
    walk.led = std::ranges::any_of(
        constraints, [&](const Constraint &one) { return one.risesWith(walk.bound, index, structure[walk.followed]); });
    if (walk.led) return;
  }
  walk.scatters = true;
  const std::size_t modes = structure.size() - walk.followed;
  if (index != structure.back()) return;
  if (modes > 1)
    walk.friction += scatterCostPerMode * static_cast<Cost>(modes);
  else
    walk.friction += dense ? denseRowScatterCost : rowScatterCost;
}

void LoopBody::chargeRepeats(Walk &walk, std::size_t index, Cost count) const {
  if (estimates.isWide(index) && count < estimates.size(index) && count > 1 &&
      (cursors(index) > 0 || !isNarrowed(walk, index))) {
    walk.friction += std::exchange(walk.repeats, 0);
    return;
  }
  if (count >= largeRange && walk.repeats > 0) walk.friction += passCost;
  if (count > 1 && count < estimates.size(index) / 2 && cursors(index) == 0) walk.friction += windowCost;
  const auto isStructural = [&](std::size_t n) {
    const auto level = std::ranges::find(accesses[n].indices, index) - accesses[n].indices.begin();
    return static_cast<std::size_t>(level) < accesses[n].depth;
  };
  if (count == estimates.size(index) && count < largeRange && std::ranges::none_of(accessesWith[index], isStructural) &&
      std::ranges::count(structure, index) == 0)
    walk.repeats = std::max(walk.repeats, std::min(count - 1, mostRepeatCost));
}

Walk LoopBody::enter(Walk walk, std::size_t index) const {
  for (const std::size_t access : accessesWith[index]) chargeOrder(accesses[access], walk, index);
  const Cost count = trips(walk, index);
  chargeScatter(walk, index, count == estimates.size(index));
  chargeRepeats(walk, index, count);
  if (count > fibreLength * fibreLength || (estimates.isWide(index) && count > estimates.size(index) / 2))
    walk.degree++;
  if (count > 1) walk.innermost = index;
  walk.count *= count;
  walk.loops += walk.count;
  walk.bound[index] = true;
  return walk;
}

Walk LoopBody::enter(Walk walk, const Indices &indices) const {
  for (const Index &index : indices) walk = enter(std::move(walk), estimates.id(index));
  return walk;
}

std::vector<Walk> walksTo(const Program &program, const Estimates &estimates, const Site &site, std::size_t depth) {
  const LoopBody own(program, estimates, site.at(depth));
  std::vector<Walk> walks{Walk(estimates)};
  std::optional<LoopBody> around;
  for (std::size_t n = 0; n < depth; n++) {
    const auto *forall = as<Forall>(site.at(n));
    if (forall == nullptr) around.reset();
    if (forall == nullptr || forall->loop.tile > 0) continue;
    if (!around) around.emplace(program, estimates, nestOf(site.at(n)).body);
    // The whole body decides how often a loop runs, but only this statement's copies and strides count.
    const Walk &before = walks.back();
    const std::size_t index = estimates.id(forall->loop.index);
    Walk walk = own.enter(before, index);
    walk.count = before.count * around->trips(before, index);
    walk.loops = before.loops + walk.count;
    walks.push_back(std::move(walk));
  }
  return walks;
}

Stmt withProducers(Stmt stmt, const Site &site, std::size_t depth) {
  std::set<std::string> needed;
  for (const Expr &access : readsOf(stmt)) needed.insert(access->name);
  for (std::size_t n = site.turns.size(); n-- > depth;) {
    const Where *where = site.turns[n].intoConsumer();
    if (where == nullptr || !needed.contains(writtenBy(where->producer)->name)) continue;
    for (const Expr &access : readsOf(where->producer)) needed.insert(access->name);
    stmt = makeWhere(stmt, where->producer);
  }
  return stmt;
}

} // namespace cinch
