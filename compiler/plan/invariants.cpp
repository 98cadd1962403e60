// Hoisting of products that a loop would compute again and again.
#include "notation/print.hpp"
#include "plan/factors.hpp"
#include "plan/passes.hpp"
#include "rewrite/algebra.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// A C compiler hoists products by itself, but seldom a call or a division that may trap.
bool isCostly(const Expr &expr) {
  if (expr->op == Op::Call || expr->op == Op::Divide) return !accessesOf(expr).empty();
  return std::ranges::any_of(expr->args, isCostly);
}

bool hoist(Draft &draft, const Site &site, const Extraction &extraction, const Index &from) {
  return extract(draft, site, extraction,
                 fmt::format("{} does not depend on {}, so it is computed outside that loop",
                             toString(productOf(extraction.factors)), from));
}

bool hoistScalar(Draft &draft, const Site &site, const Indices &indices, const std::vector<Factor> &factors) {
  Extraction extraction{{}, {}, indices.size() - 1, false};
  for (const Factor &factor : factors)
    if (!factor.loops.contains(indices.back())) extraction.factors.push_back(factor.expr);
  return std::ranges::any_of(extraction.factors, isCostly) && hoist(draft, site, extraction, indices.back());
}

/// The product of dense rows, as in the MTTKRP for the last mode.
bool hoistRow(Draft &draft, const Site &site, const Indices &indices, const std::vector<Factor> &factors) {
  if (indices.size() < 2) return false;
  const Index &row = indices.back();
  const Index &outer = indices[indices.size() - 2];
  Extraction extraction{{}, {row}, indices.size() - 2, false};
  for (const Factor &factor : factors)
    if (factor.loops.contains(row) && !factor.loops.contains(outer)) extraction.factors.push_back(factor.expr);
  if (extraction.factors.size() < 2 || !draft.estimates.denseIndices().contains(row)) return false;
  const std::vector<Walk> walks = walksTo(draft.program(), draft.estimates, site, site.turns.size());
  const std::size_t id = draft.estimates.id(row);
  const Cost trips = LoopBody(draft.program(), draft.estimates, site.stmt).trips(walks[indices.size() - 1], id);
  return trips == draft.estimates.size(id) && hoist(draft, site, extraction, outer);
}

/// The parts inside `expr` that are worth a workspace of their own. Those of a condition have its types.
void collectParts(const Expr &expr, std::vector<Expr> &parts) {
  if (isCondition(expr->op)) return;
  for (const Expr &arg : expr->args) {
    const bool isSum = (arg->op == Op::Add || arg->op == Op::Subtract) && termsOf(expr).size() == 1;
    if ((isSum || arg->op == Op::Call || arg->op == Op::Divide) && !accessesOf(arg).empty()) parts.push_back(arg);
    collectParts(arg, parts);
  }
}

/// Over the loops that the part depends on, outside all others; or over its last loop, if it depends on all.
std::optional<Extraction> extractionOf(const Draft &draft, const Site &site, const Factor &part) {
  const Indices loops = indicesOf(site.loops());
  Extraction extraction{{part.expr}, {}, 0, false};
  while (extraction.outside < loops.size() && part.loops.contains(loops[extraction.outside])) extraction.outside++;
  if (extraction.outside == loops.size()) {
    if (termsOf(part.expr).size() < 2) return std::nullopt;
    extraction.outside--;
  }
  for (std::size_t n = extraction.outside; n < loops.size(); n++)
    if (part.loops.contains(loops[n])) extraction.over.push_back(loops[n]);
  extraction.sparse =
      std::ranges::any_of(extraction.over, [&](const Index &index) { return restricts(draft.program(), part, index); });
  return extraction.over.size() <= maxOrder ? std::optional(extraction) : std::nullopt;
}

} // namespace

Moves otherParts(const Draft &draft, const Site &site) {
  if (indicesOf(site.loops()).empty()) return {};
  std::vector<Expr> parts;
  collectParts(site.assign().rhs, parts);
  Moves moves;
  for (const Factor &part : partsAt(site, parts))
    if (const std::optional<Extraction> extraction = extractionOf(draft, site, part))
      moves.push_back({[site, extraction](Draft &trial) {
        return extract(
            trial, site, *extraction,
            fmt::format("{} is cheaper computed ahead, in loops of its own", toString(extraction->factors.front())));
      }});
  return moves;
}

bool hoistFactors(Draft &draft, const Site &site) {
  const Indices indices = indicesOf(site.loops());
  if (!draft.preferences.factor || ownNest(site).nest.loops.empty() || indices.empty()) return false;
  const std::vector<Factor> factors = factorsAt(site);
  return hoistRow(draft, site, indices, factors) || hoistScalar(draft, site, indices, factors);
}

} // namespace cinch
