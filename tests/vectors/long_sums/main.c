/* Sums of more ones than single precision can count one by one, through each kind of loop. */
#include "blocks.h"
#include "columns.h"
#include "dense.h"
#include "gram.h"
#include "merged.h"
#include "row.h"
#include "rows.h"

#include <stdio.h>
#include <stdlib.h>

enum { TERMS = 18000000 };

static float *ones;
static int failures;

static cinch_tensor tensor(int order, int64_t first, int64_t second) {
  cinch_tensor t = {order, CINCH_F32, CINCH_I32, 0, {first, second, 1, 1}, {{0, 0, NULL, NULL}}, ones, {0}};
  for (int l = 0; l < order; l++) t.levels[l].kind = CINCH_DENSE, t.levels[l].mode = l;
  return t;
}

static cinch_tensor compressed(cinch_tensor t, int level, int32_t *pos, int32_t *crd) {
  t.levels[level].kind = CINCH_COMPRESSED;
  t.levels[level].pos = pos;
  t.levels[level].crd = crd;
  return t;
}

static void expect(const char *name, cinch_status status, cinch_tensor *result) {
  const double sum = status == CINCH_OK ? *(float *)result->vals : 0;
  if (!(sum > TERMS * (1 - 1e-5) && sum < TERMS * (1 + 1e-5))) {
    printf("%s: %.0f, status %d\n", name, sum, (int)status);
    failures++;
  }
  cinch_free(result);
  *result = (cinch_tensor)CINCH_TENSOR_INIT;
}

int main(void) {
  int32_t *counting = malloc((TERMS + 1) * sizeof *counting), *zeros = calloc(TERMS, sizeof *zeros);
  int32_t whole[] = {0, TERMS};
  ones = malloc(TERMS * sizeof *ones);
  if (!counting || !zeros || !ones) return 2;
  for (int32_t n = 0; n < TERMS; n++) ones[n] = 1, counting[n + 1] = n + 1;
  counting[0] = 0;

  const cinch_tensor x = tensor(1, TERMS, 0), tall = tensor(2, TERMS, 1), list = compressed(x, 0, whole, counting);
  const cinch_tensor wide = compressed(tensor(2, 1, TERMS), 1, whole, counting);
  const cinch_tensor column = compressed(tall, 1, counting, zeros);
  const cinch_tensor tiles = compressed(tensor(4, 1, TERMS), 1, whole, counting);
  cinch_tensor y = CINCH_TENSOR_INIT;
  expect("dense", dense(&y, &x), &y);
  expect("merged", merged(&y, &list, &list), &y);
  expect("row", row(&y, &wide, &x), &y);
  expect("rows", rows(&y, &wide, &tall), &y);
  expect("columns", columns(&y, &column), &y);
  expect("blocks", blocks(&y, &tiles, &tall), &y);
  expect("gram", gram(&y, &tall), &y);
  free(counting);
  free(zeros);
  free(ones);
  return failures != 0;
}
