/* What the processor's vector registers can do, whatever they hold. All of it is written with the vector extensions of
 * GCC and Clang, as <immintrin.h> alone takes longer to compile than a kernel. */
#pragma once

#include "platform.h"

#ifdef __has_builtin
#define CINCH_HAS(builtin) __has_builtin(builtin)
#else
#define CINCH_HAS(builtin) 0
#endif

/* The bytes in a register; 0 for plain C, where a register is one value. */
#if !CINCH_HAS(__builtin_convertvector) || defined(CINCH_NO_VECTORS)
#define CINCH_SIMD 0
#elif defined(__AVX512VL__) && defined(__AVX512BW__) && defined(__AVX512DQ__) &&                                       \
    CINCH_HAS(__builtin_ia32_loaddqudi512_mask)
#define CINCH_SIMD 64
#elif defined(__AVX2__) && CINCH_HAS(__builtin_ia32_maskloadd256)
#define CINCH_SIMD 32
#elif defined(__SSE2__) || (defined(__aarch64__) && defined(__ARM_NEON))
#define CINCH_SIMD 16
#else
#define CINCH_SIMD 0
#endif

/* Gather instructions beat separate loads on Intel's processors since Sapphire Rapids, and lose on most others. */
#ifndef CINCH_GATHERS
#if defined(__AVX512FP16__) && CINCH_HAS(__builtin_ia32_gathersiv8df)
#define CINCH_GATHERS 1
#else
#define CINCH_GATHERS 0
#endif
#endif

/* A register, in pieces of four bytes. */
#if CINCH_SIMD
typedef __attribute__((vector_size(CINCH_SIMD))) int cinch_words;
#endif

/* Word n of the outcome is word `(n & keep) ^ flip` of `a`. */
#define CINCH_WORD(n, keep, flip) ((((n) & (keep)) ^ (flip)) % (CINCH_SIMD / 4))
#define CINCH_4_WORDS(n, keep, flip)                                                                                   \
  CINCH_WORD(n, keep, flip), CINCH_WORD((n) + 1, keep, flip), CINCH_WORD((n) + 2, keep, flip),                         \
      CINCH_WORD((n) + 3, keep, flip)
#if CINCH_SIMD == 64
#define CINCH_WORDS(...)                                                                                               \
  CINCH_4_WORDS(0, __VA_ARGS__), CINCH_4_WORDS(4, __VA_ARGS__), CINCH_4_WORDS(8, __VA_ARGS__),                         \
      CINCH_4_WORDS(12, __VA_ARGS__)
#elif CINCH_SIMD == 32
#define CINCH_WORDS(...) CINCH_4_WORDS(0, __VA_ARGS__), CINCH_4_WORDS(4, __VA_ARGS__)
#else
#define CINCH_WORDS(...) CINCH_4_WORDS(0, __VA_ARGS__)
#endif
#ifdef __clang__
#define CINCH_PERMUTE(a, keep, flip)                                                                                   \
  __builtin_shufflevector((cinch_words)(a), (cinch_words)(a), CINCH_WORDS(keep, flip))
#else
#define CINCH_PERMUTE(a, keep, flip) __builtin_shuffle((cinch_words)(a), (cinch_words){CINCH_WORDS(keep, flip)})
#endif

/* Ones in the first `bytes` bytes. */
#if CINCH_SIMD
CINCH_INLINE cinch_words cinch_words_before(int64_t bytes) {
  static const int64_t edge[16] = {-1, -1, -1, -1, -1, -1, -1, -1};
  cinch_words mask;
  memcpy(&mask, (const char *)edge + 64 - bytes, sizeof mask);
  return mask;
}
#endif

#if CINCH_SIMD
CINCH_INLINE int cinch_words_any(cinch_words a) {
  if (CINCH_SIMD > 32) a |= CINCH_PERMUTE(a, 15, 8);
  if (CINCH_SIMD > 16) a |= CINCH_PERMUTE(a, 15, 4);
  a |= CINCH_PERMUTE(a, 15, 2);
  return a[0] | a[1];
}
#endif

/* Ones in the first `count` bits, up to 16. */
#if CINCH_SIMD == 64
CINCH_INLINE unsigned cinch_bits_before(int64_t count) {
#if defined(__BMI2__) && CINCH_HAS(__builtin_ia32_bzhi_si)
  return __builtin_ia32_bzhi_si(~0u, (unsigned)count);
#else
  return (1u << count) - 1;
#endif
}
#endif

/* The first `count` items of `a`, and then those of `b`. */
#if CINCH_SIMD
CINCH_INLINE cinch_words cinch_words_first(int64_t count, int size, cinch_words a, cinch_words b) {
#if CINCH_SIMD == 64 && CINCH_HAS(__builtin_ia32_blendmq_512_mask)
  typedef long long pairs __attribute__((vector_size(64)));
  if (size >= 8)
    return (cinch_words)__builtin_ia32_blendmq_512_mask((pairs)b, (pairs)a, cinch_bits_before(count * (size / 8)));
  if (size == 4) return __builtin_ia32_blendmd_512_mask(b, a, cinch_bits_before(count));
#endif
  return ((a ^ b) & cinch_words_before(count * size)) ^ b;
}
#endif

/* Whether items of this size can be read and written under a mask. */
#define CINCH_MASKS(size) (CINCH_SIMD == 64 || (CINCH_SIMD == 32 && (size) >= 4))

