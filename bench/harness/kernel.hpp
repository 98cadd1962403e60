// An emitted kernel, loaded from a shared object, as jobs to time.
#pragma once

#include "harness/race.hpp"
#include "harness/tensor.hpp"

struct cinch_plan;

namespace cinch::bench {

using Operands = std::vector<Tensor>;

enum class Phase { Fused, Assemble, Compute };

class Kernel {
public:
  explicit Kernel(std::string kernelName);

  /// Throws unless the kernel succeeds.
  void call(Phase phase, const Tensor &result, const Operands &operands) const;

  /// Makes a fresh result each time, except that `Compute` fills one that is assembled beforehand.
  [[nodiscard]] Job job(const Operands &operands, Phase phase = Phase::Fused) const;

  /// Folds the operands from the left with a kernel that takes two, through temporaries, as a library must.
  [[nodiscard]] Job pairwiseJob(const Operands &operands, Phase phase = Phase::Fused) const;

  /// A plan, with the result that it fills.
  struct Prepared {
    std::shared_ptr<cinch_plan> plan;
    Tensor result;
    std::size_t bytes = 0;
  };

  [[nodiscard]] Prepared prepare(const Operands &operands) const;
  [[nodiscard]] Job executeJob(const Prepared &prepared, const Operands &operands) const;

private:
  /// Throws if the kernel has no function with this ending.
  [[nodiscard]] void *function(const char *ending) const;
  void require(cinch_status status) const;

  std::string name;
  void *library = nullptr;
  void *functions[3] = {}; ///< by phase; null for one that was not asked for
};

/// "assembly", "compute" and "fused", with their phases.
inline const std::pair<std::string, Phase> phases[] = {
    {"assembly", Phase::Assemble}, {"compute", Phase::Compute}, {"fused", Phase::Fused}};

Result resultOf(const Tensor &tensor, Phase phase = Phase::Fused);

} // namespace cinch::bench
