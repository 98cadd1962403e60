// Expressions seen as sums of terms and products of factors.
#pragma once

#include "notation/program.hpp"

namespace cinch {

struct Term {
  Expr expr;
  bool negated = false;
};

/// Looks through `+`, `-` and negation. Anything else is its own single term.
std::vector<Term> termsOf(const Expr &expr);

/// There is at least one term.
Expr sumOf(const std::vector<Term> &terms);

struct Product {
  std::vector<Expr> factors;
  bool negated = false;
};

/// Looks through `*` and negation.
Product asProduct(const Expr &expr);

/// There is at least one factor. The first carries the sign.
Expr toExpr(const Product &product);

/// Every access to `tensor` becomes `replacement`.
Expr substitute(const Expr &expr, const std::string &tensor, const Expr &replacement);

/// Whether joining the statement's results for several values of `workspace` gives, in values and in pattern, its
/// result for those values joined. The two must have one domain. A numerator does not count: integers truncate, and a
/// denominator may be zero.
bool isLinear(const Program &program, const Stmt &stmt, const std::string &workspace);

/// Whether the expression is `workspace`, times conditions that do not read it. Only such a one commutes with `max=`.
bool onlyFilters(const Expr &expr, const std::string &workspace);

} // namespace cinch
