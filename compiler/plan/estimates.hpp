// The sizes that the planner assumes. They stand for orders of growth, not for any data: a sparse fibre is short, a
// range that only dense levels have is modest, and a range that only sparse levels have is enormous.
#pragma once

#include "rewrite/sites.hpp"

#include <set>

namespace cinch {

/// In loop iterations. A product of 256 ranges overflows a double.
using Cost = long double;

/// The entries under one position of a sparse tensor.
inline constexpr Cost fibreLength = 16;
/// A range that only dense levels have.
inline constexpr Cost modestRange = 64;
/// A range that a sparse tensor has, and also some dense level. No product of a few fibres and modest ranges nears it.
inline constexpr Cost largeRange = 1e9;

/// What is assumed of a workspace.
struct Contents {
  bool dense = false;        ///< nearly every entry is written
  Cost entries = 1;          ///< each time that it is made
  std::vector<Cost> fanouts; ///< how many coordinates the first of its wide indices to be bound has, the second...
};

class Estimates {
public:
  explicit Estimates(const Program &program);

  /// Indices are numbered from zero.
  [[nodiscard]] std::size_t id(const Index &index) const { return ids.at(index); }
  [[nodiscard]] std::size_t indexCount() const { return sizes.size(); }
  [[nodiscard]] Cost size(std::size_t index) const { return sizes[index]; }
  /// Whether a loop over the whole range changes the order of growth.
  [[nodiscard]] bool isWide(std::size_t index) const { return sizes[index] > modestRange; }
  [[nodiscard]] Cost volume(const Indices &indices) const;
  [[nodiscard]] const std::set<Index> &denseIndices() const { return dense; }

  std::map<std::string, Contents> workspaces;

private:
  std::set<Index> dense;
  std::map<Index, std::size_t> ids;
  std::vector<Cost> sizes;
};

} // namespace cinch
