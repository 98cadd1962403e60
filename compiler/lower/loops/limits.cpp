#include "lower/loops/limits.hpp"

#include "lower/values/coordinates.hpp"
#include "lower/values/tests.hpp"
#include "notation/affine.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// From `first` up to, but not including, `last`.
struct WholeRange {
  std::optional<Whole> first;
  std::optional<Whole> last;
};

/// Solves an affine condition for one index, with all other terms moved to the other side.
class LimitSolver {
public:
  LimitSolver(Expr solved, AffineForm affine, Index unknown, const Scope &at)
      : condition(std::move(solved)), form(std::move(affine)), index(std::move(unknown)), scope(at),
        flips(form.coefficientOf(index)->literal.value_or(1) < 0) {
    for (const AffineTerm &term : form.terms)
      if (term.index != index) (scope.isBound(term.index) ? bound : later).push_back(&term);
  }

  [[nodiscard]] std::optional<Limit> solve(bool walksLevels) const {
    const auto isKnown = [&](const AffineTerm &term) { return isReadable(term.coefficient.expr, scope); };
    if (!isReadable(form.rest.expr, scope) || !std::ranges::all_of(form.terms, isKnown)) return std::nullopt;
    if (later.empty()) return exactLimit();
    // An outermost dense loop would only lose its ends, and with them the first write to each entry of its result.
    if (form.relation != Relation::Equal || (!walksLevels && bound.empty())) return std::nullopt;
    return limitAhead();
  }

private:
  Expr condition;
  AffineForm form;
  Index index;
  const Scope &scope;
  bool flips; ///< both sides are negated, to give the index a positive coefficient
  std::vector<const AffineTerm *> bound;
  std::vector<const AffineTerm *> later;

  /// `total` with `amount` moved to its side.
  [[nodiscard]] Whole moved(const Whole &total, const AffineValue &coefficient, const Whole &amount) const {
    const bool negative = coefficient.expr->op == Op::Negate;
    const Whole term = wholeValueOf(negative ? coefficient.expr->args[0] : coefficient.expr, scope) * amount;
    return negative == flips ? total - term : total + term;
  }

  [[nodiscard]] Whole knownSide() const {
    Whole side = 0;
    for (const AffineTerm *term : bound)
      side = moved(side, term->coefficient, wholeCoordinate(scope.coordinates.at(term->index), scope));
    return moved(side, form.rest, 1);
  }

  [[nodiscard]] Whole coefficient() const {
    const Whole written = wholeValueOf(form.coefficientOf(index)->expr, scope);
    return flips ? 0 - written : written;
  }

  /// Of the coordinates whose multiples by the coefficient are in `multiples`.
  [[nodiscard]] Window windowFor(const WholeRange &multiples) const {
    const Whole factor = coefficient();
    if (factor.value.is(1))
      return {multiples.first ? std::optional(multiples.first->value) : std::nullopt,
              multiples.last ? std::optional(multiples.last->value) : std::nullopt};
    const std::vector<ir::Value> args{factor.value, multiples.first.value_or(-INT64_MAX).value,
                                      multiples.last.value_or(INT64_MAX).value};
    return {ir::call(ir::type::count, "cinch_first_factor", args),
            ir::call(ir::type::count, "cinch_factors_end", args)};
  }

  [[nodiscard]] std::optional<Limit> exactLimit() const {
    const Whole side = knownSide();
    Limit limit{condition, testKeyOf(condition)};
    switch (flips ? mirrored(form.relation) : form.relation) {
    case Relation::Less: limit.window = windowFor({{}, side}); break;
    case Relation::LessEqual: limit.window = windowFor({{}, side + 1}); break;
    case Relation::Greater: limit.window = windowFor({side + 1, {}}); break;
    case Relation::GreaterEqual: limit.window = windowFor({side, {}}); break;
    case Relation::NotEqual: return std::nullopt;
    case Relation::Equal:
      limit.window = windowFor({side, side + 1});
      if (const ir::Value factor = coefficient().value; factor.kind() == ir::Value::Kind::Integer)
        limit.point = factor.is(1) ? side.value : ir::call(ir::type::count, "cinch_exact_factor", {factor, side.value});
    }
    return limit;
  }

