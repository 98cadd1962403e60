#include "rewrite/algebra.hpp"

#include <algorithm>

namespace cinch {
namespace {

void collectTerms(const Expr &expr, bool negated, std::vector<Term> &terms) {
  if (expr->op == Op::Negate) {
    collectTerms(expr->args[0], !negated, terms);
  } else if (expr->op == Op::Add || expr->op == Op::Subtract) {
    collectTerms(expr->args[0], negated, terms);
    collectTerms(expr->args[1], negated != (expr->op == Op::Subtract), terms);
  } else {
    terms.push_back({expr, negated});
  }
}

void collectFactors(const Expr &expr, Product &product) {
  if (expr->op != Op::Negate && expr->op != Op::Multiply) {
    product.factors.push_back(expr);
    return;
  }
  if (expr->op == Op::Negate) product.negated = !product.negated;
  for (const Expr &arg : expr->args) collectFactors(arg, product);
}

Expr negative(const Expr &expr) {
  Product product = asProduct(expr);
  product.negated = !product.negated;
  return toExpr(product);
}

bool reads(const Expr &expr, const std::string &tensor) {
  if (expr->op == Op::Access) return expr->name == tensor;
  return std::ranges::any_of(expr->args, [&](const Expr &arg) { return reads(arg, tensor); });
}

bool isLinear(const Expr &expr, const std::string &workspace) {
  const auto linear = [&](const Expr &arg) { return isLinear(arg, workspace); };
  switch (expr->op) {
  case Op::Access: return expr->name == workspace;
  case Op::Negate:
  case Op::Add:
  case Op::Subtract: return std::ranges::all_of(expr->args, linear);
  case Op::Multiply:
    if (!reads(expr->args[1], workspace)) return linear(expr->args[0]);
    return !reads(expr->args[0], workspace) && linear(expr->args[1]);
  default: return false;
  }
}

} // namespace

std::vector<Term> termsOf(const Expr &expr) {
  std::vector<Term> terms;
  collectTerms(expr, false, terms);
  return terms;
}

Expr sumOf(const std::vector<Term> &terms) {
  Expr sum = terms.front().negated ? negative(terms.front().expr) : terms.front().expr;
  for (std::size_t n = 1; n < terms.size(); n++)
    sum = makeBinary(terms[n].negated ? Op::Subtract : Op::Add, sum, terms[n].expr);
  return sum;
}

Product asProduct(const Expr &expr) {
  Product product;
  collectFactors(expr, product);
  return product;
}

Expr toExpr(const Product &product) {
  std::vector<Expr> factors = product.factors;
  if (product.negated) factors.front() = makeNegate(factors.front());
  return productOf(factors);
}

Expr substitute(const Expr &expr, const std::string &tensor, const Expr &replacement) {
  if (expr->args.empty()) return expr->op == Op::Access && expr->name == tensor ? replacement : expr;
  std::vector<Expr> args;
  for (const Expr &arg : expr->args) args.push_back(substitute(arg, tensor, replacement));
  return withArgs(expr, args);
}

bool onlyFilters(const Expr &expr, const std::string &workspace) {
  std::vector<Expr> factors = factorsOf(expr);
  std::erase_if(factors, [&](const Expr &factor) { return isCondition(factor->op) && !reads(factor, workspace); });
  return factors.size() == 1 && factors[0]->op == Op::Access && factors[0]->name == workspace;
}

bool isLinear(const Program &program, const Stmt &stmt, const std::string &workspace) {
  if (const auto *assign = as<Assign>(stmt)) {
    const Domain domain = program.domainOf(workspace);
    if (domain != program.domainOf(assign->lhs->name)) return false;
    return domain.reduction == Reduction::Sum ? isLinear(assign->rhs, workspace) : onlyFilters(assign->rhs, workspace);
  }
  if (const auto *where = as<Where>(stmt)) {
    if (!reads(where->producer, workspace)) return isLinear(program, where->consumer, workspace);
    return !reads(where->consumer, workspace) && isLinear(program, where->producer, workspace) &&
           isLinear(program, where->consumer, writtenBy(where->producer)->name);
  }
  return std::ranges::all_of(childrenOf(stmt), [&](const Stmt &child) { return isLinear(program, child, workspace); });
}

} // namespace cinch
