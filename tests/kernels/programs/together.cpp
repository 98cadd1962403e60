// Two kernels and the runtime in one C++ program.
#include "spgemm.h"
#include "spmv.h"

#include <cinch/runtime.h>

int main() {
  int32_t pos[] = {0, 2, 3};
  int32_t crd[] = {0, 1, 1};
  double vals[] = {1, 2, 3};
  const cinch_tensor B = cinch_csr_f64(2, 2, pos, crd, vals);
  const cinch_tensor x = {1, CINCH_F64, CINCH_I32, 0, {2}, {{CINCH_DENSE, 0, nullptr, nullptr}}, vals, {}};
  cinch_tensor square = CINCH_TENSOR_INIT;
  cinch_tensor y = CINCH_TENSOR_INIT;
  if (spgemm(&square, &B, &B) != CINCH_OK || cinch_validate(&square, nullptr) != CINCH_OK) return 1;
  if (spmv(&y, &square, &x) != CINCH_OK) return 2;
  const double *values = static_cast<const double *>(y.vals);
  const bool right = values[0] == 17 && values[1] == 18;
  cinch_free(&square);
  cinch_free(&y);
  return right ? 0 : 3;
}
