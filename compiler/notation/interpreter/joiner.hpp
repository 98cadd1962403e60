// Enumerates a term's entries by nested joins. Each part of the term becomes a source that, given the variables bound
// around it, binds the rest of its own and hands each entry on.
#pragma once

#include "notation/interpreter/term.hpp"

namespace cinch::interpreter {

using Sink = std::function<void(const Value &)>;
using Source = std::function<void(const Sink &)>;

/// Whether a source may deliver one entry in several pieces, for its consumer to add up.
enum class Pieces { Never, Few, Any };

inline Variables united(Variables a, const Variables &b) {
  a.insert(b.begin(), b.end());
  return a;
}

/// Those of `variables` that are bound, if `wanted`, or else those that are not.
std::vector<Variable> among(const Variables &variables, const Variables &bound, bool wanted);

/// No source is entered again from its own sink, so each may keep its working state between runs.
class Joiner {
public:
  explicit Joiner(const std::vector<std::int64_t> &ranges) : sizes(ranges), binding(ranges.size()) {}

  /// Each call gives the term's entries at the present coordinates of `bound`.
  std::function<Entries()> collector(const Term &term, const std::vector<Variable> &modes, const Variables &bound);
  void bind(Variable variable, std::int64_t coordinate) { binding[variable] = coordinate; }

private:
  Source sourceOf(const Term &term, const Variables &bound, Pieces pieces);

  /// Repeats each entry of `source` for every binding of those `variables` that are not `bound` by then.
  Source repeated(Source source, const Variables &variables, const Variables &bound);
  Source broadcast(const Term &term, const Variables &variables, const Variables &bound, Pieces pieces);
  /// Every binding of the term's variables, without a value.
  Source everywhere(const Term &term, const Variables &bound);
  /// Each argument, broadcast over all the variables of `term`.
  std::vector<Source> argumentsOf(const Term &term, const Variables &bound, Pieces pieces);
  /// Gives the value of a term whose variables are all `bound`, or its zero.
  std::function<Value()> valueOf(const Term &term, const Variables &bound);

  // In join.cpp.
  Source access(const Term &term, const Variables &bound);
  Source diagonal(const Term &term, const Variables &bound, Pieces pieces);
  Source product(const Term &term, Variables bound, Pieces pieces);
  Source application(const Term &term, const Variables &bound);
  Source unitingCall(const Term &term, const Variables &bound);
  Source terms(const Term &term, const Variables &bound);
  Source summands(const Term &term, const Variables &bound);
  Source total(const Term &term, const Variables &bound, Pieces pieces);
  Source remembered(const Term &term, const Variables &bound);

  // In filters.cpp.
  using Read = std::shared_ptr<std::vector<std::int64_t>>;
  Source reading(const Term &term, Variables &bound, const Read &read);
  Source whole(const Term &term, Variables bound);
  Source related(const Term &term, Variables bound);
  Source comparison(const Term &term, const Variables &bound);
  Source absence(const Term &term, const Variables &bound);

  const std::vector<std::int64_t> &sizes;
  std::vector<std::int64_t> binding;
};

} // namespace cinch::interpreter
