#include "lower/explain.hpp"

#include "lower/scope.hpp"
#include "notation/print.hpp"

namespace cinch {
namespace {

std::string storageOf(const Strategy &strategy) {
  if (strategy.asked == WorkspaceFormat::Kind::Dense) return "an array";
  if (strategy.asked == WorkspaceFormat::Kind::Hash) return "a hash table";
  return "an array or a hash table, chosen at run time";
}

std::string describe(const Strategy &strategy) {
  switch (strategy.kind) {
  case Strategy::Kind::Scalar: return "is a variable";
  case Strategy::Kind::Array: return "is a dense array, as its producer writes all of it or none";
  case Strategy::Kind::Marked: return "is a dense array with a mark for each entry, as it is filled once a call";
  case Strategy::Kind::RowSum:
    return "sums compressed rows" + (strategy.mask ? " under the mask " + toString(strategy.mask) : "") + " in " +
           storageOf(strategy) + (strategy.feedsResult ? ", and drains straight into the result" : "");
  case Strategy::Kind::Table: break;
  }
  const std::string kept =
      strategy.onlyAppends() ? "is a list of entries" : "keeps its entries in " + storageOf(strategy);
  return kept + (strategy.lookedUp ? "; its consumer looks them up" : "; they are sorted for its consumer");
}

} // namespace

std::vector<std::string> loweringNotes(const Program &program) {
  const Context context = contextFor(program);
  std::vector<std::string> notes;
  for (const auto &[name, strategy] : context.strategies) notes.push_back(name + ' ' + describe(strategy));
  return notes;
}

} // namespace cinch
