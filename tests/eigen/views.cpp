// Calls kernels on Eigen's types, and compares with Eigen's own answers.
#include "axpy.h"
#include "spgemm.h"
#include "spmm.h"
#include "spmv.h"
#include "widen.h"

#include <cinch/eigen.hpp>

#include <cstdio>
#include <vector>

namespace {

using Csc = Eigen::SparseMatrix<double>;
using Csr = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using Eigen::MatrixXd;
using Eigen::VectorXd;

int failures = 0;

void expect(bool holds, const char *what) {
  if (!holds) std::fprintf(stderr, "FAILED: %s\n", what);
  failures += !holds;
}

template <class Action> cinch_status refusal(const Action &action) {
  try {
    action();
  } catch (const cinch::Error &error) {
    return error.status;
  }
  return CINCH_OK;
}

/// Small whole numbers, so that every order of summing gives the same bits.
MatrixXd sample(int rows, int columns, int seed) {
  MatrixXd matrix(rows, columns);
  for (int row = 0; row < rows; row++)
    for (int column = 0; column < columns; column++)
      matrix(row, column) = (row * 7 + column * 3 + seed) % 4 ? 0 : row - column + 9;
  return matrix;
}

template <class A, class B> bool equal(const A &left, const B &right) { return MatrixXd(left) == MatrixXd(right); }

void sparseProducts() {
  const MatrixXd b = sample(5, 7, 1), c = sample(7, 6, 2);
  const Csr B = b.sparseView(), C = c.sparseView();
  const Csc transposed = b.transpose().sparseView();
  expect(cinch::view(B)->vals == B.valuePtr() && cinch::view(B)->levels[1].crd == B.innerIndexPtr(), "no copy in");

  cinch::Result A;
  cinch::check(spgemm(A, cinch::view(B), cinch::view(C)));
  expect(equal(cinch::map<Csr>(A), b.lazyProduct(c)), "a product");
  expect(cinch::map<Csr>(A).valuePtr() == A->vals, "no copy out");
  cinch::check(spgemm(A, cinch::view(transposed.transpose()), cinch::view(C)));
  expect(equal(cinch::map<Csr>(std::as_const(A)), b.lazyProduct(c)), "a transposed CSC matrix is CSR");

  expect(refusal([&] { cinch::map<Csc>(A); }) == CINCH_WRONG_FORMAT, "CSR is not mapped as CSC");
  expect(refusal([&] { cinch::map<MatrixXd>(A); }) == CINCH_WRONG_FORMAT, "CSR is not mapped as dense");
  expect(refusal([&] { cinch::map<Eigen::SparseMatrix<float, Eigen::RowMajor>>(A); }) == CINCH_WRONG_TYPE, "types");
  expect(refusal([&] { cinch::check(spgemm(A, cinch::view(C), cinch::view(C))); }) == CINCH_WRONG_SHAPE, "a status");

  cinch::Result moved = std::move(A);
  A = cinch::Result();
  expect(refusal([&] { cinch::map<Csr>(A); }) == CINCH_WRONG_FORMAT, "an empty result is not mapped");
  moved->flags |= CINCH_UNSORTED;
  expect(refusal([&] { cinch::map<Csr>(moved); }) == CINCH_NOT_SORTED, "an unsorted result is not mapped");

  const Csr empty(0, 7);
  cinch::check(spgemm(moved, cinch::view(empty), cinch::view(C)));
  expect(cinch::map<Csr>(moved).rows() == 0 && cinch::map<Csr>(moved).cols() == 6, "a matrix with no rows");
}

void badPatterns() {
  Csr loose(3, 3);
  loose.insert(1, 2) = 5;
  expect(refusal([&] { cinch::view(loose); }) == CINCH_WRONG_FORMAT, "an uncompressed matrix");
  loose.makeCompressed();
  expect(refusal([&] { cinch::view(loose); }) == CINCH_OK, "the same, compressed");
  expect(refusal([&] { cinch::view(loose.bottomRows(1)); }) == CINCH_WRONG_FORMAT, "the last rows of a matrix");

  const auto row = [](std::vector<int> crd) {
    int pos[] = {0, 2};
    double vals[] = {1, 2};
    return refusal([&] { cinch::view(Eigen::Map<Csr>(1, 3, 2, pos, crd.data(), vals)); });
  };
  expect(row({0, 2}) == CINCH_OK, "a sorted map");
  expect(row({2, 0}) == CINCH_NOT_SORTED, "an unsorted map");
  expect(row({1, 1}) == CINCH_NOT_SORTED, "a duplicate");
  expect(row({1, 3}) == CINCH_BAD_DATA, "an index out of range");
}

void denseOperands() {
  const MatrixXd a = sample(5, 7, 1), x = sample(7, 3, 0);
  const Csc A = a.sparseView();
  MatrixXd y(5, 3);
  cinch::check(spmm(cinch::into(y), cinch::view(A), cinch::view(x)));
  expect(equal(y, a.lazyProduct(x)), "a result in place");

  cinch::Result fresh;
  cinch::check(spmm(fresh, cinch::view(A), cinch::view(x.rightCols(2))));
  expect(equal(cinch::map<MatrixXd>(fresh), y.rightCols(2)), "whole columns of a matrix");
  expect(refusal([&] { cinch::map<Eigen::Matrix2d>(fresh); }) == CINCH_WRONG_SHAPE, "fixed sizes");
  expect(refusal([&] { cinch::view(x.topRows(2)); }) == CINCH_WRONG_FORMAT, "a block with gaps");
  expect(refusal([&] { cinch::view(x.row(1)); }) == CINCH_WRONG_FORMAT, "a row with gaps");
  expect(spmm(fresh, cinch::view(A), cinch::view(x.transpose())) == CINCH_WRONG_FORMAT, "the other storage order");

  const Eigen::SparseVector<double> column = A.col(2);
  const VectorXd before = y.col(1);
  cinch::check(axpy(cinch::into(y.col(1)), cinch::view(2.0), cinch::view(column)));
  cinch::check(axpy(cinch::into(y.col(1)), cinch::view(3.0), cinch::view(A.col(4))));
  expect(equal(y.col(1), before + 2 * a.col(2) + 3 * a.col(4)), "scalars and sparse vectors");
}

void otherTypes() {
  Eigen::SparseVector<std::complex<float>, Eigen::ColMajor, long> x(9);
  x.insert(4) = {1, 2};
  cinch::Result y;
  cinch::check(widen(y, cinch::view(x)));
  const auto mapped = cinch::map<Eigen::SparseMatrix<std::complex<double>, Eigen::ColMajor, long long>>(y);
  expect(mapped.rows() == 9 && mapped.nonZeros() == 1 && mapped.coeff(4, 0) == std::complex<double>(1, -2),
         "complex values and 64-bit indices");
}

void plans() {
  const MatrixXd a = sample(5, 7, 1);
  const Csr A = a.sparseView();
  VectorXd x = VectorXd::Ones(7), y(5);
  const cinch::View viewed = cinch::view(A);
  cinch::Plan first(spmv_release);
  for (int again = 0; again < 2; again++)
    cinch::check(spmv_prepare(first.out(), cinch::into(y), viewed, cinch::view(x)));
  const cinch::Plan plan = std::move(first);
  x(3) = 10;
  cinch::check(spmv_execute(plan, cinch::into(y), viewed, cinch::view(x)));
  expect(equal(y, a.lazyProduct(x)), "a plan");
}

} // namespace

int main() {
  sparseProducts();
  badPatterns();
  denseOperands();
  otherTypes();
  plans();
  return failures != 0;
}
