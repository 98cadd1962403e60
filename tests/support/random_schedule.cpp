#include "support/random_schedule.hpp"

#include "notation/print.hpp"
#include "support/data.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>
#include <set>

namespace cinch::test {
namespace {

using Names = std::vector<std::string>;

std::string listOf(const Names &names) {
  return names.empty() ? "[]" : fmt::format(R"(["{}"])", fmt::join(names, R"(", ")"));
}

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

class SettingsMaker {
public:
  explicit SettingsMaker(Random &source) : random(source) {
    if (random.chance(0.4)) type = static_cast<Type>(random.below(typeNames.size()));
    if (random.chance(0.25) && !isComplex(type))
      semiring = type == Type::Bool ? Semiring::OrAnd : static_cast<Semiring>(random.below(semiringNames.size()));
    if (random.chance(0.2)) {
      // C's keywords and library, and names like those that the emitted code makes up.
      unusedNames =
          random.sample<std::string>({"int", "free", "NULL", "w", "w_pos", "B", "B_vals", "B_pos1", "pB1", "I",
                                      "cinch_value", "status", "_", "__LINE__", "new", "i", "y1", "linux"});
      pool = random.sample<std::string>({"for", "i", "i0", "I", "B", "p", "n", "w", "errno", "omp", "i_size"});
    }
    pool.resize(static_cast<std::size_t>(random.between(2, 4)));
  }

  std::string make() {
    const Expr lhs = newAccess(pool, random.pick<std::size_t>({0, 1, 1, 2, 2, 2, 2, 3}));
    const Expr rhs = expression(random.pick<std::size_t>({1, 2, 2, 2, 3, 3, 4, 5}), pool, freeIndices(lhs));
    Names members{fmt::format(R"("expression": "{}")", toString(Equation{lhs, rhs, random.chance(0.2)}))};
    Names formats;
    Names types;
    for (const Expr &access : declared) {
      formats.push_back(fmt::format(R"("{}": "{}")", access->name, randomFormat(random, access->indices.size())));
      if (access != lhs && random.chance(0.15))
        types.push_back(fmt::format(R"("{}": "{}")", access->name, nameOf(operandType())));
    }
    members.push_back(fmt::format(R"("formats": {{{}}})", fmt::join(formats, ", ")));
    if (type != Type::F64) members.push_back(fmt::format(R"("type": "{}")", nameOf(type)));
    if (!types.empty()) members.push_back(fmt::format(R"("types": {{{}}})", fmt::join(types, ", ")));
    if (semiring != Semiring::PlusTimes) members.push_back(fmt::format(R"("semiring": "{}")", nameOf(semiring)));
    if (random.chance(0.2)) members.emplace_back(R"("index_type": "i64")");
    if (random.chance(0.2)) members.push_back(fmt::format(R"("sort": "{}")", random.oneOf({"qsort", "none"})));
    if (const Indices indices = random.pick(declared)->indices; !indices.empty() && random.chance(0.2)) {
      const Index index = random.pick(indices);
      members.push_back(fmt::format(R"("sizes": {{"{}": {}}})", index, random.pick<int>({1, 2, 3, 4, 8, 9})));
    }
    return fmt::format("{}", fmt::join(members, ", "));
  }

private:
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
    declared.push_back(makeAccess(unusedNames.at(declared.size()), indicesFrom(allowed, order)));
    return declared.back();
  }

  Expr leaf(const Indices &allowed) {
    if (random.chance(0.07)) {
      if (type == Type::Bool) return makeLiteral(random.oneOf({"0", "1"}));
      return makeLiteral(isInteger(type) ? random.oneOf({"0", "1", "3", "2.0", "1e1", "010"})
                                         : random.oneOf({"0", "1", "2", "0.5", "1.2e-1", "010"}));
    }
    if (declared.size() > 1 && random.chance(0.15)) {
      const Expr &earlier = declared[1 + random.below(declared.size() - 1)];
      if (Indices indices = indicesFrom(allowed, earlier->indices.size()); indices.size() == earlier->indices.size())
        return makeAccess(earlier->name, std::move(indices));
    }
    return newAccess(allowed, std::min(allowed.size(), random.pick<std::size_t>({0, 1, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3})));
  }

