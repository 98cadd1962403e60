// C++17 owners for what kernels allocate. Each converts to the pointer that a kernel takes.
#pragma once

#include "tensor.h"

#include <stdexcept>
#include <string>
#include <utility>

struct cinch_plan;

namespace cinch {

class Error : public std::runtime_error {
public:
  Error(cinch_status cause, const std::string &message) : std::runtime_error(message), status(cause) {}

  cinch_status status;
};

/// Throws unless a kernel succeeded.
inline void check(cinch_status status) {
  if (status != CINCH_OK) throw Error(status, cinch_status_text(status));
}

/// A tensor that kernels write. It frees what they and the runtime allocated, and nothing of yours.
class Result {
public:
  Result() = default;
  /// Takes over what `filled` owns. A view owns nothing, and its values are written in place.
  explicit Result(const cinch_tensor &filled) : tensor(filled) {}
  Result(Result &&other) noexcept : tensor(other.release()) {}
  Result &operator=(Result other) noexcept {
    std::swap(tensor, other.tensor);
    return *this;
  }
  ~Result() { cinch_free(&tensor); }

  operator cinch_tensor *() { return &tensor; }
  operator const cinch_tensor *() const { return &tensor; }
  cinch_tensor *operator->() { return &tensor; }
  const cinch_tensor *operator->() const { return &tensor; }

  /// Leaves this empty, and the tensor for you to free.
  cinch_tensor release() noexcept { return std::exchange(tensor, cinch_tensor{}); }

private:
  cinch_tensor tensor{};
};

/// The plan of one kernel: `Plan plan(spmv_release); spmv_prepare(plan.out(), ...); spmv_execute(plan, ...);`
class Plan {
public:
  explicit Plan(void (*releaser)(cinch_plan *)) : release(releaser) {}
  Plan(Plan &&other) noexcept : release(other.release), plan(std::exchange(other.plan, nullptr)) {}
  Plan &operator=(Plan other) noexcept {
    std::swap(release, other.release);
    std::swap(plan, other.plan);
    return *this;
  }
  ~Plan() { release(plan); }

  operator cinch_plan *() const { return plan; }

  /// Releases any earlier plan, and gives `NAME_prepare` the place for the next.
  cinch_plan **out() {
    release(std::exchange(plan, nullptr));
    return &plan;
  }

private:
  void (*release)(cinch_plan *);
  cinch_plan *plan = nullptr;
};

} // namespace cinch
