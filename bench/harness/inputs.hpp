// The inputs that experiments share: the user's files, and generated ones with the shapes of the paper's tables.
#pragma once

#include "harness/race.hpp"
#include "harness/tensor.hpp"

namespace cinch::bench {

/// Calls `visit` with each matrix, as CSR.
void forEachMatrix(const std::function<void(const Case &, const Tensor &)> &visit);

/// Calls `visit` with each tensor of this order, as CSF.
void forEachTensor(int order, const std::function<void(const Case &, const Tensor &)> &visit);

/// Stands for a matrix itself, or for its transpose if it is not square, among the densities of `forEachProduct`.
constexpr double itself = 0;

/// Calls `visit` with each matrix and, for each density, a square random matrix that multiplies it from the right.
void forEachProduct(const std::vector<double> &densities,
                    const std::function<void(const Case &, const Tensor &, const Tensor &)> &visit);

/// Whether a case of so many multiplications is within the limit. If not, says so.
bool affordable(const Case &info, std::int64_t work);

/// A file's name without its folder and endings.
std::string inputName(const std::string &path);

bool isMatrixFile(const std::string &path);

/// A CSR matrix or, from a FROSTT file, a CSF tensor of order 3 or 4.
Tensor readInput(const std::string &path);

} // namespace cinch::bench
