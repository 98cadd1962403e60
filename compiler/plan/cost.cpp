#include "plan/cost.hpp"

#include "plan/storage.hpp"

namespace cinch {
namespace {

// In loop iterations. Their order matters more than their values: a stride is better than a row workspace, that is
// better than a copy, and a copy is better than a sparse workspace of several modes.
constexpr Cost strideCost = 0.5;
constexpr Cost rowScatterCost = 1;
constexpr Cost copyCost = 20;
constexpr Cost scatterCostPerMode = 20; ///< of several
constexpr Cost denseRowScatterCost = 0.25;

/// Of its range, what an outermost sparse level holds: less than all, but too much to sway a choice.
constexpr Cost sparseShare = 1 - 1e-9L;

Cost writes(const Program &program, const Estimates &estimates, const Stmt &stmt, Walk walk) {
  const Nest nest = nestOf(stmt);
  if (!nest.loops.empty()) walk = LoopBody(program, estimates, nest.body).enter(walk, indicesOf(nest.loops));
  if (as<Assign>(nest.body) != nullptr) return walk.count;
  if (const auto *where = as<Where>(nest.body)) return writes(program, estimates, where->consumer, walk);
  Cost sum = 0;
  for (const Stmt &step : childrenOf(nest.body)) sum += writes(program, estimates, step, walk);
  return sum;
}

/// A producer is surveyed before those that read it.
void survey(const Program &program, Estimates &estimates, const Stmt &stmt, Walk &outside) {
  if (const auto *where = as<Where>(stmt)) {
    survey(program, estimates, where->producer, outside);
    const Expr workspace = writtenBy(where->producer);
    if (!estimates.workspaces.contains(workspace->name)) {
      Indices own = freeIndices(workspace);
      std::erase_if(own, [&](const Index &index) { return outside.bound[estimates.id(index)]; });
      const bool dense = writes(program, estimates, where->producer, outside) >= estimates.volume(own);
      estimates.workspaces[workspace->name] = {dense, std::ranges::count(outside.bound, true) > 0};
    }
    survey(program, estimates, where->consumer, outside);
    return;
  }
  const auto *forall = as<Forall>(stmt);
  if (forall != nullptr) outside.bound[estimates.id(forall->loop.index)] = forall->loop.tile == 0;
  for (const Stmt &child : childrenOf(stmt)) survey(program, estimates, child, outside);
  if (forall != nullptr) outside.bound[estimates.id(forall->loop.index)] = false;
}

} // namespace

class LoopBody::Builder {
public:
  Builder(const Program &planned, LoopBody &built) : program(planned), body(built) {}

  Pattern patternOf(const Stmt &stmt) {
    if (const auto *assign = as<Assign>(stmt)) return patternOf(assign->rhs);
    if (const auto *where = as<Where>(stmt)) {
      Pattern produced = patternOf(where->producer);
      unread[writtenBy(where->producer)->name] = std::move(produced);
      return patternOf(where->consumer);
    }
    if (const auto *forall = as<Forall>(stmt)) return patternOf(forall->body);
    Pattern steps{std::nullopt, true, {}};
    for (const Stmt &step : childrenOf(stmt)) steps.parts.push_back(patternOf(step));
    return steps;
  }

