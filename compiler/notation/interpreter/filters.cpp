// The sources of conditions and coordinates. A condition on coordinates is solved for one of them, and a condition on
// values follows the stored entries where a missing one fails it.
#include "notation/interpreter/joiner.hpp"

#include <algorithm>

namespace cinch::interpreter {
namespace {

using Kind = Term::Kind;

/// The first of [0, size) for which `reached` holds, given that it then goes on holding.
template <class Test> std::int64_t firstWhere(std::int64_t size, const Test &reached) {
  std::int64_t low = 0;
  for (std::int64_t high = size; low < high;) {
    const std::int64_t middle = low + (high - low) / 2;
    if (reached(middle))
      high = middle;
    else
      low = middle + 1;
  }
  return low;
}

/// Visits the coordinates whose `sign`, which only rises or only falls, stands in `relation` to zero.
template <class Sign, class Visit>
void solve(std::int64_t size, const Sign &sign, Relation relation, const Visit &visit) {
  if (size == 0) return;
  const int slope = sign(0) <= sign(size - 1) ? 1 : -1;
  const std::array<std::int64_t, 4> ends{0, firstWhere(size, [&](std::int64_t at) { return slope * sign(at) >= 0; }),
                                         firstWhere(size, [&](std::int64_t at) { return slope * sign(at) > 0; }), size};
  for (std::size_t part = 0; part < 3; part++)
    if (holds(slope * (static_cast<int>(part) - 1), relation, 0))
      for (std::int64_t at = ends.at(part); at < ends.at(part + 1); at++) visit(at);
}

} // namespace

/// Puts the values of the term's arguments in `read`, for each binding of their variables, which join `bound`.
Source Joiner::reading(const Term &term, Variables &bound, const Read &read) {
  read->resize(term.args.size());
  Source source = [](const Sink &sink) { sink({}); };
  for (std::size_t n = 0; n < term.args.size(); n++) {
    const Term &arg = term.args[n];
    Source values;
    if (term.kind == Kind::Locate)
      values = sourceOf(arg, bound, Pieces::Never);
    else
      values = [scalar = valueOf(arg, bound)](const Sink &sink) { sink(scalar()); };
    bound = united(std::move(bound), arg.free);
    source = [n, read, outer = std::move(source), inner = std::move(values)](const Sink &sink) {
      const Sink keep = [&](const Value &value) {
        (*read)[n] = value.integer;
        sink({});
      };
      outer([&](const Value &) { inner(keep); });
    };
  }
  return source;
}

Source Joiner::whole(const Term &term, Variables bound) {
  const auto read = std::make_shared<std::vector<std::int64_t>>();
  Source scalars = reading(term, bound, read);
  return [this, &term, read, points = repeated(std::move(scalars), term.free, bound)](const Sink &sink) {
    points([&](const Value &) {
      sink(term.arithmetic.convert({.integer = term.formulas[0].valueAt(binding, *read)}, Type::I64));
    });
  };
}

Source Joiner::related(const Term &term, Variables bound) {
  const auto read = std::make_shared<std::vector<std::int64_t>>();
  Source accesses = reading(term, bound, read);
  const auto sign = [this, &term, read] {
    const std::int64_t left = term.formulas[0].valueAt(binding, *read);
    const std::int64_t right = term.formulas[1].valueAt(binding, *read);
    return left < right ? -1 : left > right ? 1 : 0;
  };
  std::vector<Variable> solvable = among(term.free, bound, false);
  std::erase_if(solvable, [&](Variable variable) {
    return term.formulas[0].degreeIn(variable) > 1 || term.formulas[1].degreeIn(variable) > 1;
  });
  if (solvable.empty())
    return [&term, sign, points = repeated(std::move(accesses), term.free, bound)](const Sink &sink) {
      points([&](const Value &) {
        if (holds(sign(), term.relation, 0)) sink(term.arithmetic.one());
      });
    };

  const Variable unknown = *std::ranges::max_element(solvable, {}, [&](Variable variable) { return sizes[variable]; });
  bound.insert(unknown);
  return [this, &term, sign, unknown, others = repeated(std::move(accesses), term.free, bound)](const Sink &sink) {
    const auto signAt = [&](std::int64_t coordinate) {
      binding[unknown] = coordinate;
      return sign();
    };
    const auto visit = [&](std::int64_t coordinate) {
      binding[unknown] = coordinate;
      sink(term.arithmetic.one());
    };
    others([&](const Value &) { solve(sizes[unknown], signAt, term.relation, visit); });
  };
}

Source Joiner::comparison(const Term &term, const Variables &bound) {
  const std::array values{valueOf(term.args[0], united(bound, term.free)),
                          valueOf(term.args[1], united(bound, term.free))};
  Source all = [&term, values, points = everywhere(term, bound)](const Sink &sink) {
    points([&](const Value &) {
      if (term.args[0].arithmetic.compares(values[0](), term.relation, values[1]())) sink(term.arithmetic.one());
    });
  };
  const std::size_t side = term.args[0].free.empty() ? 1 : 0;
  if (!term.args[1 - side].free.empty() || among(term.free, bound, false).empty()) return all;
  return [&term, all, relation = side == 0 ? term.relation : mirrored(term.relation), threshold = values.at(1 - side),
          &compared = term.args[side].arithmetic,
          stored = sourceOf(term.args[side], bound, Pieces::Never)](const Sink &sink) {
    const Value limit = threshold();
    if (compared.compares(compared.zero(), relation, limit)) {
      all(sink);
      return;
    }
    stored([&](const Value &value) {
      if (compared.compares(value, relation, limit)) sink(term.arithmetic.one());
    });
  };
}

Source Joiner::absence(const Term &term, const Variables &bound) {
  return [&term, points = everywhere(term, bound),
          arg = sourceOf(term.args[0], united(bound, term.free), Pieces::Never)](const Sink &sink) {
    points([&](const Value &) {
      bool absent = true;
      arg([&](const Value &value) { absent = term.kind == Kind::Zero && value.integer == 0 && value.number == 0.0; });
      if (absent) sink(term.arithmetic.one());
    });
  };
}

} // namespace cinch::interpreter
