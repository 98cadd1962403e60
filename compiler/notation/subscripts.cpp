#include "notation/subscripts.hpp"

#include "notation/conditions.hpp"
#include "notation/pattern.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cinch {
namespace {

/// `foo(B(i,j))` may be a misspelt function as well as a gather.
std::string withFunctionHint(const std::string &remedy, const Expr &owner) {
  constexpr std::size_t shortestFunction = 3;
  if (owner->op != Op::Access || owner->name.size() < shortestFunction) return remedy;
  std::vector<std::string> names{"sum", "maxof", "minof", "stored"};
  for (const Function &function : functions) names.emplace_back(function.name);
  return fmt::format("{}\n  '{}' is not a function; if it was meant as one, {}", remedy, owner->name,
                     suggest(owner->name, names));
}

void checkAffine(const Expr &subscript) {
  for (const Expr &node : nodesOf(subscript))
    if (node->op == Op::Multiply && !freeIndices(node->args[0]).empty() && !freeIndices(node->args[1]).empty())
      throw UserError(node->span, "the subscript is not affine: both sides of '*' hold an index",
                      R"(multiply by a whole number, or by a scalar that "types" makes an integer, as in )"
                      R"("types": {"n": "i64"}; for any other map, read an integer tensor, as in x(p(i)))");
}

/// A mode of a tensor at a subscript, and the index that stands for it.
struct Located {
  std::string tensor;
  std::size_t mode = 0;
  Expr written;
  Index index;
  Expr condition;
};

class SubscriptExpander {
public:
  explicit SubscriptExpander(std::set<std::string> &names) : taken(names) {}

  Equation expand(Equation equation, const Indices &bound) {
    Indices summed = freeIndices(equation.lhs);
    locate(equation.lhs, false);
    const std::vector<Located> left = known;
    equation.lhs = plain(equation.lhs);
    std::erase_if(
        summed, [&](const Index &index) { return uses(equation.lhs, index) || std::ranges::count(bound, index) > 0; });
    // Nothing is written unless every subscript on the left is in range, so the right side may share their indices.
    equation.rhs = expand(equation.rhs, true);
    for (const Located &mode : left) {
      equation.rhs = makeBinary(Op::Multiply, equation.rhs, mode.condition, equation.rhs->span);
      if (!uses(equation.lhs, mode.index)) summed.push_back(mode.index);
    }
    for (auto index = summed.rbegin(); index != summed.rend(); ++index)
      equation.rhs = makeSum(*index, equation.rhs, equation.lhs->span);
    return equation;
  }

private:
  [[nodiscard]] const Located *find(const Expr &access, std::size_t mode, const Expr &subscript) const {
    const auto found = std::ranges::find_if(known, [&](const Located &one) {
      return one.tensor == access->name && one.mode == mode && same(one.written, subscript);
    });
    return found == known.end() ? nullptr : &*found;
  }

  /// After the tensor, and an index that tells this subscript from the access's others.
  Index freshIndex(const Expr &access, const Expr &subscript) {
    const Indices own = freeIndices(subscript);
    const auto telling = std::ranges::find_if(own, [&](const Index &index) {
      return std::ranges::count_if(subscriptsOf(access), [&](const Expr &other) { return uses(other, index); }) == 1;
    });
    const std::string stem = (own.empty() ? "at" : telling == own.end() ? own.front() : *telling) + "_" + access->name;
    Index name = stem;
    for (int n = 2; !taken.insert(name).second; n++) name = stem + std::to_string(n);
    return name;
  }

  /// Gives an index to each subscript that `expr` is missing without, inner subscripts first.
  void locate(const Expr &expr, bool isSubscript) {
    if (expr->op == Op::Access) {
      const std::vector<Expr> subscripts = subscriptsOf(expr);
      for (std::size_t mode = 0; mode < subscripts.size(); mode++) {
        const Expr &subscript = subscripts[mode];
        if (subscript->op == Op::Coordinate || find(expr, mode, subscript) != nullptr) continue;
        locate(subscript, true);
        const Index index = freshIndex(expr, subscript);
        known.push_back({expr->name, mode, subscript, index, makeLocate(index, plain(subscript), subscript->span)});
      }
    } else if (!isReduction(expr->op)) {
      const PresenceRule rule = presenceRuleOf(expr);
      for (std::size_t n = 0; n < expr->args.size(); n++)
        if (isSubscript || rule.needs(n)) locate(expr->args[n], isSubscript || expr->op == Op::Locate);
    }
  }

