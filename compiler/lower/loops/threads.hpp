// A parallel loop: threads claim chunks of it, each with workspaces and a target of its own.
#pragma once

#include "lower/scope.hpp"

namespace cinch {

/// Whether `stmt` is a parallel loop whose threads have not started yet.
bool startsThreads(const Stmt &stmt, const Scope &scope);

void lowerThreads(const Stmt &stmt, const Scope &scope, ir::Block &out);

} // namespace cinch
