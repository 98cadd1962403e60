/* Eight real values and their columns in AVX-512 registers. */
#pragma once

#include "arithmetic.h"
#include "platform.h"

/* Whether there are vectors of eight values, for this processor, type and semiring. */
#if CINCH_WITH_OR_AND
#define CINCH_HAS_OCTETS 0
#elif CINCH_WITH_F64 || CINCH_WITH_F32
#define CINCH_HAS_OCTETS CINCH_AVX512
#else
#define CINCH_HAS_OCTETS 0
#endif

#if CINCH_WITH_F64
#define CINCH_OCTET(operation) _mm512_##operation##_pd
#else
#define CINCH_OCTET(operation) _mm256_##operation##_ps
#endif

/* The vector type, and a choice of eight from two of them. */
#if CINCH_HAS_OCTETS
#if CINCH_WITH_F64
typedef __m512d cinch_octet;
#define CINCH_OCTET_PICK(low, at, high) _mm512_permutex2var_pd(low, at, high)
#else
typedef __m256 cinch_octet;
#define CINCH_OCTET_PICK(low, at, high) _mm256_permutex2var_ps(low, _mm512_cvtepi64_epi32(at), high)
#endif
#endif

/* The semiring's addition, under a mask, and its multiplication. */
#if CINCH_WITH_PLUS_TIMES
#define CINCH_OCTET_ADD CINCH_OCTET(mask_add)
#define CINCH_OCTET_MUL CINCH_OCTET(mul)
#elif CINCH_WITH_MIN_PLUS
#define CINCH_OCTET_ADD CINCH_OCTET(mask_min)
#define CINCH_OCTET_MUL CINCH_OCTET(add)
#elif CINCH_WITH_MAX_PLUS
#define CINCH_OCTET_ADD CINCH_OCTET(mask_max)
#define CINCH_OCTET_MUL CINCH_OCTET(add)
#else
#define CINCH_OCTET_ADD CINCH_OCTET(mask_max)
#define CINCH_OCTET_MUL CINCH_OCTET(min)
#endif

/* Loads the given lanes of 8 * `octets` columns below 2^32 over `others`; and stores sixteen. */
#if CINCH_AVX512
CINCH_INLINE __m512i cinch_columns_merge(__m512i others, __mmask16 lanes, const cinch_index *crd, int octets) {
#if CINCH_WITH_INDEX64
  __m512i columns = _mm512_castsi256_si512(_mm512_cvtepi64_epi32(_mm512_maskz_loadu_epi64((__mmask8)lanes, crd)));
  if (octets > 1) {
    const __m512i high = _mm512_maskz_loadu_epi64((__mmask8)(lanes >> 8), CINCH_OFFSET(crd, 8));
    columns = _mm512_inserti64x4(columns, _mm512_cvtepi64_epi32(high), 1);
  }
  return _mm512_mask_mov_epi32(others, lanes, columns);
#else
  if (octets > 1) return _mm512_mask_loadu_epi32(others, lanes, crd);
  return _mm512_castsi256_si512(_mm256_mask_loadu_epi32(_mm512_castsi512_si256(others), (__mmask8)lanes, crd));
#endif
}
CINCH_INLINE void cinch_columns_store(cinch_index *crd, __m512i columns) {
#if CINCH_WITH_INDEX64
  _mm512_storeu_si512(crd, _mm512_cvtepu32_epi64(_mm512_castsi512_si256(columns)));
  _mm512_storeu_si512(crd + 8, _mm512_cvtepu32_epi64(_mm512_extracti64x4_epi64(columns, 1)));
#else
  _mm512_storeu_si512(crd, columns);
#endif
}
#endif

/* A mask of the first `count` of sixteen lanes. */
CINCH_INLINE uint16_t cinch_first_lanes(int64_t count) { return (uint16_t)((1U << cinch_least(count, 16)) - 1); }
