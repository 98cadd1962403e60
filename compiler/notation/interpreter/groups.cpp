#include "notation/interpreter/groups.hpp"

#include <algorithm>
#include <numeric>

namespace cinch::interpreter {

Groups::Groups(const Term &access, const std::vector<Variable> &bound) {
  const Entries &tensor = *access.tensor;
  const std::vector<Variable> &modes = access.variables;
  const auto modeOf = [&](Variable variable) { return std::ranges::find(modes, variable) - modes.begin(); };
  double volume = 1;
  for (const Variable variable : bound)
    volume *= static_cast<double>(sizes.emplace_back(tensor.dims[modeOf(variable)]));
  if (volume > 2 * static_cast<double>(tensor.values.size())) keys.emplace(bound.size());

  std::vector<std::int64_t> key(bound.size());
  std::vector<std::pair<std::size_t, std::size_t>> members;
  for (std::size_t entry = 0; entry < tensor.values.size(); entry++) {
    const std::int64_t *at = tensor.coordinates.data() + entry * modes.size();
    bool onDiagonal = true;
    for (std::size_t mode = 0; mode < modes.size(); mode++) onDiagonal &= at[mode] == at[modeOf(modes[mode])];
    if (!onDiagonal) continue;
    for (std::size_t n = 0; n < bound.size(); n++) key[n] = at[modeOf(bound[n])];
    members.emplace_back(keys ? keys->insert(key.data()) : offsetOf(key.data()), entry);
  }

  starts.assign((keys ? keys->size() : static_cast<std::size_t>(volume)) + 1, 0);
  for (const auto &[group, entry] : members) starts[group + 1]++;
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  entries.resize(members.size());
  std::vector<std::size_t> next = starts;
  for (const auto &[group, entry] : members) entries[next[group]++] = entry;
}

std::span<const std::size_t> Groups::find(const std::int64_t *key) const {
  const std::optional<std::size_t> group = keys ? keys->find(key) : offsetOf(key);
  if (!group) return {};
  return {entries.data() + starts[*group], entries.data() + starts[*group + 1]};
}

std::size_t Groups::offsetOf(const std::int64_t *key) const {
  std::int64_t offset = 0;
  for (std::size_t n = 0; n < sizes.size(); n++) offset = offset * sizes[n] + key[n];
  return static_cast<std::size_t>(offset);
}

} // namespace cinch::interpreter
