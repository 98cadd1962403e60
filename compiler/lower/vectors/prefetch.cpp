#include "lower/vectors/prefetch.hpp"

#include "lower/storage/dense.hpp"

namespace cinch {

void prefetchRows(const Forall & /*forall*/, const Cursor &driver, const Scope &scope, ir::Block &out) {
  if (!driver.levelCount || !scope.hasValues()) return;
  // A loop over dense blocks does little for each byte that it streams, and outruns the processor's own prefetching.
  const Format &format = scope.program().tensors.at(driver.tensor).format;
  const std::size_t depth = sparseDepth(format);
  if (driver.depth + 1 != depth || depth == format.size()) return;
  const Format block(format.begin() + static_cast<std::ptrdiff_t>(depth), format.end());
  const ir::Value values = scope.valuesOf(driver.tensor) + driver.position() * valueCount(driver.tensor, block, scope);
  out.push_back(ir::evaluate("cinch_prefetch_stream", {values}));
}

} // namespace cinch
