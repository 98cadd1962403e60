#include "notation/entries.hpp"

#include "notation/interpreter/arithmetic.hpp"
#include "notation/interpreter/keys.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <new>
#include <span>

namespace cinch {
namespace {

using interpreter::Keys;
using Difference = std::optional<std::string>;

/// The runtime's codes, in the order of `Type`.
constexpr std::array typeCodes{CINCH_F64, CINCH_F32, CINCH_I64, CINCH_I32, CINCH_BOOL, CINCH_C64, CINCH_C128};

Type typeOf(int code) { return static_cast<Type>(std::ranges::find(typeCodes, code) - typeCodes.begin()); }

template <class Element> Element load(const void *array, std::size_t position) {
  return static_cast<const Element *>(array)[position];
}

Value valueAt(const void *array, std::size_t position, Type type) {
  switch (type) {
  case Type::F64: return {load<double>(array, position)};
  case Type::F32: return {load<float>(array, position)};
  case Type::I64: return {.integer = load<std::int64_t>(array, position)};
  case Type::I32: return {.integer = load<std::int32_t>(array, position)};
  case Type::Bool: return {.integer = load<std::uint8_t>(array, position)};
  case Type::C64: return {load<std::complex<float>>(array, position)};
  case Type::C128: return {load<std::complex<double>>(array, position)};
  }
  throw InternalError("a tensor has no known type");
}

std::span<const std::int64_t> coordinatesOf(const Entries &entries, std::size_t entry) {
  return {entries.coordinates.data() + entry * entries.dims.size(), entries.dims.size()};
}

/// An entry's coordinates in the order of the levels.
std::array<std::int64_t, maxOrder> pathOf(const Entries &entries, std::size_t entry, const Format &format) {
  std::array<std::int64_t, maxOrder> path{};
  for (std::size_t level = 0; level < format.size(); level++)
    path.at(level) = coordinatesOf(entries, entry)[format[level].mode];
  return path;
}

/// The distinct paths through the first `depth` levels, numbered by their first entry.
Keys pathsOf(const Entries &entries, const Format &format, std::size_t depth) {
  Keys paths(depth);
  for (std::size_t entry = 0; entry < entries.values.size(); entry++)
    paths.insert(pathOf(entries, entry, format).data());
  return paths;
}

std::string placeOf(const Entries &entries, std::size_t entry) {
  if (entries.dims.empty()) return "the value";
  return fmt::format("the entry at ({}), counting from 0,", fmt::join(coordinatesOf(entries, entry), ", "));
}

Difference emptyCoordinates(const cinch_tensor &result, const Entries &stored, const Format &format) {
  std::size_t positions = 1;
  for (std::size_t level = 0; level + 1 < format.size(); level++) {
    if (format[level].kind == LevelKind::Dense) positions *= static_cast<std::size_t>(stored.dims[format[level].mode]);
    if (format[level].kind != LevelKind::Compressed) continue;
    positions =
        static_cast<std::size_t>(valueAt(result.levels[level].pos, positions, typeOf(result.index_type)).integer);
    if (positions != pathsOf(stored, format, level + 1).size())
      return fmt::format("level {} holds a coordinate with nothing under it", level);
  }
  return std::nullopt;
}

Entries truthsOf(Entries entries) {
  const interpreter::Arithmetic logic(entries.type, Semiring::OrAnd);
  for (Value &value : entries.values) value = logic.add(value, logic.zero());
  return entries;
}

} // namespace

cinch_format storageOf(const Program &program, const std::string &tensor) {
  const auto &[format, type] = program.tensors.at(tensor);
  cinch_format storage{.order = static_cast<int>(format.size()),
                       .value_type = typeCodes.at(static_cast<std::size_t>(type)),
                       .index_type = typeCodes.at(static_cast<std::size_t>(program.indexType)),
                       .fill = interpreter::Arithmetic(Type::F64, program.semiring).zero().number.real()};
  for (std::size_t level = 0; level < format.size(); level++) {
    const LevelKind kind = format[level].kind;
    storage.kinds[level] = kind == LevelKind::Dense ? CINCH_DENSE
                           : kind == LevelKind::Coo ? CINCH_COO
                                                    : CINCH_COMPRESSED;
    storage.modes[level] = static_cast<int>(format[level].mode);
  }
  return storage;
}

Entries unpack(const cinch_tensor &tensor) {
  cinch_entries list{};
  const std::unique_ptr<cinch_entries, void (*)(cinch_entries *)> owner(&list, cinch_free_entries);
  cinch_error error{};
  const cinch_status status = cinch_unpack(&list, &tensor, &error);
  if (status == CINCH_NO_MEMORY) throw std::bad_alloc();
  ensure(status == CINCH_OK, error.message);

  Entries entries{typeOf(tensor.value_type), {tensor.dims, tensor.dims + tensor.order}};
  const auto count = static_cast<std::size_t>(list.count);
  const Type indexType = typeOf(list.index_type);
  entries.coordinates.reserve(count * entries.dims.size());
  entries.values.reserve(count);
  for (std::size_t entry = 0; entry < count; entry++) {
    for (int mode = 0; mode < tensor.order; mode++)
      entries.coordinates.push_back(valueAt(list.crd[mode], entry, indexType).integer);
    entries.values.push_back(valueAt(list.vals, entry, entries.type));
  }
  return entries;
}

Difference firstDifference(const Entries &stored, const Entries &answer, const Format &format, Semiring semiring) {
  if (stored.dims != answer.dims)
    return fmt::format("the shape is {}, not {}", fmt::join(stored.dims, " x "), fmt::join(answer.dims, " x "));
  const interpreter::Arithmetic arithmetic(answer.type, semiring);
  const std::size_t depth = sparseDepth(format);
  const Keys wanted = pathsOf(answer, format, format.size());
  const Keys blocks = pathsOf(answer, format, depth < format.size() ? depth : 0);

  std::vector<bool> found(wanted.size());
  for (std::size_t entry = 0; entry < stored.values.size(); entry++) {
    const auto path = pathOf(stored, entry, format);
    const auto match = wanted.find(path.data());
    const bool isPadding = depth == 0 || (depth < format.size() && blocks.find(path.data()));
    if (!match && !isPadding) return placeOf(stored, entry) + " is stored, but should be missing";
    if (match && found[*match]) return placeOf(stored, entry) + " is stored twice";
    if (match) found[*match] = true;
    const Value value = match ? answer.values[*match] : arithmetic.zero();
    if (!arithmetic.agrees(stored.values[entry], value))
      return fmt::format("{} is {}, not {}", placeOf(stored, entry), arithmetic.show(stored.values[entry]),
                         arithmetic.show(value));
  }
  for (std::size_t entry = 0; entry < found.size(); entry++)
    if (!found[entry])
      return fmt::format("{} is missing, but should be {}", placeOf(answer, entry),
                         arithmetic.show(answer.values[entry]));
  return std::nullopt;
}

Difference firstDifference(const cinch_tensor &result, const Entries &answer, const Program &program) {
  const cinch_format got = cinch_format_of(&result);
  const cinch_format wanted = storageOf(program, program.result);
  if (got.order != wanted.order || !std::equal(wanted.kinds, wanted.kinds + wanted.order, got.kinds) ||
      !std::equal(wanted.modes, wanted.modes + wanted.order, got.modes))
    return "the result has the wrong format";
  if (got.value_type != wanted.value_type || got.index_type != wanted.index_type)
    return "the result has the wrong types";
  if ((result.flags & CINCH_UNSORTED) != 0 && program.sort != Sort::None) return "the result is flagged unsorted";
  if (cinch_error error{}; cinch_validate(&result, &error) != CINCH_OK)
    return fmt::format("the result is malformed ({})", error.message);

  const Format &format = program.tensors.at(program.result).format;
  const Entries stored = unpack(result);
  // What came in as true, and was not written again, may still be any value but zero.
  const bool keepsTruths = program.semiring == Semiring::OrAnd && program.accumulates;
  if (Difference difference = keepsTruths
                                  ? firstDifference(truthsOf(stored), truthsOf(answer), format, program.semiring)
                                  : firstDifference(stored, answer, format, program.semiring))
    return difference;
  return emptyCoordinates(result, stored, format);
}

} // namespace cinch
