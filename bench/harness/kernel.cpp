#include "harness/kernel.hpp"

#include "harness/settings.hpp"

#include <dlfcn.h>

#include <cstring>
#include <stdexcept>

namespace cinch::bench {
namespace {

constexpr std::size_t maxOperands = 7;

/// Calls `function` with its true type: the parameters `leading`, and then one for each operand.
template <std::size_t taken = 0, class... Leading>
cinch_status invoke(void *function, const Operands &operands, Leading... leading) {
  if (operands.size() == taken) return reinterpret_cast<cinch_status (*)(Leading...)>(function)(leading...);
  if constexpr (taken < maxOperands)
    return invoke<taken + 1>(function, operands, leading..., static_cast<const cinch_tensor *>(operands[taken].get()));
  throw std::logic_error("too many operands");
}

} // namespace

Kernel::Kernel(std::string kernelName) : name(std::move(kernelName)) {
  const auto path = settings.kernels.find(name);
  if (path == settings.kernels.end()) throw std::runtime_error("no kernel called " + name + " was given");
  library = dlopen(path->second.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (!library) throw std::runtime_error(dlerror());
  void **next = functions;
  for (const char *symbol : {"kernel", "kernel_assemble", "kernel_compute"}) *next++ = dlsym(library, symbol);
}

void *Kernel::function(const char *ending) const {
  void *found = dlsym(library, (std::string("kernel_") + ending).c_str());
  if (!found) throw std::runtime_error(dlerror());
  return found;
}

void Kernel::require(cinch_status status) const {
  if (status != CINCH_OK) throw std::runtime_error(name + ": " + cinch_status_text(status));
}

void Kernel::call(Phase phase, const Tensor &result, const Operands &operands) const {
  void *called = functions[static_cast<int>(phase)];
  if (!called) throw std::runtime_error(name + " lacks the function for this phase");
  require(invoke(called, operands, result.get()));
}

Kernel::Prepared Kernel::prepare(const Operands &operands) const {
  const auto release = reinterpret_cast<void (*)(cinch_plan *)>(function("release"));
  const auto bytes = reinterpret_cast<std::size_t (*)(const cinch_plan *)>(function("plan_bytes"));
  const Tensor result = emptyTensor();
  cinch_plan *plan = nullptr;
  require(invoke(function("prepare"), operands, &plan, result.get()));
  return {{plan, release}, result, bytes(plan)};
}

Job Kernel::executeJob(const Prepared &prepared, const Operands &operands) const {
  Job job = [kernel = *this, execute = function("execute"), prepared, operands] {
    kernel.require(invoke(execute, operands, prepared.plan.get(), prepared.result.get()));
    return resultOf(prepared.result);
  };
  // Touches the values' pages, as for `Compute`.
  job();
  return job;
}

Job Kernel::job(const Operands &operands, Phase phase) const {
  Tensor assembled;
  if (phase == Phase::Compute) {
    // The fused kernel also touches the values' pages, so that even the first timed run finds them in place.
    assembled = emptyTensor();
    call(Phase::Fused, assembled, operands);
    std::memset(assembled->vals, 0xff, entryCount(assembled) * cinch_type_size(assembled->value_type));
  }
  return [kernel = *this, operands, phase, assembled] {
    const Tensor result = assembled ? assembled : emptyTensor();
    kernel.call(phase, result, operands);
    return resultOf(result, phase);
  };
}

Job Kernel::pairwiseJob(const Operands &operands, Phase phase) const {
  Operands assembled;
  for (std::size_t n = 1; n < operands.size() && phase == Phase::Compute; n++) {
    const Tensor left = n == 1 ? operands[0] : assembled.back();
    call(Phase::Assemble, assembled.emplace_back(emptyTensor()), {left, operands[n]});
  }
  return [kernel = *this, operands, phase, assembled] {
    Tensor left = operands[0];
    for (std::size_t n = 1; n < operands.size(); n++) {
      const Tensor result = assembled.empty() ? emptyTensor() : assembled[n - 1];
      kernel.call(phase, result, {left, operands[n]});
      left = result;
    }
    return resultOf(left, phase);
  };
}

Result resultOf(const Tensor &tensor, Phase phase) {
  return [tensor, phase] { return digestOf(*tensor, phase != Phase::Assemble); };
}

} // namespace cinch::bench
