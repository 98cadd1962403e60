// The language's conditions as run-time tests.
#pragma once

#include "lower/scope.hpp"

namespace cinch {

/// Whether the indices of `expr` are bound and its workspaces are filled, so that it is known where it is stored.
bool isSettled(const Expr &expr, const Scope &scope);

/// Whether its values can be read too.
bool isReadable(const Expr &expr, const Scope &scope);

/// What the test of `condition` is known by among a scope's facts.
std::string testKeyOf(const Expr &condition);

/// Of a comparison, a `!` of a value, or a `:=`, that is readable. That of a `:=` means something only where the
/// subscript's accesses are stored.
Condition testOf(const Expr &condition, const Scope &scope);

} // namespace cinch
