// The loop nest of one stage, for each function of a kernel.
#pragma once

#include "lower/kernels/arguments.hpp"

namespace cinch {

bool hasSparseResult(const Program &stage);

/// A scope for the stage's share of `_assemble`, `_compute` or the fused function, as `purpose` says. Declares the
/// sizes and the operands' arrays. `hasList` is as for `countEntries`.
Scope openStage(const Context &context, Pass purpose, const ModeSize &sizeOf, bool hasList, ir::Block &out);

/// The stage's loop nest, with the workspaces that it needs around it.
void appendNest(const Scope &scope, std::shared_ptr<const Target> target, ir::Block &out);

/// Writes a dense result's `vals`, which are declared.
void lowerDenseStage(const Scope &scope, ir::Block &out);

/// Replaces or fills a sparse result. Its shape is declared, unless the pass is `Compute`.
void lowerSparseStage(const Scope &scope, Pass purpose, ir::Block &out);

/// Whether the result's values are garbage until the stage sets them.
bool startsFresh(const Program &stage);

/// For a dense temporary that may be missing: declares its flag, which `recordStored` then keeps in the tensor.
std::optional<ir::Value> declareStoredFlag(const Program &stage, ir::Block &out);
void recordStored(const Program &stage, ir::Block &out);

} // namespace cinch
