// Notation as text that the parser reads back.
#pragma once

#include "notation/program.hpp"

namespace cinch {

std::string toString(const Expr &expr);
std::string toString(const Equation &equation);

/// One line, without threads or tiles.
std::string toString(const Stmt &stmt);
/// The same for a part of `program`, which knows its workspaces' types and reductions.
std::string toString(const Stmt &stmt, const Program &program);

/// With the `accumulate:` and `inputs ...:` prefixes where they are needed.
std::string toString(const Program &program);

/// For people: also shows threads, tiles and workspace formats.
std::string describe(const Program &program);

} // namespace cinch
