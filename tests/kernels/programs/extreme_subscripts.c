/* A subscript that is negative, too large or past 64 bits names no entry. */
#include "spread.h"
#include "strided.h"

#include "support/c/wire.h"

enum { SIZE = 9 };

/* -1 when it is out of range. */
static int64_t subscript(int64_t i, int64_t step, int64_t start) {
  int64_t at = 0;
  if (__builtin_mul_overflow(i, step, &at) || __builtin_add_overflow(at, start, &at)) return -1;
  return at >= 0 && at < SIZE ? at : -1;
}

static void try_with(int64_t by, int64_t from) {
  static const int32_t pos[] = {0, SIZE}, crd[SIZE] = {0, 1, 2, 3, 4, 5, 6, 7, 8};
  static const double vals[SIZE] = {1, 2, 3, 4, 5, 6, 7, 8, 9};
  const cinch_tensor step = cinch_scalar_i64(&by), start = cinch_scalar_i64(&from);
  const cinch_tensor sparse = cinch_sparse_vector_f64(SIZE, pos, crd, vals), dense = cinch_vector_f64(SIZE, vals);
  cinch_tensor gathered = {.dims = {SIZE}}, scattered = {.dims = {SIZE}};
  EXPECT(strided(&gathered, &sparse, &step, &start) == CINCH_OK);
  EXPECT(spread(&scattered, &step, &start, &dense) == CINCH_OK);
  double sums[SIZE] = {0};
  for (int64_t i = 0; i < SIZE; i++) {
    const int64_t at = subscript(i, by, from);
    EXPECT(((double *)gathered.vals)[i] == (at < 0 ? 0 : vals[at]));
    if (at >= 0) sums[at] += vals[i];
  }
  for (int64_t i = 0; i < SIZE; i++) EXPECT(((double *)scattered.vals)[i] == sums[i]);
  cinch_free(&gathered), cinch_free(&scattered);
}

int main(void) {
  static const int64_t small[] = {0, 1, -1, 2, -3, 8}, huge[] = {INT64_MAX, INT64_MIN, INT64_C(1) << 62};
  for (int a = 0; a < 6; a++) {
    for (int b = 0; b < 6; b++) try_with(small[a], small[b]);
    for (int b = 0; b < 3; b++) try_with(small[a], huge[b]), try_with(huge[b], small[a]);
  }
  return 0;
}
