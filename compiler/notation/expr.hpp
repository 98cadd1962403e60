// Scalar expressions, as immutable trees.
#pragma once

#include "notation/types.hpp"
#include "support/diagnostic.hpp"

#include <map>
#include <memory>
#include <string>
#include <vector>

namespace cinch {

using Index = std::string;
using Indices = std::vector<Index>;

enum class Op {
  Literal,
  Access,
  Negate,
  Add,
  Subtract,
  Multiply,
  Divide,
  Call,
  Coordinate, ///< `@j`
  // Conditions. One that holds is a stored identity of `*`, and one that does not is missing.
  Compare,
  Stored,
  Not,
  Locate, ///< `m := subscript`: the subscript, in plain `i64` arithmetic, is stored and equals the coordinate m
  // Reductions belong to index notation only; concrete index notation has loops in their place.
  Sum,
  MaxOf,
  MinOf
};

constexpr bool isCondition(Op op) { return op == Op::Compare || op == Op::Stored || op == Op::Not || op == Op::Locate; }
constexpr bool isReduction(Op op) { return op == Op::Sum || op == Op::MaxOf || op == Op::MinOf; }

enum class Relation { Less, LessEqual, Greater, GreaterEqual, Equal, NotEqual };
inline constexpr std::array<std::string_view, 6> relationSymbols{"<", "<=", ">", ">=", "==", "!="};

/// The same in cinch and in C.
constexpr std::string_view symbolOf(Relation relation) {
  return relationSymbols.at(static_cast<std::size_t>(relation));
}

/// The relation with its sides swapped.
Relation mirrored(Relation relation);

struct ExprNode;
using Expr = std::shared_ptr<const ExprNode>;

struct ExprNode {
  Op op;
  std::string name; ///< the literal as written (unsigned, decimal), the tensor, the function or the reduced index
  /// An access has one for each mode; a coordinate and a `:=` have one. Until subscripts are expanded, a mode with a
  /// subscript other than a bare index has the empty name here, and the subscript among `args`.
  Indices indices;
  std::vector<Expr> args;
  Span span;
  Relation relation = Relation::Equal; ///< of a comparison
};

Expr makeLiteral(std::string text, Span span = {});
Expr makeAccess(std::string tensor, Indices indices, Span span = {});
Expr makeNegate(Expr arg, Span span = {});
Expr makeBinary(Op op, Expr left, Expr right, Span span = {});
Expr makeCall(std::string function, std::vector<Expr> args, Span span = {});
Expr makeSum(Index index, Expr body, Span span = {});
Expr makeReduction(Op op, Index index, Expr body, Span span = {});
Expr makeCoordinate(Index index, Span span = {});
Expr makeCompare(Relation relation, Expr left, Expr right, Span span = {});
Expr makeStored(Expr arg, Span span = {});
Expr makeNot(Expr arg, Span span = {});
Expr makeLocate(Index index, Expr subscript, Span span = {});
/// An access with a subscript for each mode. A subscript that is a coordinate becomes a plain index.
Expr makeSubscripted(std::string tensor, const std::vector<Expr> &subscripts, Span span = {});
Expr withArgs(const Expr &expr, std::vector<Expr> args);

/// The subscript of each mode of an access, with a coordinate for a plain index.
std::vector<Expr> subscriptsOf(const Expr &access);

/// With other names for the free indices in `names`. No reduction in `expr` binds one of the new names.
Expr withIndicesRenamed(const Expr &expr, const std::map<Index, Index> &names);

/// The expression and all inside it, parents first, left to right.
std::vector<Expr> nodesOf(const Expr &expr);

/// Equal in structure, wherever they were written.
bool same(const Expr &a, const Expr &b);

/// Left to right, with repeats, and with those in conditions and subscripts.
std::vector<Expr> accessesOf(const Expr &expr);
void collectAccesses(const Expr &expr, std::vector<Expr> &accesses);

/// The indices that no reduction binds, each once, by first appearance.
Indices freeIndices(const Expr &expr);
bool uses(const Expr &expr, const Index &index);

/// The factors of a product, however it is bracketed. Anything else is its own single factor.
std::vector<Expr> factorsOf(const Expr &expr);

/// The factors multiplied from left to right. There is at least one.
Expr productOf(const std::vector<Expr> &factors);

} // namespace cinch