  /// For an access or a subscript whose subscripts all have their indices.
  [[nodiscard]] Expr plain(const Expr &expr) const {
    if (expr->op == Op::Access) {
      Indices indices = expr->indices;
      const std::vector<Expr> subscripts = subscriptsOf(expr);
      for (std::size_t mode = 0; mode < indices.size(); mode++)
        if (indices[mode].empty()) indices[mode] = find(expr, mode, subscripts[mode])->index;
      return expr->args.empty() ? expr : makeAccess(expr->name, indices, expr->span);
    }
    std::vector<Expr> args = expr->args;
    for (Expr &arg : args) arg = plain(arg);
    return withArgs(expr, std::move(args));
  }

  /// Without `encloses`, no sum goes around the node itself.
  Expr expand(const Expr &expr, bool encloses) {
    const std::size_t outer = known.size();
    if (encloses) locate(expr, false);
    Expr result = expr->op == Op::Access || expr->op == Op::Locate ? plain(expr) : expandArguments(expr);
    for (std::size_t n = outer; n < known.size(); n++)
      result = makeBinary(Op::Multiply, result, known[n].condition, expr->span);
    for (; known.size() > outer; known.pop_back()) result = makeSum(known.back().index, result, expr->span);
    return result;
  }

  Expr expandArguments(const Expr &expr) {
    std::vector<Expr> args = expr->args;
    for (Expr &arg : args) {
      // `!` tells a condition from a value, so a condition under it must stay one.
      const bool negated = expr->op == Op::Not && isCondition(arg->op);
      const bool enclosed = !negated || arg->op == Op::Locate;
      arg = expand(arg, enclosed);
      if (negated && !isCondition(arg->op)) arg = makeStored(arg, arg->span);
    }
    return withArgs(expr, std::move(args));
  }

  std::set<std::string> &taken;
  std::vector<Located> known; ///< those in scope, outermost first
};

} // namespace

void checkSubscript(const Expr &subscript, const Expr &owner, const Program &program) {
  switch (subscript->op) {
  case Op::Coordinate: return;
  case Op::Literal:
    if (wholeNumberOf(subscript)) return;
    throw UserError(subscript->span, fmt::format("the subscript is not an integer: it has {}", subscript->name),
                    withFunctionHint("write a whole number that fits i64, with digits alone", owner));
  case Op::Access:
    if (isInteger(program.typeOf(subscript->name))) return;
    throw UserError(
        subscript->span,
        fmt::format("the subscript is not an integer: '{}' is {}", subscript->name,
                    nameOf(program.typeOf(subscript->name))),
        withFunctionHint(fmt::format(R"(give it an integer type with "types": {{"{}": "i32"}})", subscript->name),
                         owner));
  case Op::Negate:
  case Op::Add:
  case Op::Subtract:
  case Op::Multiply: break;
  default:
    throw UserError(subscript->span, "the subscript is not affine: it may have only '+', '-' and '*'",
                    withFunctionHint("compute it into an integer tensor first, and read that, as in x(p(i))", owner));
  }
  for (const Expr &arg : subscript->args) checkSubscript(arg, owner, program);
}

Equation expandSubscripts(const Equation &equation, const Program &program, const Indices &bound,
                          std::set<std::string> &taken) {
  for (const Expr &side : {equation.lhs, equation.rhs}) {
    for (const Expr &node : nodesOf(side)) {
      if (node->op != Op::Access && node->op != Op::Locate) continue;
      for (const Expr &subscript : node->args) {
        checkSubscript(subscript, node, program);
        if (node->op == Op::Access) checkAffine(subscript);
      }
    }
  }
  return SubscriptExpander(taken).expand(equation, bound);
}

bool isLocatingSum(const Expr &expr) {
  if (expr->op != Op::Sum) return false;
  Indices inside;
  Expr body = expr;
  for (; body->op == Op::Sum; body = Expr(body->args[0])) inside.push_back(body->name);
  return std::ranges::any_of(factorsOf(body), [&](const Expr &factor) {
    return factor->op == Op::Locate && factor->indices[0] == expr->name &&
           std::ranges::none_of(inside, [&](const Index &index) { return uses(factor->args[0], index); });
  });
}

} // namespace cinch
