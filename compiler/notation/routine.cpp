#include "notation/routine.hpp"

#include "notation/print.hpp"
#include "notation/recurrence.hpp"
#include "notation/rename.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

namespace cinch {
namespace {

/// The ranges of all stages, joined where they meet in a mode of a tensor.
class JoinedRanges {
public:
  explicit JoinedRanges(const Routine &routine) {
    for (const Program &stage : routine.stages) {
      const Ranges own = rangesOf(stage);
      const std::size_t base = all.size();
      all.insert(all.end(), own.all.begin(), own.all.end());
      leaders.resize(all.size());
      std::iota(leaders.begin() + static_cast<std::ptrdiff_t>(base), leaders.end(), base);
      for (const auto &[index, range] : own.ofIndex) ofIndex.emplace(index, base + range);
      for (const auto &[tensor, ranges] : own.ofTensor)
        if (stage.tensors.contains(tensor))
          meet(tensorBehind(stage, tensor), ranges, base, writtenBy(stage.stmt)->span);
    }
  }

  Ranges numbered(const Routine &routine) {
    Ranges ranges;
    std::map<std::size_t, std::size_t> numbers;
    const auto numberOf = [&](std::size_t range) {
      const auto [place, fresh] = numbers.try_emplace(leaderOf(range), numbers.size());
      if (fresh) ranges.all.push_back(all[place->first]);
      return place->second;
    };
    for (const auto &tensors : {routine.arguments(), routine.temporaries})
      for (const std::string &tensor : tensors) {
        std::vector<std::size_t> &modes = ranges.ofTensor[tensor];
        for (const std::size_t range : ofTensor.at(tensor)) modes.push_back(numberOf(range));
      }
    for (std::size_t range = 0; range < all.size(); range++) numberOf(range);
    for (const auto &[index, range] : ofIndex) ranges.ofIndex[index] = numberOf(range);
    return ranges;
  }

private:
  std::vector<Range> all;
  std::vector<std::size_t> leaders;
  std::map<Index, std::size_t> ofIndex;
  std::map<std::string, std::vector<std::size_t>> ofTensor;

  [[nodiscard]] std::size_t leaderOf(std::size_t range) const {
    while (leaders[range] != range) range = leaders[range];
    return range;
  }

  void meet(const std::string &tensor, std::vector<std::size_t> ranges, std::size_t base, const Span &place) {
    for (std::size_t &range : ranges) range += base;
    const std::vector<std::size_t> &known = ofTensor.try_emplace(tensor, ranges).first->second;
    for (std::size_t mode = 0; mode < ranges.size(); mode++) join(leaderOf(known[mode]), leaderOf(ranges[mode]), place);
  }

  void join(std::size_t a, std::size_t b, const Span &place) {
    Range &first = all[std::min(a, b)];
    const Range &second = all[std::max(a, b)];
    if (first.fixed && second.fixed && first.fixed != second.fixed)
      throw UserError(
          place,
          fmt::format("the sizes of '{}' ({}) and '{}' ({}) differ, but they index the same mode of a tensor",
                      first.name, *first.fixed, second.name, *second.fixed),
          "give both the same size, or fix only one of them");
    if (!first.fixed) first.fixed = second.fixed;
    leaders[std::max(a, b)] = std::min(a, b);
  }
};

} // namespace

std::vector<std::string> Routine::arguments() const {
  std::vector<std::string> names = results;
  names.insert(names.end(), operands.begin(), operands.end());
  return names;
}

bool Routine::isResult(const std::string &tensor) const { return std::ranges::count(results, tensor) > 0; }

bool Routine::isTemporary(const std::string &tensor) const { return std::ranges::count(temporaries, tensor) > 0; }

const std::string &tensorBehind(const Program &stage, const std::string &tensor) {
  return tensor == stage.previous ? stage.result : tensor;
}

Routine routineOf(const Program &program) {
  Routine routine;
  routine.name = program.name;
  routine.expression = program.expression;
  routine.results = {program.result};
  routine.operands = program.operands;
  std::erase(routine.operands, program.previous);
  if (program.accumulates || !program.previous.empty() || recurrenceOf(program)) routine.filled = {program.result};
  routine.tensors = program.tensors;
  routine.tensors.erase(program.previous);
  routine.stages = {program};
  routine.indexType = program.indexType;
  routine.semiring = program.semiring;
  return routine;
}

std::string toString(const Routine &routine) {
  std::vector<std::string> appearing;
  for (const Program &stage : routine.stages)
    for (const Expr &read : readsOf(stage.stmt))
      if (std::ranges::count(routine.operands, read->name) > 0 && stage.tensors.contains(read->name) &&
          std::ranges::count(appearing, read->name) == 0)
        appearing.push_back(read->name);
  const std::string inputs =
      routine.operands.empty() ? "inputs: " : fmt::format("inputs {}: ", fmt::join(routine.operands, ", "));
  std::string text;
  for (Program stage : routine.stages) {
    const bool isFirst = text.empty();
    const bool accumulates = stage.accumulates;
    stage.stmt = withReadsRenamed(stage.stmt, {{stage.previous, stage.result}});
    stage.operands.clear();
    const std::string body = toString(stage).substr(accumulates ? std::string_view("accumulate: ").size() : 0);
    // Without a prefix, a parenthesis after `;` would go on with a sequence.
    const bool joins = text.ends_with(')') && body.starts_with('(') && !accumulates && routine.isResult(stage.result);
    text += isFirst ? "" : "; ";
    if (routine.isTemporary(stage.result)) text += fmt::format("let {}: ", nameOf(stage.valueType()));
    if (accumulates) text += "accumulate: ";
    if (joins || (isFirst && appearing != routine.operands)) text += inputs;
    text += body;
  }
  return text;
}

Ranges rangesOf(const Routine &routine) { return JoinedRanges(routine).numbered(routine); }

} // namespace cinch
