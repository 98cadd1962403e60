/* A vector: the values of neighbouring iterations of a loop, in a few registers. */
#pragma once

#include "vector_arithmetic.h"

enum { CINCH_PARTS = 4 };

enum { CINCH_TILE = CINCH_PARTS * CINCH_LANES };

typedef struct cinch_vector {
  cinch_simd part[CINCH_PARTS];
} cinch_vector;

/* Unrolled early, so that the C compiler keeps each part in a register of its own. */
#define CINCH_EACH_PART(v)                                                                                             \
  CINCH_UNROLL(4)                                                                                                      \
  for (int v = 0; v < CINCH_PARTS; v++)

/* One step of a vector loop does `count` iterations, in `parts` registers of which only the last may have room left.
 * The C compiler knows `parts`, and drops all work on the others. A step of no iterations ends the loop. */
typedef struct cinch_lanes {
  int64_t count;
  int parts;
} cinch_lanes;

/* The next step in `parts` registers, with `left` iterations to go. */
CINCH_INLINE cinch_lanes cinch_step_of(int64_t left, int parts) {
  const cinch_lanes lanes = {left > (parts - 1) * CINCH_LANES ? cinch_least(left, parts * CINCH_LANES) : 0, parts};
  return lanes;
}

/* Whole vectors, and then the rest in just as many registers as it needs. The C compiler unrolls the outer loop, and so
 * has a copy of the body for each number of them. */
#define CINCH_FOR_TILES(at, lanes, first, last)                                                                        \
  CINCH_UNROLL(4)                                                                                                      \
  for (int64_t at = (first), cinch_parts = CINCH_PARTS; cinch_parts > 0; cinch_parts--)                                \
    for (cinch_lanes lanes = cinch_step_of((last)-at, (int)cinch_parts); lanes.count;                                  \
         at += lanes.count, lanes = cinch_step_of(cinch_parts < CINCH_PARTS ? 0 : (last)-at, (int)cinch_parts))

CINCH_INLINE cinch_lanes cinch_whole_step_of(int64_t left, int whole) {
  const cinch_lanes lanes = {left >= CINCH_TILE ? CINCH_TILE : 0, CINCH_PARTS};
  return whole ? lanes : cinch_step_of(left, 1);
}

/* Whole vectors, and then one register at a time. */
#define CINCH_FOR_VECTORS(at, lanes, first, last)                                                                      \
  CINCH_UNROLL(2)                                                                                                      \
  for (int64_t at = (first), cinch_wholly = 1; cinch_wholly >= 0; cinch_wholly--)                                      \
    for (cinch_lanes lanes; (lanes = cinch_whole_step_of((last)-at, (int)cinch_wholly)).count; at += lanes.count)

/* One register at a time, for a loop that is often short. */
#define CINCH_FOR_REGISTERS(at, lanes, first, last)                                                                    \
  for (int64_t at = (first), cinch_once = 1; cinch_once; cinch_once = 0)                                               \
    for (cinch_lanes lanes; lanes = cinch_step_of((last)-at, 1), at < (last); at += CINCH_LANES)

/* How many lanes of part `v` are in use. */
CINCH_INLINE int64_t cinch_lanes_in(cinch_lanes lanes, int v) {
  return v + 1 < lanes.parts ? CINCH_LANES : v + 1 == lanes.parts ? lanes.count - v * CINCH_LANES : 0;
}

CINCH_INLINE cinch_vector cinch_vector_of(cinch_value value) {
  cinch_vector a;
  CINCH_EACH_PART (v) a.part[v] = cinch_simd_of(value);
  return a;
}

CINCH_INLINE cinch_vector cinch_vector_load(const cinch_value *from, cinch_lanes lanes) {
  cinch_vector a = cinch_vector_of(0);
  CINCH_EACH_PART (v) {
    if (v + 1 < lanes.parts) a.part[v] = cinch_simd_load(from + v * CINCH_LANES);
    if (v + 1 == lanes.parts) a.part[v] = cinch_simd_load_some(from + v * CINCH_LANES, cinch_lanes_in(lanes, v));
  }
  return a;
}

CINCH_INLINE void cinch_vector_store(cinch_value *to, cinch_vector a, cinch_lanes lanes) {
  CINCH_EACH_PART (v) {
    if (v + 1 < lanes.parts) cinch_simd_store(to + v * CINCH_LANES, a.part[v]);
    if (v + 1 == lanes.parts) cinch_simd_store_some(to + v * CINCH_LANES, a.part[v], cinch_lanes_in(lanes, v));
  }
}

/* `from[at[n]]` in each lane n. */
CINCH_INLINE cinch_vector cinch_vector_gather(const cinch_value *from, const cinch_index *at, cinch_lanes lanes) {
  cinch_vector a = cinch_vector_of(0);
  CINCH_EACH_PART (v)
    if (v < lanes.parts) a.part[v] = cinch_simd_gather(from, at + v * CINCH_LANES, cinch_lanes_in(lanes, v));
  return a;
}

/* `a` in the lanes that are in use, and `b` in the others. */
CINCH_INLINE cinch_vector cinch_vector_within(cinch_lanes lanes, cinch_vector a, cinch_vector b) {
  CINCH_EACH_PART (v) {
    if (v + 1 < lanes.parts) b.part[v] = a.part[v];
    if (v + 1 == lanes.parts) b.part[v] = cinch_simd_first(cinch_lanes_in(lanes, v), a.part[v], b.part[v]);
  }
  return b;
}