/* The first `count` items, at least one, and zeros after them. */
#if CINCH_SIMD >= 32
CINCH_INLINE cinch_words cinch_words_load(const void *from, int64_t count, int size) {
#if CINCH_SIMD == 64
  typedef long long pairs __attribute__((vector_size(64)));
  typedef char bytes __attribute__((vector_size(64)));
  if (size >= 8)
    return (cinch_words)__builtin_ia32_loaddqudi512_mask(from, (pairs){0}, cinch_bits_before(count * (size / 8)));
  if (size == 4) return __builtin_ia32_loaddqusi512_mask(from, (cinch_words){0}, cinch_bits_before(count));
  return (cinch_words)__builtin_ia32_loaddquqi512_mask(from, (bytes){0}, UINT64_MAX >> (64 - count));
#else
  return __builtin_ia32_maskloadd256(from, cinch_words_before(count * size));
#endif
}
#endif

#if CINCH_SIMD >= 32
CINCH_INLINE void cinch_words_store(void *to, cinch_words a, int64_t count, int size) {
#if CINCH_SIMD == 64
  typedef long long pairs __attribute__((vector_size(64)));
  typedef char bytes __attribute__((vector_size(64)));
  if (size >= 8) __builtin_ia32_storedqudi512_mask(to, (pairs)a, cinch_bits_before(count * (size / 8)));
  if (size == 4) __builtin_ia32_storedqusi512_mask(to, a, cinch_bits_before(count));
  if (size == 1) __builtin_ia32_storedquqi512_mask(to, (bytes)a, UINT64_MAX >> (64 - count));
#else
  if (count * size == CINCH_SIMD)
    memcpy(to, &a, sizeof a);
  else
    __builtin_ia32_maskstored256(to, cinch_words_before(count * size), a);
#endif
}
#endif

/* The first half of a register, and the first `bytes` of it, which are whole words. */
#if CINCH_SIMD == 64
typedef __attribute__((vector_size(32))) int cinch_half_words;
CINCH_INLINE cinch_half_words cinch_words_half(cinch_words a) {
  cinch_half_words half;
  memcpy(&half, &a, sizeof half);
  return half;
}
CINCH_INLINE cinch_half_words cinch_words_load_half(const void *from, uint64_t bytes) {
  return __builtin_ia32_loaddqusi256_mask(from, (cinch_half_words){0}, cinch_bits_before((int64_t)bytes / 4));
}
CINCH_INLINE void cinch_words_store_half(void *to, cinch_half_words a, uint64_t bytes) {
  __builtin_ia32_storedqusi256_mask(to, a, cinch_bits_before((int64_t)bytes / 4));
}
#endif

/* One register for both ends of the 256 bytes that begin `shift` bytes after `line`. */
#if CINCH_SIMD == 64
CINCH_INLINE cinch_words cinch_words_load_ends(const void *line, uintptr_t shift) {
  const uint16_t last = (uint16_t)cinch_bits_before((int64_t)shift / 4);
  const cinch_words first = __builtin_ia32_loaddqusi512_mask(line, (cinch_words){0}, (uint16_t)~last);
  return __builtin_ia32_loaddqusi512_mask((const int *)line + 64, first, last);
}
CINCH_INLINE void cinch_words_store_ends(void *line, cinch_words a, uintptr_t shift) {
  const uint16_t last = (uint16_t)cinch_bits_before((int64_t)shift / 4);
  __builtin_ia32_storedqusi512_mask(line, a, (uint16_t)~last);
  __builtin_ia32_storedqusi512_mask((int *)line + 64, a, last);
}
#endif

/* Whether items of this size can be gathered at coordinates of that size. */
#define CINCH_GATHERS_FOR(size, at_size)                                                                               \
  (CINCH_SIMD == 64 && CINCH_GATHERS && ((size) == 8 || ((size) == 4 && (at_size) == 4)))

/* `from[at[n]]` for each n below `count`. */
#if CINCH_SIMD == 64 && CINCH_GATHERS
CINCH_INLINE cinch_words cinch_words_gather(const void *from, int size, const void *at, int at_size, int64_t count) {
  typedef double doubles __attribute__((vector_size(64)));
  typedef float floats __attribute__((vector_size(64)));
  typedef long long pairs __attribute__((vector_size(64)));
  typedef int half __attribute__((vector_size(32)));
  const unsigned mask = cinch_bits_before(count);
  if (size == 4)
    return (cinch_words)__builtin_ia32_gathersiv16sf((floats){0}, from, cinch_words_load(at, count, 4), mask, 4);
  if (at_size == 8)
    return (cinch_words)__builtin_ia32_gatherdiv8df((doubles){0}, from, (pairs)cinch_words_load(at, count, 8), mask, 8);
  const half places = __builtin_ia32_loaddqusi256_mask(at, (half){0}, mask);
  return (cinch_words)__builtin_ia32_gathersiv8df((doubles){0}, from, places, mask, 8);
}
#endif

/* Whether a product and a sum can be rounded as one. */
#if CINCH_SIMD && defined(__aarch64__)
#define CINCH_FUSES 1
#elif CINCH_SIMD >= 32 && defined(__FMA__) &&                                                                          \
    (CINCH_HAS(__builtin_elementwise_fma) || CINCH_HAS(__builtin_ia32_vfmaddpd256))
#define CINCH_FUSES 1
#else
#define CINCH_FUSES 0
#endif
