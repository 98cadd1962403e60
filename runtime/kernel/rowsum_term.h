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

#if CINCH_WITH_C64
CINCH_INLINE float cinch_rounded(float x) {
  CINCH_ROUND(x);
  return x;
}
#endif

#if (CINCH_WITH_C128 || CINCH_WITH_C64) && defined(__GNUC__)
/* A real scale, such as the 1 of a plain sum, must not make a NaN of an infinity. */
CINCH_INLINE cinch_value cinch_scaled(cinch_value scale, cinch_value value) {
  typedef __typeof__(__real__ value) pair __attribute__((vector_size(sizeof value)));
  const pair parts = {__real__ value, __imag__ value}, swapped = {parts[1], parts[0]};
  pair along = parts * __real__ scale, across = swapped * (pair){-__imag__ scale, __imag__ scale};
#if CINCH_WITH_C128
  CINCH_ROUND(along);
  CINCH_ROUND(across);
#else
  along = (pair){cinch_rounded(along[0]), cinch_rounded(along[1])};
  across = (pair){cinch_rounded(across[0]), cinch_rounded(across[1])};
#endif
  if (__imag__ scale != 0) along += across;
  __real__ value = along[0], __imag__ value = along[1];
  return value;
}
#else
CINCH_INLINE cinch_value cinch_scaled(cinch_value scale, cinch_value value) {
  cinch_value product = cinch_mul(scale, value);
  CINCH_ROUND(product);
  return product;
}
#endif
