#include "plan/bounds.hpp"

#include "notation/affine.hpp"
#include "rewrite/algebra.hpp"

#include <cmath>

namespace cinch {
namespace {

/// A larger coefficient could wrap two coordinates onto one value.
constexpr std::int64_t largestExactCoefficient = std::int64_t{1} << 20;

/// What is left of a range that a scalar strides over, once the total of `i * m + k` is known: the stride is
/// taken to be the size of `k`.
constexpr Cost stridedWindow = 1;

bool isExact(const std::optional<std::int64_t> &coefficient) {
  return coefficient && std::abs(*coefficient) <= largestExactCoefficient;
}

Cost weightOf(const std::optional<std::int64_t> &coefficient) {
  return std::abs(static_cast<Cost>(coefficient.value_or(1)));
}

} // namespace

std::optional<Constraint> Constraint::of(const Expr &condition, const Program &program, const Estimates &estimates) {
  const std::optional<AffineForm> form = isCondition(condition->op) ? affineFormOf(condition, program) : std::nullopt;
  if (!form || form->relation == Relation::NotEqual || form->terms.empty()) return std::nullopt;
  Constraint constraint;
  constraint.kind = form->relation == Relation::Equal ? Kind::Point : Kind::Half;
  const bool fromBelow = form->relation == Relation::Greater || form->relation == Relation::GreaterEqual;
  for (const AffineTerm &term : form->terms) {
    std::optional<std::int64_t> coefficient = term.coefficient.literal;
    if (coefficient && fromBelow) coefficient = -*coefficient;
    if (form->solvesFor(term.index)) constraint.terms.push_back({estimates.id(term.index), coefficient});
  }
  std::ranges::sort(constraint.terms, {}, &Term::index);
  for (const Index &index : freeIndices(form->rest.expr)) constraint.gathered.push_back(estimates.id(index));
  return constraint;
}

std::vector<std::size_t> Constraint::indices() const {
  std::vector<std::size_t> all = gathered;
  for (const Term &term : terms) all.push_back(term.index);
  return all;
}

const Constraint::Term *Constraint::termOf(std::size_t index) const {
  const auto term = std::ranges::find(terms, index, &Term::index);
  return term == terms.end() ? nullptr : &*term;
}

bool Constraint::isBoundBut(const Bound &bound, std::size_t first, std::size_t second) const {
  return std::ranges::all_of(indices(),
                             [&](std::size_t index) { return bound[index] || index == first || index == second; });
}

Cost Constraint::trips(const Estimates &estimates, const Bound &bound, std::size_t index) const {
  const Cost size = estimates.size(index);
  const Term *own = termOf(index);
  if (own == nullptr || !std::ranges::all_of(gathered, [&](std::size_t inner) { return bound[inner]; })) return size;
  const bool last = isBoundBut(bound, index, index);
  if (kind != Kind::Point) return !last ? size : std::min(size, kind == Kind::Band ? fibreLength : std::ceil(size / 2));
  if (last) return 1 / weightOf(own->coefficient);
  const auto isTotal = [&](const Term &term) { return term.coefficient.value_or(0) < 0 && bound[term.index]; };
  if (!own->coefficient) return std::ranges::any_of(terms, isTotal) ? std::min(size, stridedWindow) : size;
  Cost reach = 0;
  for (const Term &term : terms)
    if (&term != own && !bound[term.index]) reach += estimates.size(term.index) * weightOf(term.coefficient);
  return std::min(size, std::max<Cost>(reach / weightOf(own->coefficient), 1));
}

bool Constraint::fixes(const Bound &bound, std::size_t index) const {
  const Term *own = termOf(index);
  return kind == Kind::Point && own != nullptr && isExact(own->coefficient) && isBoundBut(bound, index, index);
}

bool Constraint::risesWith(const Bound &bound, std::size_t leader, std::size_t follower) const {
  const Term *first = termOf(leader);
  const Term *second = termOf(follower);
  return kind == Kind::Point && first != nullptr && second != nullptr && isExact(first->coefficient) &&
         isExact(second->coefficient) && (first->coefficient < 0) != (second->coefficient < 0) &&
         isBoundBut(bound, leader, follower);
}

bool Constraint::closeWith(const Constraint &other) {
  const auto opposed = [](const Term &a, const Term &b) {
    return a.index == b.index && a.coefficient.value_or(0) == -b.coefficient.value_or(0);
  };
  // A window on one index, as in `a <= i` and `i < b`, is as often most of its range.
  if (kind != Kind::Half || other.kind != Kind::Half || terms.size() < 2 ||
      !std::ranges::equal(terms, other.terms, opposed))
    return false;
  kind = Kind::Band;
  return true;
}

std::vector<Constraint> constraintsOf(const Expr &product, const Program &program, const Estimates &estimates) {
  std::vector<Constraint> constraints;
  for (const Expr &factor : asProduct(product).factors) {
    if (factor->op == Op::Divide)
      std::ranges::move(constraintsOf(factor->args[0], program, estimates), std::back_inserter(constraints));
    std::optional<Constraint> constraint = Constraint::of(factor, program, estimates);
    if (constraint && std::ranges::none_of(constraints, [&](Constraint &half) { return half.closeWith(*constraint); }))
      constraints.push_back(std::move(*constraint));
  }
  return constraints;
}

Indices gatherLevels(const Expr &condition, const Estimates &estimates) {
  if (condition->op != Op::Locate) return {};
  const auto isWide = [&](const Index &index) { return estimates.isWide(estimates.id(index)); };
  const Index &located = condition->indices.front();
  const Expr &subscript = condition->args.front();
  if (!isWide(located) || uses(subscript, located) ||
      std::ranges::none_of(accessesOf(subscript),
                           [&](const Expr &access) { return std::ranges::any_of(access->indices, isWide); }))
    return {};
  Indices levels = freeIndices(subscript);
  levels.push_back(located);
  return levels.size() <= maxOrder ? levels : Indices{};
}

} // namespace cinch
