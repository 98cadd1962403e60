#include "plan/loop_counter.hpp"

#include "notation/pattern.hpp"

namespace cinch::test {

LoopCounter::LoopCounter(const std::map<Index, int> &ranges, const std::map<std::string, Pattern> &patterns) {
  for (const auto &[index, size] : ranges) {
    ids[index] = sizes.size();
    sizes.push_back(size);
  }
  coordinates.assign(sizes.size(), -1);
  for (const auto &[name, pattern] : patterns) tensors[name] = {false, pattern, {}};
}

std::size_t LoopCounter::count(const Stmt &stmt, std::size_t limit) {
  tensors[writtenBy(stmt)->name] = {false, {}, {}};
  iterations = 0;
  mostIterations = limit;
  run(stepOf(stmt));
  return iterations;
}

LoopCounter::Formula LoopCounter::formulaOf(const Expr &expr, const std::map<std::string, Formula> &unmade) {
  Formula formula;
  if (expr->op == Op::Access) {
    if (const auto producer = unmade.find(expr->name); producer != unmade.end()) return producer->second;
    formula.tensor = &tensors[expr->name];
    for (const Index &index : expr->indices) formula.indices.push_back(ids.at(index));
    return formula;
  }
  const PresenceRule rule = presenceRuleOf(expr);
  formula.unites = rule.kind == PresenceRule::Kind::Any;
  for (std::size_t n = 0; n < expr->args.size(); n++)
    if (formula.unites || rule.needs(n)) formula.parts.push_back(formulaOf(expr->args[n], unmade));
  return formula;
}

/// A workspace that is yet to be made is taken to be wherever its producer is.
LoopCounter::Formula LoopCounter::formulaOf(const Stmt &stmt, std::map<std::string, Formula> unmade) {
  if (const auto *assign = as<Assign>(stmt)) return formulaOf(assign->rhs, unmade);
  if (const auto *where = as<Where>(stmt)) {
    Formula produced = formulaOf(where->producer, unmade);
    unmade[writtenBy(where->producer)->name] = std::move(produced);
    return formulaOf(where->consumer, unmade);
  }
  Formula any;
  any.unites = true;
  for (const Stmt &child : childrenOf(stmt)) any.parts.push_back(formulaOf(child, unmade));
  return any;
}

LoopCounter::Step LoopCounter::stepOf(const Stmt &stmt) {
  Step step;
  if (const auto *where = as<Where>(stmt)) {
    step.made = &tensors[writtenBy(where->producer)->name];
    step.steps = {stepOf(where->producer), stepOf(where->consumer)};
    return step;
  }
  step.formula = formulaOf(stmt, {});
  if (const auto *forall = as<Forall>(stmt)) step.loop = ids.at(forall->loop.index);
  if (const auto *assign = as<Assign>(stmt)) step.written = formulaOf(assign->lhs, {});
  for (const Stmt &child : childrenOf(stmt)) step.steps.push_back(stepOf(child));
  return step;
}

LoopCounter::Coordinates LoopCounter::coordinatesOf(const Formula &formula, std::size_t index) const {
  if (formula.tensor == nullptr) {
    Coordinates all = formula.unites ? Coordinates() : ~Coordinates();
    for (const Formula &part : formula.parts)
      all = formula.unites ? all | coordinatesOf(part, index) : all & coordinatesOf(part, index);
    return all;
  }
  if (formula.tensor->full) return ~Coordinates();
  std::uint64_t mask = 0;
  std::uint64_t key = 0;
  std::size_t asked = maxOrder;
  for (std::size_t mode = 0; mode < formula.indices.size(); mode++) {
    if (formula.indices[mode] == index) asked = mode;
    if (coordinates[formula.indices[mode]] < 0) continue;
    mask |= std::uint64_t{255} << 8 * mode;
    key |= static_cast<std::uint64_t>(coordinates[formula.indices[mode]]) << 8 * mode;
  }
  const auto [fibres, fresh] = formula.tensor->fibres.try_emplace({mask, asked});
  if (fresh)
    for (const std::uint64_t entry : formula.tensor->pattern)
      fibres->second[entry & mask] |= asked == maxOrder ? ~Coordinates() : Coordinates(1) << (entry >> 8 * asked & 255);
  const auto fibre = fibres->second.find(key);
  return fibre == fibres->second.end() ? Coordinates() : fibre->second;
}

void LoopCounter::run(const Step &step) {
  if (step.made != nullptr) *step.made = {false, {}, {}};
  if (step.loop) {
    const Coordinates visited = coordinatesOf(step.formula, *step.loop);
    for (int coordinate = 0; coordinate < sizes[*step.loop] && iterations <= mostIterations; coordinate++) {
      if (!visited[static_cast<std::size_t>(coordinate)]) continue;
      iterations++;
      coordinates[*step.loop] = coordinate;
      run(step.steps.front());
    }
    coordinates[*step.loop] = -1;
  } else if (step.written.tensor == nullptr) {
    for (const Step &inner : step.steps) run(inner);
  } else if (coordinatesOf(step.formula, sizes.size()).any()) {
    std::uint64_t entry = 0;
    for (std::size_t mode = 0; mode < step.written.indices.size(); mode++)
      entry |= static_cast<std::uint64_t>(coordinates[step.written.indices[mode]]) << 8 * mode;
    step.written.tensor->pattern.insert(entry);
  }
}

} // namespace cinch::test
