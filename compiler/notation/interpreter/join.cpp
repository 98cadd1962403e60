// Enumerates a term's entries by nested joins. Each part of the term becomes a source that, given the variables bound
// around it, binds the rest of its own and hands each entry on.
#include "notation/interpreter/groups.hpp"
#include "notation/interpreter/order.hpp"

#include <algorithm>
#include <functional>

namespace cinch::interpreter {
namespace {

using Kind = Term::Kind;
using Sink = std::function<void(const Value &)>;
using Source = std::function<void(const Sink &)>;

/// Whether a source may deliver one entry in several pieces, for its consumer to add up.
enum class Pieces { Never, Few, Any };

/// With `Pieces::Few`, a sum hands on what it has at this many entries, so that a huge intermediate is never held.
constexpr std::size_t batchSize = std::size_t{1} << 15U;

Variables united(Variables a, const Variables &b) {
  a.insert(b.begin(), b.end());
  return a;
}

/// Reads and writes some variables of a binding as one tuple.
class Tuple {
public:
  Tuple(std::vector<std::int64_t> &values, std::vector<Variable> members)
      : binding(values.data()), variables(std::move(members)), scratch(variables.size()) {}

  [[nodiscard]] std::size_t width() const { return variables.size(); }

  const std::int64_t *read() {
    for (std::size_t n = 0; n < variables.size(); n++) scratch[n] = binding[variables[n]];
    return scratch.data();
  }

  void write(const std::int64_t *key) const {
    for (std::size_t n = 0; n < variables.size(); n++) binding[variables[n]] = key[n];
  }

private:
  std::int64_t *binding;
  std::vector<Variable> variables;
  std::vector<std::int64_t> scratch;
};

/// Entries by key, where pieces of one entry add up.
struct Totals {
  Keys keys;
  std::vector<Value> values;

  void add(const std::int64_t *key, const Value &value, const Arithmetic &arithmetic) {
    const std::size_t number = keys.insert(key);
    if (number == values.size())
      values.push_back(value);
    else
      values[number] = arithmetic.add(values[number], value);
  }

  void clear() {
    keys.clear();
    values.clear();
  }
};

/// No source is entered again from its own sink, so each may keep its working state between runs.
class Joiner {
public:
  Joiner(const std::vector<std::int64_t> &ranges, const Arithmetic &operations)
      : sizes(ranges), arithmetic(operations), binding(ranges.size()) {}

  Entries collect(const Term &term, const std::vector<Variable> &modes) {
    Tuple key(binding, modes);
    Totals totals{Keys(modes.size())};
    broadcast(term, {modes.begin(), modes.end()}, {},
              Pieces::Any)([&](const Value &value) { totals.add(key.read(), value, arithmetic); });
    return {.coordinates = std::move(totals.keys).release(), .values = std::move(totals.values)};
  }

private:
  Source sourceOf(const Term &term, const Variables &bound, Pieces pieces) {
    switch (term.kind) {
    case Kind::Constant: return [&term](const Sink &sink) { sink(term.constant); };
    case Kind::Access: return access(term, bound);
    case Kind::Diagonal: return diagonal(term, bound, pieces);
    case Kind::Negate:
      return [this, arg = sourceOf(term.args[0], bound, pieces)](const Sink &sink) {
        arg([&](const Value &value) { sink(arithmetic.negate(value)); });
      };
    case Kind::Multiply: return product(term, bound, pieces);
    case Kind::Divide: return quotient(term, bound);
    case Kind::Call: return call(term, bound);
    case Kind::Add:
    case Kind::Sum: break;
    }
    if (pieces == Pieces::Any) return term.kind == Kind::Add ? terms(term, bound) : summands(term, bound);
    // A sum that sees variables it does not use is asked the same question again and again.
    if (!std::ranges::includes(term.free, bound)) return remembered(term, bound);
    return total(term, bound, pieces);
  }

  static std::vector<Variable> among(const Variables &variables, const Variables &bound, bool wanted) {
    std::vector<Variable> chosen;
    for (const Variable variable : variables)
      if (bound.contains(variable) == wanted) chosen.push_back(variable);
    return chosen;
  }

