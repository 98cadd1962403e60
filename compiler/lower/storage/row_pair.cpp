#include "lower/storage/row_pair.hpp"

#include "lower/loops/loops.hpp"
#include "lower/storage/append.hpp"
#include "lower/storage/fiber.hpp"
#include "lower/storage/row_sum.hpp"
#include "lower/values/presence.hpp"
#include "strategy/row_terms.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// A `cinch_term`, which is empty where the scale or the row is missing.
ir::Value pairTerm(const RowTerm &term, const Scope &scope, ir::Block &out) {
  const Cursor row = rowOf(term.row, scope).value();
  const Condition stored = presenceOf(term.scale ? productOf({term.scale, term.row}) : term.row, scope);
  const Interval entries = onlyIf(row.children, stored)->positions();
  Scope there = scope;
  there.assume(stored);
  ir::Value scale = scaleOf(term, there, out);
  if (term.scale && scope.hasValues() && !presenceOf(term.scale, scope).isAlways())
    scale = ir::select(stored.value(), scale, ir::one(scope.domain));
  return ir::call(ir::type::record("cinch_term", scope.domain), "cinch_term_of",
                  {scale, row.level.crd, valuesOrNull(term.row, scope), entries.first, entries.last});
}

} // namespace

bool lowerRowPair(const Stmt &loop, const Scope &scope, ir::Block &out) {
  const Fiber fiber(scope);
  const Forall &forall = *as<Forall>(loop);
  const Index &index = forall.loop.index;
  const auto *write = as<Assign>(forall.body);
  if (!write || !isPlain(forall.loop) || !fiber.block.empty() || scope.windows.contains(index) ||
      write->lhs->indices[fiber.level.mode] != index)
    return false;
  const std::vector<RowTerm> terms =
      rowTermsOf(write->rhs, index, write->lhs->name, scope.program(), scope.context->strategies);
  // A long scale declares flags, whose names the other's would share.
  constexpr std::size_t mostAccesses = 6;
  if (terms.size() != 2 || accessesOf(write->rhs).size() > mostAccesses + 2 ||
      !std::ranges::all_of(terms, [&](const RowTerm &term) {
        return term.source == RowTerm::Source::Stored && rowOf(term.row, scope) &&
               !(term.scale && presenceOf(term.scale, scope).isNever());
      }))
    return false;
  const bool isAssembled = scope.pass == Pass::Compute;
  out.push_back(ir::note("the two rows of each fiber of " + write->lhs->name + " are merged in vector registers"));
  const std::vector<ir::Value> args{pairTerm(terms[0], scope, out),
                                    pairTerm(terms[1], scope, out),
                                    scope.windowOf(index).last,
                                    isAssembled ? ir::null() : fiber.crd + fiber.position,
                                    scope.hasValues() ? fiber.vals + fiber.position : ir::null(),
                                    isAssembled ? fiber.end - fiber.position : scope.windowOf(index).last};
  out.push_back(isAssembled ? ir::evaluate("cinch_add_rows", args)
                            : ir::increment(fiber.position, ir::call(ir::type::count, "cinch_add_rows", args)));
  return true;
}

} // namespace cinch
