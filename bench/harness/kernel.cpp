#include "harness/kernel.hpp"

#include "harness/settings.hpp"

#include <dlfcn.h>

#include <cstring>
#include <stdexcept>

namespace cinch::bench {
namespace {

constexpr std::size_t maxOperands = 7;

/// Calls `function` with its true type, which has a parameter for each operand.
template <class... Taken>
cinch_status invoke(void *function, cinch_tensor *result, const Operands &operands, const Taken *...taken) {
  if (operands.size() == sizeof...(taken))
    return reinterpret_cast<cinch_status (*)(cinch_tensor *, const Taken *...)>(function)(result, taken...);
  if constexpr (sizeof...(taken) < maxOperands)
    return invoke(function, result, operands, taken..., operands[sizeof...(taken)].get());
  throw std::logic_error("too many operands");
}

} // namespace

Kernel::Kernel(std::string kernelName) : name(std::move(kernelName)) {
  const auto path = settings.kernels.find(name);
  if (path == settings.kernels.end()) throw std::runtime_error("no kernel called " + name + " was given");
  void *library = dlopen(path->second.c_str(), RTLD_NOW | RTLD_LOCAL);
  void **function = functions;
  for (const char *symbol : {"kernel", "kernel_assemble", "kernel_compute"}) {
    *function = library ? dlsym(library, symbol) : nullptr;
    if (!*function++) throw std::runtime_error(dlerror());
  }
}

void Kernel::call(Phase phase, const Tensor &result, const Operands &operands) const {
  const cinch_status status = invoke(functions[static_cast<int>(phase)], result.get(), operands);
  if (status != CINCH_OK) throw std::runtime_error(name + ": " + cinch_status_text(status));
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
