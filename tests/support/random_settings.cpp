#include "support/random_settings.hpp"

#include "notation/names.hpp"
#include "notation/print.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>
#include <set>

namespace cinch::test {
namespace {

using Names = std::vector<std::string>;

/// Whether the index names a mode alone somewhere, which gives it a size.
bool isSizedIn(const Expr &expr, const Index &index) {
  if (isReduction(expr->op) && expr->name == index) return false;
  return (expr->op == Op::Access && std::ranges::count(expr->indices, index) > 0) ||
         std::ranges::any_of(expr->args, [&](const Expr &arg) { return isSizedIn(arg, index); });
}

Indices with(Indices indices, const Index &index) {
  if (std::ranges::count(indices, index) == 0) indices.push_back(index);
  return indices;
}

class SettingsMaker {
public:
  SettingsMaker(Random &source, Language language) : random(source), wide(language == Language::Wide) {
    if (random.chance(0.4)) type = static_cast<Type>(random.below(typeNames.size()));
    if (random.chance(0.25) && !isComplex(type))
      semiring = type == Type::Bool ? Semiring::OrAnd : static_cast<Semiring>(random.below(semiringNames.size()));
    if (random.chance(0.2)) {
      // C's keywords and library, and names like those that the emitted code makes up.
      unusedNames =
          random.sample<std::string>({"int", "free", "NULL", "w", "w_pos", "B", "B_vals", "B_pos1", "pB1", "I",
                                      "cinch_value", "status", "_", "__LINE__", "new", "i", "y1", "linux"});
      pool = random.sample<std::string>({"for", "i", "i0", "I", "B", "p", "n", "w", "errno", "omp", "i_size"});
      // In a subscript or a comparison, a scalar cannot have an index's name.
      if (wide) std::erase_if(unusedNames, [&](const std::string &name) { return std::ranges::count(pool, name) > 0; });
    }
    pool.resize(static_cast<std::size_t>(random.between(2, 4)));
  }

  std::string make() {
    const Expr result = newAccess(pool, random.pick<std::size_t>({0, 1, 1, 2, 2, 2, 2, 3}));
    const Expr lhs = wide && random.chance(0.15) ? withSubscripts(result, pool) : result;
    const Expr rhs = expression(random.pick<std::size_t>({1, 2, 2, 2, 3, 3, 4, 5}), pool, freeIndices(lhs));
    Names members{fmt::format(R"("expression": "{}")", toString(Equation{lhs, rhs, random.chance(0.2)}))};
    Names formats;
    Names types;
    for (const Expr &access : declared) {
      formats.push_back(fmt::format(R"("{}": "{}")", access->name, randomFormat(random, access->indices.size())));
      if (integers.contains(access->name))
        types.push_back(fmt::format(R"("{}": "{}")", access->name, random.oneOf({"i32", "i64"})));
      else if (access != result && random.chance(0.15))
        types.push_back(fmt::format(R"("{}": "{}")", access->name, nameOf(operandType())));
    }
    members.push_back(fmt::format(R"("formats": {{{}}})", fmt::join(formats, ", ")));
    if (type != Type::F64) members.push_back(fmt::format(R"("type": "{}")", nameOf(type)));
    if (!types.empty()) members.push_back(fmt::format(R"("types": {{{}}})", fmt::join(types, ", ")));
    if (semiring != Semiring::PlusTimes) members.push_back(fmt::format(R"("semiring": "{}")", nameOf(semiring)));
    if (random.chance(0.2)) members.emplace_back(R"("index_type": "i64")");
    if (random.chance(0.2)) members.push_back(fmt::format(R"("sort": "{}")", random.oneOf({"qsort", "none"})));
    if (const std::string sizes = sizesFor({lhs, rhs}); !sizes.empty()) members.push_back(sizes);
    return fmt::format("{}", fmt::join(members, ", "));
  }

private:
  /// One size, for an index or so and for each that has no other.
  std::string sizesFor(const Equation &equation) {
    std::set<Index> fixed;
    if (const Indices indices = random.pick(declared)->indices; !indices.empty() && random.chance(0.2))
      if (const Index index = random.pick(indices); indicesIn(equation).contains(index)) fixed.insert(index);
    for (const Expr &side : {equation.lhs, equation.rhs})
      for (const Index &index : freeIndices(side))
        if (!isSizedIn(equation.lhs, index) && !isSizedIn(equation.rhs, index)) fixed.insert(index);
    if (fixed.empty()) return "";
    const int size = random.pick<int>({1, 2, 3, 4, 8, 9});
    Names sizes;
    for (const Index &index : fixed) sizes.push_back(fmt::format(R"("{}": {})", index, size));
    return fmt::format(R"("sizes": {{{}}})", fmt::join(sizes, ", "));
  }

