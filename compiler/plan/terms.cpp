// Sums of terms: merged in one loop, or added one after another.
#include "notation/print.hpp"
#include "plan/passes.hpp"
#include "plan/storage.hpp"
#include "rewrite/algebra.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// Below this many terms, a merge into a sparse result beats a workspace.
constexpr std::size_t wideMerge = 3;

class Sum {
public:
  Sum(Draft &planned, const Site &found)
      : draft(planned), site(found), own(ownNest(found)), indices(indicesOf(own.nest.loops)),
        terms(termsOf(found.assign().rhs)), start(walksTo(draft.program(), draft.estimates, site, own.depth).back()) {}

  /// A dense tensor takes writes in any order, so only its dense terms are worth a shared loop.
  bool intoDense() {
    std::vector<Term> dense = terms;
    std::erase_if(dense, [&](const Term &term) { return isSparse(term, start, indices); });
    if (dense.size() == terms.size()) return false;
    const LoopBody body(draft.program(), draft.estimates, own.nest.body);
    Indices over = indices;
    for (Walk walk = start; over.size() > 1 && uses(site.assign().lhs, over.front()); over.erase(over.begin())) {
      walk = body.enter(std::move(walk), draft.estimates.id(over.front()));
      if (walk.copies > start.copies) break;
    }
    return draft.choose(aimedAt(reuseOf(dense.empty() ? site.assign().rhs : sumOf(dense), over), site),
                        fmt::format("{} takes writes in any order, so each sparse term adds only its own entries to it",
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

private:
  [[nodiscard]] Stmt alone(const Term &term) const {
    return withProducers(makeAssign(site.assign().lhs, term.expr, true), site, own.depth);
  }

  [[nodiscard]] bool isSparse(const Term &term, Walk walk, const Indices &loops) const {
    walk.count = 1;
    return LoopBody(draft.program(), draft.estimates, alone(term)).enter(walk, loops).count <
           draft.estimates.volume(loops);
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

} // namespace

bool splitTerms(Draft &draft, const Site &site) {
  if (termsOf(site.assign().rhs).size() < 2 || draft.preferences.sums == Preferences::Sums::Merge) return false;
  const std::vector<Loop> loops = ownNest(site).nest.loops;
  if (loops.empty() || loops.back().tile > 0 || loops.back().merge) return false;
  const Program &program = draft.program();
  const Expr &lhs = site.assign().lhs;
  const Indices structure = structureOf(program, lhs);
  if (lhs->indices.empty() || (lhs->name == program.result && structure.empty())) return Sum(draft, site).intoDense();
  const bool byRows = lhs->name == program.result
                          ? structure == indicesOf(site.loops()) && structure.size() == lhs->indices.size()
                          : lhs->indices == Indices{loops.back().index};
  return byRows && Sum(draft, site).intoRow();
}

} // namespace cinch
