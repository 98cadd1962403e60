// One entry in a C variable: a scalar workspace, or a sum on its way to memory.
#pragma once

#include "lower/levels/readable.hpp"
#include "lower/statements.hpp"

namespace cinch {

/// A variable that says whether anything has been written, where someone needs to know.
using StoredFlag = std::optional<ir::Value>;

/// Declares a variable that holds its domain's zero.
ir::Statement declareCell(const ir::Value &variable);

std::shared_ptr<const Target> cellTarget(const ir::Value &variable, StoredFlag flag);
std::shared_ptr<const Readable> cellReader(const ir::Value &variable, Condition stored);

/// One thread's own flag, which raises `flag` when the thread ends.
StoredFlag flagForThread(const StoredFlag &flag, const std::string &tensor, ir::Block &out);

/// If `stmt` would write the one entry at these levels again and again, sums it in a variable instead, and writes
/// `scope.target` once if there was a term.
bool accumulatesLocally(const Stmt &stmt, const Format &levels, const Scope &scope, ir::Block &out);

} // namespace cinch