  [[nodiscard]] Limit limitAhead() const {
    Whole low = knownSide();
    Whole high = low;
    std::int64_t lowOffset = 0;
    std::int64_t highOffset = 1;
    for (const AffineTerm *term : later) {
      const Whole size = wholeCoordinate(scope.sizeOfRange(scope.context->ranges.ofIndex.at(term->index)), scope);
      const std::optional<std::int64_t> step = term->coefficient.literal;
      if (!step) {
        const Whole reach = moved(0, term->coefficient, size - 1);
        low = low + Whole(ir::least(reach.value, 0), reach.bits);
        high = high + Whole(ir::most(reach.value, 0), reach.bits);
        continue;
      }
      // A unit step's last coordinate is spelled as its size, with the ones gathered at the end.
      const bool lowers = (*step < 0) == flips;
      const bool isUnit = *step == 1 || *step == -1;
      (lowers ? low : high) = moved(lowers ? low : high, term->coefficient, isUnit ? size : size - 1);
      if (isUnit) (lowers ? lowOffset : highOffset) += lowers ? 1 : -1;
    }
    low = low + lowOffset;
    high = high + highOffset;
    const std::int64_t step = later.front()->coefficient.literal.value_or(0);
    const bool settlesRange = later.size() == 1 && (step == 1 || step == -1) && low.cannotSaturate() &&
                              high.cannotSaturate() && coefficient().value.is(1);
    return {condition,
            settlesRange ? inRangeKey(condition, later.front()->index) : testKeyOf(condition) + " for " + index,
            windowFor({low, high}),
            std::nullopt,
            true,
            settlesRange};
  }
};

std::vector<Expr> nodesOnRightSides(const Stmt &body) {
  std::vector<Expr> nodes;
  for (const Stmt &stmt : statementsOf(body))
    if (const auto *assign = as<Assign>(stmt)) std::ranges::copy(nodesOf(assign->rhs), std::back_inserter(nodes));
  return nodes;
}

} // namespace

std::vector<Limit> limitsOf(const Forall &forall, bool walksLevels, const Scope &scope) {
  std::vector<Limit> limits;
  const Index &index = forall.loop.index;
  for (const Expr &node : nodesOnRightSides(forall.body)) {
    std::optional<AffineForm> form = affineFormOf(node, scope.program());
    if (!form || !form->solvesFor(index)) continue;
    if (auto limit = LimitSolver(node, std::move(*form), index, scope).solve(walksLevels))
      limits.push_back(std::move(*limit));
  }
  return limits;
}

std::optional<Interior> interiorOf(const Forall &forall, const Scope &scope) {
  std::set<Index> located;
  for (const Expr &node : nodesOnRightSides(forall.body))
    if (node->op == Op::Locate) located.insert(node->indices[0]);
  const bool isInnermost = std::ranges::all_of(statementsOf(forall.body), [&](const Stmt &stmt) {
    return !as<Forall>(stmt) || located.contains(as<Forall>(stmt)->loop.index);
  });
  if (!isInnermost || forall.loop.direction != Direction::None) return std::nullopt;
  Interior interior;
  for (const Limit &limit : limitsOf(forall, true, scope))
    if (limit.keepsPointInRange && interior.facts.insert(limit.key).second)
      interior.window = intersection(interior.window, limit.window);
  return interior.facts.empty() ? std::nullopt : std::optional(interior);
}

std::string inRangeKey(const Expr &condition, const Index &index) { return testKeyOf(condition) + " within " + index; }

Window intersection(const Window &a, const Window &b) {
  const auto tighter = [](const auto &x, const auto &y, const auto choose) {
    return x && y ? std::optional(choose(*x, *y)) : x ? x : y;
  };
  return {tighter(a.first, b.first, ir::most), tighter(a.last, b.last, ir::least)};
}

Interval clamped(const Window &window, const Interval &whole) {
  const auto inside = [&](const ir::Value &end) {
    return ir::call(ir::type::count, "cinch_clamp", {end, whole.first, whole.last});
  };
  return {window.first ? inside(*window.first) : whole.first, window.last ? inside(*window.last) : whole.last};
}

} // namespace cinch
