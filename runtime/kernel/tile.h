/* A tile: neighbouring values along a dense index, held in a few vector registers. */
#pragma once

#include "tile_vector.h"

#if CINCH_WITH_F64 || CINCH_WITH_F32
typedef struct cinch_tile {
  cinch_vector part[CINCH_TILE / CINCH_VECTOR_LANES];
} cinch_tile;

/* Unrolled early, so that the C compiler keeps each part in a register of its own. */
#define CINCH_EACH_PART(v)                                                                                             \
  CINCH_UNROLL(8)                                                                                                      \
  for (int v = 0; v < CINCH_TILE / CINCH_VECTOR_LANES; v++)

/* The lanes of a tile that are in range. */
typedef struct cinch_lanes {
  cinch_vector_mask part[CINCH_TILE / CINCH_VECTOR_LANES];
} cinch_lanes;

/* With `left` coordinates to go, of `all`. The masks fold away when `all` is a fixed number of whole tiles. */
CINCH_INLINE cinch_lanes cinch_lanes_of(int64_t left, int64_t all) {
  const int64_t count = all % CINCH_TILE ? cinch_least(left, CINCH_TILE) : CINCH_TILE;
  cinch_lanes lanes;
  CINCH_EACH_PART (v) lanes.part[v] = CINCH_VECTOR_MASK(count, v);
  return lanes;
}

CINCH_INLINE cinch_tile cinch_tile_of(cinch_value value) {
  cinch_tile tile;
  CINCH_EACH_PART (v) tile.part[v] = cinch_vector_of(value);
  return tile;
}

CINCH_INLINE cinch_tile cinch_tile_load(const cinch_value *from, cinch_lanes lanes) {
  cinch_tile tile;
  CINCH_EACH_PART (v) tile.part[v] = CINCH_VECTOR_LOAD(from + v * CINCH_VECTOR_LANES, lanes.part[v]);
  return tile;
}

CINCH_INLINE void cinch_tile_store(cinch_value *to, cinch_tile tile, cinch_lanes lanes) {
  CINCH_EACH_PART (v) CINCH_VECTOR_STORE(to + v * CINCH_VECTOR_LANES, lanes.part[v], tile.part[v]);
}

CINCH_INLINE cinch_tile cinch_tile_add(cinch_tile a, cinch_tile b) {
  CINCH_EACH_PART (v) a.part[v] = cinch_vector_add(a.part[v], b.part[v]);
  return a;
}

CINCH_INLINE cinch_tile cinch_tile_mul(cinch_tile a, cinch_tile b) {
  CINCH_EACH_PART (v) a.part[v] = cinch_vector_mul(a.part[v], b.part[v]);
  return a;
}

CINCH_INLINE cinch_tile cinch_tile_sub(cinch_tile a, cinch_tile b) {
  CINCH_EACH_PART (v) a.part[v] = a.part[v] - b.part[v];
  return a;
}

CINCH_INLINE cinch_tile cinch_tile_div(cinch_tile a, cinch_tile b) {
  CINCH_EACH_PART (v) a.part[v] = a.part[v] / b.part[v];
  return a;
}

CINCH_INLINE cinch_tile cinch_tile_neg(cinch_tile a) {
  CINCH_EACH_PART (v) a.part[v] = -a.part[v];
  return a;
}

CINCH_INLINE void cinch_tile_add_to(cinch_value *to, cinch_tile tile, cinch_lanes lanes) {
  cinch_tile_store(to, cinch_tile_add(cinch_tile_load(to, lanes), tile), lanes);
}

/* With zero in the lanes that are out of range. */
CINCH_INLINE cinch_tile cinch_tile_keep(cinch_tile a, cinch_lanes lanes) {
  CINCH_EACH_PART (v) a.part[v] = CINCH_VECTOR_CHOOSE(lanes.part[v], a.part[v], cinch_vector_of(CINCH_ZERO));
  return a;
}

CINCH_INLINE cinch_value cinch_tile_sum(cinch_tile a) {
  cinch_vector sum = a.part[0];
  CINCH_EACH_PART (v) sum = v ? cinch_vector_add(sum, a.part[v]) : sum;
#if CINCH_AVX512
#if CINCH_WITH_PLUS_TIMES
  return CINCH_VECTOR(reduce_add)(sum);
#elif CINCH_WITH_MIN_PLUS
  return CINCH_VECTOR(reduce_min)(sum);
#else
  return CINCH_VECTOR(reduce_max)(sum);
#endif
#endif
  cinch_value lanes[CINCH_VECTOR_LANES];
  memcpy(lanes, &sum, sizeof lanes);
  for (int lane = 1; lane < CINCH_VECTOR_LANES; lane++) lanes[0] = cinch_add(lanes[0], lanes[lane]);
  return lanes[0];
}

/* Whether prefetching the dense rows that a level's coordinates pick repays its instructions: they outgrow the cache,
 * and in a sample of the level few come up twice in a short while. */
CINCH_OUTLINE int cinch_rows_scatter(const cinch_index *crd, int64_t count, int64_t rows, int64_t width) {
  enum { WINDOWS = 8, WINDOW = 512, SLOTS = 2048 };
  if ((double)rows * (double)width * sizeof(cinch_value) < 1 << 20 || count < 4 * WINDOWS * WINDOW) return 0;
  cinch_index recent[SLOTS] = {0};
  int repeats = 0;
  for (int64_t start = 0; start + WINDOW <= count; start += count / WINDOWS)
    for (int64_t p = start; p < start + WINDOW; p++) {
      repeats += recent[crd[p] % SLOTS] == crd[p];
      recent[crd[p] % SLOTS] = crd[p];
    }
  return repeats < WINDOWS * WINDOW / 2;
}

/* The coordinate some positions after `p`, in a level that has `count`. */
CINCH_INLINE int64_t cinch_ahead(const cinch_index *crd, int64_t p, int64_t count) {
  return crd[cinch_least(p + 8, count - 1)];
}

/* Asks for a tile's worth of a row that has `left` values from here on. */
CINCH_INLINE void cinch_tile_prefetch(const cinch_value *from, int64_t left) {
  enum { LINE = 64 / sizeof(cinch_value) };
  CINCH_UNROLL(4)
  for (int64_t at = 0; at < CINCH_TILE; at += LINE) CINCH_PREFETCH(from + cinch_least(at, left - 1));
}
#endif
