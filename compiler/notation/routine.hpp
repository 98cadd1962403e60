// A kernel: its arguments, and the stages that compute its results one after another.
#pragma once

#include "notation/ranges.hpp"

#include <set>

namespace cinch {

/// The C functions that a kernel can have. `Prepare` stands for `_prepare`, `_execute` and `_release`.
enum class KernelFunction { Fused, Assemble, Compute, Prepare };
inline constexpr std::array<std::string_view, 4> kernelFunctionNames{"fused", "assemble", "compute", "prepare"};

struct Routine {
  std::string name = "kernel";
  std::string expression;            ///< what the user wrote, printed anew on one line
  std::vector<std::string> results;  ///< the first arguments
  std::vector<std::string> operands; ///< the other arguments
  std::set<std::string> filled;      ///< the results that come in with contents
  /// What one stage writes for later ones to read. Each stores exactly the entries written to it, and is no argument.
  std::vector<std::string> temporaries;
  std::set<std::string> mayBeMissing;    ///< the dense ones that store either all their entries or none
  std::map<std::string, Tensor> tensors; ///< results, operands and temporaries
  /// Each writes one result or temporary. Its operands are the routine's, or what earlier stages wrote.
  std::vector<Program> stages;
  std::set<KernelFunction> functions{KernelFunction::Fused, KernelFunction::Assemble, KernelFunction::Compute};
  std::set<std::string> constant; ///< the operands whose values stay as they were at `_prepare`
  /// An integer scalar bounds a sparse result, as `w` does in `j <= i + w`, so `_compute` makes the pattern anew.
  bool computeAssembles = false;
  Type indexType = Type::I32;
  Semiring semiring = Semiring::PlusTimes;

  /// The results, then the operands.
  [[nodiscard]] std::vector<std::string> arguments() const;
  [[nodiscard]] bool isResult(const std::string &tensor) const;
  [[nodiscard]] bool isTemporary(const std::string &tensor) const;
};

/// The routine's name for a tensor of the stage: the result for its `previous`, and otherwise the same.
const std::string &tensorBehind(const Program &stage, const std::string &tensor);

/// The routine with this one stage.
Routine routineOf(const Program &program);

/// The stages in concrete index notation, on one line that reads back with the same meaning and signature.
std::string toString(const Routine &routine);

/// Which modes must have the same size, over all stages. Ranges are numbered by the modes of the arguments and then of
/// the temporaries. As each stage has indices of its own, `ofIndex` gives the first range that has each name.
Ranges rangesOf(const Routine &routine);

} // namespace cinch
