// The interpreter's joins against the definitions: every loop run over its whole range, one entry at a time.
#include "notation/conditions.hpp"
#include "notation/interpreter/arithmetic.hpp"
#include "notation/pattern.hpp"
#include "notation/print.hpp"
#include "notation/ranges.hpp"
#include "support/catch.hpp"
#include "support/data.hpp"
#include "support/random_schedule.hpp"

using namespace cinch;
using namespace cinch::test;

namespace {

using interpreter::Arithmetic;

class Stepper {
public:
  Stepper(const Program &stepped, const Inputs &inputs) : program(stepped) {
    const Ranges ranges = rangesOf(program);
    std::map<std::size_t, std::int64_t> ofRange;
    for (const auto &[name, entries] : inputs) {
      const std::size_t order = entries.dims.size();
      for (std::size_t mode = 0; mode < order; mode++) ofRange[ranges.ofTensor.at(name)[mode]] = entries.dims[mode];
      for (std::size_t n = 0; n < entries.values.size(); n++) {
        const std::int64_t *at = entries.coordinates.data() + n * order;
        tensors[name][{at, at + order}] = entries.values[n];
      }
    }
    for (const auto &[index, range] : ranges.ofIndex) sizes[index] = ranges.all[range].fixed.value_or(ofRange[range]);
    run(program.stmt);
    result = {program.valueType(), inputs.at(program.result).dims};
    for (const auto &[at, value] : tensors[program.result]) {
      result.coordinates.insert(result.coordinates.end(), at.begin(), at.end());
      result.values.push_back(value);
    }
  }

  Entries result;

private:
  using Point = std::vector<std::int64_t>;
  using Entry = std::optional<Value>;

  Point pointOf(const Expr &access) {
    Point point;
    for (const Index &index : access->indices) point.push_back(bound.at(index));
    return point;
  }

  static Entry add(const Arithmetic &in, const Entry &a, const Entry &b) { return a && b ? in.add(*a, *b) : a ? a : b; }
  static Entry negate(const Arithmetic &in, const Entry &a) { return a ? Entry(in.negate(*a)) : a; }

  static Entry call(const Arithmetic &in, const Expr &expr, const Entry &a, const Entry &b) {
    const auto literal = [&](std::size_t n) { return n < expr->args.size() ? numberOf(expr->args[n]) : std::nullopt; };
    const std::string &name = expr->name;
    bool stored = a || b || name == "exp" || name == "log" || name == "cos" || name == "pow";
    if (name == "pow" && literal(1) > 0) stored = a.has_value();
    for (const std::size_t n : {0, 1})
      if (const auto limit = literal(n); limit && ((name == "max" && *limit <= 0) || (name == "min" && *limit >= 0)))
        stored = (n == 0 ? b : a).has_value();
    if (!stored) return {};
    return in.apply(interpreter::operationOf(*functionNamed(name)), a.value_or(Value{}), b.value_or(Value{}));
  }

  /// Plain integer arithmetic. Nothing if an access in it is missing.
  std::optional<long double> whole(const Expr &expr) {
    if (expr->op == Op::Literal) return std::stold(expr->name);
    if (expr->op == Op::Coordinate) return bound.at(expr->indices[0]);
    if (expr->op == Op::Access) {
      const Entry entry = evaluate(expr, Arithmetic(Type::I64, Semiring::PlusTimes));
      return entry ? std::optional<long double>(entry->integer) : std::nullopt;
    }
    const auto a = expr->op == Op::Negate ? 0 : whole(expr->args.front());
    const auto b = whole(expr->args.back());
    if (!a || !b) return std::nullopt;
    const long double exact = expr->op == Op::Add ? *a + *b : expr->op == Op::Multiply ? *a * *b : *a - *b;
    return std::clamp<long double>(exact, INT64_MIN, INT64_MAX);
  }

  bool holds(const Expr &condition) {
    const Expr &first = condition->args[0];
    if (condition->op == Op::Locate) return whole(first) == bound.at(condition->indices[0]);
    const Type type = comparedType(condition, program);
    const Arithmetic plain(type, Semiring::PlusTimes);
    const auto arithmeticOf = [&](const Expr &side) {
      return numberOf(side) || (side->args.empty() && program.semiring == Semiring::OrAnd)
                 ? plain
                 : Arithmetic(type, program.semiring);
    };
    if (condition->op != Op::Compare) {
      const Entry entry = evaluate(first, arithmeticOf(first));
      if (condition->op == Op::Stored) return entry.has_value();
      return !entry || (!isCondition(first->op) && plain.compares(*entry, Relation::Equal, {}));
    }
    const auto valueOf = [&](const Expr &side) {
      if (isCoordinateArithmetic(side, program))
        return plain.convert({.integer = static_cast<std::int64_t>(whole(side).value_or(0))}, Type::I64);
      return evaluate(side, arithmeticOf(side)).value_or(arithmeticOf(side).zero());
    };
    return plain.compares(valueOf(first), condition->relation, valueOf(condition->args[1]));
  }

