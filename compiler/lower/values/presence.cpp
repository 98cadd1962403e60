#include "lower/values/presence.hpp"

#include "lower/values/tests.hpp"
#include "notation/pattern.hpp"

#include <algorithm>
#include <utility>

namespace cinch {
namespace {

/// Whatever cannot be known yet counts as stored.
class Presence {
public:
  explicit Presence(const Scope &at, Index nextIndex = {}, StandIns standIns = {})
      : scope(at), next(std::move(nextIndex)), limits(std::move(standIns)) {}

  Condition of(const Stmt &stmt) {
    if (const auto *assign = as<Assign>(stmt)) return of(assign->rhs);
    if (const auto *where = as<Where>(stmt)) {
      unborn.emplace(writtenBy(where->producer)->name, of(where->producer));
      return of(where->consumer);
    }
    std::vector<Condition> parts;
    for (const Stmt &child : childrenOf(stmt)) parts.push_back(of(child));
    return Condition::any(parts);
  }

  Condition of(const Expr &expr) {
    switch (presenceRuleOf(expr).kind) {
    case PresenceRule::Kind::Tensor: return ofAccess(expr);
    case PresenceRule::Kind::Complement: return ofComplement(expr);
    case PresenceRule::Kind::ByValue: return ofComparison(expr);
    case PresenceRule::Kind::Located: return ofLocation(expr);
    case PresenceRule::Kind::Always: return Condition::always();
    default: break;
    }
    std::vector<Condition> args;
    for (const Expr &arg : expr->args) args.push_back(of(arg));
    return presenceFromParts(expr, args);
  }

private:
  const Scope &scope;
  Index next;
  StandIns limits;
  /// A workspace that is yet to be made can only have entries if its producer writes some.
  std::map<std::string, Condition> unborn;

  Condition ofAccess(const Expr &access) {
    if (const auto workspace = unborn.find(access->name); workspace != unborn.end()) return workspace->second;
    const Readable &source = *scope.sources.at(access->name);
    if (!next.empty())
      if (const auto cursor = source.cursor(access, scope); cursor && cursor->index == next) return cursor->found();
    return source.stored(access, scope);
  }

  /// Only what is known exactly can be complemented.
  Condition ofComplement(const Expr &expr) {
    const std::vector<Expr> parts = nodesOf(expr);
    const bool readsValues = std::ranges::any_of(parts, [](const Expr &part) {
      return presenceRuleOf(part).kind == PresenceRule::Kind::ByValue || part->op == Op::Locate;
    });
    if (!(readsValues ? isReadable(expr, scope) : isSettled(expr, scope))) return Condition::always();
    const Condition inner = of(expr->args[0]).given(scope.facts);
    if (inner.isAlways() || inner.isNever()) return inner.isNever() ? Condition::always() : Condition::never();
    return Condition::test(testKeyOf(expr), ir::negation(inner.value()));
  }

  Condition ofComparison(const Expr &expr) {
    std::vector<Condition> sides;
    for (const Expr &side : storedSidesOf(expr, scope.program().semiring)) sides.push_back(of(side));
    const Condition either = sides.empty() ? Condition::always() : Condition::any(sides);
    return Condition::all({either.isAlways() ? ofThreshold(expr) : either, ofTest(expr)});
  }

  /// Against a threshold that is known by now, a missing entry passes only if zero does, which is tested once.
  Condition ofThreshold(const Expr &comparison) {
    if (comparison->op != Op::Compare || isSettled(comparison, scope) || !hasFiniteZero(scope.program().semiring))
      return Condition::always();
    for (const std::size_t side : {std::size_t{0}, std::size_t{1}}) {
      std::vector<Expr> args = comparison->args;
      if (!isReadable(args[1 - side], scope) || numberOf(args[1 - side])) continue;
      const Condition stored = of(std::exchange(args[side], makeLiteral("0")));
      if (!stored.isAlways()) return Condition::any({stored, testOf(withArgs(comparison, args), scope)});
    }
    return Condition::always();
  }

  Condition ofLocation(const Expr &expr) {
    std::vector<Condition> parts;
    for (const Expr &access : accessesOf(expr)) parts.push_back(ofAccess(access));
    parts.push_back(ofTest(expr));
    return Condition::all(parts);
  }

  Condition ofTest(const Expr &expr) {
    if (const auto limit = limits.find(expr.get()); limit != limits.end()) return limit->second;
    return isReadable(expr, scope) ? testOf(expr, scope) : Condition::always();
  }
};

} // namespace

Condition presenceFromParts(const Expr &expr, const std::vector<Condition> &args) {
  const PresenceRule rule = presenceRuleOf(expr);
  switch (rule.kind) {
  case PresenceRule::Kind::All: return Condition::all(args);
  case PresenceRule::Kind::Any: return Condition::any(args);
  case PresenceRule::Kind::Only: return args[rule.arg];
  default: return Condition::always();
  }
}

Condition presenceOf(const Expr &expr, const Scope &scope) { return Presence(scope).of(expr).given(scope.facts); }
Condition presenceOf(const Stmt &stmt, const Scope &scope) { return Presence(scope).of(stmt).given(scope.facts); }

Condition presenceAlong(const Stmt &stmt, const Index &next, const StandIns &limits, const Scope &scope) {
  return Presence(scope, next, limits).of(stmt).given(scope.facts);
}

} // namespace cinch
