#include "notation/interpreter.hpp"

#include "notation/interpreter/keys.hpp"
#include "notation/interpreter/translate.hpp"

#include <algorithm>

namespace cinch {
namespace {

using interpreter::Term;
using interpreter::Translator;

Entries interpretAtOnce(const Program &program, const Stmt &stmt, bool accumulates, const Inputs &inputs) {
  Translator translator(program, stmt, inputs, nullptr);
  const Term term = translator.result(accumulates);
  Entries entries = entriesOf(term, translator.modes, translator.sizes);
  for (const interpreter::Variable mode : translator.modes) entries.dims.push_back(translator.sizes[mode]);
  return entries;
}

/// Each step clears its slice of the dense result, unless it accumulates, and adds what it writes.
Entries interpretInSteps(const Program &program, const Stmt &stmt, const Loop &loop, bool accumulates,
                         const Inputs &inputs) {
  const Expr written = writtenBy(stmt);
  const auto mode =
      static_cast<std::size_t>(std::ranges::find(written->indices, loop.index) - written->indices.begin());
  ensure(mode < written->indices.size() && inputs.contains(written->name),
         "a recurrence steps through a filled result");
  Entries live = inputs.at(written->name);
  const std::size_t order = live.dims.size();
  const std::int64_t steps = live.dims[mode];
  interpreter::Keys places(order);
  std::vector<std::vector<std::size_t>> slices(static_cast<std::size_t>(steps));
  for (std::size_t entry = 0; entry < live.values.size(); entry++) {
    const std::int64_t *at = live.coordinates.data() + entry * order;
    slices[static_cast<std::size_t>(at[mode])].push_back(places.insert(at));
  }

  Translator translator(program, stmt, inputs, &live);
  const Term term = translator.result(false);
  const auto sliceAt = slicesOf(term, translator.modes, translator.step, translator.sizes);
  for (std::int64_t done = 0; done < steps; done++) {
    const std::int64_t step = loop.direction == Direction::Ascending ? done : steps - 1 - done;
    const Entries fresh = sliceAt(step);
    if (!accumulates)
      for (const std::size_t entry : slices[static_cast<std::size_t>(step)])
        live.values[entry] = term.arithmetic.zero();
    for (std::size_t entry = 0; entry < fresh.values.size(); entry++) {
      const auto place = places.find(fresh.coordinates.data() + entry * order);
      if (!place) throw InternalError("the result of a recurrence is dense");
      live.values[*place] = term.arithmetic.add(live.values[*place], fresh.values[entry]);
    }
  }
  return live;
}

} // namespace

Entries interpret(const Program &program, const Inputs &inputs) {
  for (const Stmt &stmt : statementsOf(program.stmt))
    if (const auto *forall = as<Forall>(stmt); forall != nullptr && forall->loop.direction != Direction::None)
      return interpretInSteps(program, program.stmt, forall->loop, program.accumulates, inputs);
  return interpretAtOnce(program, program.stmt, program.accumulates, inputs);
}

Entries interpret(const Equation &equation, const Program &program, const Inputs &inputs) {
  Indices free = freeIndices(equation.lhs);
  std::erase(free, equation.recurrence);
  const Stmt nest = makeForalls(free, makeAssign(equation.lhs, equation.rhs, true));
  if (equation.direction == Direction::None) return interpretAtOnce(program, nest, equation.accumulates, inputs);
  Loop steps = loopOver(equation.recurrence);
  steps.direction = equation.direction;
  return interpretInSteps(program, makeForall(steps, nest), steps, equation.accumulates, inputs);
}

} // namespace cinch
