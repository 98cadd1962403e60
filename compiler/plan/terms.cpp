// Sums of terms: merged in one loop, or added one after another.
#include "notation/print.hpp"
#include "plan/factors.hpp"
#include "plan/passes.hpp"
#include "plan/storage.hpp"
#include "rewrite/algebra.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// Below this many terms, a merge into a sparse result beats a workspace.
constexpr std::size_t wideMerge = 3;

/// Multiplying out repeats the other factors, so it is kept to statements with at most this many reads.
constexpr std::size_t maxReadsToDistribute = 32;

/// Whether some one factor has all the indices. If none does, a sum over one of them can be factored.
bool spans(const Expr &product, const Indices &indices) {
  return std::ranges::any_of(asProduct(product).factors, [&](const Expr &factor) {
    return std::ranges::all_of(indices, [&](const Index &index) { return uses(factor, index); });
  });
}

bool anySummed(const Site &site, const Indices &indices) {
  return std::ranges::any_of(indices, [&](const Index &index) { return !uses(site.assign().lhs, index); });
}

class Sum {
public:
  Sum(Draft &planned, const Site &found)
      : draft(planned), site(found), own(ownNest(found)), indices(indicesOf(own.nest.loops)),
        terms(termsOf(found.assign().rhs)), start(walksTo(draft.program(), draft.estimates, site, own.depth).back()) {}

  /// Whether a term would share its loops with the others, although its sum could be factored on its own.
  [[nodiscard]] bool hasFactorableTerm() const {
    return std::ranges::any_of(terms, [&](const Term &term) { return isFactorable(term); });
  }

  /// Only the dense terms are worth a shared loop.
  bool inAnyOrder() {
    std::vector<Term> dense = terms;
    std::erase_if(dense, [&](const Term &term) { return isSparse(term, start, indices) || isFactorable(term); });
    if (dense.size() == terms.size()) return false;
    const LoopBody body(draft.program(), draft.estimates, own.nest.body);
    Indices over = indices;
    for (Walk walk = start; over.size() > 1 && uses(site.assign().lhs, over.front()); over.erase(over.begin())) {
      walk = body.enter(std::move(walk), draft.estimates.id(over.front()));
      if (walk.copies > start.copies) break;
    }
    return draft.choose(aimedAt(reuseOf(dense.empty() ? site.assign().rhs : sumOf(dense), over), site),
                        fmt::format("the terms of {} have different patterns, so each adds only its own entries",
                                    toString(site.assign().lhs)));
  }

  /// The terms of each row are added up in turn, and the row is written once.
  bool intoRow() {
    const Indices row{indices.back()};
    const Walk outside = LoopBody(draft.program(), draft.estimates, own.nest.body)
                             .enter(start, Indices(indices.begin(), indices.end() - 1));
    const std::size_t enough = draft.preferences.sums == Preferences::Sums::Sequence ? 2 : wideMerge;
    const bool wide = terms.size() >= enough &&
                      std::ranges::all_of(terms, [&](const Term &term) { return isSparse(term, outside, row); });
    const bool products = indicesOf(site.loops()).size() > 1 &&
                          std::ranges::any_of(terms, [&](const Term &term) { return sumsRows(term); });
    if (!wide && !products) return false;
    return draft.choose(aimedAt(reuseOf(site.assign().rhs, row), site),
                        products
                            ? fmt::format("a term of {} is itself a sum of sparse rows, so all are added up together",
                                          toString(site.assign().lhs))
                            : fmt::format("adding {} sparse terms in turn is cheaper than merging them over '{}'",
                                          terms.size(), row.front()));
  }

  /// Whether each term of the factor, times the others, is either far sparser than the whole or can be factored.
  [[nodiscard]] bool gainsByDistributing(const std::vector<Expr> &factors, std::size_t n) const {
    Indices varying = freeIndices(factors[n]);
    std::erase_if(varying, [&](const Index &index) { return !contains(indices, index); });
    if (varying.size() < 2 || !anySummed(site, varying)) return false;
    const Cost whole = iterations({site.assign().rhs}, start, indices);
    std::vector<Expr> product = factors;
    return std::ranges::all_of(termsOf(factors[n]),
                               [&](const Term &term) {
                                 product[n] = term.expr;
                                 return !spans(productOf(product), varying) ||
                                        iterations({productOf(product)}, start, indices) * fibreLength * fibreLength <
                                            whole;
                               }) &&
           std::ranges::any_of(termsOf(factors[n]), [&](const Term &term) { return !spans(term.expr, varying); });
  }

private:
  [[nodiscard]] bool isFactorable(const Term &term) const {
    return anySummed(site, indices) && as<Assign>(alone(term)) != nullptr && indices.size() > 1 &&
           !spans(term.expr, indices);
  }

  [[nodiscard]] Stmt alone(const Term &term) const {
    return withProducers(makeAssign(site.assign().lhs, term.expr, true), site, own.depth);
  }

  [[nodiscard]] Cost iterations(const Term &term, Walk walk, const Indices &loops) const {
    walk.count = 1;
    return LoopBody(draft.program(), draft.estimates, alone(term)).enter(walk, loops).count;
  }

  [[nodiscard]] bool isSparse(const Term &term, const Walk &walk, const Indices &loops) const {
    return iterations(term, walk, loops) < draft.estimates.volume(loops);
  }

  [[nodiscard]] bool sumsRows(const Term &term) const {
    const Stmt stmt = alone(term);
    return as<Where>(stmt) != nullptr &&
           std::ranges::any_of(readsOf(as<Where>(stmt)->producer),
                               [&](const Expr &access) { return isSparseIn(draft.program(), access, indices.back()); });
  }

