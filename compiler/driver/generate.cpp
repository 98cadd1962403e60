#include "driver/generate.hpp"

#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace cinch {
namespace {

template <class Stored, class Given> void put(void *array, std::int64_t at, Given value) {
  static_cast<Stored *>(array)[at] = static_cast<Stored>(value);
}

void store(void *array, int type, std::int64_t at, const ScalarData &value) {
  switch (type) {
  case CINCH_F64: return put<double>(array, at, value.number.real());
  case CINCH_F32: return put<float>(array, at, value.number.real());
  case CINCH_I64: return put<std::int64_t>(array, at, value.integer);
  case CINCH_I32: return put<std::int32_t>(array, at, value.integer);
  case CINCH_C64: return put<std::complex<float>>(array, at, value.number);
  case CINCH_C128: return put<std::complex<double>>(array, at, value.number);
  default: return put<std::uint8_t>(array, at, value.integer != 0);
  }
}

void *allocate(std::int64_t count, int type) {
  void *array = std::calloc(static_cast<std::size_t>(count) + 1, cinch_type_size(type));
  if (array == nullptr) throw std::bad_alloc();
  return array;
}

/// Room for `capacity` entries, and none in it.
OwnedEntries emptyEntries(const cinch_format &format, const std::vector<std::int64_t> &shape, std::int64_t capacity,
                          bool full) {
  OwnedEntries entries;
  entries->order = format.order;
  entries->value_type = format.value_type;
  entries->index_type = format.index_type;
  entries->sizes_declared = 1;
  entries->full = full ? 1 : 0;
  entries->vals = allocate(capacity, format.value_type);
  for (std::size_t mode = 0; mode < shape.size(); mode++) {
    entries->dims[mode] = shape[mode];
    if (!full) entries->crd[mode] = allocate(capacity, format.index_type);
  }
  return entries;
}

/// The standard's distributions differ between libraries; its engines do not.
class Draws {
public:
  Draws(std::uint64_t seed, std::optional<std::int64_t> bound)
      : engine(seed), least(bound ? 0 : 1),
        choices(static_cast<std::uint64_t>(std::max<std::int64_t>(bound.value_or(9), 1))) {}

  /// In (0, 1].
  double real() { return static_cast<double>((engine() >> 11) + 1) * 0x1p-53; }

  ScalarData value() { return {{real(), real()}, static_cast<std::int64_t>(engine() % choices + least)}; }

private:
  std::mt19937_64 engine;
  std::uint64_t least;
  std::uint64_t choices;
};

/// Moves `position` on by `steps` in row-major order. False once it is past the end.
bool advance(std::vector<std::int64_t> &position, const std::vector<std::int64_t> &shape, long double steps) {
  for (std::size_t mode = shape.size(); mode-- > 0 && steps > 0;) {
    const auto size = static_cast<long double>(shape[mode]);
    const long double sum = steps + static_cast<long double>(position[mode]);
    steps = sum < size ? 0 : std::floor(sum / size);
    position[mode] = static_cast<std::int64_t>(sum < size ? sum : std::fmod(sum, size));
  }
  return steps == 0;
}

/// Jumps from one stored position to the next, so that the cost follows the entries.
void sample(OwnedEntries &entries, const RandomData &random, std::int64_t capacity, Draws &draws) {
  const auto gap = [&] {
    return std::floor(std::log(draws.real()) / std::log1p(-static_cast<long double>(random.density)));
  };
  std::vector<std::int64_t> position(random.shape.size());
  for (long double steps = gap(); entries->count < capacity && advance(position, random.shape, steps);
       steps = gap() + 1) {
    for (std::size_t mode = 0; mode < position.size(); mode++)
      store(entries->crd[mode], entries->index_type, entries->count, {{}, position[mode]});
    store(entries->vals, entries->value_type, entries->count++, draws.value());
  }
}

} // namespace

OwnedEntries scalarEntries(const ScalarData &scalar, const cinch_format &format) {
  OwnedEntries entries = emptyEntries(format, {}, 1, true);
  store(entries->vals, format.value_type, entries->count++, scalar);
  return entries;
}

OwnedEntries randomEntries(const Word &tensor, const RandomData &random, const cinch_format &format,
                           std::optional<std::int64_t> bound) {
  const bool full = random.density == 1;
  long double expected = random.density;
  for (const std::int64_t size : random.shape) {
    if (!full && format.index_type == CINCH_I32 && size > INT32_MAX)
      throw UserError(tensor.span, fmt::format("the size {} does not fit the index type i32", size),
                      R"(set "index_type": "i64" in a schedule file)");
    expected *= static_cast<long double>(size);
  }
  constexpr long double mostEntries = 0x1p40L;
  if (expected > mostEntries)
    throw UserError(tensor.span,
                    fmt::format("'{}' would have {:.2g} entries", tensor.text, static_cast<double>(expected)),
                    "give a smaller shape or density, as in random:1000x1000:0.01");
  // Ten standard deviations above the mean.
  const auto capacity = static_cast<std::int64_t>(full ? expected : expected + 10 * std::sqrt(expected) + 20);
  OwnedEntries entries = emptyEntries(format, random.shape, capacity, full);
  Draws draws(hashOf(tensor.text), bound);
  if (full)
    while (entries->count < capacity) store(entries->vals, format.value_type, entries->count++, draws.value());
  else if (expected > 0)
    sample(entries, random, capacity, draws);
  return entries;
}

} // namespace cinch