  /// Repeats each entry of `source` for every binding of those `variables` that are not `bound` by then.
  Source repeated(Source source, const Variables &variables, const Variables &bound) {
    for (const Variable variable : among(variables, bound, false))
      source = [this, variable, inner = std::move(source)](const Sink &sink) {
        inner([&](const Value &value) {
          for (std::int64_t coordinate = 0; coordinate < sizes[variable]; coordinate++) {
            binding[variable] = coordinate;
            sink(value);
          }
        });
      };
    return source;
  }

  Source broadcast(const Term &term, const Variables &variables, const Variables &bound, Pieces pieces) {
    return repeated(sourceOf(term, bound, pieces), variables, united(bound, term.free));
  }

  /// The value of a term whose variables are all bound.
  [[nodiscard]] Value valueOf(const Source &source) const {
    Value value = arithmetic.zero();
    source([&](const Value &stored) { value = stored; });
    return value;
  }

  Source access(const Term &term, const Variables &bound) {
    const std::vector<Variable> known = among(term.free, bound, true);
    return [this, &term, groups = Groups(term, known), key = Tuple(binding, known),
            all = Tuple(binding, term.variables)](const Sink &sink) mutable {
      const Entries &tensor = *term.tensor;
      for (const std::size_t entry : groups.find(key.read())) {
        all.write(tensor.coordinates.data() + entry * all.width());
        sink(arithmetic.convert(tensor.values[entry], tensor.type));
      }
    };
  }

  Source diagonal(const Term &term, const Variables &bound, Pieces pieces) {
    const Term &arg = term.args[0];
    const auto rank = [&](Variable variable) {
      return bound.contains(variable) ? 0 : arg.free.contains(variable) ? 1 : 2;
    };
    const auto [first, second] =
        std::minmax({term.variables[0], term.variables[1]}, [&](Variable a, Variable b) { return rank(a) < rank(b); });
    if (bound.contains(first) && !bound.contains(second))
      return
          [this, from = first, to = second, inner = sourceOf(arg, united(bound, {second}), pieces)](const Sink &sink) {
            binding[to] = binding[from];
            inner(sink);
          };
    return [this, from = first, to = second, copies = rank(second) == 2,
            inner = broadcast(arg, {first}, bound, pieces)](const Sink &sink) {
      inner([&](const Value &value) {
        if (copies) binding[to] = binding[from];
        if (binding[to] == binding[from]) sink(value);
      });
    };
  }

  Source product(const Term &term, Variables bound, Pieces pieces) {
    Source source;
    for (const Term *factor : joinOrder(term, bound, sizes)) {
      Source right = sourceOf(*factor, bound, pieces == Pieces::Never ? pieces : Pieces::Few);
      bound = united(std::move(bound), factor->free);
      if (!source) {
        source = std::move(right);
        continue;
      }
      source = [this, left = std::move(source), inner = std::move(right)](const Sink &sink) {
        const Value *a = nullptr;
        const Sink times = [&](const Value &b) { sink(arithmetic.multiply(*a, b)); };
        left([&](const Value &value) {
          a = &value;
          inner(times);
        });
      };
    }
    return source;
  }

  Source quotient(const Term &term, const Variables &bound) {
    return [this, numerator = broadcast(term.args[0], term.free, bound, Pieces::Never),
            denominator = sourceOf(term.args[1], united(bound, term.free), Pieces::Never)](const Sink &sink) {
      numerator([&](const Value &value) { sink(arithmetic.apply(Operation::Divide, value, valueOf(denominator))); });
    };
  }

  Source call(const Term &term, const Variables &bound) {
    const Operation operation = operationOf(*term.function);
    if (term.function->pattern == PatternRule::Unite) return unitingCall(term, bound, operation);
    if (term.function->pattern == PatternRule::Keep)
      return [this, operation, arg = sourceOf(term.args[0], bound, Pieces::Never)](const Sink &sink) {
        arg([&](const Value &value) { sink(arithmetic.apply(operation, value, {})); });
      };
    return [this, operation, everywhere = repeated([](const Sink &sink) { sink({}); }, term.free, bound),
            args = argumentsOf(term, united(bound, term.free), Pieces::Never)](const Sink &sink) {
      everywhere([&](const Value &) {
        sink(arithmetic.apply(operation, valueOf(args[0]), args.size() > 1 ? valueOf(args[1]) : Value{}));
      });
    };
  }

