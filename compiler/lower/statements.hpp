// Lowers concrete index notation, one statement at a time.
#pragma once

#include "lower/target.hpp"

namespace cinch {

using Emit = std::function<void(const Scope &, ir::Block &)>;

/// Appends the code for `stmt`, which writes `scope.target`.
void lower(const Stmt &stmt, const Scope &scope, ir::Block &out);

/// The same, once the target has had its say.
void lowerPlain(const Stmt &stmt, const Scope &scope, ir::Block &out);

/// The same, in a block of its own. A loop nest gets its notation as a comment.
void lowerNest(const Stmt &stmt, const Scope &scope, ir::Block &out);

/// The code of `stmt` as such a block.
ir::Statement commentedNest(const Stmt &stmt, ir::Block code, const Scope &scope);

/// Runs `emit` under the test that `stmt` may write something.
void guarded(const Stmt &stmt, const Scope &scope, ir::Block &out, const Emit &emit);

/// Finds the positions that the bound indices lead to, for everything that `stmt` reads.
void descend(const Stmt &stmt, Scope &scope, ir::Block &out);

/// Whether a loop or a sequence stands between `stmt` and its assignments.
bool writesRepeatedly(const Stmt &stmt);

} // namespace cinch