  Type operandType() {
    std::vector<Type> lossless{Type::Bool, Type::I32, Type::I64};
    if (isReal(type) || isComplex(type)) lossless.insert(lossless.end(), {Type::F32, Type::F64});
    if (isComplex(type)) lossless.insert(lossless.end(), {Type::C64, Type::C128});
    return random.pick(lossless);
  }

  Indices indicesFrom(const Indices &allowed, std::size_t order) {
    Indices indices = random.sample(allowed, order);
    if (random.chance(0.7)) std::ranges::sort(indices);
    if (!indices.empty() && indices.size() < order) indices.push_back(random.pick(indices));
    if (indices.size() > 1 && random.chance(0.06)) indices.back() = indices.front();
    return indices;
  }

  Expr newAccess(const Indices &allowed, std::size_t order) {
    const std::size_t number = declared.size();
    const std::string name = number < unusedNames.size() ? unusedNames[number] : "T" + std::to_string(number);
    declared.push_back(makeAccess(name, indicesFrom(allowed, order)));
    return declared.back();
  }

  Expr leaf(const Indices &allowed) {
    if (random.chance(0.07)) {
      if (type == Type::Bool) return makeLiteral(random.oneOf({"0", "1"}));
      return makeLiteral(isInteger(type) ? random.oneOf({"0", "1", "3", "2.0", "1e1", "010"})
                                         : random.oneOf({"0", "1", "2", "0.5", "1.2e-1", "010"}));
    }
    if (declared.size() > 1 && random.chance(0.15)) {
      const Expr earlier = declared[1 + random.below(declared.size() - 1)];
      if (Indices indices = indicesFrom(allowed, earlier->indices.size()); indices.size() == earlier->indices.size())
        return makeAccess(earlier->name, std::move(indices));
    }
    return newAccess(allowed, std::min(allowed.size(), random.pick<std::size_t>({0, 1, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3})));
  }

  Expr wholeNumber() { return makeLiteral(random.oneOf({"0", "1", "1", "2", "3"})); }

  Expr integerAccess(const Indices &allowed, std::size_t order) {
    Expr access = newAccess(allowed, order);
    integers.insert(access->name);
    return access;
  }

  /// Plain integer arithmetic around a coordinate.
  Expr affine(const Index &index, const Indices &allowed) {
    const auto constant = [&] { return random.chance(0.25) ? integerAccess({}, 0) : wholeNumber(); };
    Expr expr = makeCoordinate(index);
    if (random.chance(0.25)) expr = makeBinary(Op::Multiply, constant(), expr);
    const Expr other = random.chance(0.3) ? makeCoordinate(random.pick(allowed)) : constant();
    if (random.chance(0.15)) return makeBinary(Op::Subtract, other, expr);
    return makeBinary(random.chance(0.6) ? Op::Add : Op::Subtract, expr, other);
  }

  Expr subscript(const Index &index, const Indices &allowed) {
    if (random.chance(0.1)) return wholeNumber();
    if (random.chance(0.65)) return affine(index, allowed);
    Expr map = integerAccess(random.chance(0.8) ? Indices{index} : allowed, random.pick<std::size_t>({1, 1, 1, 2}));
    if (random.chance(0.15)) map = withSubscripts(map, allowed);
    return random.chance(0.2) ? makeBinary(Op::Add, map, affine(index, allowed)) : map;
  }

