/* Sums on several threads give the same bits on every run, and a caller's critical section does not stop them. */
#include "atomic_complex.h"
#include "by_columns.h"
#include "dot.h"

#include "support/c/wire.h"

#include <math.h>
#include <omp.h>

enum { ROWS = 20000, COLUMNS = 8, RUNS = 20 };

static int32_t pos[ROWS + 1], crd[ROWS];
static double vals[ROWS];

/* The dot product, and then the columns' sums. */
static void add_up(double *sums) {
  const cinch_tensor A = cinch_csr_f64(ROWS, COLUMNS, pos, crd, vals), x = cinch_vector_f64(ROWS, vals);
  cinch_tensor s = cinch_scalar_f64(sums), y = cinch_vector_f64(COLUMNS, sums + 1), z = {0};
  EXPECT(dot(&s, &x, &x) == CINCH_OK);
  EXPECT(by_columns(&y, &A, &x) == CINCH_OK);
  EXPECT(atomic_complex(&z, &A, &x) == CINCH_OK);
  EXPECT(fabs(*(double *)z.vals / sums[1] - 1) < 1e-12);
  cinch_free(&z);
}

int main(void) {
  for (int32_t i = 0; i < ROWS; i++) pos[i + 1] = i + 1, crd[i] = i % COLUMNS, vals[i] = exp(3 * sin(i));
  double first[1 + COLUMNS], later[1 + COLUMNS];
  for (int threads = 2; threads <= 4; threads++) {
    omp_set_num_threads(threads);
    add_up(first);
    for (int run = 0; run < RUNS; run++) {
#pragma omp critical
      add_up(later);
      for (int n = 0; n <= COLUMNS; n++) EXPECT(first[n] == later[n]);
    }
  }
  return 0;
}
