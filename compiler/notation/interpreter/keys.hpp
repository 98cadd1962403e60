// A hash table that numbers tuples of coordinates.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace cinch::interpreter {

/// Tuples of one width, numbered from zero as they arrive.
class Keys {
public:
  explicit Keys(std::size_t tupleWidth) : width(tupleWidth) { clear(); }

  [[nodiscard]] std::size_t size() const { return count; }
  [[nodiscard]] const std::int64_t *at(std::size_t number) const { return tuples.data() + number * width; }

  [[nodiscard]] std::optional<std::size_t> find(const std::int64_t *key) const {
    const std::size_t number = slots[slotOf(key)];
    return number == vacant ? std::nullopt : std::optional(number);
  }

  /// The tuple's number, which is the former `size()` if it is new.
  std::size_t insert(const std::int64_t *key) {
    std::size_t &slot = slots[slotOf(key)];
    if (slot != vacant) return slot;
    tuples.insert(tuples.end(), key, key + width);
    slot = count++;
    if (2 * count > slots.size()) {
      slots.assign(2 * slots.size(), vacant);
      for (std::size_t number = 0; number < count; number++) slots[slotOf(at(number))] = number;
    }
    return count - 1;
  }

  void clear() {
    count = 0;
    tuples.clear();
    slots.assign(16, vacant);
  }

  /// All the tuples, end to end.
  std::vector<std::int64_t> release() && { return std::move(tuples); }

private:
  static constexpr std::size_t vacant = SIZE_MAX;

  /// Where the tuple is, or else where it would go.
  [[nodiscard]] std::size_t slotOf(const std::int64_t *key) const {
    std::uint64_t hash = 0;
    for (std::size_t n = 0; n < width; n++) {
      hash = (hash + static_cast<std::uint64_t>(key[n])) * 0x9E3779B97F4A7C15U;
      hash ^= hash >> 32U;
    }
    for (;; hash++) {
      const std::size_t slot = hash & (slots.size() - 1);
      if (slots[slot] == vacant) return slot;
      const std::int64_t *tuple = at(slots[slot]);
      std::size_t agreeing = 0;
      while (agreeing < width && tuple[agreeing] == key[agreeing]) agreeing++;
      if (agreeing == width) return slot;
    }
  }

  std::size_t width;
  std::size_t count = 0;
  std::vector<std::int64_t> tuples;
  std::vector<std::size_t> slots;
};

} // namespace cinch::interpreter
