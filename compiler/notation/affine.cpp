#include "notation/affine.hpp"

#include "notation/conditions.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// Collects `factor * expr` for each part of a condition.
class AffineCollector {
public:
  std::optional<AffineForm> formOf(const Expr &plus, const Expr &minus, Relation relation) {
    add(plus, number(1));
    add(minus, number(-1));
    std::erase_if(form.terms, [](const AffineTerm &term) { return term.coefficient.literal == 0; });
    form.rest = sum(form.rest, constant);
    form.relation = relation;
    return affine ? std::optional(form) : std::nullopt;
  }

private:
  static AffineValue number(std::int64_t value) {
    const Expr digits = makeLiteral(std::to_string(value).substr(value < 0 ? 1 : 0));
    return {value < 0 ? makeNegate(digits) : digits, value};
  }

  AffineValue checked(bool overflows, std::int64_t value) {
    if (overflows || value == INT64_MIN) affine = false;
    return number(affine ? value : 0);
  }

  AffineValue sum(const AffineValue &a, const AffineValue &b) {
    if (a.literal && b.literal) {
      std::int64_t value = 0;
      const bool overflows = __builtin_add_overflow(*a.literal, *b.literal, &value);
      return checked(overflows, value);
    }
    if (a.literal == 0 || b.literal == 0) return a.literal == 0 ? b : a;
    if (b.expr->op == Op::Negate) return {makeBinary(Op::Subtract, a.expr, b.expr->args[0]), {}};
    return {makeBinary(Op::Add, a.expr, b.expr), {}};
  }

  AffineValue product(const AffineValue &a, const AffineValue &b) {
    if (a.literal && b.literal) {
      std::int64_t value = 0;
      const bool overflows = __builtin_mul_overflow(*a.literal, *b.literal, &value);
      return checked(overflows, value);
    }
    if (b.literal) return product(b, a);
    if (a.literal == 1) return b;
    if (a.literal == -1) return {b.expr->op == Op::Negate ? b.expr->args[0] : makeNegate(b.expr), {}};
    return {makeBinary(Op::Multiply, a.expr, b.expr), {}};
  }

  /// Of an expression without coordinates.
  AffineValue valueOf(const Expr &expr) {
    switch (expr->op) {
    case Op::Literal: {
      const auto whole = wholeNumberOf(expr);
      return checked(!whole, whole.value_or(0));
    }
    case Op::Negate: return product(number(-1), valueOf(expr->args[0]));
    case Op::Add: return sum(valueOf(expr->args[0]), valueOf(expr->args[1]));
    case Op::Subtract: return sum(valueOf(expr->args[0]), product(number(-1), valueOf(expr->args[1])));
    case Op::Multiply: return product(valueOf(expr->args[0]), valueOf(expr->args[1]));
    default: return {expr, {}};
    }
  }

  static bool hasCoordinate(const Expr &expr) {
    return expr->op == Op::Coordinate || std::ranges::any_of(expr->args, hasCoordinate);
  }

  void addTerm(const Index &index, const AffineValue &factor) {
    const auto term = std::ranges::find(form.terms, index, &AffineTerm::index);
    if (term == form.terms.end())
      form.terms.push_back({index, factor});
    else
      term->coefficient = sum(term->coefficient, factor);
  }

  void add(const Expr &expr, const AffineValue &factor) {
    const std::vector<Expr> &args = expr->args;
    if (expr->op == Op::Coordinate) {
      addTerm(expr->indices[0], factor);
    } else if (expr->op == Op::Add || expr->op == Op::Subtract) {
      add(args[0], factor);
      add(args[1], product(number(expr->op == Op::Add ? 1 : -1), factor));
    } else if (!hasCoordinate(expr)) {
      const AffineValue value = product(factor, valueOf(expr));
      AffineValue &total = value.literal ? constant : form.rest;
      total = sum(total, value);
    } else if (expr->op == Op::Negate) {
      add(args[0], product(number(-1), factor));
    } else if (expr->op == Op::Multiply && (freeIndices(args[0]).empty() || freeIndices(args[1]).empty())) {
      const std::size_t scale = freeIndices(args[0]).empty() ? 0 : 1;
      add(args[1 - scale], product(factor, valueOf(args[scale])));
    } else {
      affine = false;
    }
  }

  AffineForm form{{}, number(0), Relation::Equal};
  AffineValue constant = number(0);
  bool affine = true;
};

} // namespace

const AffineValue *AffineForm::coefficientOf(const Index &index) const {
  const auto term = std::ranges::find(terms, index, &AffineTerm::index);
  return term == terms.end() ? nullptr : &term->coefficient;
}

bool AffineForm::solvesFor(const Index &index) const {
  return coefficientOf(index) != nullptr && !uses(rest.expr, index);
}

std::optional<AffineForm> affineFormOf(const Expr &condition, const Program &program) {
  const std::vector<Expr> &args = condition->args;
  if (condition->op == Op::Locate)
    return AffineCollector().formOf(args[0], makeCoordinate(condition->indices[0]), Relation::Equal);
  if (condition->op != Op::Compare || !isCoordinateArithmetic(args[0], program) ||
      !isCoordinateArithmetic(args[1], program))
    return std::nullopt;
  return AffineCollector().formOf(args[0], args[1], condition->relation);
}

} // namespace cinch
