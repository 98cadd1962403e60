// Finding a directive's expression in a right side, by structure.
#pragma once

#include "rewrite/algebra.hpp"
#include "rewrite/sites.hpp"

namespace cinch {

/// Whether the tensor is a scalar workspace that no directive made, such as the one for an inner sum. Rewrites may
/// dissolve it.
bool isInnerSum(const Program &program, const Expr &access);

struct Match {
  Expr taken;     ///< the part of the right side that matched
  Expr rest;      ///< the right side with the hole in its place
  Expr condition; ///< the innermost one around the hole, if there is one
};

/// Factors and terms match in any order, `sum(k, ...)` matches its body, and so does the workspace of an inner sum.
/// An access with subscripts matches what it was expanded to.
class Matcher {
public:
  Matcher(const Program &within, const Expr &written);

  /// The leftmost match. The workspace of an inner sum is passed over when its own producer would match.
  [[nodiscard]] std::optional<Match> find(const Expr &rhs, const Expr &hole) const;

  /// Which of the terms make up the expression, if some do.
  [[nodiscard]] std::optional<std::vector<bool>> findTerms(const std::vector<Term> &terms) const;

  /// Whether the expression is this left side.
  [[nodiscard]] bool isLeftSide(const Expr &lhs) const;

  /// If the expression has subscripts, moves into the match each `:=` that only it needs.
  [[nodiscard]] Match withItsSubscripts(Match match, const Expr &hole) const;

private:
  [[nodiscard]] std::optional<Match> inArgument(const Expr &parent, std::size_t n, const Expr &hole) const;
  [[nodiscard]] std::optional<Match> inSubscript(const Expr &subscript, const Expr &hole) const;
  [[nodiscard]] Expr expand(const Expr &expr) const;
  [[nodiscard]] std::optional<Match> amongFactors(const Expr &product, const Expr &hole) const;
  [[nodiscard]] std::optional<Match> amongTerms(const Expr &sum, const Expr &hole) const;
  [[nodiscard]] std::optional<std::vector<bool>> pickTerms(const std::vector<Term> &terms, bool negated) const;

  const Program &program;
  std::map<std::string, Expr> innerSums;
  std::map<Index, Expr> subscripts; ///< what each located index stands for; empty unless the expression has subscripts
  Expr asWritten;
  Expr pattern;
};

} // namespace cinch
