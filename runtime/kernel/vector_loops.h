/* The heads of vector loops. Each goes through its range in stages, and the C compiler unrolls the loop over those. So
 * it has a copy of the body for each stage, in which it knows how many registers a step fills. */
#pragma once

#include "vector.h"

/* `step(stage, left, again, ...)` gives a stage's first step, or `again` its next, with `left` iterations to go. */
#define CINCH_FOR_STAGES(stages, step, at, lanes, first, last, ...)                                                    \
  CINCH_UNROLL(stages)                                                                                                 \
  for (int64_t at = (first), cinch_stage = 0; cinch_stage < (stages); cinch_stage++)                                   \
    for (cinch_lanes lanes = step((int)cinch_stage, (last)-at, 0, __VA_ARGS__); lanes.count;                           \
         at += lanes.count, lanes = step((int)cinch_stage, (last)-at, 1, __VA_ARGS__))

CINCH_INLINE cinch_lanes cinch_step_of(int runs, int64_t count, int parts, int is_whole) {
  const cinch_lanes lanes = {runs ? count : 0, parts, is_whole, 0, 0, 0};
  return lanes;
}

CINCH_INLINE cinch_lanes cinch_tile_step(int stage, int64_t left, int again, int64_t width, const cinch_value *rows) {
  const int64_t odd = width > 0 ? (int64_t)((uint64_t)width % CINCH_TILE) : 0;
  const int is_half = CINCH_HALVES && odd <= CINCH_LANES / 2;
  if (stage-- == 0) return (cinch_lanes){is_half && !again ? odd : 0, 1, 0, 1, 0, 0};
  const int fits = !is_half && odd > stage * CINCH_LANES && odd <= (stage + 1) * CINCH_LANES;
  if (stage < CINCH_PARTS) return cinch_step_of(fits && !again, odd, stage + 1, 0);
  const int rotates = CINCH_SIMD == 64 && sizeof *rows >= 4 && width % CINCH_LANES == 0;
  const uintptr_t shift = rotates ? (uintptr_t)rows % 64 / sizeof *rows * sizeof *rows : 0;
  cinch_lanes lanes = cinch_step_of(left > 0 && (stage > CINCH_PARTS) == (shift > 0), CINCH_TILE, CINCH_PARTS, 1);
  lanes.is_rotated = stage > CINCH_PARTS, lanes.shift = shift;
  return lanes;
}

/* As few steps as can be: what whole vectors leave over, in just as many registers as it needs, and then those. They
 * are rotated to the alignment of `rows`, unless that is NULL. */
#define CINCH_FOR_TILES(at, lanes, first, last, rows)                                                                  \
  CINCH_FOR_STAGES(7, cinch_tile_step, at, lanes, first, last, (last) - (first), rows)

CINCH_INLINE cinch_lanes cinch_register_step(int stage, int64_t left, int again, int parts) {
  if (parts > 1 && stage-- == 0) return cinch_step_of(left >= CINCH_TILE, CINCH_TILE, CINCH_PARTS, 1);
  if (stage == 0) return cinch_step_of(left > CINCH_LANES, CINCH_LANES, 1, 1);
  return cinch_step_of(!again && left > 0, left, 1, 0);
}

/* Whole vectors, then whole registers, and then the rest. */
#define CINCH_FOR_VECTORS(at, lanes, first, last)                                                                      \
  CINCH_FOR_STAGES(3, cinch_register_step, at, lanes, first, last, CINCH_PARTS)

/* Whole registers and then the rest, for a range that is often short. */
#define CINCH_FOR_REGISTERS(at, lanes, first, last) CINCH_FOR_STAGES(2, cinch_register_step, at, lanes, first, last, 1)

/* Whether a row is better updated one value at a time: after a masked store, the next update of it or of its neighbour
 * would wait. */
CINCH_INLINE int cinch_is_narrow_update(int64_t width) { return width < 8 && width % CINCH_LANES != 0; }

/* The same for a sum, whose lanes would take longer to add up than its terms. */
CINCH_INLINE int cinch_is_narrow_sum(int64_t width) { return width < 6; }

/* In a loop, keeps the C compiler from widening it after all. */
#ifdef __GNUC__
#define CINCH_STAY_SCALAR() __asm__("")
#else
#define CINCH_STAY_SCALAR() (void)0
#endif

/* Without gather instructions, a sum over listed coordinates stays scalar unless it is long enough to need blocks. */
CINCH_INLINE int64_t cinch_short_gathered_sum(void) {
  if (CINCH_GATHERS_FOR(sizeof(cinch_value), sizeof(cinch_index))) return 4;
#if CINCH_WITH_F32 || CINCH_WITH_C64
  return 4096;
#else
  return INT64_MAX;
#endif
}

/* Whether rows `first` to `last` are so long, on average, that such a sum gains by loading its other factor a register
 * at a time. Deciding row by row would add a branch that the processor cannot foresee. */
CINCH_INLINE int cinch_are_long_rows(const cinch_index *pos, int64_t first, int64_t last) {
#if CINCH_WITH_F64 || CINCH_WITH_F32
  return CINCH_SIMD >= 32 && first < last && (pos[last] - pos[first]) / 24 >= last - first;
#else
  (void)pos, (void)first, (void)last;
  return 0;
#endif
}

/* The length below which a row is better done by a scalar loop; 0 if part of a register costs as little as all of it.
 */
CINCH_INLINE int64_t cinch_short_row(int gathers) {
  if (CINCH_MASKS(sizeof(cinch_value)) && (!gathers || CINCH_GATHERS_FOR(sizeof(cinch_value), sizeof(cinch_index))))
    return 0;
  return CINCH_LANES > 8 ? 32 : 16;
}

/* The same for rows `first` to `last`. If most are very short, scalar loops win, unless a sample shows that the end of
 * each would be a branch that the processor cannot foresee. */
CINCH_OUTLINE int64_t cinch_short_row_in(const cinch_index *pos, int64_t first, int64_t last, int gathers) {
  enum { SAMPLES = 32 };
  const int64_t rows = last - first;
  if (cinch_short_row(gathers) || rows <= SAMPLES ||
      (pos[last] - pos[first]) / rows >= (gathers && CINCH_LANES > 8 ? 7 : 4))
    return cinch_short_row(gathers);
  int changes = 0;
  for (int n = 0; n < SAMPLES; n++) {
    const cinch_index *row = pos + first + n * ((rows - 1) / SAMPLES);
    changes += row[2] - row[1] != row[1] - row[0];
  }
  return changes < SAMPLES / 2 ? 16 : 0;
}
