/* A scaled sparse row, the unit that sums of rows are made of. */
#pragma once

#include "arithmetic.h"
#include "platform.h"

/* `row` is its number among rows that come up many times, or else -1. */
typedef struct cinch_term {
  const cinch_index *crd;
  const cinch_value *vals;
  cinch_value scale;
  cinch_index count, row;
} cinch_term;

/* `scale` times the entries from `begin` up to `end`. `vals` is NULL for a pattern. */
CINCH_INLINE cinch_term cinch_term_of(cinch_value scale, const cinch_index *crd, const cinch_value *vals, int64_t begin,
                                      int64_t end) {
  return (cinch_term){CINCH_OFFSET(crd, begin), CINCH_OFFSET(vals, begin), scale, (cinch_index)(end - begin), -1};
}

/* Keeps a product from fusing with the sum that it joins, so that all methods, and all runs, round alike. */
#if CINCH_WITH_I64 || CINCH_WITH_I32 || CINCH_WITH_BOOL
#define CINCH_ROUND(x) (void)(x)
#elif defined(__GNUC__) && defined(__AVX__)
#define CINCH_ROUND(x) __asm__("" : "+v"(x))
#elif defined(__GNUC__) && defined(__aarch64__)
#define CINCH_ROUND(x) __asm__("" : "+w"(x))
#else
#define CINCH_ROUND(x) (void)(x)
#endif

#if CINCH_WITH_C128 || CINCH_WITH_C64
/* A real scale, such as the 1 of a plain sum, must not make a NaN of an infinity. */
CINCH_INLINE cinch_value cinch_scaled(cinch_value scale, cinch_value value) {
#if CINCH_WITH_C128
  double a[2], b[2], along[2], across[2];
#else
  float a[2], b[2], along[2], across[2];
#endif
  memcpy(a, &scale, sizeof a), memcpy(b, &value, sizeof b);
  along[0] = a[0] * b[0], along[1] = a[0] * b[1], across[0] = a[1] * b[1], across[1] = a[1] * b[0];
  CINCH_ROUND(along[0]);
  CINCH_ROUND(along[1]);
  CINCH_ROUND(across[0]);
  CINCH_ROUND(across[1]);
  if (a[1] != 0) along[0] -= across[0], along[1] += across[1];
  memcpy(&value, along, sizeof value);
  return value;
}
#else
CINCH_INLINE cinch_value cinch_scaled(cinch_value scale, cinch_value value) {
  cinch_value product = cinch_mul(scale, value);
  CINCH_ROUND(product);
  return product;
}
#endif
