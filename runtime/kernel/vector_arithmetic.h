/* The semiring and the exact functions on registers. Each lane gets what the helper for one value gives. */
#pragma once

#include "arithmetic_functions.h"
#include "vector_register.h"

#if CINCH_WITH_F64 || CINCH_WITH_F32
/* NaN wins. */
CINCH_INLINE cinch_simd cinch_simd_min(cinch_simd a, cinch_simd b) {
  return CINCH_CHOOSE(a != a, a, CINCH_CHOOSE(a < b, a, b));
}

/* NaN wins. */
CINCH_INLINE cinch_simd cinch_simd_max(cinch_simd a, cinch_simd b) {
  return CINCH_CHOOSE(a != a, a, CINCH_CHOOSE(a > b, a, b));
}
#elif !CINCH_WITH_C64 && !CINCH_WITH_C128
CINCH_INLINE cinch_simd cinch_simd_min(cinch_simd a, cinch_simd b) { return CINCH_CHOOSE(a < b, a, b); }

CINCH_INLINE cinch_simd cinch_simd_max(cinch_simd a, cinch_simd b) { return CINCH_CHOOSE(a > b, a, b); }
#endif

/* 1 for each value that is not 0. */
#if !CINCH_WITH_C64 && !CINCH_WITH_C128
CINCH_INLINE cinch_simd cinch_simd_truth(cinch_simd a) {
  const cinch_simd zero = {0};
  return CINCH_CHOOSE(a != zero, cinch_simd_of(1), zero);
}
#endif

CINCH_INLINE cinch_simd cinch_simd_add(cinch_simd a, cinch_simd b) {
#if CINCH_WITH_MAX_OF
  return cinch_simd_max(a, b);
#elif CINCH_WITH_MIN_OF
  return cinch_simd_min(a, b);
#elif CINCH_WITH_MIN_PLUS
  return CINCH_CHOOSE(b < a, b, a);
#elif CINCH_WITH_MAX_PLUS || CINCH_WITH_MAX_MIN
  return CINCH_CHOOSE(b > a, b, a);
#elif CINCH_WITH_OR_AND || CINCH_WITH_BOOL
  return cinch_simd_max(cinch_simd_truth(a), cinch_simd_truth(b));
#elif CINCH_WITH_I64 || CINCH_WITH_I32
  return (cinch_simd)((cinch_simd_bits)a + (cinch_simd_bits)b);
#else
  return a + b;
#endif
}

/* `a * b + c` for each component, rounded once where the processor can. */
#if !CINCH_WITH_I64 && !CINCH_WITH_I32 && !CINCH_WITH_BOOL
CINCH_INLINE cinch_simd cinch_simd_fma(cinch_simd a, cinch_simd b, cinch_simd c) {
#if !CINCH_FUSES
  return a * b + c;
#elif CINCH_HAS(__builtin_elementwise_fma)
  return __builtin_elementwise_fma(a, b, c);
#elif CINCH_SIMD == 64 && (CINCH_WITH_F64 || CINCH_WITH_C128)
  return __builtin_ia32_vfmaddpd512_mask(a, b, c, 0xff, 4);
#elif CINCH_SIMD == 64
  return __builtin_ia32_vfmaddps512_mask(a, b, c, -1, 4);
#elif CINCH_SIMD == 32 && (CINCH_WITH_F64 || CINCH_WITH_C128)
  return __builtin_ia32_vfmaddpd256(a, b, c);
#elif CINCH_SIMD == 32
  return __builtin_ia32_vfmaddps256(a, b, c);
#elif CINCH_WITH_F64 || CINCH_WITH_C128
  __asm__("fmla %0.2d, %1.2d, %2.2d" : "+w"(c) : "w"(a), "w"(b));
  return c;
#else
  __asm__("fmla %0.4s, %1.4s, %2.4s" : "+w"(c) : "w"(a), "w"(b));
  return c;
#endif
}
#endif

#if CINCH_WITH_C64 || CINCH_WITH_C128
/* `a` with the signs of the components flipped where `signs` has a negative one. */
#if CINCH_SIMD
CINCH_INLINE cinch_simd cinch_simd_flip(cinch_simd a, cinch_component real, cinch_component imaginary) {
  cinch_simd signs = {0};
  CINCH_EACH_LANE (lane) signs[2 * lane] = real, signs[2 * lane + 1] = imaginary;
  return (cinch_simd)((cinch_simd_bits)a ^ (cinch_simd_bits)signs);
}
#endif

/* The schoolbook formula: unlike C's, it does not recover an infinity from a product that is NaN in both parts. */
CINCH_INLINE cinch_simd cinch_simd_add_product(cinch_simd sum, cinch_simd a, cinch_simd b) {
#if CINCH_SIMD
  enum { HALF = sizeof(cinch_component) / 4 };
  const cinch_simd real = (cinch_simd)CINCH_PERMUTE(a, ~HALF, 0), imaginary = (cinch_simd)CINCH_PERMUTE(a, ~HALF, HALF);
  return cinch_simd_fma(cinch_simd_flip(imaginary, -0.0f, 0), (cinch_simd)CINCH_PERMUTE(b, 15, HALF),
                        cinch_simd_fma(real, b, sum));
#else
  return sum + a * b;
#endif
}

CINCH_INLINE cinch_simd cinch_simd_mul(cinch_simd a, cinch_simd b) {
  const cinch_simd zero = {0};
  return cinch_simd_add_product(-zero, a, b);
}