  Entry evaluate(const Expr &expr, const Arithmetic &in) {
    if (isCondition(expr->op)) return holds(expr) ? in.one() : Entry();
    const Entry a = expr->args.empty() ? Entry() : evaluate(expr->args[0], in);
    const Entry b = expr->args.size() < 2 ? Entry() : evaluate(expr->args[1], in);
    switch (expr->op) {
    case Op::Literal: return in.literal(expr->name);
    case Op::Coordinate: return in.convert({.integer = bound.at(expr->indices[0])}, Type::I64);
    case Op::Negate: return negate(in, a);
    case Op::Add: return add(in, a, b);
    case Op::Subtract: return add(in, a, negate(in, b));
    case Op::Multiply: return a && b ? in.multiply(*a, *b) : Entry();
    case Op::Divide: return a ? in.apply(interpreter::Operation::Divide, *a, b.value_or(Value{})) : a;
    case Op::Call: return call(in, expr, a, b);
    default: break;
    }
    const auto found = tensors[expr->name].find(pointOf(expr));
    return found == tensors[expr->name].end() ? Entry() : in.convert(found->second, program.typeOf(expr->name));
  }

  void run(const Stmt &stmt) {
    if (const auto *assign = as<Assign>(stmt)) {
      const Domain domain = program.domainOf(assign->lhs->name);
      const Arithmetic joining(domain);
      if (const Entry value = evaluate(assign->rhs, Arithmetic(domain.type, domain.semiring)))
        tensors[assign->lhs->name][pointOf(assign->lhs)] =
            *add(joining, assign->increments ? evaluate(assign->lhs, joining) : Entry(), value);
    } else if (const auto *where = as<Where>(stmt)) {
      tensors.erase(writtenBy(where->producer)->name);
      run(where->producer);
      run(where->consumer);
    } else if (const auto *forall = as<Forall>(stmt); forall != nullptr && forall->loop.tile == 0) {
      for (std::int64_t &at = bound[forall->loop.index] = 0; at < sizes.at(forall->loop.index); at++) run(forall->body);
    } else {
      for (const Stmt &child : childrenOf(stmt)) run(child);
    }
  }

  const Program &program;
  std::map<std::string, std::map<Point, Value>> tensors;
  std::map<Index, std::int64_t> sizes;
  std::map<Index, std::int64_t> bound;
};

/// Stepping through more loops than this takes too long.
constexpr int deepestNest = 6;

int depthOf(const Stmt &stmt) {
  int inside = 0;
  for (const Stmt &child : childrenOf(stmt)) inside = std::max(inside, depthOf(child));
  return as<Forall>(stmt) != nullptr && as<Forall>(stmt)->loop.tile == 0 ? inside + 1 : inside;
}

void checkAgainstStepper(const Program &program, std::uint64_t seed) {
  INFO(toString(program));
  const std::vector<Trial> trials = smallTrials(seed);
  const Inputs inputs = inputsFor(program, trials[seed / 4 % trials.size()]);
  const Entries answer = interpret(program, inputs);
  const Entries stepped = Stepper(program, inputs).result;
  const Format exact = uniformFormat(LevelKind::Compressed, answer.dims.size());
  CHECK(firstDifference(stepped, answer, exact, program.semiring).value_or("") == "");
  CHECK(stepped.values.size() == answer.values.size());
}

} // namespace

TEST_CASE("the interpreter agrees with running random statements step by step") {
  for (const std::uint64_t seed : seeds(400)) {
    const RandomSchedule schedule = randomSchedule(seed, seed % 4);
    INFO("seed " << seed << ": " << schedule.text());
    checkAgainstStepper(applyDirectives(readSchedule(schedule.text())).program(), seed);
  }
}

TEST_CASE("the interpreter agrees with stepping through conditions, subscripts and reductions") {
  std::size_t stepped = 0;
  const std::vector<std::uint64_t> all = seeds(300);
  for (const std::uint64_t seed : all) {
    const RandomSchedule schedule = randomSchedule(seed, seed % 4, Language::Wide);
    INFO("seed " << seed << ": " << schedule.text());
    const Program program = applyDirectives(readSchedule(schedule.text())).program();
    if (depthOf(program.stmt) > deepestNest) continue;
    checkAgainstStepper(program, seed);
    stepped++;
  }
  CHECK(stepped >= all.size() / 2);
}

TEST_CASE("the interpreter follows workspaces written at outer indices and on diagonals") {
  const std::string statement = GENERATE("forall i: (forall j k: A(j,k) += w(k,j)) where (forall j: w(i,j) = B(i,j))",
                                         "(forall i j: A(i,j) = w(i,j) + B(j,i)) where (forall k: w(k,k) = B(k,k))",
                                         "forall i: (forall j: A(i,j) = w(j) * w(i)) where (w(i) = B(i,i))",
                                         "forall i j: (A(i,i) += B(i,j)); (A(j,i) += 2)",
                                         "forall i j: (forall k: A(k,k) += w(k,k) * B(k,i)) where (w(i,j) = 3)");
  const Program program =
      applyDirectives(readSchedule(R"({"formats": {"B": "csr"}, "expression": ")" + statement + R"("})")).start;
  for (std::uint64_t seed = 0; seed < 40; seed += 4) checkAgainstStepper(program, seed);
}
