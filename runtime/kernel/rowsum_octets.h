/* Eight values of any type in AVX-512 registers. */
#pragma once

#include "rowsum_bits.h"

/* Whether there are vectors of eight values, for this processor, type and semiring. */
#if CINCH_WITH_MAX_OF || CINCH_WITH_MIN_OF
#define CINCH_HAS_OCTETS 0
#elif CINCH_WITH_PLUS_TIMES || CINCH_WITH_BOOL
#define CINCH_HAS_OCTETS CINCH_AVX512
#elif CINCH_WITH_OR_AND || CINCH_WITH_I64 || CINCH_WITH_I32
#define CINCH_HAS_OCTETS 0
#else
#define CINCH_HAS_OCTETS CINCH_AVX512
#endif

/* Moves. Whatever their type, values travel as reals of their width; a truth is widened to 32 bits. `expand` fills
 * the given lanes from consecutive values, and `pick` chooses eight of sixteen. */
#if CINCH_HAS_OCTETS
#if CINCH_WITH_C128
typedef struct cinch_octet {
  __m512d low, high;
} cinch_octet;
/* Each bit twice, for the two parts of a value. */
CINCH_INLINE unsigned cinch_twice(unsigned lanes) {
#ifdef __BMI2__
  return 3 * _pdep_u32(lanes, 0x5555);
#else
  lanes = (lanes | lanes << 4) & 0x0f0f, lanes = (lanes | lanes << 2) & 0x3333;
  return 3 * ((lanes | lanes << 1) & 0x5555);
#endif
}
CINCH_INLINE cinch_octet cinch_octet_load(const void *from) {
  return (cinch_octet){_mm512_loadu_pd(from), _mm512_loadu_pd((const char *)from + 64)};
}
CINCH_INLINE void cinch_octet_store(void *to, cinch_octet v) {
  _mm512_storeu_pd(to, v.low), _mm512_storeu_pd((char *)to + 64, v.high);
}
CINCH_INLINE cinch_octet cinch_octet_load_lanes(__mmask8 lanes, const void *from) {
  const unsigned parts = cinch_twice(lanes);
  return (cinch_octet){_mm512_maskz_loadu_pd((__mmask8)parts, from),
                       _mm512_maskz_loadu_pd((__mmask8)(parts >> 8), CINCH_OFFSET((const char *)from, 64))};
}
CINCH_INLINE void cinch_octet_store_lanes(void *to, __mmask8 lanes, cinch_octet v) {
  const unsigned parts = cinch_twice(lanes);
  _mm512_mask_storeu_pd(to, (__mmask8)parts, v.low);
  _mm512_mask_storeu_pd((void *)((uintptr_t)to + 64), (__mmask8)(parts >> 8), v.high);
}
CINCH_INLINE cinch_octet cinch_octet_expand(__mmask8 lanes, const void *from) {
  const unsigned parts = cinch_twice(lanes);
  const void *rest = CINCH_OFFSET((const double *)from, cinch_count_bits(parts & 255));
  return (cinch_octet){_mm512_mask_expandloadu_pd(CINCH_BLANK(__m512d), (__mmask8)parts, from),
                       _mm512_mask_expandloadu_pd(CINCH_BLANK(__m512d), (__mmask8)(parts >> 8), rest)};
}
CINCH_INLINE void cinch_octet_compress(void *to, __mmask8 lanes, cinch_octet v) {
  const unsigned parts = cinch_twice(lanes);
  _mm512_storeu_pd(to, _mm512_mask_compress_pd(CINCH_BLANK(__m512d), (__mmask8)parts, v.low));
  _mm512_storeu_pd((double *)to + cinch_count_bits(parts & 255),
                   _mm512_mask_compress_pd(CINCH_BLANK(__m512d), (__mmask8)(parts >> 8), v.high));
}
CINCH_INLINE cinch_octet cinch_octet_blend(__mmask8 lanes, cinch_octet others, cinch_octet v) {
  const unsigned parts = cinch_twice(lanes);
  return (cinch_octet){_mm512_mask_mov_pd(others.low, (__mmask8)parts, v.low),
                       _mm512_mask_mov_pd(others.high, (__mmask8)(parts >> 8), v.high)};
}
CINCH_INLINE __m512d cinch_octet_pick_half(cinch_octet low, __m512i at, cinch_octet high, int first) {
  at = _mm512_permutexvar_epi64(_mm512_add_epi64(_mm512_setr_epi64(0, 0, 1, 1, 2, 2, 3, 3), _mm512_set1_epi64(first)),
                                at);
  at = _mm512_or_si512(_mm512_slli_epi64(at, 1), _mm512_setr_epi64(0, 1, 0, 1, 0, 1, 0, 1));
  return _mm512_mask_mov_pd(_mm512_permutex2var_pd(low.low, at, low.high),
                            _mm512_test_epi64_mask(at, _mm512_set1_epi64(16)),
                            _mm512_permutex2var_pd(high.low, at, high.high));
}
CINCH_INLINE cinch_octet cinch_octet_pick(cinch_octet low, __m512i at, cinch_octet high) {
  return (cinch_octet){cinch_octet_pick_half(low, at, high, 0), cinch_octet_pick_half(low, at, high, 4)};
}
#elif CINCH_WITH_F64 || CINCH_WITH_I64 || CINCH_WITH_C64
typedef __m512d cinch_octet;
CINCH_INLINE cinch_octet cinch_octet_load(const void *from) { return _mm512_loadu_pd(from); }
CINCH_INLINE void cinch_octet_store(void *to, cinch_octet v) { _mm512_storeu_pd(to, v); }
CINCH_INLINE cinch_octet cinch_octet_load_lanes(__mmask8 lanes, const void *from) {
  return _mm512_maskz_loadu_pd(lanes, from);
}
CINCH_INLINE void cinch_octet_store_lanes(void *to, __mmask8 lanes, cinch_octet v) {
  _mm512_mask_storeu_pd(to, lanes, v);
}
CINCH_INLINE cinch_octet cinch_octet_expand(__mmask8 lanes, const void *from) {
  return _mm512_mask_expandloadu_pd(CINCH_BLANK(__m512d), lanes, from);
}
CINCH_INLINE void cinch_octet_compress(void *to, __mmask8 lanes, cinch_octet v) {
  cinch_octet_store(to, _mm512_mask_compress_pd(CINCH_BLANK(__m512d), lanes, v));
}
CINCH_INLINE cinch_octet cinch_octet_blend(__mmask8 lanes, cinch_octet others, cinch_octet v) {
  return _mm512_mask_mov_pd(others, lanes, v);
}
CINCH_INLINE cinch_octet cinch_octet_pick(cinch_octet low, __m512i at, cinch_octet high) {
  return _mm512_permutex2var_pd(low, at, high);
}
#else
typedef __m256 cinch_octet;
#if CINCH_WITH_BOOL
CINCH_INLINE cinch_octet cinch_octet_of_bytes(__m128i bytes) {
  return _mm256_castsi256_ps(_mm256_cvtepu8_epi32(bytes));
}
CINCH_INLINE __m128i cinch_octet_bytes(cinch_octet v) { return _mm256_cvtepi32_epi8(_mm256_castps_si256(v)); }
CINCH_INLINE cinch_octet cinch_octet_load(const void *from) { return cinch_octet_of_bytes(_mm_loadl_epi64(from)); }
CINCH_INLINE void cinch_octet_store(void *to, cinch_octet v) { _mm_storel_epi64(to, cinch_octet_bytes(v)); }
CINCH_INLINE cinch_octet cinch_octet_load_lanes(__mmask8 lanes, const void *from) {
  return cinch_octet_of_bytes(_mm_maskz_loadu_epi8(lanes, from));
}
CINCH_INLINE void cinch_octet_store_lanes(void *to, __mmask8 lanes, cinch_octet v) {
  _mm_mask_storeu_epi8(to, lanes, cinch_octet_bytes(v));
}
CINCH_INLINE cinch_octet cinch_octet_expand(__mmask8 lanes, const void *from) {
  return _mm256_mask_expand_ps(CINCH_BLANK(__m256), lanes,
                               cinch_octet_load_lanes((__mmask8)((1U << cinch_count_bits(lanes)) - 1), from));
}
#else
CINCH_INLINE cinch_octet cinch_octet_load(const void *from) { return _mm256_loadu_ps(from); }
CINCH_INLINE void cinch_octet_store(void *to, cinch_octet v) { _mm256_storeu_ps(to, v); }
CINCH_INLINE cinch_octet cinch_octet_load_lanes(__mmask8 lanes, const void *from) {
  return _mm256_maskz_loadu_ps(lanes, from);
}
CINCH_INLINE void cinch_octet_store_lanes(void *to, __mmask8 lanes, cinch_octet v) {
  _mm256_mask_storeu_ps(to, lanes, v);
}
CINCH_INLINE cinch_octet cinch_octet_expand(__mmask8 lanes, const void *from) {
  return _mm256_mask_expandloadu_ps(CINCH_BLANK(__m256), lanes, from);
}
#endif
CINCH_INLINE void cinch_octet_compress(void *to, __mmask8 lanes, cinch_octet v) {
  cinch_octet_store(to, _mm256_mask_compress_ps(CINCH_BLANK(__m256), lanes, v));
}
CINCH_INLINE cinch_octet cinch_octet_blend(__mmask8 lanes, cinch_octet others, cinch_octet v) {
  return _mm256_mask_mov_ps(others, lanes, v);
}
CINCH_INLINE cinch_octet cinch_octet_pick(cinch_octet low, __m512i at, cinch_octet high) {
  return _mm256_permutex2var_ps(low, _mm512_cvtepi64_epi32(at), high);
}
#endif
#endif