  Expr withSubscripts(const Expr &access, const Indices &allowed) {
    std::vector<Expr> subscripts = subscriptsOf(access);
    for (Expr &mode : subscripts)
      if (random.chance(0.6)) mode = subscript(mode->indices[0], allowed);
    return makeSubscripted(access->name, subscripts);
  }

  Expr operand(const Indices &allowed) {
    const Expr expr = leaf(allowed);
    return expr->op == Op::Access && random.chance(0.3) ? withSubscripts(expr, allowed) : expr;
  }

  Relation relation() {
    return isComplex(type) ? random.pick<Relation>({Relation::Equal, Relation::NotEqual})
                           : static_cast<Relation>(random.below(relationSymbols.size()));
  }

  /// No sum of the tests' values is near 0.7, so rounding decides no comparison.
  Expr comparisonOfValues(const Indices &allowed, const Expr &subject) {
    if (!isComplex(type) && random.chance(0.25)) {
      const Index index = random.pick(pool);
      const Op op = random.pick<Op>({Op::Sum, Op::MaxOf, Op::MinOf});
      if (const Expr total = reduction(op, index, [&] { return operand(with(allowed, index)); }))
        return makeCompare(relation(), total, makeLiteral("0.7"));
    }
    const Expr left = subject && random.chance(0.6) ? subject : operand(allowed);
    if (random.chance(0.3)) return makeCompare(relation(), left, operand(allowed));
    if (!allowed.empty() && random.chance(0.15))
      return makeCompare(relation(), affine(random.pick(allowed), allowed), left);
    const Expr limit = random.chance(0.3) ? makeLiteral("0.5") : wholeNumber();
    return makeCompare(relation(), left, random.chance(0.2) ? makeNegate(limit) : limit);
  }

  /// It has only `allowed` indices, and may test `subject`.
  Expr condition(const Indices &allowed, const Expr &subject = nullptr) {
    if (random.chance(0.2)) return makeNot(condition(allowed, subject));
    if (random.chance(0.25)) return makeStored(random.chance(0.8) ? operand(allowed) : expression(2, allowed, allowed));
    if (random.chance(0.12)) return makeNot(operand(allowed));
    if (allowed.empty() || random.chance(0.4)) return comparisonOfValues(allowed, subject);
    const Expr left = affine(random.pick(allowed), allowed);
    if (random.chance(0.1)) return makeCompare(Relation::LessEqual, makeCall("abs", {left}), wholeNumber());
    return makeCompare(static_cast<Relation>(random.below(relationSymbols.size())),
                       makeCoordinate(random.pick(allowed)), left);
  }

  Expr wideLeaf(const Indices &allowed) {
    Expr expr = operand(allowed);
    const Indices own = freeIndices(expr);
    if (!own.empty() && random.chance(0.06)) return makeBinary(Op::Multiply, expr, makeCoordinate(random.pick(own)));
    return random.chance(0.35) ? makeBinary(Op::Multiply, expr, condition(own, expr)) : expr;
  }

  /// Null, with the tensors of `body` forgotten, if nothing in it gives the index a size.
  template <class Body> Expr reduction(Op op, const Index &index, const Body &body) {
    const std::size_t before = declared.size();
    const Expr made = body();
    if (isSizedIn(made, index)) return makeReduction(op, index, made);
    for (; declared.size() > before; declared.pop_back()) integers.erase(declared.back()->name);
    return nullptr;
  }

  Expr wideReduction(std::size_t leaves, const Indices &allowed, const Indices &bound) {
    const Index index = random.pick(pool);
    const Op op = isComplex(type) ? Op::Sum : random.pick<Op>({Op::Sum, Op::MaxOf, Op::MinOf});
    return reduction(op, index, [&] {
      return expression(leaves, with(op == Op::Sum ? allowed : bound, index), with(bound, index));
    });
  }

