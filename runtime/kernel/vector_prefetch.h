/* Asking early for the dense rows that a sparse loop is going to read. */
#pragma once

#include "vector.h"

/* Whether prefetching the dense rows that a level's coordinates pick repays its instructions: they outgrow the cache,
 * and in a sample of the level few come up twice in a short while. */
CINCH_OUTLINE int cinch_rows_scatter(const cinch_index *crd, int64_t count, int64_t rows, int64_t width) {
  enum { WINDOWS = 8, WINDOW = 512, SLOTS = 2048 };
  if ((double)rows * (double)width * sizeof(cinch_value) < 2 << 20 || count < 4 * WINDOWS * WINDOW) return 0;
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

/* The start of a row; the processor follows a long one by itself. */
CINCH_INLINE void cinch_prefetch_bytes(const void *from, int64_t bytes) {
  for (int64_t at = 0; at < cinch_least(bytes, 512); at += 64) CINCH_PREFETCH((const char *)from + at);
  CINCH_PREFETCH(CINCH_OFFSET((const char *)from, bytes - 1));
}

#define CINCH_PREFETCH_VALUES(from, count) cinch_prefetch_bytes(from, (count) * (int64_t)sizeof *(from))

/* The row need not start a line, so its last value can be in one more. The processor looks ahead far enough by itself
 * where a step is as short as half a register. */
CINCH_INLINE void cinch_prefetch_step(const void *from, int64_t size, cinch_lanes lanes) {
  if (lanes.is_half) return;
  CINCH_EACH_PART (line)
    if (64 * line < lanes.parts * CINCH_LANES * size) CINCH_PREFETCH(CINCH_OFFSET((const char *)from, 64 * line));
  CINCH_PREFETCH((const char *)from + (lanes.count - 1) * size);
}

#define CINCH_PREFETCH_LANES(from, lanes) cinch_prefetch_step(from, sizeof *(from), lanes)
