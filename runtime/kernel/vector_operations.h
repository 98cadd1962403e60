/* The language's operators and functions on vectors, for the types that have a form in registers. */
#pragma once

#include "vector.h"
#include "vector_math.h"

CINCH_INLINE cinch_vector cinch_vector_add(cinch_vector a, cinch_vector b) {
  CINCH_EACH_PART (v) a.part[v] = cinch_simd_add(a.part[v], b.part[v]);
#if CINCH_HALVES
  a.half += b.half;
#endif
  return a;
}

CINCH_INLINE cinch_vector cinch_vector_mul(cinch_vector a, cinch_vector b) {
  CINCH_EACH_PART (v) a.part[v] = cinch_simd_mul(a.part[v], b.part[v]);
#if CINCH_HALVES
  a.half *= b.half;
#endif
  return a;
}

CINCH_INLINE cinch_vector cinch_vector_conj(cinch_vector a) {
  CINCH_EACH_PART (v) a.part[v] = cinch_simd_conj(a.part[v]);
  return cinch_vector_done(a);
}

#if !CINCH_WITH_BOOL
CINCH_INLINE cinch_vector cinch_vector_sub(cinch_vector a, cinch_vector b) {
  CINCH_EACH_PART (v) a.part[v] = cinch_simd_sub(a.part[v], b.part[v]);
  return cinch_vector_done(a);
}

CINCH_INLINE cinch_vector cinch_vector_neg(cinch_vector a) {
  CINCH_EACH_PART (v) a.part[v] = cinch_simd_neg(a.part[v]);
  return cinch_vector_done(a);
}
#endif

#if !CINCH_WITH_C64 && !CINCH_WITH_C128
CINCH_INLINE cinch_vector cinch_vector_min(cinch_vector a, cinch_vector b) {
  CINCH_EACH_PART (v) a.part[v] = cinch_simd_min(a.part[v], b.part[v]);
  return cinch_vector_done(a);
}

CINCH_INLINE cinch_vector cinch_vector_max(cinch_vector a, cinch_vector b) {
  CINCH_EACH_PART (v) a.part[v] = cinch_simd_max(a.part[v], b.part[v]);
  return cinch_vector_done(a);
}
#endif

#if !CINCH_WITH_BOOL && !CINCH_WITH_C64 && !CINCH_WITH_C128
CINCH_INLINE cinch_vector cinch_vector_abs(cinch_vector a) {
  CINCH_EACH_PART (v) a.part[v] = cinch_simd_abs(a.part[v]);
  return cinch_vector_done(a);
}

CINCH_INLINE cinch_vector cinch_vector_sign(cinch_vector a) {
  CINCH_EACH_PART (v) a.part[v] = cinch_simd_sign(a.part[v]);
  return cinch_vector_done(a);
}
#endif

#if CINCH_WITH_F64 || CINCH_WITH_F32
CINCH_INLINE cinch_vector cinch_vector_div(cinch_vector a, cinch_vector b) {
  CINCH_EACH_PART (v) a.part[v] = a.part[v] / b.part[v];
  return cinch_vector_done(a);
}

CINCH_INLINE cinch_vector cinch_vector_sqrt(cinch_vector a) {
  CINCH_EACH_PART (v) a.part[v] = cinch_simd_sqrt(a.part[v]);
  return cinch_vector_done(a);
}

CINCH_INLINE cinch_vector cinch_vector_exp(cinch_vector a) {
  CINCH_EACH_PART (v) a.part[v] = cinch_simd_exp(a.part[v]);
  return cinch_vector_done(a);
}

CINCH_INLINE cinch_vector cinch_vector_expm1(cinch_vector a) {
  CINCH_EACH_PART (v) a.part[v] = cinch_simd_expm1(a.part[v]);
  return cinch_vector_done(a);
}

CINCH_INLINE cinch_vector cinch_vector_tanh(cinch_vector a) {
  CINCH_EACH_PART (v) a.part[v] = cinch_simd_tanh(a.part[v]);
  return cinch_vector_done(a);
}

CINCH_INLINE cinch_vector cinch_vector_log(cinch_vector a) {
  CINCH_EACH_PART (v) a.part[v] = cinch_simd_log(a.part[v]);
  return cinch_vector_done(a);
}

CINCH_INLINE cinch_vector cinch_vector_log1p(cinch_vector a) {
  CINCH_EACH_PART (v) a.part[v] = cinch_simd_log1p(a.part[v]);
  return cinch_vector_done(a);
}

CINCH_INLINE cinch_vector cinch_vector_sin(cinch_vector a) {
  CINCH_EACH_PART (v) a.part[v] = cinch_simd_sin(a.part[v]);
  return cinch_vector_done(a);
}

CINCH_INLINE cinch_vector cinch_vector_cos(cinch_vector a) {
  CINCH_EACH_PART (v) a.part[v] = cinch_simd_cos(a.part[v]);
  return cinch_vector_done(a);
}

CINCH_INLINE cinch_vector cinch_vector_square(cinch_vector a) {
  CINCH_EACH_PART (v) a.part[v] = a.part[v] * a.part[v];
  return cinch_vector_done(a);
}

CINCH_INLINE cinch_vector cinch_vector_cube(cinch_vector a) {
  CINCH_EACH_PART (v) a.part[v] = a.part[v] * a.part[v] * a.part[v];
  return cinch_vector_done(a);
}

CINCH_INLINE cinch_vector cinch_vector_pow(cinch_vector a, cinch_vector b) {
  CINCH_EACH_PART (v) a.part[v] = cinch_simd_pow(a.part[v], b.part[v]);
  return cinch_vector_done(a);
}
#endif