  /// A function whose literal argument decides its pattern, or one of those that a tensor may be named after.
  Expr keepingCall(const Expr &arg) {
    if (random.chance(0.4)) return makeCall(random.oneOf({"log1p", "expm1", "sign"}), {arg});
    const Expr limit = random.chance(0.3) ? makeNegate(wholeNumber()) : wholeNumber();
    const std::string name = isComplex(type) ? "pow" : random.oneOf({"pow", "min", "max"});
    return name != "pow" && random.chance(0.3) ? makeCall(name, {limit, arg}) : makeCall(name, {arg, limit});
  }

  /// Only `bound` indices go under functions and denominators, where an implicit sum would be ambiguous.
  Expr expression(std::size_t leaves, const Indices &allowed, const Indices &bound) {
    const bool hasFunctions = semiring == Semiring::PlusTimes && type != Type::Bool;
    if (!wide && random.chance(0.08)) {
      const Index index = random.pick(pool);
      const Expr body = expression(leaves, with(allowed, index), with(bound, index));
      return isSizedIn(body, index) ? makeSum(index, body) : body;
    }
    if (Expr reduced = wide && random.chance(0.18) ? wideReduction(leaves, allowed, bound) : nullptr) return reduced;
    if (wide && hasFunctions && random.chance(0.06)) return keepingCall(expression(leaves, bound, bound));
    if (wide && random.chance(0.05)) {
      const Expr term = condition(bound);
      return makeBinary(random.chance(0.5) ? Op::Add : Op::Multiply, expression(leaves, allowed, bound), term);
    }
    if (hasFunctions && random.chance(0.04)) return makeNegate(expression(leaves, allowed, bound));
    if (hasFunctions && random.chance(0.08)) {
      const std::string name = random.oneOf({"abs", "sqrt", "sin", "tanh", "conj", "exp", "log", "cos"});
      return makeCall(name, {expression(leaves, bound, bound)});
    }
    if (leaves == 1) return wide ? wideLeaf(allowed) : leaf(allowed);

    Names operators{"*", "*", "*", "*", "*", "*", "*", "+", "+", "+", "+"};
    if (hasFunctions) operators.insert(operators.end(), {"-", "-", "/", "pow"});
    if (semiring == Semiring::PlusTimes && !isComplex(type)) operators.push_back(random.oneOf({"min", "max"}));
    const std::string name = random.pick(operators);
    const bool isCall = functionNamed(name) != nullptr;
    const std::size_t onLeft = 1 + random.below(leaves - 1);
    const Expr left = expression(onLeft, isCall ? bound : allowed, bound);
    const Expr right = expression(leaves - onLeft, isCall || name == "/" ? bound : allowed, bound);
    if (isCall) return makeCall(name, {left, right});
    const std::map<std::string, Op> ops{{"*", Op::Multiply}, {"+", Op::Add}, {"-", Op::Subtract}, {"/", Op::Divide}};
    return makeBinary(ops.at(name), left, right);
  }

  Random &random;
  bool wide;
  std::set<std::string> integers;
  Type type = Type::F64;
  Semiring semiring = Semiring::PlusTimes;
  Names unusedNames{"A", "B", "C", "D", "E", "F"};
  Indices pool{"i", "j", "k", "l"};
  std::vector<Expr> declared; ///< each tensor's first access, the result's first
};

} // namespace

std::string randomFormat(Random &random, std::size_t order) {
  if (order == 0 || random.chance(0.15)) return "dense";
  if (order == 2 && random.chance(0.4)) return "csr";
  std::string letters;
  for (std::size_t level = 0; level < order; level++) letters += random.oneOf({"d", "s", "s"});
  if (random.chance(0.15)) letters = "coo";
  std::vector<std::size_t> modes(order);
  std::iota(modes.begin(), modes.end(), 0);
  return random.chance(0.25) ? fmt::format("{}:{}", letters, fmt::join(random.sample(modes), ",")) : letters;
}

std::string randomSettings(Random &random, Language language) { return SettingsMaker(random, language).make(); }

} // namespace cinch::test
