// The size of each of a routine's ranges, gathered from everything that has a say in it.
#pragma once

#include "notation/directive.hpp"
#include "notation/routine.hpp"

namespace cinch {

/// Where the stage's indices lie among the `whole` routine's ranges. One that reaches no tensor's mode is left out.
std::map<Index, std::size_t> rangesOfIndices(const Program &stage, const Ranges &whole);

class Sizes {
public:
  explicit Sizes(const Routine &routine);

  /// Unless `exact`, the tensor's `dims` are only the least that hold its entries. Refuses sizes that disagree.
  void claim(const Word &tensor, const std::int64_t *dims, bool exact);

  /// Refuses a mode that nothing has given a size.
  [[nodiscard]] std::vector<std::int64_t> shapeOf(const Word &tensor) const;

  /// By mode.
  [[nodiscard]] const std::vector<std::size_t> &rangesIn(const std::string &tensor) const {
    return ranges.ofTensor.at(tensor);
  }
  [[nodiscard]] std::optional<std::int64_t> exactSizeOf(std::size_t range) const;

  /// The size of the mode that the tensor's values pick from, if it is a whole subscript somewhere.
  [[nodiscard]] std::optional<std::int64_t> boundOfValues(const std::string &tensor) const;

private:
  struct Claim {
    std::int64_t size = 0;
    bool exact = false;
    std::string origin;

    [[nodiscard]] std::string describe() const;
  };

  Ranges ranges;
  std::vector<std::optional<Claim>> claims;
  std::set<std::size_t> subscripted;         ///< the ranges that stand for a subscript
  std::map<std::string, std::size_t> picked; ///< by tensor: the range that its values lie in

  void findSubscripts(const Program &stage);
};

} // namespace cinch