CINCH_INLINE cinch_simd cinch_simd_conj(cinch_simd a) {
#if CINCH_SIMD
  return cinch_simd_flip(a, 0, -0.0f);
#else
  return cinch_conj(a);
#endif
}
#else
CINCH_INLINE cinch_simd cinch_simd_mul(cinch_simd a, cinch_simd b) {
#if CINCH_WITH_MAX_MIN
  return CINCH_CHOOSE(b < a, b, a);
#elif CINCH_WITH_OR_AND || CINCH_WITH_BOOL
  return cinch_simd_min(cinch_simd_truth(a), cinch_simd_truth(b));
#elif (CINCH_WITH_I64 || CINCH_WITH_I32) && CINCH_WITH_PLUS_TIMES
  return (cinch_simd)((cinch_simd_bits)a * (cinch_simd_bits)b);
#elif CINCH_WITH_I64 || CINCH_WITH_I32
  const cinch_simd zero = {0}, most = cinch_simd_of(CINCH_VALUE_MAX), least = cinch_simd_of(CINCH_VALUE_MIN);
  const cinch_simd wrapped = (cinch_simd)((cinch_simd_bits)a + (cinch_simd_bits)b);
  const cinch_simd sum =
      CINCH_CHOOSE(((a ^ wrapped) & (b ^ wrapped)) < zero, CINCH_CHOOSE(b < zero, least, most), wrapped);
#if CINCH_WITH_MIN_PLUS
  return CINCH_CHOOSE(cinch_simd_max(a, b) == most, most, sum);
#else
  return CINCH_CHOOSE(cinch_simd_min(a, b) == least, least, sum);
#endif
#elif CINCH_WITH_MIN_PLUS || CINCH_WITH_MAX_PLUS
  return a + b;
#else
  return a * b;
#endif
}

CINCH_INLINE cinch_simd cinch_simd_add_product(cinch_simd sum, cinch_simd a, cinch_simd b) {
#if (CINCH_WITH_F64 || CINCH_WITH_F32) && CINCH_WITH_PLUS_TIMES && !CINCH_WITH_MAX_OF && !CINCH_WITH_MIN_OF
  return cinch_simd_fma(a, b, sum);
#else
  return cinch_simd_add(sum, cinch_simd_mul(a, b));
#endif
}

CINCH_INLINE cinch_simd cinch_simd_conj(cinch_simd a) { return a; }
#endif

#if CINCH_WITH_I64 || CINCH_WITH_I32
CINCH_INLINE cinch_simd cinch_simd_sub(cinch_simd a, cinch_simd b) {
  return (cinch_simd)((cinch_simd_bits)a - (cinch_simd_bits)b);
}

CINCH_INLINE cinch_simd cinch_simd_neg(cinch_simd a) { return cinch_simd_sub(cinch_simd_of(0), a); }

CINCH_INLINE cinch_simd cinch_simd_abs(cinch_simd a) { return cinch_simd_max(a, cinch_simd_neg(a)); }
#elif !CINCH_WITH_BOOL
CINCH_INLINE cinch_simd cinch_simd_sub(cinch_simd a, cinch_simd b) { return a - b; }

CINCH_INLINE cinch_simd cinch_simd_neg(cinch_simd a) { return -a; }
#endif

#if CINCH_WITH_F64 || CINCH_WITH_F32
CINCH_INLINE cinch_simd cinch_simd_abs(cinch_simd a) {
#if CINCH_SIMD
  return (cinch_simd)((cinch_simd_bits)a & ~(cinch_simd_bits)cinch_simd_of(-0.0f));
#else
  return cinch_abs(a);
#endif
}

/* An instruction, since the C library's function would set errno. */
CINCH_INLINE cinch_simd cinch_simd_sqrt(cinch_simd a) {
#if !CINCH_SIMD
  a = cinch_sqrt(a);
#elif defined(__aarch64__) && CINCH_WITH_F64
  __asm__("fsqrt %0.2d, %0.2d" : "+w"(a));
#elif defined(__aarch64__)
  __asm__("fsqrt %0.4s, %0.4s" : "+w"(a));
#elif defined(__AVX__) && CINCH_WITH_F64
  __asm__("vsqrtpd %0, %0" : "+v"(a));
#elif defined(__AVX__)
  __asm__("vsqrtps %0, %0" : "+v"(a));
#elif CINCH_WITH_F64
  __asm__("sqrtpd %0, %0" : "+x"(a));
#else
  __asm__("sqrtps %0, %0" : "+x"(a));
#endif
  return a;
}
#endif

#if !CINCH_WITH_BOOL && !CINCH_WITH_C64 && !CINCH_WITH_C128
CINCH_INLINE cinch_simd cinch_simd_sign(cinch_simd a) {
  const cinch_simd zero = {0};
  return CINCH_CHOOSE(a > zero, cinch_simd_of(1), CINCH_CHOOSE(a < zero, cinch_simd_of(-1), a));
}
#endif

/* Joins all the lanes of `a` into its first. */
#if CINCH_SIMD
#define CINCH_JOIN_LANES(a, join)                                                                                      \
  do {                                                                                                                 \
    if (CINCH_SIMD > 32) (a) = join(a, (cinch_simd)CINCH_PERMUTE(a, 15, 8));                                           \
    if (CINCH_SIMD > 16) (a) = join(a, (cinch_simd)CINCH_PERMUTE(a, 15, 4));                                           \
    if (sizeof(cinch_value) <= 8) (a) = join(a, (cinch_simd)CINCH_PERMUTE(a, 15, 2));                                  \
    if (sizeof(cinch_value) <= 4) (a) = join(a, (cinch_simd)CINCH_PERMUTE(a, 15, 1));                                  \
    if (sizeof(cinch_value) == 1)                                                                                      \
      for (int lane = 1; lane < 4; lane++) (a) = join(a, cinch_simd_of(cinch_simd_at(a, lane)));                       \
  } while (0)
#else
#define CINCH_JOIN_LANES(a, join) (void)(a)
#endif
