#include "support/data.hpp"

#include "notation/names.hpp"
#include "notation/ranges.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace cinch::test {
namespace {

/// Entries of a longer range fall on this many coordinates spread over it, so that operands still meet.
constexpr std::int64_t mostCoordinates = 4096;

std::vector<std::int64_t> sizesFor(const Ranges &ranges, const Trial &trial, Random &random) {
  std::vector<std::int64_t> sizes(ranges.all.size());
  for (std::int64_t &size : sizes) size = random.between(2, sizes.size() < 6 ? 7 : 3);
  if (trial.degenerate && !sizes.empty()) sizes[random.below(sizes.size())] = *trial.degenerate;
  for (const auto &[index, size] : trial.sizes)
    if (ranges.ofIndex.contains(index)) sizes[ranges.ofIndex.at(index)] = size;
  for (std::size_t range = 0; range < sizes.size(); range++)
    sizes[range] = ranges.all[range].fixed.value_or(sizes[range]);
  return sizes;
}

/// By mode. Some slices are left empty, and some are much fuller than the rest.
std::vector<std::vector<std::int64_t>> patternFor(const std::vector<std::int64_t> &dims, double density,
                                                  Random &random) {
  std::int64_t volume = 1;
  for (const std::int64_t size : dims) volume *= std::min(size, mostCoordinates);
  const std::int64_t slice = dims.size() > 1 && volume > 0 ? volume / std::min(dims[0], mostCoordinates) : 1;
  std::vector<std::vector<std::int64_t>> coordinates(dims.size());
  double sliceDensity = density;
  for (std::int64_t position = 0; position < volume; position++) {
    if (slice > 1 && density < 1 && position % slice == 0)
      sliceDensity = density * random.pick<double>({0, 0, 0.1, 1, 1, 1, 1, 1, 1, 4});
    if (!random.chance(sliceDensity)) continue;
    std::int64_t rest = position;
    for (std::size_t mode = dims.size(); mode-- > 0;) {
      const std::int64_t count = std::min(dims[mode], mostCoordinates);
      coordinates[mode].push_back(count == dims[mode] ? rest % count : rest % count * (dims[mode] - 1) / (count - 1));
      rest /= count;
    }
  }
  return coordinates;
}

OwnedTensor pack(const Program &program, const std::string &name, const std::vector<std::int64_t> &dims,
                 std::vector<std::vector<std::int64_t>> coordinates) {
  const cinch_format format = storageOf(program, name);
  const std::size_t count = dims.empty() ? 1 : coordinates[0].size();
  std::vector<std::complex<double>> zeros(count + 1);
  cinch_entries list{.order = format.order,
                     .value_type = format.value_type,
                     .index_type = format.index_type,
                     .count = static_cast<std::int64_t>(count),
                     .vals = zeros.data()};
  std::vector<std::vector<std::int32_t>> narrow(dims.size());
  for (std::size_t mode = 0; mode < dims.size(); mode++) {
    narrow[mode].assign(coordinates[mode].begin(), coordinates[mode].end());
    list.dims[mode] = dims[mode];
    list.crd[mode] =
        program.indexType == Type::I32 ? static_cast<void *>(narrow[mode].data()) : coordinates[mode].data();
  }
  OwnedTensor tensor;
  cinch_error error{};
  ensure(cinch_pack(tensor.get(), &list, &format, &error) == CINCH_OK, error.message);
  return tensor;
}

template <class Number> Number draw(Random &random, Semiring semiring, bool extremes) {
  using Limits = std::numeric_limits<Number>;
  if (extremes && random.chance(0.1)) {
    const Number top = Limits::has_infinity ? Limits::infinity() : Limits::max();
    // Saturating sums are not associative, so of the extremes these semirings get only their own infinity.
    const bool above = semiring == Semiring::MinPlus || (semiring != Semiring::MaxPlus && random.chance(0.5));
    return above ? top : Limits::has_infinity ? -top : Limits::min();
  }
  const auto whole = static_cast<Number>(random.between(-3, 4));
  return Limits::is_integer || random.chance(0.5) ? whole : whole / 3;
}

void fillValues(const cinch_tensor &tensor, Type type, Semiring semiring, bool extremes, Random &random) {
  const std::int64_t count = cinch_stored_count(&tensor) * (isComplex(type) ? 2 : 1);
  const auto fill = [&]<class Number>(Number) {
    for (std::int64_t n = 0; n < count; n++)
      static_cast<Number *>(tensor.vals)[n] = draw<Number>(random, semiring, extremes && !isComplex(type));
  };
  if (type == Type::F64 || type == Type::C128) fill(double{});
  if (type == Type::F32 || type == Type::C64) fill(float{});
  if (type == Type::I64) fill(std::int64_t{});
  if (type == Type::I32) fill(std::int32_t{});
  for (std::int64_t n = 0; n < count && type == Type::Bool; n++)
    static_cast<std::uint8_t *>(tensor.vals)[n] = random.chance(0.7);
}

} // namespace

std::vector<Trial> smallTrials(std::uint64_t seed) {
  std::vector<Trial> trials{{.density = 0.5},
                            {.threads = 3, .density = 0.5},
                            {.density = 0.15},
                            {.threads = 3, .density = 1},
                            {.emptyOperand = true},
                            {.threads = 3, .degenerate = 1},
                            {.degenerate = 0},
                            {.threads = 3, .extremes = true},
                            {.threads = 3, .density = 0.2},
                            {.threads = 3, .degenerate = 0}};
  for (std::size_t n = 0; n < trials.size(); n++) trials[n].seed = seed * trials.size() + n;
  return trials;
}

Arguments argumentsFor(const Routine &routine, const Trial &trial, int round) {
  Random patterns(trial.seed);
  Random values(~trial.seed * 2 + static_cast<std::uint64_t>(round));
  Random keptValues(~trial.seed * 3);
  std::set<std::string> kept = routine.constant;
  for (const Program &stage : routine.stages) kept.merge(tensorsInSubscripts(stage.stmt));
  const Ranges ranges = rangesOf(routine);
  const std::vector<std::int64_t> sizes = sizesFor(ranges, trial, patterns);
  const std::string empty = trial.emptyOperand && !routine.operands.empty() ? patterns.pick(routine.operands) : "";
  const Program whole{.tensors = routine.tensors, .indexType = routine.indexType, .semiring = routine.semiring};

  Arguments arguments;
  for (const std::string &name : routine.arguments()) {
    std::vector<std::int64_t> dims;
    for (const std::size_t range : ranges.ofTensor.at(name)) dims.push_back(sizes[range]);
    if (routine.isResult(name) && !routine.filled.contains(name)) {
      std::ranges::copy(dims, arguments.emplace_back()->dims);
      continue;
    }
    arguments.push_back(pack(whole, name, dims, patternFor(dims, name == empty ? 0 : trial.density, patterns)));
    // Under or_and a result holds only 0 and 1, and those that it comes in with are the zeros of `pack`.
    const Type type = routine.tensors.at(name).type;
    if (!routine.isResult(name) || routine.semiring != Semiring::OrAnd || type == Type::Bool)
      fillValues(*arguments.back(), type, routine.semiring, trial.extremes, kept.contains(name) ? keptValues : values);
  }
  return arguments;
}

Inputs inputsFor(const Program &program, const Trial &trial) {
  const Routine routine = routineOf(program);
  return inputsOf(routine, argumentsFor(routine, trial));
}

std::uint64_t setting(const char *variable, std::uint64_t fallback) {
  const char *text = std::getenv(variable);
  return text == nullptr ? fallback : std::stoull(text);
}

} // namespace cinch::test
