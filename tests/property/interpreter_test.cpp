// The interpreter's joins against the definitions: every loop run over its whole range, one entry at a time.
#include "notation/interpreter/arithmetic.hpp"
#include "notation/print.hpp"
#include "notation/ranges.hpp"
#include "support/catch.hpp"
#include "support/data.hpp"
#include "support/random_schedule.hpp"

using namespace cinch;
using namespace cinch::test;

namespace {

class Stepper {
public:
  Stepper(const Program &program, const Inputs &inputs) : arithmetic(program.valueType(), program.semiring) {
    const Ranges ranges = rangesOf(program);
    std::map<std::size_t, std::int64_t> ofRange;
    for (const auto &[name, entries] : inputs) {
      const std::size_t order = entries.dims.size();
      for (std::size_t mode = 0; mode < order; mode++) ofRange[ranges.ofTensor.at(name)[mode]] = entries.dims[mode];
      for (std::size_t n = 0; n < entries.values.size(); n++) {
        const std::int64_t *at = entries.coordinates.data() + n * order;
        tensors[name][{at, at + order}] = arithmetic.convert(entries.values[n], entries.type);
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

  Entry add(const Entry &a, const Entry &b) { return a && b ? arithmetic.add(*a, *b) : a ? a : b; }
  Entry negate(const Entry &a) { return a ? Entry(arithmetic.negate(*a)) : a; }
  Entry apply(interpreter::Operation operation, const Entry &a, const Entry &b) {
    return arithmetic.apply(operation, a.value_or(Value{}), b.value_or(Value{}));
  }

  Entry evaluate(const Expr &expr) {
    const Entry a = expr->args.empty() ? Entry() : evaluate(expr->args[0]);
    const Entry b = expr->args.size() < 2 ? Entry() : evaluate(expr->args[1]);
    switch (expr->op) {
    case Op::Literal: return arithmetic.literal(expr->name);
    case Op::Negate: return negate(a);
    case Op::Add: return add(a, b);
    case Op::Subtract: return add(a, negate(b));
    case Op::Multiply: return a && b ? arithmetic.multiply(*a, *b) : Entry();
    case Op::Divide: return a ? apply(interpreter::Operation::Divide, a, b) : a;
    case Op::Call: {
      const Function &function = *functionNamed(expr->name);
      return a || b || function.pattern == PatternRule::Fill ? apply(interpreter::operationOf(function), a, b) : a;
    }
    default: break;
    }
    const auto found = tensors[expr->name].find(pointOf(expr));
    return found == tensors[expr->name].end() ? Entry() : found->second;
  }

  void run(const Stmt &stmt) {
    if (const auto *assign = as<Assign>(stmt)) {
      if (const Entry value = evaluate(assign->rhs))
        tensors[assign->lhs->name][pointOf(assign->lhs)] =
            *add(assign->increments ? evaluate(assign->lhs) : Entry(), value);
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

  interpreter::Arithmetic arithmetic;
  std::map<std::string, std::map<Point, Value>> tensors;
  std::map<Index, std::int64_t> sizes;
  std::map<Index, std::int64_t> bound;
};

void checkAgainstStepper(const Program &program, std::uint64_t seed) {
  INFO(toString(program));
  const std::vector<Trial> trials = smallTrials(seed);
  const Inputs inputs = inputsOf(program, argumentsFor(program, trials[seed / 4 % trials.size()]));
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
