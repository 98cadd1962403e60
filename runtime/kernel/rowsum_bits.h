/* Bit tricks, with plain C99 beside the processor's instructions. */
#pragma once

#include "arithmetic.h"
#include "platform.h"

/* Hides an integer from the optimizer, to keep a loop scalar: gather instructions are often slower than loads. */
#ifdef __GNUC__
#define CINCH_OPAQUE(x) __asm__("" : "+r"(x))
#else
#define CINCH_OPAQUE(x) (void)(x)
#endif

/* The number of the lowest set bit; anything up to 63 for 0. */
CINCH_INLINE int cinch_lowest_bit(uint64_t bits) {
#ifdef __GNUC__
  return __builtin_ctzll(bits | (uint64_t)1 << 63);
#else
  int bit = 0;
  while (bit < 63 && !(bits >> bit & 1)) bit++;
  return bit;
#endif
}

CINCH_INLINE int cinch_count_bits(uint64_t bits) {
#ifdef __GNUC__
  return __builtin_popcountll(bits);
#else
  int count = 0;
  for (; bits; bits &= bits - 1) count++;
  return count;
#endif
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
#if CINCH_AVX512
  return _mm512_cmpneq_epi8_mask(_mm512_loadu_si512(bytes), _mm512_setzero_si512());
#else
  uint64_t bits = 0;
#if CINCH_AVX2
  for (int at = 0; at < 64; at += 32) {
    const __m256i zero = _mm256_cmpeq_epi8(_mm256_loadu_si256((const void *)(bytes + at)), _mm256_setzero_si256());
    bits |= (uint64_t) ~(uint32_t)_mm256_movemask_epi8(zero) << at;
  }
#else
  for (int at = 0; at < 64; at += 8) {
    uint64_t x = 0;
    for (int byte = 0; byte < 8; byte++) x |= (uint64_t)bytes[at + byte] << 8 * byte;
    x = (x | ((x & 0x7f7f7f7f7f7f7f7f) + 0x7f7f7f7f7f7f7f7f)) & 0x8080808080808080;
    bits |= (x * 0x0002040810204081 >> 56) << at;
  }
#endif
  return bits;
#endif
}