  /// Only `bound` indices go under functions and denominators, where an implicit sum would be ambiguous.
  Expr expression(std::size_t leaves, Indices allowed, Indices bound) {
    const bool hasFunctions = semiring == Semiring::PlusTimes && type != Type::Bool;
    if (random.chance(0.08)) {
      const Index index = random.pick(pool);
      for (Indices *indices : {&allowed, &bound})
        if (std::ranges::count(*indices, index) == 0) indices->push_back(index);
      const Expr body = expression(leaves, allowed, bound);
      return uses(body, index) ? makeSum(index, body) : body;
    }
    if (hasFunctions && random.chance(0.04)) return makeNegate(expression(leaves, allowed, bound));
    if (hasFunctions && random.chance(0.08)) {
      const std::string name = random.oneOf({"abs", "sqrt", "sin", "tanh", "conj", "exp", "log", "cos"});
      return makeCall(name, {expression(leaves, bound, bound)});
    }
    if (leaves == 1) return leaf(allowed);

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
  Type type = Type::F64;
  Semiring semiring = Semiring::PlusTimes;
  Names unusedNames{"A", "B", "C", "D", "E", "F"};
  Indices pool{"i", "j", "k", "l"};
  std::vector<Expr> declared; ///< each tensor's first access, the result's first
};

/// Any part of `expr`, or some of a product's factors.
Expr randomPart(Random &random, const Expr &expr) {
  if (const std::vector<Expr> factors = factorsOf(expr); factors.size() > 2 && random.chance(0.4))
    return productOf(random.sample(factors, 2));
  return expr->args.empty() || random.chance(0.5) ? expr : randomPart(random, random.pick(expr->args));
}

std::string randomWorkspace(Random &random, const Assign &assign) {
  const Expr part = randomPart(random, assign.rhs);
  if (random.chance(0.2))
    return fmt::format(R"({{"workspace": "{}", "over": {}, "reuse": true}})", toString(part),
                       listOf(random.sample(freeIndices(assign.lhs), 1 + random.below(2))));
  const Indices candidates = freeIndices(random.chance(0.8) ? part : assign.rhs);
  const Indices over = random.sample(candidates, random.pick<std::size_t>({0, 1, 1, 1, 2, 3}));
  const std::string format = random.oneOf({"auto", "dense", "hash", randomFormat(random, over.size())});
  return fmt::format(R"({{"workspace": "{}", "over": {}, "format": "{}"}})", toString(part), listOf(over), format);
}

/// A directive that names real parts of `program`, though its preconditions may not hold.
std::string randomDirective(Random &random, const Program &program, std::size_t number) {
  std::set<std::string> distinct;
  std::vector<const Assign *> assignments;
  for (const Stmt &stmt : statementsOf(program.stmt)) {
    if (const auto *forall = as<Forall>(stmt)) distinct.insert(forall->loop.name);
    if (const auto *assign = as<Assign>(stmt)) assignments.push_back(assign);
  }
  const Assign &assign = *random.pick(assignments);
  const Expr factor = random.pick(factorsOf(assign.rhs));
  if (factor != assign.rhs && (factor->op == Op::Add || factor->op == Op::Subtract) && random.chance(0.6))
    return fmt::format(R"({{"distribute": "{}"}})", toString(factor));
  if (distinct.empty() || random.chance(0.4)) return randomWorkspace(random, assign);

  const Names loops(distinct.begin(), distinct.end());
  const std::string loop = random.pick(loops);
  const std::string reorder = listOf(random.sample(loops, 2 + random.below(3)));
  const std::int64_t by = random.between(2, 4);
  const std::string directive =
      random.oneOf({fmt::format(R"("reorder": {})", reorder), fmt::format(R"("reorder": {})", reorder),
                    fmt::format(R"("reorder": {})", reorder), fmt::format(R"("parallelize": "{}")", loop),
                    fmt::format(R"("parallelize": "{}", "combine": "{}")", loop, random.oneOf({"private", "atomic"})),
                    fmt::format(R"("split": "{}", "into": ["outer{}", "inner{}"], "by": {})", loop, number, number, by),
                    fmt::format(R"("vectorize": "{}")", loop), fmt::format(R"("unroll": "{}", "by": {})", loop, by),
                    fmt::format(R"("merge": "{}", "by": "{}")", loop, random.oneOf({"gallop", "gallop", "step"}))});
  return "{" + directive + (random.chance(0.2) ? fmt::format(R"(, "in": "{}")", assign.lhs->name) : "") + "}";
}

} // namespace

std::string RandomSchedule::text() const {
  return fmt::format(R"({{{}, "schedule": [{}]}})", settings, fmt::join(directives, ", "));
}

RandomSchedule randomSchedule(std::uint64_t seed, std::size_t directives) {
  Random random(seed);
  RandomSchedule schedule{SettingsMaker(random).make()};
  const auto applied = [&] {
    try {
      return applyDirectives(readSchedule(schedule.text())).program();
    } catch (const InternalError &error) {
      throw InternalError(fmt::format("{}\n{}", error.what(), schedule.text()));
    }
  };
  Program program = applied();
  for (std::size_t attempt = 0; attempt < 4 * directives && schedule.directives.size() < directives; attempt++) {
    schedule.directives.push_back(randomDirective(random, program, attempt));
    try {
      program = applied();
    } catch (const UserError &) {
      schedule.directives.pop_back();
    }
  }
  return schedule;
}

std::vector<std::uint64_t> seeds(std::uint64_t count) {
  std::vector<std::uint64_t> all(setting("CINCH_TEST_COUNT", count));
  std::iota(all.begin(), all.end(), setting("CINCH_TEST_SEED", 0));
  return all;
}

} // namespace cinch::test