  std::size_t add(const Expr &expr) {
    Access access;
    for (const StoredIndex &level : storedIndices(program, expr)) {
      access.indices.push_back(body.estimates.id(level.index));
      access.sparse.push_back(level.sparse);
    }
    const auto known = body.estimates.workspaces.find(expr->name);
    if (access.indices.empty() && known != body.estimates.workspaces.end()) {
      access.workspace = known->second;
      for (const Index &index : freeIndices(expr)) access.indices.push_back(body.estimates.id(index));
    }
    for (const std::size_t index : access.indices) body.accessesWith[index].push_back(body.accesses.size());
    body.accesses.push_back(std::move(access));
    return body.accesses.size() - 1;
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
  void indexFactor(const Pattern &pattern) {
    for (const Pattern &part : pattern.parts) indexFactor(part);
    if (!pattern.access) return;
    for (const std::size_t index : body.accesses[*pattern.access].indices)
      if (auto &users = body.factorsWith[index]; users.empty() || users.back() != body.factors.size())
        users.push_back(body.factors.size());
  }

  Pattern patternOf(const Expr &expr) {
    if (expr->op == Op::Access) {
      // Only the first read looks into the producer, so that patterns stay as small as statements.
      if (auto produced = unread.extract(expr->name)) return std::move(produced.mapped());
      return {add(expr), false, {}};
    }
    Pattern pattern;
    for (const Expr &arg : expr->args) pattern.parts.push_back(patternOf(arg));
    const PatternRule rule = expr->op == Op::Call ? functionNamed(expr->name)->pattern : PatternRule::Keep;
    pattern.unites = expr->op == Op::Add || expr->op == Op::Subtract || rule == PatternRule::Unite;
    if (expr->op == Op::Divide) pattern.parts.pop_back();
    if (rule == PatternRule::Fill) pattern.parts.clear();
    return pattern;
  }

  const Program &program;
  LoopBody &body;
  std::map<std::string, Pattern> unread;
};

LoopBody::LoopBody(const Program &program, const Estimates &assumed, const Stmt &body)
    : estimates(assumed), accessesWith(assumed.indexCount()), factorsWith(assumed.indexCount()) {
  Builder builder(program, *this);
  builder.addFactors(builder.patternOf(body));
  const Expr lhs = writtenBy(body);
  if (lhs->name != program.result) return;
  for (const Index &index : structureOf(program, lhs)) structure.push_back(estimates.id(index));
  if (structure.empty()) builder.add(lhs);
}

/// A copy is taken to have the shape of its source, level by level, so that copying never seems to shed entries.
Cost LoopBody::trips(const Access &access, const std::vector<bool> &bound, std::size_t index) const {
  const Cost size = estimates.size(index);
  const auto own = static_cast<std::size_t>(std::ranges::find(access.indices, index) - access.indices.begin());
  if (own == access.indices.size() || (access.workspace && access.workspace->dense)) return size;
  bool sparse = access.workspace || access.sparse[own];
  std::size_t above = 0;
  std::size_t level = 0; // where the loop stands in the order of the sparse levels and those above them
  for (std::size_t n = 0; n < access.indices.size(); n++) {
    if (bound[access.indices[n]]) above++;
    if (!access.workspace && !access.sparse[n]) continue;
    level = above;
    if (n > own && bound[access.indices[n]]) sparse = true;
  }
  if (!sparse) return size;
  const bool inFibre = access.workspace ? level > 0 || access.workspace->perLoop : level > 0 && access.sparse[level];
  return std::min(size * sparseShare, inFibre ? fibreLength : largeRange);
}

Cost LoopBody::trips(const Pattern &pattern, const std::vector<bool> &bound, std::size_t index) const {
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
  return count;
}

Cost LoopBody::entries(const Access &access) const {
  std::vector<bool> bound(estimates.indexCount());
  Cost count = 1;
  for (const std::size_t index : access.indices) {
    count *= trips(access, bound, index);
    bound[index] = true;
  }
  return count;
}

void LoopBody::chargeOrder(const Access &access, Walk &walk, std::size_t index) const {
  if (access.workspace) return;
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
    walk.copies += copyCost * entries(access);
  else
    walk.friction += strideCost;
}

void LoopBody::chargeScatter(Walk &walk, std::size_t index, bool dense) const {
  if (walk.followed >= structure.size()) return;
  if (!walk.scatters && structure[walk.followed] == index) {
    walk.followed++;
    return;
  }
  walk.scatters = true;
  const std::size_t modes = structure.size() - walk.followed;
  if (index != structure.back()) return;
  if (modes > 1)
    walk.friction += scatterCostPerMode * static_cast<Cost>(modes);
  else
    walk.friction += dense ? denseRowScatterCost : rowScatterCost;
}

Walk LoopBody::enter(Walk walk, std::size_t index) const {
  for (const std::size_t access : accessesWith[index]) chargeOrder(accesses[access], walk, index);
  const Cost count = trips(walk, index);
  chargeScatter(walk, index, count == estimates.size(index));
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

void survey(const Program &program, Estimates &estimates) {
  Walk outside(estimates);
  survey(program, estimates, program.stmt, outside);
}

} // namespace cinch
