// The sources of accesses, operators and sums.
#include "notation/interpreter/groups.hpp"
#include "notation/interpreter/joiner.hpp"
#include "notation/interpreter/order.hpp"

#include <algorithm>

namespace cinch::interpreter {
namespace {

using Kind = Term::Kind;

/// With `Pieces::Few`, a sum hands on what it has at this many entries, so that a huge intermediate is never held.
constexpr std::size_t batchSize = std::size_t{1} << 15U;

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

} // namespace

std::vector<Variable> among(const Variables &variables, const Variables &bound, bool wanted) {
  std::vector<Variable> chosen;
  for (const Variable variable : variables)
    if (bound.contains(variable) == wanted) chosen.push_back(variable);
  return chosen;
}

std::function<Entries()> Joiner::collector(const Term &term, const std::vector<Variable> &modes,
                                           const Variables &bound) {
  return [&term, key = Tuple(binding, modes),
          source = broadcast(term, {modes.begin(), modes.end()}, bound, Pieces::Any)]() mutable {
    Totals totals{Keys(key.width())};
    source([&](const Value &value) { totals.add(key.read(), value, term.arithmetic); });
    return Entries{.type = term.arithmetic.valueType(),
                   .coordinates = std::move(totals.keys).release(),
                   .values = std::move(totals.values)};
  };
}

Source Joiner::sourceOf(const Term &term, const Variables &bound, Pieces pieces) {
  const auto mapped = [&](Pieces ofArgument, auto map) -> Source {
    return [map, arg = sourceOf(term.args[0], bound, ofArgument)](const Sink &sink) {
      arg([&](const Value &value) { sink(map(value)); });
    };
  };
  switch (term.kind) {
  case Kind::Constant: return [&term](const Sink &sink) { sink(term.constant); };
  case Kind::Access: return access(term, bound);
  case Kind::Diagonal: return diagonal(term, bound, pieces);
  case Kind::Convert:
    return mapped(Pieces::Never, [&term](const Value &value) {
      return term.arithmetic.convert(value, term.args[0].arithmetic.valueType());
    });
  case Kind::Negate: return mapped(pieces, [&term](const Value &value) { return term.arithmetic.negate(value); });
  case Kind::Stored: return mapped(Pieces::Never, [&term](const Value &) { return term.arithmetic.one(); });
  case Kind::Multiply: return product(term, bound, pieces);
  case Kind::Apply:
  case Kind::Fill: return application(term, bound);
  case Kind::Unite: return unitingCall(term, bound);
  case Kind::Whole: return whole(term, bound);
  case Kind::Bound:
  case Kind::Locate: return related(term, bound);
  case Kind::Compare: return comparison(term, bound);
  case Kind::Missing:
  case Kind::Zero: return absence(term, bound);
  case Kind::Add:
  case Kind::Sum: break;
  }
  if (pieces == Pieces::Any) return term.kind == Kind::Add ? terms(term, bound) : summands(term, bound);
  // A sum that sees variables it does not use is asked the same question again and again.
  if (!term.changes && !std::ranges::includes(term.free, bound)) return remembered(term, bound);
  return total(term, bound, pieces);
}

Source Joiner::repeated(Source source, const Variables &variables, const Variables &bound) {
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

Source Joiner::broadcast(const Term &term, const Variables &variables, const Variables &bound, Pieces pieces) {
  return repeated(sourceOf(term, bound, pieces), variables, united(bound, term.free));
}

Source Joiner::everywhere(const Term &term, const Variables &bound) {
  return repeated([](const Sink &sink) { sink({}); }, term.free, bound);
}

std::vector<Source> Joiner::argumentsOf(const Term &term, const Variables &bound, Pieces pieces) {
  std::vector<Source> sources;
  sources.reserve(term.args.size());
  for (const Term &arg : term.args) sources.push_back(broadcast(arg, term.free, bound, pieces));
  return sources;
}

std::function<Value()> Joiner::valueOf(const Term &term, const Variables &bound) {
  return [&term, source = sourceOf(term, bound, Pieces::Never)] {
    Value value = term.arithmetic.zero();
    source([&](const Value &stored) { value = stored; });
    return value;
  };
}

Source Joiner::access(const Term &term, const Variables &bound) {
  const std::vector<Variable> known = among(term.free, bound, true);
  return [&term, groups = Groups(term, known), key = Tuple(binding, known),
          all = Tuple(binding, term.variables)](const Sink &sink) mutable {
    const Entries &tensor = *term.tensor;
    for (const std::size_t entry : groups.find(key.read())) {
      all.write(tensor.coordinates.data() + entry * all.width());
      sink(term.arithmetic.convert(tensor.values[entry], tensor.type));
    }
  };
}

Source Joiner::diagonal(const Term &term, const Variables &bound, Pieces pieces) {
  const Term &arg = term.args[0];
  const auto rank = [&](Variable variable) {
    return bound.contains(variable) ? 0 : arg.free.contains(variable) ? 1 : 2;
  };
  const auto [first, second] =
      std::minmax({term.variables[0], term.variables[1]}, [&](Variable a, Variable b) { return rank(a) < rank(b); });
  if (bound.contains(first) && !bound.contains(second))
    return [this, from = first, to = second, inner = sourceOf(arg, united(bound, {second}), pieces)](const Sink &sink) {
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

Source Joiner::product(const Term &term, Variables bound, Pieces pieces) {
  Source source;
  for (const Term *factor : joinOrder(term, bound, sizes)) {
    Source right = sourceOf(*factor, bound, pieces == Pieces::Never ? pieces : Pieces::Few);
    bound = united(std::move(bound), factor->free);
    if (!source) {
      source = std::move(right);
      continue;
    }
    source = [&arithmetic = term.arithmetic, left = std::move(source), inner = std::move(right)](const Sink &sink) {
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

Source Joiner::application(const Term &term, const Variables &bound) {
  const bool fills = term.kind == Kind::Fill;
  std::array<std::function<Value()>, 2> others;
  for (std::size_t n = 0; n < term.args.size(); n++)
    if (fills || n != term.decisive) others.at(n) = valueOf(term.args[n], united(bound, term.free));
  return [&term, others,
          stored = fills ? everywhere(term, bound)
                         : broadcast(term.args[term.decisive], term.free, bound, Pieces::Never)](const Sink &sink) {
    stored([&](const Value &value) {
      const Value second = others[1] ? others[1]() : term.args.size() > 1 ? value : Value{};
      sink(term.arithmetic.apply(term.operation, others[0] ? others[0]() : value, second));
    });
  };
}

Source Joiner::unitingCall(const Term &term, const Variables &bound) {
  return [&term, args = argumentsOf(term, bound, Pieces::Never),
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
      sink(term.arithmetic.apply(term.operation, pairs[number][0], pairs[number][1]));
    }
  };
}

Source Joiner::terms(const Term &term, const Variables &bound) {
  return [args = argumentsOf(term, bound, Pieces::Any)](const Sink &sink) {
    for (const Source &arg : args) arg(sink);
  };
}

Source Joiner::summands(const Term &term, const Variables &bound) {
  Source body = sourceOf(term.args[0], bound, Pieces::Any);
  if (term.args[0].free.contains(term.variables[0])) return body;
  // The summands are all alike, so doubling adds them up in a few steps.
  return [&arithmetic = term.arithmetic, count = sizes[term.variables[0]], inner = std::move(body)](const Sink &sink) {
    inner([&](Value value) {
      for (std::int64_t left = count; left > 0; left /= 2, value = arithmetic.add(value, value))
        if (left % 2 == 1) sink(value);
    });
  };
}

/// Adds up the pieces of `term` before handing them on.
Source Joiner::total(const Term &term, const Variables &bound, Pieces pieces) {
  const std::vector<Variable> unbound = among(term.free, bound, false);
  return [&arithmetic = term.arithmetic, pieces, inner = sourceOf(term, bound, Pieces::Any),
          key = Tuple(binding, unbound), totals = Totals{Keys(unbound.size())}](const Sink &sink) mutable {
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
Source Joiner::remembered(const Term &term, const Variables &bound) {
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

Entries entriesOf(const Term &term, const std::vector<Variable> &modes, const std::vector<std::int64_t> &sizes) {
  return Joiner(sizes).collector(term, modes, {})();
}

std::function<Entries(std::int64_t)> slicesOf(const Term &term, const std::vector<Variable> &modes, Variable step,
                                              const std::vector<std::int64_t> &sizes) {
  const auto joiner = std::make_shared<Joiner>(sizes);
  return [joiner, step, collect = joiner->collector(term, modes, {step})](std::int64_t coordinate) {
    joiner->bind(step, coordinate);
    return collect();
  };
}

} // namespace cinch::interpreter
