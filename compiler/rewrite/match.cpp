#include "rewrite/match.hpp"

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
  return a->op == b->op && a->name == b->name && a->indices == b->indices &&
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

} // namespace

bool isInnerSum(const Program &program, const Expr &access) {
  return access->indices.empty() && !program.tensors.contains(access->name) &&
         !program.workspaces.contains(access->name);
}

Matcher::Matcher(const Program &program, const Expr &written) : asWritten(written) {
  // Only a workspace that is written once and read once stands for an expression.
  std::map<std::string, int> accesses;
  for (const Expr &access : accessesOf(program.stmt))
    if (isInnerSum(program, access)) accesses[access->name]++;
  forEachSite(program.stmt, [&](const Site &site) {
    if (accesses[site.tensor()] == 2) innerSums[site.tensor()] = site.assign().rhs;
  });
  pattern = expand(written);
}

Expr Matcher::expand(const Expr &expr) const {
  if (expr->op == Op::Sum) return expand(expr->args[0]);
  if (expr->op == Op::Access && innerSums.contains(expr->name)) return expand(innerSums.at(expr->name));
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
  for (std::size_t n = 0; n < rhs->args.size(); n++) {
    if (auto match = find(rhs->args[n], hole)) {
      std::vector<Expr> args = rhs->args;
      args[n] = match->rest;
      return Match{match->taken, withArgs(rhs, args)};
    }
  }
  return std::nullopt;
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
