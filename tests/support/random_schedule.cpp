#include "support/random_schedule.hpp"

#include "notation/print.hpp"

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
  if (factor->op == Op::Divide && random.chance(0.6)) {
    std::vector<Expr> dividends = factorsOf(assign.rhs);
    std::ranges::copy(factorsOf(factor->args[0]), std::back_inserter(dividends));
    std::erase_if(dividends, [&](const Expr &other) { return other == factor || other == factor->args[0]; });
    dividends.push_back(makeLiteral("1"));
    return fmt::format(R"({{"divide": "{}", "by": "{}"}})", toString(random.pick(dividends)),
                       toString(factor->args[1]));
  }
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

RandomSchedule randomSchedule(std::uint64_t seed, std::size_t directives, Language language) {
  Random random(seed);
  RandomSchedule schedule{randomSettings(random, language)};
  const auto applied = [&] {
    try {
      return applyDirectives(readSchedule(schedule.text())).program();
    } catch (const UserError &error) {
      if (!schedule.directives.empty()) throw;
      throw InternalError(fmt::format("{}\n{}", error.what(), schedule.text()));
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
