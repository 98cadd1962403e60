#include "notation/reference.hpp"

#include "notation/interpreter/arithmetic.hpp"

#include <utility>

namespace cinch {
namespace {

using Numbers = std::vector<std::int64_t>;

/// By range of the routine. Operands and filled results have the first say, and other results' `dims` the last.
Numbers sizesOf(const Routine &routine, const Ranges &ranges, const Inputs &inputs) {
  std::map<std::size_t, std::int64_t> known;
  for (std::size_t range = 0; range < ranges.all.size(); range++)
    if (const std::optional<std::int64_t> fixed = ranges.all[range].fixed) known.emplace(range, *fixed);
  for (const auto &tensors : {routine.operands, {routine.filled.begin(), routine.filled.end()}, routine.results})
    for (const std::string &tensor : tensors)
      for (std::size_t mode = 0; inputs.contains(tensor) && mode < inputs.at(tensor).dims.size(); mode++)
        known.emplace(ranges.ofTensor.at(tensor)[mode], inputs.at(tensor).dims[mode]);
  Numbers sizes(ranges.all.size());
  for (const auto &[range, size] : known) sizes[range] = size;
  return sizes;
}

/// With a zero at each position that the dense levels at the end of the format add.
Entries grown(const Entries &entries, const Format &format, Semiring semiring) {
  const std::size_t order = format.size();
  const std::size_t depth = sparseDepth(format);
  if (depth == order && order > 0) return entries;
  std::size_t width = 1;
  for (std::size_t level = depth; level < order; level++)
    width *= static_cast<std::size_t>(entries.dims[format[level].mode]);

  Entries all{entries.type, entries.dims, {}, {}};
  const Value zero = interpreter::Arithmetic(entries.type, semiring).zero();
  std::map<Numbers, std::size_t> blocks;
  const auto blockAt = [&](const Numbers &corner) {
    const auto [block, isNew] = blocks.try_emplace(corner, all.values.size());
    for (std::size_t offset = 0; isNew && offset < width; offset++) {
      Numbers at = corner;
      auto rest = static_cast<std::int64_t>(offset);
      for (std::size_t level = order; level-- > depth; rest /= entries.dims[format[level].mode])
        at[format[level].mode] = rest % entries.dims[format[level].mode];
      all.coordinates.insert(all.coordinates.end(), at.begin(), at.end());
      all.values.push_back(zero);
    }
    return block->second;
  };
  if (depth == 0) blockAt(Numbers(order));
  for (std::size_t entry = 0; entry < entries.values.size(); entry++) {
    Numbers corner(entries.coordinates.data() + entry * order, entries.coordinates.data() + (entry + 1) * order);
    std::int64_t offset = 0;
    for (std::size_t level = depth; level < order; level++)
      offset = offset * entries.dims[format[level].mode] + std::exchange(corner[format[level].mode], 0);
    const std::size_t first = blockAt(corner);
    all.values[first + static_cast<std::size_t>(offset)] = entries.values[entry];
  }
  return all;
}

} // namespace

Answers interpret(const Routine &routine, const Inputs &inputs, const std::vector<std::optional<Equation>> &equations) {
  const Ranges ranges = rangesOf(routine);
  const Numbers sizes = sizesOf(routine, ranges, inputs);
  Inputs known = inputs;
  Answers answers;
  for (std::size_t n = 0; n < routine.stages.size(); n++) {
    const Program &stage = routine.stages[n];
    Entries &result = known[stage.result];
    result.type = stage.valueType();
    result.dims.clear();
    for (const std::size_t range : ranges.ofTensor.at(stage.result)) result.dims.push_back(sizes[range]);
    if (!stage.previous.empty()) known[stage.previous] = result;

    const Equation *equation = n < equations.size() && equations[n] ? &equations[n].value() : nullptr;
    Entries written = equation != nullptr ? interpret(*equation, stage, known) : interpret(stage, known);
    if (n + 1 < routine.stages.size()) {
      const bool grows = routine.isResult(stage.result) || (!routine.mayBeMissing.contains(stage.result) &&
                                                            sparseDepth(stage.tensors.at(stage.result).format) == 0);
      result = grows ? grown(written, stage.tensors.at(stage.result).format, routine.semiring) : written;
    }
    if (routine.isResult(stage.result)) answers[stage.result] = std::move(written);
  }
  return answers;
}

} // namespace cinch
