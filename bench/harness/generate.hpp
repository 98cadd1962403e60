// Seeded inputs. Values lie in [0.5, 1.5), so that nothing cancels. The same arguments always give the same tensor.
#pragma once

#include "harness/tensor.hpp"

#include <array>

namespace cinch::bench {

/// CSR, with entries placed uniformly. Entries that fall on one position are summed.
Tensor uniformMatrix(std::int64_t rows, std::int64_t columns, double density, int seed = 0);

/// CSR, with exactly the given chance of an entry at each position; for densities at which many would collide.
Tensor bernoulliMatrix(std::int64_t rows, std::int64_t columns, double density, int seed);

/// CSR, like a finite-element mesh: three unknowns a node, whose neighbours lie in a few bands.
Tensor meshMatrix(std::int64_t size, std::int64_t entries);

/// CSR, like a web graph: a few rows and columns hold most entries.
Tensor powerLawMatrix(std::int64_t size, std::int64_t entries);

/// CSF, with skewed slices, and fibers of `fiberLength` entries on average.
Tensor skewedTensor(std::array<std::int64_t, 3> dims, std::int64_t entries, double fiberLength);

/// CSF, of order 4, with entries placed uniformly.
Tensor uniformTensor(std::array<std::int64_t, 4> dims, std::int64_t entries);

Tensor sparseVector(std::int64_t size, std::int64_t entries, int seed);
Tensor denseTensor(const std::vector<std::int64_t> &dims, int seed = 0);

/// Gives every stored entry a new value. Files that hold only a pattern would otherwise let a library skip the values.
void randomizeValues(const Tensor &tensor, int seed = 0);

} // namespace cinch::bench
