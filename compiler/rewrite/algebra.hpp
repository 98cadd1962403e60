// Expressions seen as sums of terms and products of factors.
#pragma once

#include "notation/stmt.hpp"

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

/// Whether adding up the statement's results for several values of `workspace` gives, in values and in pattern, its
/// result for their sum. A numerator does not count: integers truncate, and a denominator may be zero.
bool isLinear(const Stmt &stmt, const std::string &workspace);

} // namespace cinch
