// One entry in a C variable: a scalar workspace, or a sum on its way to memory.
#pragma once

#include "lower/readable.hpp"
#include "lower/statements.hpp"

namespace cinch {

/// A variable that says whether anything has been written, where someone needs to know.
using StoredFlag = std::optional<ir::Value>;

/// Declares a variable that holds zero: a tile, inside `scope.lanes`.
ir::Statement declareCell(const ir::Value &variable, const Scope &scope);

std::shared_ptr<const Target> cellTarget(const ir::Value &variable, StoredFlag flag);
std::shared_ptr<const Readable> cellReader(const ir::Value &variable, Condition stored);

/// A tile of partial sums, to which lanes beyond the range add nothing.
std::shared_ptr<const Target> laneSums(const ir::Value &variable);

/// One thread's own flag, which raises `flag` when the thread ends.
StoredFlag flagForThread(const StoredFlag &flag, const std::string &tensor, const Scope &scope);

/// Sums `stmt`, whose left side is fully bound, in a variable, and writes `scope.target` once if there was a term.
void accumulateLocally(const Stmt &stmt, const Scope &scope, ir::Block &out);

/// Does that if `stmt` would otherwise write the one entry at these levels again and again.
bool accumulatesLocally(const Stmt &stmt, const Format &levels, const Scope &scope, ir::Block &out);

} // namespace cinch