  Source unitingCall(const Term &term, const Variables &bound, Operation operation) {
    return [this, operation, args = argumentsOf(term, bound, Pieces::Never),
            key = Tuple(binding, among(term.free, bound, false))](const Sink &sink) mutable {
      Keys keys(key.width());
      std::vector<std::array<Value, 2>> pairs;
      for (std::size_t side = 0; side < 2; side++)
        args[side]([&](const Value &value) {
          const std::size_t number = keys.insert(key.read());
          pairs.resize(keys.size());
          pairs[number][side] = value;
        });
      for (std::size_t number = 0; number < pairs.size(); number++) {
        key.write(keys.at(number));
        sink(arithmetic.apply(operation, pairs[number][0], pairs[number][1]));
      }
    };
  }

  /// Each argument, broadcast over all the variables of `term`.
  std::vector<Source> argumentsOf(const Term &term, const Variables &bound, Pieces pieces) {
    std::vector<Source> sources;
    sources.reserve(term.args.size());
    for (const Term &arg : term.args) sources.push_back(broadcast(arg, term.free, bound, pieces));
    return sources;
  }

  Source terms(const Term &term, const Variables &bound) {
    return [args = argumentsOf(term, bound, Pieces::Any)](const Sink &sink) {
      for (const Source &arg : args) arg(sink);
    };
  }

  Source summands(const Term &term, const Variables &bound) {
    Source body = sourceOf(term.args[0], bound, Pieces::Any);
    if (term.args[0].free.contains(term.variables[0])) return body;
    // The summands are all alike, so doubling adds them up in a few steps.
    return [this, count = sizes[term.variables[0]], inner = std::move(body)](const Sink &sink) {
      inner([&](Value value) {
        for (std::int64_t left = count; left > 0; left /= 2, value = arithmetic.add(value, value))
          if (left % 2 == 1) sink(value);
      });
    };
  }

  /// Adds up the pieces of `term` before handing them on.
  Source total(const Term &term, const Variables &bound, Pieces pieces) {
    const std::vector<Variable> unbound = among(term.free, bound, false);
    return [this, pieces, inner = sourceOf(term, bound, Pieces::Any), key = Tuple(binding, unbound),
            totals = Totals{Keys(unbound.size())}](const Sink &sink) mutable {
      const auto handOn = [&] {
        for (std::size_t number = 0; number < totals.values.size(); number++) {
          key.write(totals.keys.at(number));
          sink(totals.values[number]);
        }
        totals.clear();
      };
      inner([&](const Value &value) {
        // The newest key is handed on last, which leaves the binding as `inner` made it.
        totals.add(key.read(), value, arithmetic);
        if (pieces == Pieces::Few && totals.values.size() == batchSize) handOn();
      });
      handOn();
    };
  }

  /// As `total`, but keeps the answer for each binding of the variables that `term` uses.
  Source remembered(const Term &term, const Variables &bound) {
    const std::vector<Variable> known = among(term.free, bound, true);
    return [inner = total(term, {known.begin(), known.end()}, Pieces::Never), question = Tuple(binding, known),
            key = Tuple(binding, among(term.free, bound, false)), asked = Keys(known.size()),
            starts = std::vector<std::size_t>{0}, answers = Entries{}](const Sink &sink) mutable {
      const std::size_t number = asked.insert(question.read());
      if (number + 1 == starts.size()) {
        inner([&](const Value &value) {
          const std::int64_t *at = key.read();
          answers.coordinates.insert(answers.coordinates.end(), at, at + key.width());
          answers.values.push_back(value);
        });
        starts.push_back(answers.values.size());
      }
      for (std::size_t entry = starts[number]; entry < starts[number + 1]; entry++) {
        key.write(answers.coordinates.data() + entry * key.width());
        sink(answers.values[entry]);
      }
    };
  }

  const std::vector<std::int64_t> &sizes;
  Arithmetic arithmetic;
  std::vector<std::int64_t> binding;
};

} // namespace

Entries entriesOf(const Term &term, const std::vector<Variable> &modes, const std::vector<std::int64_t> &sizes,
                  const Arithmetic &arithmetic) {
  return Joiner(sizes, arithmetic).collect(term, modes);
}

} // namespace cinch::interpreter
