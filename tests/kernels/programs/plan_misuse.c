/* What a plan does when it is used wrongly. */
#include "planned_apply.h"
#include "planned_sum.h"
#include "support/c/wire.h"

#include <math.h>

static const int32_t pos[] = {0, 2, 2, 3}, fewer[] = {0, 1, 1, 2}, crd[] = {0, 2, 1};
static const double vals[] = {1, 2, 3};

static void refuse_other_patterns(cinch_plan *other) {
  const cinch_tensor B = cinch_csr_f64(3, 3, pos, crd, vals), thinner = cinch_csr_f64(3, 3, fewer, crd, vals);
  const cinch_tensor smaller = cinch_csr_f64(1, 1, fewer, crd, vals);
  const double sums[] = {2, 2, 3, 2, 3};
  cinch_tensor A = {0}, empty = {0};
  cinch_plan *plan = NULL;
  EXPECT(planned_sum_prepare(&plan, &A, &B, &smaller) == CINCH_WRONG_SHAPE && !plan && !A.vals);
  EXPECT(planned_sum_prepare(NULL, &A, &B, &B) != CINCH_OK && !A.vals);
  EXPECT(planned_sum_prepare(&plan, &A, &B, &B) == CINCH_OK);
  EXPECT(planned_sum_execute(plan, &A, &B, &B) == CINCH_OK);
  const cinch_tensor was = A;

  EXPECT(planned_sum_execute(NULL, &A, &B, &B) == CINCH_NOT_ASSEMBLED);
  EXPECT(planned_sum_execute(other, &A, &B, &B) == CINCH_NOT_ASSEMBLED);
  EXPECT(planned_sum_execute(plan, &A, &thinner, &B) == CINCH_NOT_ASSEMBLED);
  EXPECT(planned_sum_execute(plan, &empty, &B, &B) == CINCH_NOT_ASSEMBLED && !empty.vals);
  EXPECT(planned_sum_execute(plan, &A, &smaller, &smaller) == CINCH_WRONG_SHAPE);
  EXPECT(A.vals == was.vals && A.levels[1].crd == was.levels[1].crd);
  for (int p = 0; p < 5; p++) EXPECT(((const double *)A.vals)[p] == sums[p]);

  EXPECT(planned_sum_plan_bytes(plan) > 0 && planned_sum_plan_bytes(NULL) == 0);
  planned_sum_release(plan);
  planned_sum_release(NULL);
  cinch_free(&A);
}

int main(void) {
  double x_vals[] = {INFINITY, 5, NAN, 0}, y_vals[4];
  const cinch_tensor A = cinch_csr_f64(3, 3, pos, crd, vals), x = cinch_vector_f64(3, x_vals);
  cinch_tensor y = cinch_vector_f64(3, y_vals);
  cinch_plan *plan = NULL;
  EXPECT(planned_apply_prepare(&plan, &y, &A, &x) == CINCH_OK);
  EXPECT(planned_apply_execute(plan, &y, &A, &x) == CINCH_OK);
  /* The shorter rows are padded, and the padding meets neither the infinity nor the NaN. */
  EXPECT(isnan(y_vals[0]) && y_vals[1] == 0 && y_vals[2] == 15);

  const cinch_tensor wider = cinch_csr_f64(3, 4, pos, crd, vals), longer = cinch_vector_f64(4, x_vals);
  EXPECT(planned_apply_execute(plan, &y, &wider, &longer) == CINCH_WRONG_SHAPE);
  refuse_other_patterns(plan);
  planned_apply_release(plan);
  return 0;
}
