// Scalar expressions, as immutable trees.
#pragma once

#include "notation/types.hpp"
#include "support/diagnostic.hpp"

#include <memory>
#include <string>
#include <vector>

namespace cinch {

using Index = std::string;
using Indices = std::vector<Index>;

/// `Sum` belongs to index notation only; concrete index notation has loops in its place.
enum class Op { Literal, Access, Negate, Add, Subtract, Multiply, Divide, Call, Sum };

struct ExprNode;
using Expr = std::shared_ptr<const ExprNode>;

struct ExprNode {
  Op op;
  std::string name; ///< the literal as written (unsigned, decimal), the tensor, the function or the summed index
  Indices indices;  ///< of an access
  std::vector<Expr> args;
  Span span;
};

Expr makeLiteral(std::string text, Span span = {});
Expr makeAccess(std::string tensor, Indices indices, Span span = {});
Expr makeNegate(Expr arg, Span span = {});
Expr makeBinary(Op op, Expr left, Expr right, Span span = {});
Expr makeCall(std::string function, std::vector<Expr> args, Span span = {});
Expr makeSum(Index index, Expr body, Span span = {});
Expr withArgs(const Expr &expr, std::vector<Expr> args);

/// Equal in structure, wherever they were written.
bool same(const Expr &a, const Expr &b);

/// Left to right, with repeats.
std::vector<Expr> accessesOf(const Expr &expr);
void collectAccesses(const Expr &expr, std::vector<Expr> &accesses);

/// The indices that no `sum` binds, each once, by first appearance.
Indices freeIndices(const Expr &expr);
bool uses(const Expr &expr, const Index &index);

/// The factors of a product, however it is bracketed. Anything else is its own single factor.
std::vector<Expr> factorsOf(const Expr &expr);

/// The factors multiplied from left to right. There is at least one.
Expr productOf(const std::vector<Expr> &factors);

} // namespace cinch
