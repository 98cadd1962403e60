#include "rewrite/match.hpp"

#include "notation/conditions.hpp"
#include "notation/names.hpp"
#include "notation/pattern.hpp"

#include <utility>

namespace cinch {
namespace {

bool isSum(const Expr &expr) { return expr->op == Op::Add || expr->op == Op::Subtract; }

bool alike(const Expr &a, const Expr &b);

bool alike(const Term &a, const Term &b) { return a.negated == b.negated && alike(a.expr, b.expr); }

/// Removes a like part from `wanted` for each of `parts`, or nothing if one has none.
template <class Part> bool takeAll(const std::vector<Part> &parts, std::vector<Part> &wanted) {
  std::vector<std::size_t> places;
  for (const Part &part : parts) {
    std::size_t n = 0;
    while (n < wanted.size() && (std::ranges::count(places, n) > 0 || !alike(part, wanted[n]))) n++;
    if (n == wanted.size()) return false;
    places.push_back(n);
  }
  std::ranges::sort(places, std::greater());
  for (const std::size_t place : places) wanted.erase(wanted.begin() + static_cast<std::ptrdiff_t>(place));
  return true;
}

/// Equal but for the order and the bracketing of factors and terms.
bool alike(const Expr &a, const Expr &b) {
  if (a->op == Op::Multiply && b->op == Op::Multiply) {
    const Product first = asProduct(a);
    Product second = asProduct(b);
    return first.negated == second.negated && first.factors.size() == second.factors.size() &&
           takeAll(first.factors, second.factors);
  }
  if (isSum(a) && isSum(b)) {
    const std::vector<Term> first = termsOf(a);
    std::vector<Term> second = termsOf(b);
    return first.size() == second.size() && takeAll(first, second);
  }
  if (a->op == Op::Compare && b->op == Op::Compare && a->relation == mirrored(b->relation) &&
      alike(a->args[0], b->args[1]) && alike(a->args[1], b->args[0]))
    return true;
  return a->op == b->op && a->name == b->name && a->indices == b->indices && a->relation == b->relation &&
         std::ranges::equal(a->args, b->args, [](const Expr &x, const Expr &y) { return alike(x, y); });
}

/// Splits `parts` into those taken, and the others with `hole` where the first was taken.
template <class Part>
std::pair<std::vector<Part>, std::vector<Part>> divide(const std::vector<Part> &parts, const std::vector<bool> &picked,
                                                       const Part &hole) {
  std::vector<Part> taken;
  std::vector<Part> rest;
  for (std::size_t n = 0; n < parts.size(); n++) {
    if (picked[n] && taken.empty()) rest.push_back(hole);
    (picked[n] ? taken : rest).push_back(parts[n]);
  }
  return {taken, rest};
}

/// The directive's expression with its names meaning what they do in the program.
Expr boundIn(const Program &program, const Expr &written) {
  std::set<Index> loops;
  std::set<std::string> scalars;
  for (const Stmt &stmt : statementsOf(program.stmt))
    if (const auto *forall = as<Forall>(stmt)) loops.insert(forall->loop.index);
  for (const auto &[name, tensor] : program.tensors)
    if (tensor.format.empty()) scalars.insert(name);
  return withBandsSplit(bindToLoops(written, loops, scalars), program);
}

/// Drops the subscripts that would never end, or grow huge, with each located index in them written out.
void breakCycles(std::map<Index, Expr> &subscripts) {
  constexpr std::size_t mostAccesses = 256;
  std::map<Index, std::size_t> sizes;
  for (bool grew = true; std::exchange(grew, false);) {
    for (const auto &[index, subscript] : subscripts) {
      std::size_t size = 1;
      for (const Expr &access : accessesOf(subscript))
        for (const Index &inner : access->indices)
          size += !subscripts.contains(inner) ? 0 : sizes.contains(inner) ? sizes.at(inner) : mostAccesses;
      if (size <= mostAccesses) grew |= sizes.emplace(index, size).second;
    }
  }
  std::erase_if(subscripts, [&](const auto &entry) { return !sizes.contains(entry.first); });
}

bool isLocate(const Expr &expr) { return expr->op == Op::Locate; }

} // namespace

bool isInnerSum(const Program &program, const Expr &access) {
  return access->indices.empty() && !program.tensors.contains(access->name) &&
         !program.workspaces.contains(access->name);
}

Matcher::Matcher(const Program &within, const Expr &written) : program(within), asWritten(boundIn(within, written)) {
  // Only a workspace that is written once and read once stands for an expression.
  std::map<std::string, int> accesses;
  for (const Expr &access : accessesOf(program.stmt))
    if (isInnerSum(program, access)) accesses[access->name]++;
  const bool hasSubscripts =
      std::ranges::any_of(accessesOf(asWritten), [](const Expr &access) { return !access->args.empty(); });
  forEachSite(program.stmt, [&](const Site &site) {
    if (hasSubscripts)
      for (const Expr &node : nodesOf(site.assign().rhs))
        if (isLocate(node)) subscripts.emplace(node->indices[0], node->args[0]);
    if (accesses[site.tensor()] == 2) innerSums[site.tensor()] = site.assign().rhs;
  });
  breakCycles(subscripts);
  pattern = expand(asWritten);
}

Expr Matcher::expand(const Expr &expr) const {
  if (isReduction(expr->op)) return expand(expr->args[0]);
  if (expr->op == Op::Access && innerSums.contains(expr->name)) return expand(innerSums.at(expr->name));
  if (!subscripts.empty() && expr->op == Op::Multiply && std::ranges::any_of(expr->args, isLocate))
    return expand(expr->args[isLocate(expr->args[1]) ? 0 : 1]);
  if (!subscripts.empty() && expr->op == Op::Access) {
    std::vector<Expr> modes = subscriptsOf(expr);
    for (Expr &mode : modes)
      mode = expand(
          mode->op == Op::Coordinate && subscripts.contains(mode->indices[0]) ? subscripts.at(mode->indices[0]) : mode);
    return makeSubscripted(expr->name, modes);
  }
  std::vector<Expr> args;
  for (const Expr &arg : expr->args) args.push_back(expand(arg));
  return withArgs(expr, args);
}

std::optional<Match> Matcher::find(const Expr &rhs, const Expr &hole) const {
  if (rhs->op == Op::Access && innerSums.contains(rhs->name) && !same(rhs, asWritten)) return std::nullopt;
  if ((rhs->op == pattern->op || isSum(rhs) || rhs->op == Op::Access) && alike(expand(rhs), pattern))
    return Match{rhs, hole};
  if (rhs->op == Op::Multiply && pattern->op == Op::Multiply)
    if (auto match = amongFactors(rhs, hole)) return match;
  if (isSum(rhs) && isSum(pattern))
    if (auto match = amongTerms(rhs, hole)) return match;
  for (std::size_t n = 0; n < rhs->args.size(); n++)
    if (auto match = inArgument(rhs, n, hole)) return match;
  return std::nullopt;
}

std::optional<Match> Matcher::inArgument(const Expr &parent, std::size_t n, const Expr &hole) const {
  const Expr &arg = parent->args[n];
  // With a workspace in it, a function's literal would give another pattern, and coordinates other arithmetic.
  if ((parent->op == Op::Call || parent->op == Op::Compare) && numberOf(arg)) return std::nullopt;
  if (parent->op == Op::Compare && isCoordinateArithmetic(arg, program)) return std::nullopt;
  std::optional<Match> match = isLocate(parent) ? inSubscript(arg, hole) : find(arg, hole);
  if (!match) return std::nullopt;
  if (!match->condition && isCondition(parent->op)) match->condition = parent;
  std::vector<Expr> args = parent->args;
  const bool staysCondition = parent->op == Op::Not && isCondition(arg->op) && !isCondition(match->rest->op);
  args[n] = staysCondition ? makeStored(match->rest) : match->rest;
  match->rest = withArgs(parent, args);
  return match;
}

/// Only an access can leave a subscript, whose operators are not the semiring's.
std::optional<Match> Matcher::inSubscript(const Expr &subscript, const Expr &hole) const {
  if (subscript->op == Op::Access) return subscript->indices.empty() ? std::nullopt : find(subscript, hole);
  for (std::size_t n = 0; n < subscript->args.size(); n++) {
    if (auto match = inSubscript(subscript->args[n], hole)) {
      std::vector<Expr> args = subscript->args;
      args[n] = match->rest;
      return Match{match->taken, withArgs(subscript, args)};
    }
  }
  return std::nullopt;
}

bool Matcher::isLeftSide(const Expr &lhs) const { return lhs->name == pattern->name && alike(expand(lhs), pattern); }

Match Matcher::withItsSubscripts(Match match, const Expr &hole) const {
  Product rest = asProduct(match.rest);
  if (subscripts.empty() || std::ranges::count(rest.factors, hole) == 0) return match;
  // From the right, as a subscript's own subscripts come before it.
  for (std::size_t n = rest.factors.size(); n-- > 0;) {
    const Expr factor = rest.factors[n];
    if (!isLocate(factor) || !uses(match.taken, factor->indices[0])) continue;
    if (std::ranges::count_if(rest.factors, [&](const Expr &other) { return uses(other, factor->indices[0]); }) > 1)
      continue;
    match.taken = makeBinary(Op::Multiply, match.taken, factor);
    rest.factors.erase(rest.factors.begin() + static_cast<std::ptrdiff_t>(n));
    match.rest = toExpr(rest);
  }
  return match;
}

std::optional<Match> Matcher::amongFactors(const Expr &product, const Expr &hole) const {
  const Product whole = asProduct(product);
  Product wanted = asProduct(pattern);
  std::vector<bool> picked;
  for (const Expr &factor : whole.factors) {
    const Product parts = asProduct(expand(factor));
    picked.push_back(takeAll(parts.factors, wanted.factors));
    if (picked.back() && parts.negated) wanted.negated = !wanted.negated;
  }
  if (!wanted.factors.empty() || std::ranges::count(picked, true) < 2) return std::nullopt;
  const auto [taken, rest] = divide(whole.factors, picked, hole);
  return Match{toExpr({taken, wanted.negated}), toExpr({rest, whole.negated != wanted.negated})};
}

std::optional<std::vector<bool>> Matcher::pickTerms(const std::vector<Term> &terms, bool negated) const {
  std::vector<Term> wanted = termsOf(pattern);
  std::vector<bool> picked;
  for (const Term &term : terms) {
    std::vector<Term> parts = termsOf(expand(term.expr));
    for (Term &part : parts) part.negated = (part.negated != term.negated) != negated;
    picked.push_back(takeAll(parts, wanted));
  }
  if (!wanted.empty()) return std::nullopt;
  return picked;
}

std::optional<std::vector<bool>> Matcher::findTerms(const std::vector<Term> &terms) const {
  if (auto picked = pickTerms(terms, false)) return picked;
  return pickTerms(terms, true);
}

std::optional<Match> Matcher::amongTerms(const Expr &sum, const Expr &hole) const {
  const std::vector<Term> terms = termsOf(sum);
  for (const bool negated : {false, true}) {
    const auto picked = pickTerms(terms, negated);
    if (!picked || std::ranges::count(*picked, true) < 2) continue;
    auto [taken, rest] = divide(terms, *picked, Term{hole, negated});
    for (Term &term : taken) term.negated = term.negated != negated;
    return Match{sumOf(taken), sumOf(rest)};
  }
  return std::nullopt;
}

} // namespace cinch
