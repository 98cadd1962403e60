/* A vector: the values of neighbouring iterations of a loop, in a few registers. */
#pragma once

#include "vector_arithmetic.h"

enum { CINCH_PARTS = 4 };

enum { CINCH_TILE = CINCH_PARTS * CINCH_LANES };

/* A sum of products over a few columns is faster in half a register. So a vector also has the first half of its first
 * part by itself, and the C compiler drops whichever of the two no store reads. */
#if CINCH_SIMD == 64 && (CINCH_WITH_F64 || CINCH_WITH_F32) && CINCH_WITH_PLUS_TIMES && !CINCH_WITH_MAX_OF &&           \
    !CINCH_WITH_MIN_OF
#define CINCH_HALVES 1
typedef __attribute__((vector_size(32))) cinch_value cinch_half;
#else
#define CINCH_HALVES 0
#endif

typedef struct cinch_vector {
  cinch_simd part[CINCH_PARTS];
#if CINCH_HALVES
  cinch_half half;
#endif
} cinch_vector;

/* `a`, once its parts are set. */
CINCH_INLINE cinch_vector cinch_vector_done(cinch_vector a) {
#if CINCH_HALVES
  a.half = (cinch_half)cinch_words_half((cinch_words)a.part[0]);
#endif
  return a;
}

/* Unrolled early, so that the C compiler keeps each part in a register of its own. */
#define CINCH_EACH_PART(v)                                                                                             \
  CINCH_UNROLL(4)                                                                                                      \
  for (int v = 0; v < CINCH_PARTS; v++)

/* One step of a vector loop does `count` iterations, in `parts` registers of which only the last may have room left.
 * The C compiler knows all but `count` and `shift`, and drops the work on other parts. A step of no iterations ends
 * the loop. */
typedef struct cinch_lanes {
  int64_t count;
  int parts, is_whole, is_half;
  int is_rotated; /* its values lie `shift` bytes further on in the vector, counted round, so no load spans two lines */
  uintptr_t shift;
} cinch_lanes;

/* How many of its parts are known to be whole. */
CINCH_INLINE int cinch_whole_parts(cinch_lanes lanes) { return lanes.parts - !lanes.is_whole; }

/* How many lanes of part `v` are in use. */
CINCH_INLINE int64_t cinch_lanes_in(cinch_lanes lanes, int v) {
  return v < cinch_whole_parts(lanes) ? CINCH_LANES : v < lanes.parts ? lanes.count - v * CINCH_LANES : 0;
}

CINCH_INLINE cinch_vector cinch_vector_of(cinch_value value) {
  cinch_vector a;
  CINCH_EACH_PART (v) a.part[v] = cinch_simd_of(value);
#if CINCH_HALVES
  a.half = value - (cinch_half){0};
#endif
  return a;
}

CINCH_INLINE cinch_vector cinch_vector_load(const cinch_value *from, cinch_lanes lanes) {
  cinch_vector a = cinch_vector_of(0);
#if CINCH_SIMD == 64
  if (lanes.is_rotated) {
    const cinch_value *line = (const cinch_value *)((uintptr_t)from - lanes.shift);
    CINCH_EACH_PART (v)
      a.part[v] = v ? cinch_simd_load(line + v * CINCH_LANES) : (cinch_simd)cinch_words_load_ends(line, lanes.shift);
    return a;
  }
#endif
  CINCH_EACH_PART (v) {
    if (v < cinch_whole_parts(lanes))
      a.part[v] = cinch_simd_load(from + v * CINCH_LANES);
    else if (v < lanes.parts)
      a.part[v] = cinch_simd_load_some(from + v * CINCH_LANES, lanes.count - v * CINCH_LANES);
  }
#if CINCH_HALVES
  if (lanes.is_half) a.half = (cinch_half)cinch_words_load_half(from, lanes.count * sizeof *from);
#endif
  return a;
}

CINCH_INLINE void cinch_vector_store(cinch_value *to, cinch_vector a, cinch_lanes lanes) {
#if CINCH_HALVES
  if (lanes.is_half) {
    cinch_words_store_half(to, (cinch_half_words)a.half, lanes.count * sizeof *to);
    return;
  }
#endif
#if CINCH_SIMD == 64
  if (lanes.is_rotated) {
    cinch_value *line = (cinch_value *)((uintptr_t)to - lanes.shift);
    cinch_words_store_ends(line, (cinch_words)a.part[0], lanes.shift);
    CINCH_EACH_PART (v)
      if (v) cinch_simd_store(line + v * CINCH_LANES, a.part[v]);
    return;
  }
#endif
  CINCH_EACH_PART (v) {
    if (v < cinch_whole_parts(lanes))
      cinch_simd_store(to + v * CINCH_LANES, a.part[v]);
    else if (v < lanes.parts)
      cinch_simd_store_some(to + v * CINCH_LANES, a.part[v], lanes.count - v * CINCH_LANES);
  }
}

/* `from[at[n]]` in each lane n. */
CINCH_INLINE cinch_vector cinch_vector_gather(const cinch_value *from, const cinch_index *at, cinch_lanes lanes) {
  cinch_vector a = cinch_vector_of(0);
  CINCH_EACH_PART (v)
    if (v < lanes.parts) a.part[v] = cinch_simd_gather(from, at + v * CINCH_LANES, cinch_lanes_in(lanes, v));
  return cinch_vector_done(a);
}

/* `a` in the lanes that are in use, and `b` in the others. */
CINCH_INLINE cinch_vector cinch_vector_within(cinch_lanes lanes, cinch_vector a, cinch_vector b) {
  CINCH_EACH_PART (v) {
    if (v < cinch_whole_parts(lanes))
      b.part[v] = a.part[v];
    else if (v < lanes.parts)
      b.part[v] = cinch_simd_first(lanes.count - v * CINCH_LANES, a.part[v], b.part[v]);
  }
  return cinch_vector_done(b);
}