/* The real operation of that name, on a whole register. */
#if CINCH_WITH_F64
#define CINCH_OCTET(operation) _mm512_##operation##_pd
#else
#define CINCH_OCTET(operation) _mm256_##operation##_ps
#endif

/* Arithmetic, which rounds as `cinch_scaled` and `cinch_add` do. Lanes outside an addition keep `sum`. */
#if CINCH_HAS_OCTETS
#if CINCH_WITH_C128 || CINCH_WITH_C64
#if CINCH_WITH_C128
CINCH_INLINE __m512d cinch_octet_rotate(cinch_value scale, __m512d v) {
  const __m512d turn = _mm512_set4_pd(__imag__ scale, -__imag__ scale, __imag__ scale, -__imag__ scale);
  const __mmask8 turns = _mm512_cmpneq_pd_mask(turn, _mm512_setzero_pd());
  __m512d along = _mm512_mul_pd(_mm512_set1_pd(__real__ scale), v);
  __m512d across = _mm512_mul_pd(turn, _mm512_permute_pd(v, 0x55));
  CINCH_SETTLE(along);
  CINCH_SETTLE(across);
  return _mm512_mask_add_pd(along, turns, along, across);
}
CINCH_INLINE cinch_octet cinch_octet_scale(cinch_value scale, cinch_octet v) {
  return (cinch_octet){cinch_octet_rotate(scale, v.low), cinch_octet_rotate(scale, v.high)};
}
CINCH_INLINE cinch_octet cinch_octet_add(cinch_octet sum, __mmask8 lanes, cinch_octet v) {
  const unsigned parts = cinch_twice(lanes);
  sum.low = _mm512_mask_add_pd(sum.low, (__mmask8)parts, sum.low, v.low);
  sum.high = _mm512_mask_add_pd(sum.high, (__mmask8)(parts >> 8), sum.high, v.high);
  CINCH_SETTLE(sum.low);
  CINCH_SETTLE(sum.high);
  return sum;
}
CINCH_INLINE cinch_octet cinch_octet_zero(void) { return (cinch_octet){_mm512_setzero_pd(), _mm512_setzero_pd()}; }
#else
CINCH_INLINE cinch_octet cinch_octet_scale(cinch_value scale, cinch_octet v) {
  const __m512 turn = _mm512_set4_ps(__imag__ scale, -__imag__ scale, __imag__ scale, -__imag__ scale);
  const __mmask16 turns = _mm512_cmpneq_ps_mask(turn, _mm512_setzero_ps());
  __m512 along = _mm512_mul_ps(_mm512_set1_ps(__real__ scale), _mm512_castpd_ps(v));
  __m512 across = _mm512_mul_ps(turn, _mm512_permute_ps(_mm512_castpd_ps(v), 0xb1));
  CINCH_SETTLE(along);
  CINCH_SETTLE(across);
  return _mm512_castps_pd(_mm512_mask_add_ps(along, turns, along, across));
}
CINCH_INLINE cinch_octet cinch_octet_add(cinch_octet sum, __mmask8 lanes, cinch_octet v) {
  sum = cinch_octet_blend(lanes, sum, _mm512_castps_pd(_mm512_add_ps(_mm512_castpd_ps(sum), _mm512_castpd_ps(v))));
  CINCH_SETTLE(sum);
  return sum;
}
CINCH_INLINE cinch_octet cinch_octet_zero(void) { return _mm512_setzero_pd(); }
#endif
#else
CINCH_INLINE cinch_octet cinch_octet_scale(cinch_value scale, cinch_octet v) {
#if CINCH_WITH_BOOL
  v = _mm256_castsi256_ps(_mm256_min_epu32(_mm256_set1_epi32(scale != 0), _mm256_castps_si256(v)));
#elif CINCH_WITH_I64
  v = _mm512_castsi512_pd(_mm512_mullo_epi64(_mm512_set1_epi64(scale), _mm512_castpd_si512(v)));
#elif CINCH_WITH_I32
  v = _mm256_castsi256_ps(_mm256_mullo_epi32(_mm256_set1_epi32(scale), _mm256_castps_si256(v)));
#elif CINCH_WITH_PLUS_TIMES
  v = CINCH_OCTET(mul)(v, CINCH_OCTET(set1)(scale));
#elif CINCH_WITH_MAX_MIN
  v = CINCH_OCTET(min)(v, CINCH_OCTET(set1)(scale));
#else
  v = CINCH_OCTET(add)(v, CINCH_OCTET(set1)(scale));
#endif
  CINCH_SETTLE(v);
  return v;
}
CINCH_INLINE cinch_octet cinch_octet_add(cinch_octet sum, __mmask8 lanes, cinch_octet v) {
#if CINCH_WITH_BOOL
  sum = _mm256_mask_or_ps(sum, lanes, v, sum);
#elif CINCH_WITH_I64
  const __m512i whole = _mm512_castpd_si512(sum);
  sum = _mm512_castsi512_pd(_mm512_mask_add_epi64(whole, lanes, _mm512_castpd_si512(v), whole));
#elif CINCH_WITH_I32
  const __m256i whole = _mm256_castps_si256(sum);
  sum = _mm256_castsi256_ps(_mm256_mask_add_epi32(whole, lanes, _mm256_castps_si256(v), whole));
#elif CINCH_WITH_PLUS_TIMES
  sum = CINCH_OCTET(mask_add)(sum, lanes, v, sum);
#elif CINCH_WITH_MIN_PLUS
  sum = CINCH_OCTET(mask_min)(sum, lanes, v, sum);
#else
  sum = CINCH_OCTET(mask_max)(sum, lanes, v, sum);
#endif
  CINCH_SETTLE(sum);
  return sum;
}
#if CINCH_WITH_I64
CINCH_INLINE cinch_octet cinch_octet_zero(void) { return _mm512_setzero_pd(); }
#else
CINCH_INLINE cinch_octet cinch_octet_zero(void) { return CINCH_OCTET(set1)(CINCH_ZERO); }
#endif
#endif
#endif
