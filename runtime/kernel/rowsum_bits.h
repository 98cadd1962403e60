/* Bit tricks, with plain C99 beside the processor's instructions. */
#pragma once

#include "arithmetic.h"
#include "platform.h"

CINCH_INLINE int cinch_count_bits(uint64_t bits) {
#ifdef __GNUC__
  return __builtin_popcountll(bits);
#else
  return bits ? 1 + cinch_count_bits(bits & (bits - 1)) : 0;
#endif
}

#ifdef __GNUC__
#define CINCH_LOWEST_BIT(bits) __builtin_ctzll((bits) | (uint64_t)1 << 63)
#else
#define CINCH_LOWEST_BIT(bits) cinch_count_bits(~(bits) & ((bits)-1))
#endif

/* Lists `base` plus the number of each set bit, and returns how many. It may write sixteen more. */
CINCH_INLINE int cinch_list_bits(uint64_t bits, cinch_index base, cinch_index *out) {
  const int count = cinch_count_bits(bits);
#if CINCH_AVX512 && !CINCH_WITH_INDEX64
  __m512i lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  lanes = _mm512_add_epi32(lanes, _mm512_set1_epi32(base));
  for (int quarter = 0; quarter < 4; quarter++, out += cinch_count_bits(bits & 0xffff), bits >>= 16) {
    _mm512_storeu_si512(out, _mm512_mask_compress_epi32(CINCH_BLANK(__m512i), (__mmask16)bits, lanes));
    lanes = _mm512_add_epi32(lanes, _mm512_set1_epi32(16));
  }
#else
  while (bits)
    for (int lane = 0; lane < 4; lane++, bits &= bits - 1) *out++ = base + (CINCH_LOWEST_BIT(bits) & 63);
#endif
  return count;
}

/* How many bits `x` takes to write. */
CINCH_INLINE int cinch_bit_width(uint64_t x) {
#ifdef __GNUC__
  return 64 - __builtin_clzll(x | 1);
#else
  int width = 1;
  while (x >>= 1) width++;
  return width;
#endif
}

/* Which of 64 bytes are not zero. */
CINCH_INLINE uint64_t cinch_nonzero_bytes(const uint8_t *bytes) {
  uint64_t bits = 0;
#if CINCH_AVX512
  bits = _mm512_cmpneq_epi8_mask(_mm512_loadu_si512(bytes), _mm512_setzero_si512());
#elif CINCH_AVX2
  for (int at = 0; at < 64; at += 32) {
    const __m256i zero = _mm256_cmpeq_epi8(_mm256_loadu_si256((const void *)(bytes + at)), _mm256_setzero_si256());
    bits |= (uint64_t) ~(uint32_t)_mm256_movemask_epi8(zero) << at;
  }
#else
  const uint64_t order = 1, seven = 0x7f7f7f7f7f7f7f7f;
  for (uint64_t at = 0, x; at < 64; at += 8) {
    memcpy(&x, bytes + at, sizeof x);
    x = ((x | ((x & seven) + seven)) & ~seven) >> 7;
    bits |= x * (*(const uint8_t *)&order ? 0x0102040810204080 : 0x8040201008040201) >> 56 << at;
  }
#endif
  return bits;
}

/* A mask of the first `count` of sixteen lanes. */
CINCH_INLINE uint16_t cinch_first_lanes(int64_t count) { return (uint16_t)((1U << cinch_least(count, 16)) - 1); }

/* Loads the given lanes of 8 * `octets` columns below 2^32 over `others`. */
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
#endif

#if CINCH_AVX512
CINCH_INLINE void cinch_columns_store(cinch_index *crd, __m512i columns) {
#if CINCH_WITH_INDEX64
  _mm512_storeu_si512(crd, _mm512_cvtepu32_epi64(_mm512_castsi512_si256(columns)));
  _mm512_storeu_si512(crd + 8, _mm512_cvtepu32_epi64(_mm512_extracti64x4_epi64(columns, 1)));
#else
  _mm512_storeu_si512(crd, columns);
#endif
}
#endif

#if CINCH_AVX512
CINCH_INLINE void cinch_columns_store_lanes(cinch_index *crd, __mmask16 lanes, __m512i columns) {
#if CINCH_WITH_INDEX64
  _mm512_mask_storeu_epi64(crd, (__mmask8)lanes, _mm512_cvtepu32_epi64(_mm512_castsi512_si256(columns)));
  _mm512_mask_storeu_epi64((void *)((uintptr_t)crd + 64), (__mmask8)(lanes >> 8),
                           _mm512_cvtepu32_epi64(_mm512_extracti64x4_epi64(columns, 1)));
#else
  _mm512_mask_storeu_epi32(crd, lanes, columns);
#endif
}
#endif

/* Stores eight columns, of which only the given lanes are read. */
#if CINCH_AVX512
CINCH_INLINE void cinch_columns_store_eight(cinch_index *to, __mmask8 lanes, const cinch_index *from) {
#if CINCH_WITH_INDEX64
  _mm512_storeu_si512(to, _mm512_maskz_loadu_epi64(lanes, from));
#else
  _mm256_storeu_si256((void *)to, _mm256_maskz_loadu_epi32(lanes, from));
#endif
}
#endif
