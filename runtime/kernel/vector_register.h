/* One register of values, and its way to and from memory. */
#pragma once

#include "arithmetic.h"
#include "vector_target.h"

/* A lane holds one of these, or the two that make a complex value. */
#if CINCH_WITH_C128
typedef double cinch_component;
#elif CINCH_WITH_C64
typedef float cinch_component;
#else
typedef cinch_value cinch_component;
#endif

#if CINCH_WITH_F64 || CINCH_WITH_I64 || CINCH_WITH_C128
typedef uint64_t cinch_component_bits;
#elif CINCH_WITH_BOOL
typedef uint8_t cinch_component_bits;
#else
typedef uint32_t cinch_component_bits;
#endif

#if CINCH_SIMD
typedef __attribute__((vector_size(CINCH_SIMD))) cinch_component cinch_simd;
typedef __attribute__((vector_size(CINCH_SIMD))) cinch_component_bits cinch_simd_bits;
#else
typedef cinch_value cinch_simd;
typedef cinch_component_bits cinch_simd_bits;
#endif

enum { CINCH_LANES = sizeof(cinch_simd) / sizeof(cinch_value) };

CINCH_INLINE cinch_simd cinch_simd_with(cinch_simd a, int lane, cinch_value value) {
#if !CINCH_SIMD
  (void)lane;
  a = value;
#elif CINCH_WITH_C64 || CINCH_WITH_C128
  a[2 * lane] = __real__ value;
  a[2 * lane + 1] = __imag__ value;
#else
  a[lane] = value;
#endif
  return a;
}

CINCH_INLINE cinch_value cinch_simd_at(cinch_simd a, int lane) {
#if !CINCH_SIMD
  (void)lane;
  return a;
#elif CINCH_WITH_C64 || CINCH_WITH_C128
  cinch_value value = a[2 * lane];
  __imag__ value = a[2 * lane + 1];
  return value;
#else
  return a[lane];
#endif
}

#define CINCH_EACH_LANE(lane)                                                                                          \
  CINCH_UNROLL(16)                                                                                                     \
  for (int lane = 0; lane < CINCH_LANES; lane++)

/* `condition` compares registers. */
#if CINCH_SIMD
CINCH_INLINE cinch_simd cinch_simd_blend(cinch_simd_bits mask, cinch_simd a, cinch_simd b) {
  return (cinch_simd)((((cinch_simd_bits)a ^ (cinch_simd_bits)b) & mask) ^ (cinch_simd_bits)b);
}
#define CINCH_CHOOSE(condition, a, b) cinch_simd_blend((cinch_simd_bits)(condition), a, b)
#else
#define CINCH_CHOOSE(condition, a, b) ((cinch_simd)((condition) ? (a) : (b)))
#endif

CINCH_INLINE cinch_simd cinch_simd_of(cinch_value value) {
  const cinch_simd zero = {0};
#if CINCH_SIMD && (CINCH_WITH_C64 || CINCH_WITH_C128)
  cinch_simd real = zero;
  CINCH_EACH_LANE (lane) real[2 * lane] = 1;
  return CINCH_CHOOSE(real != zero, __real__ value - zero, __imag__ value - zero);
#else
  return (cinch_simd)(value - zero);
#endif
}

/* `a` in the first `count` lanes, and `b` in the others. */
CINCH_INLINE cinch_simd cinch_simd_first(int64_t count, cinch_simd a, cinch_simd b) {
#if CINCH_SIMD
  return (cinch_simd)cinch_words_first(count, sizeof(cinch_value), (cinch_words)a, (cinch_words)b);
#else
  return count ? a : b;
#endif
}

CINCH_INLINE cinch_simd cinch_simd_load(const cinch_value *from) {
  cinch_simd a;
  memcpy(&a, from, sizeof a);
  return a;
}

/* Reads `count` values, at least one. With no masks, the lanes after them repeat the last, which needs no branch. */
CINCH_INLINE cinch_simd cinch_simd_load_some(const cinch_value *from, int64_t count) {
#if CINCH_SIMD >= 32
  if (CINCH_MASKS(sizeof *from)) return (cinch_simd)cinch_words_load(from, count, sizeof *from);
#endif
  if (count == CINCH_LANES) return cinch_simd_load(from);
  cinch_simd a = {0};
  CINCH_EACH_LANE (lane) a = cinch_simd_with(a, lane, from[cinch_least(lane, count - 1)]);
  return a;
}

CINCH_INLINE void cinch_simd_store(cinch_value *to, cinch_simd a) { memcpy(to, &a, sizeof a); }

CINCH_INLINE void cinch_simd_store_some(cinch_value *to, cinch_simd a, int64_t count) {
#if CINCH_SIMD >= 32
  if (CINCH_MASKS(sizeof *to)) {
    cinch_words_store(to, (cinch_words)a, count, sizeof *to);
    return;
  }
#endif
  if (count == CINCH_LANES) {
    cinch_simd_store(to, a);
    return;
  }
  CINCH_EACH_LANE (n) to[cinch_least(CINCH_LANES - 1 - n, count - 1)] = cinch_simd_at(a, CINCH_LANES - 1 - n);
}

/* `from[at[n]]` in each lane n below `count`. */
CINCH_INLINE cinch_simd cinch_simd_gather(const cinch_value *from, const cinch_index *at, int64_t count) {
#if CINCH_SIMD == 64 && CINCH_GATHERS
  if (CINCH_GATHERS_FOR(sizeof *from, sizeof *at))
    return (cinch_simd)cinch_words_gather(from, sizeof *from, at, sizeof *at, count);
#endif
  cinch_simd a = {0};
  if (count == CINCH_LANES) {
    CINCH_EACH_LANE (lane) a = cinch_simd_with(a, lane, from[at[lane]]);
    return a;
  }
  CINCH_EACH_LANE (lane)
    if (lane < 8 || count > 8) a = cinch_simd_with(a, lane, from[at[cinch_least(lane, count - 1)]]);
  return a;
}
