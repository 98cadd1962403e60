/* Each status of the interface, and what becomes of results that are passed again or belong to the caller. */
#include "add_to.h"
#include "apply.h"
#include "product.h"

#include "support/c/wire.h"

/* 1 2
 * . 3 */
static int32_t pos[] = {0, 2, 3}, crd[] = {0, 1, 1};
static double vals[] = {1, 2, 3};

static cinch_tensor matrix(void) { return cinch_csr_f64(2, 2, pos, crd, vals); }

static cinch_tensor vector(int64_t size, double *values) {
  const cinch_tensor tensor = {1, CINCH_F64, CINCH_I32, 0, {size}, {{CINCH_DENSE, 0, NULL, NULL}}, values, {0}};
  return tensor;
}

static int holds(const cinch_tensor *tensor, double a, double b, double c) {
  const double *values = tensor->vals;
  return values[0] == a && values[1] == b && values[2] == c;
}

/* All three functions refuse `bad` as either operand, and leave a filled result alone. */
static void expect_refusal(cinch_tensor bad, cinch_status status) {
  cinch_status (*const functions[])(cinch_tensor *, const cinch_tensor *,
                                    const cinch_tensor *) = {product, product_assemble, product_compute};
  const cinch_tensor good = matrix();
  cinch_tensor A = CINCH_TENSOR_INIT;
  EXPECT(product(&A, &good, &good) == CINCH_OK);
  const cinch_tensor was = A;
  for (int n = 0; n < 3; n++) {
    EXPECT(functions[n](&A, &bad, &good) == status);
    EXPECT(functions[n](&A, &good, &bad) == status);
    EXPECT(memcmp(&A, &was, sizeof A) == 0 && holds(&A, 1, 8, 9));
  }
  cinch_free(&A);
}

#define EXPECT_REFUSAL(change, status)                                                                                 \
  do {                                                                                                                 \
    cinch_tensor bad = matrix();                                                                                       \
    change;                                                                                                            \
    expect_refusal(bad, status);                                                                                       \
  } while (0)

static void wrong_operands(void) {
  EXPECT_REFUSAL(bad.order = 1, CINCH_WRONG_FORMAT);
  EXPECT_REFUSAL(bad.levels[0].kind = CINCH_COMPRESSED, CINCH_WRONG_FORMAT);
  EXPECT_REFUSAL((bad.levels[0].mode = 1, bad.levels[1].mode = 0), CINCH_WRONG_FORMAT);
  EXPECT_REFUSAL(bad.value_type = CINCH_F32, CINCH_WRONG_TYPE);
  EXPECT_REFUSAL(bad.index_type = CINCH_I64, CINCH_WRONG_TYPE);
  EXPECT_REFUSAL(bad.dims[0] = bad.dims[1] = 1, CINCH_WRONG_SHAPE);
  EXPECT_REFUSAL(bad.dims[0] = bad.dims[1] = -2, CINCH_WRONG_SHAPE);
  EXPECT_REFUSAL(bad.flags = CINCH_UNSORTED, CINCH_NOT_SORTED);

  const cinch_tensor B = matrix(), wide = cinch_csr_f64(2, (int64_t)1 << 31, pos, crd, vals);
  cinch_tensor A = CINCH_TENSOR_INIT;
  EXPECT(product(&A, &B, &wide) == CINCH_OVERFLOW);
  EXPECT(product_compute(&A, &B, &B) == CINCH_NOT_ASSEMBLED);

  const cinch_tensor three = cinch_csr_f64(2, 3, pos, crd, vals), x = vector(3, vals);
  EXPECT(apply(&A, &three, &x) == CINCH_WRONG_SHAPE);
  EXPECT(A.vals == NULL);
}

static void aliases(void) {
  cinch_tensor B = matrix(), view = matrix();
  EXPECT(product(&B, &B, &B) == CINCH_ALIASED);
  EXPECT(add_to(&view, &B) == CINCH_ALIASED);

  double values[] = {1, 1, 1};
  cinch_tensor x = vector(2, values), same = vector(2, values), overlapping = vector(2, values + 1);
  EXPECT(apply(&same, &B, &x) == CINCH_ALIASED);
  EXPECT(apply(&overlapping, &B, &x) == CINCH_ALIASED);
  EXPECT(holds(&B, 1, 2, 3) && holds(&x, 1, 1, 1));
}

static void dense_results(void) {
  double ones[] = {1, 1}, values[] = {7, 7, 7};
  const cinch_tensor B = matrix(), top = cinch_csr_f64(1, 2, pos, crd, vals), x = vector(2, ones);
  cinch_tensor mine = vector(2, values);
  EXPECT(apply(&mine, &B, &x) == CINCH_OK && mine.vals == values && holds(&mine, 3, 3, 7));
  EXPECT(apply(&mine, &top, &x) == CINCH_WRONG_SHAPE && mine.dims[0] == 2);
  mine.value_type = CINCH_F32;
  EXPECT(apply(&mine, &B, &x) == CINCH_WRONG_TYPE);
  cinch_free(&mine);

  cinch_tensor y = CINCH_TENSOR_INIT;
  EXPECT(apply(&y, &top, &x) == CINCH_OK && y.dims[0] == 1);
  EXPECT(apply(&y, &B, &x) == CINCH_OK && y.dims[0] == 2 && ((double *)y.vals)[1] == 3);
  const void *const before = y.vals;
  EXPECT(apply(&y, &B, &x) == CINCH_OK && y.vals == before);
  cinch_free(&y);
}

static void sparse_results(void) {
  const cinch_tensor B = matrix(), top = cinch_csr_f64(1, 2, pos, crd, vals);
  cinch_tensor A = CINCH_TENSOR_INIT;
  EXPECT(product(&A, &top, &B) == CINCH_OK && A.dims[0] == 1);
  EXPECT(product_compute(&A, &B, &B) != CINCH_OK && A.dims[0] == 1);
  EXPECT(product(&A, &B, &B) == CINCH_OK && A.dims[0] == 2 && holds(&A, 1, 8, 9));
  cinch_free(&A);

  /* Values for a pattern that the caller holds. */
  double values[3];
  A = cinch_csr_f64(2, 2, pos, crd, values);
  EXPECT(product_compute(&A, &B, &B) == CINCH_OK && A.vals == values && holds(&A, 1, 8, 9));
  EXPECT(product(&A, &top, &B) == CINCH_WRONG_SHAPE && A.vals == values);
}

static void accumulation(void) {
  int32_t own_pos[] = {0, 0, 1}, own_crd[] = {0};
  double own_vals[] = {5};
  const cinch_tensor B = matrix();
  cinch_tensor A = cinch_csr_f64(2, 2, own_pos, own_crd, own_vals);
  EXPECT(add_to_assemble(&A, &B) == CINCH_OK && holds(&A, 0, 0, 5));
  EXPECT(own_pos[1] == 0 && own_pos[2] == 1 && own_crd[0] == 0);
  EXPECT(add_to_compute(&A, &B) == CINCH_OK && add_to_compute(&A, &B) == CINCH_OK && holds(&A, 2, 4, 5));
  EXPECT(add_to(&A, &B) == CINCH_OK && holds(&A, 3, 6, 5));
  cinch_free(&A);

  A = cinch_csr_f64(1, 2, own_pos, own_crd, own_vals);
  EXPECT(add_to(&A, &B) == CINCH_WRONG_SHAPE);
}

int main(void) {
  wrong_operands();
  aliases();
  dense_results();
  sparse_results();
  accumulation();
  return 0;
}
