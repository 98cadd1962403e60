// On random expressions, the planned loops' iterations grow no faster than those of the best order and factoring.
#include "notation/pattern.hpp"
#include "notation/print.hpp"
#include "plan/loop_counter.hpp"
#include "rewrite/sites.hpp"
#include "support/catch.hpp"
#include "support/data.hpp"
#include "support/problem.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

using namespace cinch;
using test::LoopCounter;
using test::Random;

namespace {

constexpr int smallSize = 24;
constexpr int largeSize = 96;
constexpr int narrowSize = 2;
constexpr std::size_t entriesInFibre = 2;
constexpr std::size_t mostIterations = 60000;

bool isNarrow(const Index &index) { return index == "r" || index == "s"; }

/// Sums of products of sparse matrices and tensors, vectors and thin dense matrices, with inner sums and quotients.
class ProblemMaker {
public:
  explicit ProblemMaker(std::uint64_t seed) : random(seed) { wide.resize(2 + random.below(3)); }

  test::Problem make() {
    std::string rhs = product();
    if (random.chance(0.2)) rhs += " + " + product();
    const Indices kept = random.sample(Indices(used.begin(), used.end()), random.pick<std::size_t>({0, 1, 1, 2, 2, 2}));
    const bool sparse = std::ranges::none_of(kept, isNarrow) && (kept.size() == 2 || random.chance(0.2));
    const std::string format = kept.size() == 2 ? random.oneOf({"csr", "csr", "csc", "dcsr"}) : "s";
    const std::string lhs = access(kept, sparse && !kept.empty() ? format : "dense");
    return {lhs + " = " + rhs, formats, ""};
  }

private:
  std::string access(const Indices &indices, const std::string &format) {
    std::string name(1, next++);
    if (indices.empty()) return name;
    formats += fmt::format("{}:{} ", name, format);
    used.insert(indices.begin(), indices.end());
    return fmt::format("{}({})", name, fmt::join(indices, ","));
  }

  std::string matrix(const Indices &indices) {
    return access(indices, random.oneOf({"csr", "csr", "csr", "csc", "dcsr", "coo"}));
  }

  std::string leaf() {
    const Indices some = random.sample(wide);
    const Index narrow = random.oneOf({"r", "r", "s"});
    switch (random.below(12)) {
    case 0:
    case 1: return access({some[0]}, random.oneOf({"d", "d", "s"}));
    case 2:
    case 3: return access({some[0], narrow}, random.oneOf({"dense", "dense", "dd:1,0"}));
    case 4: return access({some[0], narrow, some[1]}, random.oneOf({"dds", "csf", "dsd:0,2,1"}));
    case 5: return some.size() > 2 ? access({some[0], some[1], some[2]}, random.oneOf({"csf", "dss", "coo"})) : leaf();
    default: return matrix({some[0], some[1]});
    }
  }

  std::string factor() {
    const Indices some = random.sample(wide, 2);
    const auto pair = [&](const char *layout, const auto &first, const auto &second) {
      const std::string left = first();
      return fmt::format(fmt::runtime(layout), left, second());
    };
    const auto any = [&] { return leaf(); };
    const auto both = [&] { return matrix(some); };
    const auto rows = [&] { return access({some[0], "r"}, "dense"); };
    const auto columns = [&] { return access({some[1], "r"}, "dense"); };
    const auto left = [&] { return matrix({some[0], "m"}); };
    const auto right = [&] { return matrix({"m", some[1]}); };
    switch (random.below(16)) {
    case 0: return pair("({} - {})", any, any);
    case 1: return pair("({} - {})", both, [&] { return access({random.pick(some)}, "d"); });
    case 2: return pair("({} + {})", both, [&] { return pair("{} * {}", rows, columns); });
    case 3: return hiding("m", pair("abs(sum(m, {} * {}))", left, right));
    case 4: return pair("{} * {}", both, [&] { return hiding("r", pair("exp(sum(r, {} * {}))", rows, columns)); });
    default: return leaf();
    }
  }

  std::string hiding(const Index &summed, const std::string &text) {
    used.erase(summed);
    return text;
  }

  std::string product() {
    std::string text = factor();
    for (std::size_t n = random.pick<std::size_t>({1, 1, 2, 2, 3}); n > 0; n--) {
      if (random.chance(0.12)) text += " / " + access({random.pick(wide)}, "d");
      text += " * " + factor();
    }
    return random.chance(0.1) ? text + " / " + access({random.pick(wide)}, "d") : text;
  }

