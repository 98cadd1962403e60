// Other names for the tensors or the indices of a tree. All are replaced at once, so names may trade places.
#pragma once

#include "notation/program.hpp"

namespace cinch {

using Renaming = std::map<std::string, std::string>;

Expr withTensorsRenamed(const Expr &expr, const Renaming &names);
Stmt withTensorsRenamed(const Stmt &stmt, const Renaming &names);

/// Loops get the new names too.
Stmt withIndicesRenamed(const Stmt &stmt, const Renaming &names);

/// Only where the tensors are read.
Stmt withReadsRenamed(const Stmt &stmt, const Renaming &names);

/// With their formats and domains.
void renameWorkspaces(Program &program, const Renaming &names);

} // namespace cinch
