// Subscripts become fresh indices and `:=` conditions, so that accesses in concrete index notation have plain indices.
#pragma once

#include "notation/program.hpp"

#include <set>

namespace cinch {

/// `x(i + k)` becomes `sum(m, x(m) * (m := i + k))`, and `A(p(e)) = w(e)` becomes `A(m) = sum(e, w(e) * (m := p(e)))`.
/// Such a sum has at most one term, so it goes around as much of a product as is missing without it. The equation has
/// its sums placed, and `bound` are indices that loops around it bind. The fresh indices avoid, and join, `taken`.
/// Refuses a subscript that is not an affine integer.
Equation expandSubscripts(const Equation &equation, const Program &program, const Indices &bound,
                          std::set<std::string> &taken);

/// Whether the expression is a sum that a `:=` among its factors leaves at most one term.
bool isLocatingSum(const Expr &expr);

/// Refuses what is not built from coordinates, whole numbers and integer tensors with `+`, `-` and `*`. `owner` is the
/// access or the `:=` that has the subscript.
void checkSubscript(const Expr &subscript, const Expr &owner, const Program &program);

} // namespace cinch