  Random random;
  Indices wide{"i", "j", "k", "l"};
  std::set<Index> used;
  std::string formats;
  char next = 'A';
};

/// Each sparse operand has a few entries under each coordinate of its first wide level.
LoopCounter counterFor(const Program &program, int size, std::size_t &entries) {
  Random random(static_cast<std::uint64_t>(size));
  std::map<Index, int> sizes;
  std::map<std::string, test::Pattern> patterns;
  for (const Expr &access : accessesOf(program.stmt)) {
    for (const Index &index : access->indices) sizes[index] = isNarrow(index.substr(0, 1)) ? narrowSize : size;
    const Format &format = levelsOf(program, access->name);
    if (access->name == program.result || sparseDepth(format) == 0) continue;
    test::Pattern pattern{0};
    for (const Level &level : format) {
      const auto range = static_cast<std::size_t>(sizes[access->indices[level.mode]]);
      const bool full = &level == &format.front() || range == narrowSize;
      test::Pattern longer;
      for (const std::uint64_t entry : std::set(pattern.begin(), pattern.end()))
        for (std::size_t n = 0; n < (full ? range : entriesInFibre); n++)
          longer.insert(entry | (full ? n : random.below(range)) << 8 * level.mode);
      pattern = longer;
    }
    entries += pattern.size();
    patterns[access->name] = pattern;
  }
  return {sizes, patterns};
}

/// Multiplies everything out, takes each product's sums in every order, and tries every order of each sum's loops.
/// Operands can be read in any order for nothing.
class Exhaustive {
public:
  explicit Exhaustive(LoopCounter &given) : counter(given) {}

  /// The least iterations that compute the expression. It leaves an access to the value in `value`.
  std::size_t best(const Expr &expr, const Indices &kept, Expr &value) {
    std::size_t total = 0;
    std::vector<Expr> terms;
    for (Monomial &monomial : expand(expr, total)) {
      std::ranges::sort(monomial.summed);
      std::size_t least = mostIterations;
      terms.push_back(makeAccess("empty", kept));
      do {
        Expr part;
        if (const std::size_t cost = inOrder(monomial, kept, least, part); cost < least)
          std::tie(least, terms.back()) = std::pair{cost, part};
      } while (std::ranges::next_permutation(monomial.summed).found);
      total += least;
    }
    Expr sum = terms.front();
    for (const Expr &part : terms) sum = makeBinary(Op::Add, sum, part);
    inBestOrder(sum, kept, kept, mostIterations, value);
    return total;
  }

private:
  struct Monomial {
    std::vector<Expr> factors;
    Indices summed;
  };

  std::vector<Monomial> expand(const Expr &expr, std::size_t &total) {
    if (expr->op == Op::Access) return {{{expr}, {}}};
    if (expr->op == Op::Call) {
      Expr value;
      if (presenceRuleOf(expr).needs(0)) total += best(expr->args[0], freeIndices(expr), value);
      return {{{value ? value : makeAccess("full", freeIndices(expr))}, {}}};
    }
    std::vector<Monomial> first = expand(expr->args[0], total);
    if (expr->op == Op::Sum)
      for (Monomial &monomial : first) monomial.summed.push_back(expr->name);
    if (expr->args.size() == 1) return first;
    const std::vector<Monomial> second = expand(expr->args[1], total);
    std::vector<Monomial> all;
    if (expr->op == Op::Add || expr->op == Op::Subtract) {
      all = first;
      all.insert(all.end(), second.begin(), second.end());
      return all;
    }
    for (const Monomial &left : first) {
      for (const Monomial &right : second) {
        Monomial &both = all.emplace_back(left);
        both.factors.insert(both.factors.end(), right.factors.begin(), right.factors.end());
        both.summed.insert(both.summed.end(), right.summed.begin(), right.summed.end());
      }
    }
    return all;
  }

