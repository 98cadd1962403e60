/* A constant matrix whose columns cluster is kept in padded quads. An infinity must reach just the rows that store its
 * column, even those that store a zero there. */
#include "planned_apply.h"
#include "support/c/wire.h"

#include <math.h>

enum { ROWS = 1300, COLUMNS = 70001, MOST = 60 * ROWS };

static int32_t pos[ROWS + 1], crd[MOST];
static double vals[MOST];

/* Bands with holes. Some rows are empty, some long, some end at the last column, and some span more than 16 bits. */
static void make_rows(void) {
  int32_t count = 0;
  for (int i = 0; i < ROWS; pos[++i] = count) {
    const int length = i % 97 == 0 ? 0 : i % 101 == 1 ? 400 : 20 + i % 23;
    const int first = i % 50 == 3 ? COLUMNS - length : i;
    if (i % 100 == 3) crd[count++] = 0;
    for (int j = first; j < first + length; j++)
      if ((i + j) % 7 != 0) crd[count++] = j;
  }
  for (int32_t p = 0; p < count; p++) vals[p] = p % 5 - 2;
}

static void compare(cinch_plan *plan, cinch_tensor *y, const cinch_tensor *A, const cinch_tensor *x) {
  EXPECT(planned_apply_execute(plan, y, A, x) == CINCH_OK);
  for (int i = 0; i < ROWS; i++) {
    double sum = 0;
    for (int32_t p = pos[i]; p < pos[i + 1]; p++) sum += vals[p] * ((const double *)x->vals)[crd[p]];
    const double found = ((const double *)y->vals)[i];
    EXPECT(isnan(sum) ? isnan(found) : found == sum);
  }
}

int main(void) {
  static double x_vals[COLUMNS], y_vals[ROWS];
  make_rows();
  for (int j = 0; j < COLUMNS; j++) x_vals[j] = j % 11;
  const cinch_tensor A = cinch_csr_f64(ROWS, COLUMNS, pos, crd, vals), x = cinch_vector_f64(COLUMNS, x_vals);
  cinch_tensor y = cinch_vector_f64(ROWS, y_vals);
  cinch_plan *plan = NULL;
  EXPECT(planned_apply_prepare(&plan, &y, &A, &x) == CINCH_OK);
  compare(plan, &y, &A, &x);
  const int columns[] = {0, 1, 350, 1023, 1100, COLUMNS - 4, COLUMNS - 1};
  for (size_t n = 0; n < sizeof columns / sizeof *columns; n++) {
    x_vals[columns[n]] = INFINITY;
    compare(plan, &y, &A, &x);
    x_vals[columns[n]] = 1;
  }
  planned_apply_release(plan);
  return 0;
}
