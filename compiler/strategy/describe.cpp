#include "strategy/strategy.hpp"

#include "notation/print.hpp"

namespace cinch {
namespace {

std::string storageAskedFor(const Strategy &strategy) {
  if (strategy.asked == WorkspaceFormat::Kind::Dense) return "an array";
  if (strategy.asked == WorkspaceFormat::Kind::Hash) return "a hash table";
  return "an array or a hash table, chosen at run time";
}

std::string describeStaging(const Stmt &producer, const Strategy &strategy) {
  std::string text;
  for (const Stmt &stmt : statementsOf(producer)) {
    const auto terms = strategy.terms.find(stmt.get());
    if (terms == strategy.terms.end()) continue;
    for (const RowTerm &term : terms->second) {
      if (term.source == RowTerm::Source::Stored) continue;
      text +=
          "; " + (term.row ? toString(term.row) : toString(stmt)) + " is no stored row of its type, so it is staged";
      text += term.source == RowTerm::Source::Kept ? " once for each '" + term.key + "'" : " each time";
    }
  }
  return text;
}

std::string describeRowSum(const Stmt &producer, const Strategy &strategy) {
  std::string text = strategy.terms.empty() ? "lists its entries and sums them" : "sums compressed rows";
  if (!strategy.masks.empty()) text += " under the mask " + toString(productOf(strategy.masks));
  if (!strategy.exclusions.empty()) text += " where " + toString(productOf(strategy.exclusions));
  text += " in " + storageAskedFor(strategy);
  if (strategy.feedsResult) text += ", and drains straight into the result";
  return text + describeStaging(producer, strategy);
}

std::string describeTable(const Strategy &strategy) {
  const std::string handed = strategy.feedsResult ? "; the result takes its arrays" : "";
  if (strategy.transposed) return "is " + strategy.transposed->name + " transposed by a counting sort" + handed;
  if (strategy.onlyDriver)
    return "keeps its entries in " + storageAskedFor(strategy) +
           "; its consumer looks them up, so it skips rows that miss " + toString(strategy.onlyDriver);
  const std::string kept = strategy.onlyAppends()    ? "is a list of entries"
                           : strategy.listsRepeats() ? "is a list of entries, indexed only if it outgrows the operands"
                                                     : "keeps its entries in " + storageAskedFor(strategy);
  return kept + (strategy.lookedUp ? "; its consumer looks them up" : "; they are sorted for its consumer") + handed;
}

std::string describeKind(const Stmt &producer, const Strategy &strategy) {
  switch (strategy.kind) {
  case Strategy::Kind::Scalar: return "is a variable";
  case Strategy::Kind::Array: return "is a dense array, as its producer writes all of it or none";
  case Strategy::Kind::Marked: return "is a dense array with a mark for each entry, as it is filled once a call";
  case Strategy::Kind::List:
    if (strategy.shadowed)
      return "has the coordinates of a row of " + strategy.shadowed->name + ", so it keeps only values";
    return "is a plain list, as one loop writes it in order";
  case Strategy::Kind::RowSum: return describeRowSum(producer, strategy);
  case Strategy::Kind::Blocks:
    return "sums rows of dense blocks: it finds a row's columns, and then adds each block in the result" +
           describeStaging(producer, strategy);
  case Strategy::Kind::Table: break;
  }
  return describeTable(strategy);
}

} // namespace

std::string describe(const Strategy &strategy) {
  return describeKind(strategy.producer, strategy) +
         (strategy.obstacle.empty() ? "" : "; it cannot take whole rows, since " + strategy.obstacle);
}

} // namespace cinch
