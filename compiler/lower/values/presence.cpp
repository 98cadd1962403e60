#include "lower/values/presence.hpp"

#include "notation/pattern.hpp"

namespace cinch {
namespace {

class Presence {
public:
  Presence(const Scope &at, const Index &nextIndex) : scope(at), next(nextIndex) {}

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
    std::vector<Condition> args;
    for (const Expr &arg : expr->args) args.push_back(of(arg));
    return expr->op == Op::Access ? ofAccess(expr) : presenceFromParts(expr, args);
  }

private:
  const Scope &scope;
  const Index &next;
  /// A workspace that is yet to be made can only have entries if its producer writes some.
  std::map<std::string, Condition> unborn;

  Condition ofAccess(const Expr &access) {
    if (const auto workspace = unborn.find(access->name); workspace != unborn.end()) return workspace->second;
    const Readable &source = *scope.sources.at(access->name);
    if (!next.empty())
      if (const auto cursor = source.cursor(access, scope); cursor && cursor->index == next) return cursor->found();
    return source.stored(access, scope);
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

Condition presenceOf(const Expr &expr, const Scope &scope) { return Presence(scope, {}).of(expr).given(scope.facts); }

Condition presenceOf(const Stmt &stmt, const Scope &scope, const Index &next) {
  return Presence(scope, next).of(stmt).given(scope.facts);
}

} // namespace cinch