  /// Each sum takes the factors that have its index, and those that have no index besides theirs.
  std::size_t inOrder(const Monomial &monomial, const Indices &kept, std::size_t limit, Expr &value) {
    std::vector<Expr> factors = monomial.factors;
    std::size_t cost = 0;
    for (const Index &index : monomial.summed) {
      std::set<Index> loops{index};
      for (const Expr &factor : factors)
        if (uses(factor, index)) loops.insert(factor->indices.begin(), factor->indices.end());
      const auto rest = std::partition(factors.begin(), factors.end(), [&](const Expr &factor) {
        return std::ranges::all_of(factor->indices, [&](const Index &own) { return loops.contains(own); });
      });
      std::vector<Expr> taken(factors.begin(), rest);
      taken.push_back(makeLiteral("1"));
      factors.erase(factors.begin(), rest);
      const Indices all(loops.begin(), loops.end());
      loops.erase(index);
      cost += inBestOrder(productOf(taken), all, {loops.begin(), loops.end()}, limit - cost, factors.emplace_back());
      if (cost >= limit) return limit;
    }
    return cost + inBestOrder(productOf(factors), kept, kept, limit - cost, value);
  }

  std::size_t inBestOrder(const Expr &rhs, Indices loops, const Indices &kept, std::size_t limit, Expr &value) {
    std::ranges::sort(loops);
    value = makeAccess("empty", kept);
    do {
      const Expr trial = makeAccess(fmt::format("part{}", parts++), kept);
      if (const std::size_t cost = counter.count(makeForalls(loops, makeAssign(trial, rhs, true)), limit); cost < limit)
        std::tie(limit, value) = std::pair{cost, trial};
    } while (std::ranges::next_permutation(loops).found);
    return limit;
  }

  LoopCounter &counter;
  int parts = 0;
};

struct Iterations {
  double planned = 0;
  double best = 0;
};

/// Both include a pass over the operands.
Iterations iterationsAt(const Derivation &derivation, int size, bool withBest) {
  std::size_t entries = static_cast<std::size_t>(size);
  LoopCounter counter = counterFor(derivation.start, size, entries);
  const std::size_t planned = counter.count(derivation.program().stmt, mostIterations);
  const Equation &equation = *derivation.equation;
  Expr value;
  const std::size_t best = withBest ? Exhaustive(counter).best(equation.rhs, equation.lhs->indices, value) : 0;
  return {static_cast<double>(entries + planned), static_cast<double>(entries + best)};
}

/// Whether the loops fall behind the best ones as the size grows. Loops that grow with the operands cannot.
bool fallsBehind(const Derivation &derivation) {
  const Iterations large = iterationsAt(derivation, largeSize, false);
  const double growth = large.planned / iterationsAt(derivation, smallSize, false).planned;
  if (growth < 1.5 * largeSize / smallSize && large.planned < mostIterations) return false;
  const Iterations small = iterationsAt(derivation, smallSize, true);
  if (small.planned < 1.5 * small.best) return false;
  const double behind = large.planned / iterationsAt(derivation, largeSize, true).best;
  UNSCOPED_INFO("times the best: " << small.planned / small.best << ", then " << behind);
  return behind > 4 && (behind > 2 * small.planned / small.best || large.planned >= mostIterations);
}

} // namespace

TEST_CASE("a poor order or a missed factoring is seen to fall behind") {
  const auto unplanned = [](const test::Problem &problem) { return applyDirectives(problem.schedule(false)); };
  CHECK(fallsBehind(unplanned({"A(i,j) = B(i,k) * C(k,j)", "A:csr B:csr C:csc", "{'reorder': ['i', 'j', 'k']}"})));
  CHECK(fallsBehind(unplanned({"y(i) = (B(i,j) - m(j)) * x(j) / d(j)", "B:csr", ""})));
  CHECK_FALSE(fallsBehind(unplanned({"A(i,j) = u(i) * v(j)", "A:csr", ""})));
}

TEST_CASE("planned loops grow no faster than the best of all orders and factorings") {
  const std::uint64_t first = test::setting("CINCH_SEED", 0);
  const std::uint64_t cases = test::setting("CINCH_CASES", 80);
  std::uint64_t accepted = 0;
  for (std::uint64_t seed = first; seed < first + cases; seed++) {
    const test::Problem problem = ProblemMaker(seed).make();
    try {
      applyDirectives(problem.schedule(true));
    } catch (const UserError &) {
      continue; // a sum that would have to pass into a denominator
    }
    accepted++;
    const Derivation derivation = derive(problem.schedule(true));
    INFO("seed " << seed << ": " << problem.expression << " | " << problem.formats << "\n"
                 << describe(derivation.program()));
    CHECK_FALSE(fallsBehind(derivation));
  }
  CHECK(accepted >= cases / 2);
}