  Draft &draft;
  const Site &site;
  OwnNest own;
  Indices indices;
  std::vector<Term> terms;
  Walk start;
};

bool maySplit(const Draft &draft, const Site &site) {
  const std::vector<Loop> loops = ownNest(site).nest.loops;
  return draft.preferences.sums != Preferences::Sums::Merge && !loops.empty() && loops.back().tile == 0 &&
         !loops.back().merge;
}

/// Multiplies out the factor, unless it is null, and gives each term its own loops over `over`.
bool takeApart(Draft &draft, const Site &site, const Expr &factor, const Indices &over) {
  if (factor && !draft.choose(aimedAt(directiveOf("distribute", expressionArgument(factor)), site),
                              fmt::format("the terms of {} are cheaper to multiply one by one", toString(factor))))
    return false;
  const Site sum = *findSite(draft.program().stmt, site.tensor(), site.step);
  return draft.choose(aimedAt(reuseOf(sum.assign().rhs, over), sum),
                      fmt::format("the terms of {} are cheaper in loops of their own over {}",
                                  toString(site.assign().lhs), listed(over)));
}

} // namespace

bool distributeProduct(Draft &draft, const Site &site) {
  const std::vector<Expr> factors = asProduct(site.assign().rhs).factors;
  const auto isSum = [](const Expr &factor) { return termsOf(factor).size() > 1; };
  if (factors.size() < 2 || std::ranges::none_of(factors, isSum) || !maySplit(draft, site) ||
      as<Assign>(ownNest(site).nest.body) == nullptr || readsOf(draft.program().stmt).size() > maxReadsToDistribute)
    return false;
  const Sum sum(draft, site);
  for (std::size_t n = 0; n < factors.size(); n++)
    if (isSum(factors[n]) && sum.gainsByDistributing(factors, n))
      return draft.choose(
          aimedAt(directiveOf("distribute", expressionArgument(factors[n])), site),
          fmt::format("{} has far more entries than its operands, so each term is multiplied on its own",
                      toString(factors[n])));
  return false;
}

bool multiplyOut(Draft &draft, const Site &site) {
  if (!draft.preferences.multiplyOut || readsOf(draft.program().stmt).size() > 2 * maxReadsToDistribute) return false;
  const Walk walk = walksTo(draft.program(), draft.estimates, site, site.turns.size()).back();
  if (walk.degree < 2 && walk.count < largeRange * largeRange) return false;
  const Expr &rhs = site.assign().rhs;
  if (termsOf(rhs).size() == 1 && divideFactors(draft, site)) return true;
  if (!maySplit(draft, site)) return false;
  // The loops that append to a sparse result stay shared, so that the terms add up in a row.
  const Indices structure = structureOf(draft.program(), site.assign().lhs);
  Indices over = indicesOf(ownNest(site).nest.loops);
  for (std::size_t n = 0; n + 1 < structure.size() && over.size() > 1 && over.front() == structure[n]; n++)
    over.erase(over.begin());
  const auto apart = [&](const Expr &factor) {
    Draft trial = draft;
    if (!takeApart(trial, site, factor, over)) return false;
    draft = std::move(trial);
    return true;
  };
  if (termsOf(rhs).size() > 1) return apart(nullptr);
  const auto isWide = [&](const Index &index) { return draft.estimates.isWide(draft.estimates.id(index)); };
  return std::ranges::any_of(factorsAt(site), [&](const Factor &factor) {
    return termsOf(factor.expr).size() > 1 && std::ranges::count_if(factor.loops, isWide) > 1 && apart(factor.expr);
  });
}

Moves otherSplits(const Draft &draft, const Site &site) {
  const auto isMarked = [](const Loop &loop) { return loop.parallel || loop.vectorize || loop.unroll > 0; };
  if (!maySplit(draft, site) || std::ranges::any_of(ownNest(site).nest.loops, isMarked)) return {};
  Moves moves;
  const Indices loops = indicesOf(ownNest(site).nest.loops);
  const auto addSplits = [&](const Expr &factor) {
    for (auto first = loops.begin(); first != loops.end(); ++first)
      if (first == loops.begin() || uses(site.assign().lhs, *(first - 1)))
        moves.push_back({[site, factor, over = Indices(first, loops.end())](Draft &trial) {
          return takeApart(trial, site, factor, over);
        }});
  };
  if (termsOf(site.assign().rhs).size() > 1) {
    addSplits(nullptr);
  } else if (readsOf(draft.program().stmt).size() <= maxReadsToDistribute) {
    for (const Expr &factor : asProduct(site.assign().rhs).factors)
      if (termsOf(factor).size() > 1) addSplits(factor);
  }
  return moves;
}

bool splitTerms(Draft &draft, const Site &site) {
  if (termsOf(site.assign().rhs).size() < 2 || !maySplit(draft, site)) return false;
  const Program &program = draft.program();
  const Expr &lhs = site.assign().lhs;
  const Indices structure = structureOf(program, lhs);
  Sum sum(draft, site);
  if (lhs->indices.empty() || (lhs->name == program.result && structure.empty()) || sum.hasFactorableTerm())
    return sum.inAnyOrder();
  const Indices bound = indicesOf(site.loops());
  const bool byRows = lhs->name == program.result ? structure == bound && structure.size() == lhs->indices.size()
                                                  : lhs->indices == Indices{bound.back()};
  return byRows && sum.intoRow();
}

} // namespace cinch
