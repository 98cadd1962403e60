#include "emit/stale.hpp"

#include "emit/emit.hpp"
#include "emit/helpers/c_text.hpp"
#include "support/diff.hpp"

#include <fmt/format.h>

#include <cstdint>
#include <map>
#include <optional>

namespace cinch {
namespace {

/// What stands between the marker lines.
std::optional<std::string_view> helpersIn(std::string_view source) {
  const std::size_t begin = source.find(helpersBegin);
  const std::size_t end = source.find(helpersEnd, begin);
  if (end == std::string_view::npos) return std::nullopt;
  return source.substr(begin + helpersBegin.size(), end - begin - helpersBegin.size());
}

} // namespace

Staleness compareKernels(const std::string &name, std::string_view onDisk, std::string_view generated) {
  const auto before = helpersIn(onDisk);
  const auto after = helpersIn(generated);
  if (!after) return {unifiedDiff(name, onDisk, generated), {}};
  // With the old helpers in the new text, the diff's line numbers are those on disk.
  std::string kernels(generated);
  kernels.replace(static_cast<std::size_t>(after->data() - generated.data()), after->size(), before.value_or(""));
  return {unifiedDiff(name, onDisk, kernels), compareHelpers(name, before.value_or(""), *after)};
}

std::string compareHelpers(const std::string &name, std::string_view onDisk, std::string_view generated) {
  if (onDisk == generated) return {};
  std::map<std::string_view, std::int64_t> growth;
  for (const std::string_view line : logicalLines(onDisk)) growth[line]--;
  for (const std::string_view line : logicalLines(generated)) growth[line]++;
  std::int64_t added = 0;
  std::int64_t removed = 0;
  for (const auto &[line, count] : growth) (count > 0 ? added : removed) += count > 0 ? count : -count;
  if (added + removed == 0) return fmt::format("{}: the helpers differ in the order of their lines\n", name);
  return fmt::format("{}: the helpers differ (+{} -{} lines)\n", name, added, removed);
}

} // namespace cinch
