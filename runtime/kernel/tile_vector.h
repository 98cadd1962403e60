/* One vector register of real values, for each instruction set; in plain C, one value. */
#pragma once

#include "arithmetic.h"
#include "platform.h"

#if CINCH_WITH_F64 || CINCH_WITH_F32
/* A mask says which lanes are in range. The others are neither read nor written. */
#if CINCH_AVX512
#if CINCH_WITH_F64
typedef __m512d cinch_vector;
typedef __mmask8 cinch_vector_mask;
#define CINCH_VECTOR(operation) _mm512_##operation##_pd
enum { CINCH_VECTOR_LANES = 8, CINCH_TILE = 32 };
#else
typedef __m512 cinch_vector;
typedef __mmask16 cinch_vector_mask;
#define CINCH_VECTOR(operation) _mm512_##operation##_ps
enum { CINCH_VECTOR_LANES = 16, CINCH_TILE = 32 };
#endif
#define CINCH_VECTOR_MASK(count, v) ((cinch_vector_mask)(((UINT64_C(1) << (count)) - 1) >> (v)*CINCH_VECTOR_LANES))
#define CINCH_VECTOR_LOAD(from, mask) CINCH_VECTOR(maskz_loadu)(mask, from)
#define CINCH_VECTOR_STORE(to, mask, a) CINCH_VECTOR(mask_storeu)(to, mask, a)
#define CINCH_VECTOR_CHOOSE(mask, a, b) CINCH_VECTOR(mask_mov)(b, mask, a)
#elif CINCH_AVX2
typedef __m256i cinch_vector_mask;
#if CINCH_WITH_F64
typedef __m256d cinch_vector;
#define CINCH_VECTOR(operation) _mm256_##operation##_pd
enum { CINCH_VECTOR_LANES = 4, CINCH_TILE = 16 };
#define CINCH_VECTOR_MASK(count, v)                                                                                    \
  _mm256_cmpgt_epi64(_mm256_set1_epi64x((count)-4 * (int64_t)(v)), _mm256_setr_epi64x(0, 1, 2, 3))
#else
typedef __m256 cinch_vector;
#define CINCH_VECTOR(operation) _mm256_##operation##_ps
enum { CINCH_VECTOR_LANES = 8, CINCH_TILE = 32 };
#define CINCH_VECTOR_MASK(count, v)                                                                                    \
  _mm256_cmpgt_epi32(_mm256_set1_epi32((int)(count)-8 * (v)), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7))
#endif
#define CINCH_VECTOR_LOAD(from, mask) CINCH_VECTOR(maskload)(from, mask)
#define CINCH_VECTOR_STORE(to, mask, a) CINCH_VECTOR(maskstore)(to, mask, a)
#define CINCH_VECTOR_CHOOSE(mask, a, b) CINCH_VECTOR(blendv)(b, a, CINCH_VECTOR(castsi256)(mask))
#else
typedef cinch_value cinch_vector;
typedef int cinch_vector_mask;
enum { CINCH_VECTOR_LANES = 1, CINCH_TILE = 8 };
#define CINCH_VECTOR_MASK(count, v) ((v) < (count))
#define CINCH_VECTOR_LOAD(from, mask) ((mask) ? *(from) : 0)
#define CINCH_VECTOR_STORE(to, mask, a) ((mask) ? (void)(*(to) = (a)) : (void)0)
#define CINCH_VECTOR_CHOOSE(mask, a, b) ((mask) ? (a) : (b))
#endif

CINCH_INLINE cinch_vector cinch_vector_of(cinch_value a) {
#if CINCH_AVX2
  return CINCH_VECTOR(set1)(a);
#else
  return a;
#endif
}

CINCH_INLINE cinch_vector cinch_vector_min(cinch_vector a, cinch_vector b) {
#if CINCH_AVX2
  return CINCH_VECTOR(min)(b, a);
#else
  return b < a ? b : a;
#endif
}

CINCH_INLINE cinch_vector cinch_vector_max(cinch_vector a, cinch_vector b) {
#if CINCH_AVX2
  return CINCH_VECTOR(max)(b, a);
#else
  return b > a ? b : a;
#endif
}

CINCH_INLINE cinch_vector cinch_vector_add(cinch_vector a, cinch_vector b) {
#if CINCH_WITH_PLUS_TIMES
  return a + b;
#elif CINCH_WITH_MIN_PLUS
  return cinch_vector_min(a, b);
#else
  return cinch_vector_max(a, b);
#endif
}

CINCH_INLINE cinch_vector cinch_vector_mul(cinch_vector a, cinch_vector b) {
#if CINCH_WITH_PLUS_TIMES
  return a * b;
#elif CINCH_WITH_MAX_MIN
  return cinch_vector_min(a, b);
#else
  return a + b;
#endif
}
#endif
