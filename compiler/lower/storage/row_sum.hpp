// What the producer of a row sum does: it only names its rows, so that the drain, which sees them all, can choose how
// to add them up. A row that no tensor holds is first staged by the ordinary loop.
#pragma once

#include "lower/storage/workspace.hpp"

namespace cinch {

inline ir::Value accumulatorOf(const Produced &produced) { return produced.record("cinch_rowsum"); }

/// Starts a sum; in the bound pass, a count of its products.
void beginRowSum(const Produced &produced, const Scope &scope, ir::Block &out);

std::shared_ptr<const Target> rowSumTarget(const Produced &produced);

/// At most how many entries the sum has.
ir::Value rowSumBound(const Produced &produced, const Scope &scope);

/// The operand whose rows the coordinates of `driver` pick from a dense level, if they are worth prefetching.
Expr rowsPickedBy(const Forall &loop, const Cursor &driver, const Strategy &strategy, const Scope &scope);

/// Its value, where the term is stored.
ir::Value scaleOf(const RowTerm &term, const Scope &scope, ir::Block &out);

/// Null in a pass without values.
ir::Value valuesOrNull(const Expr &access, const Scope &scope);

} // namespace cinch
