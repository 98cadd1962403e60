/* Sorts a row's distinct columns. */
#pragma once

#include "rowsum_network.h"
#include "rowsum_state.h"

#if CINCH_WITH_QSORT
static int cinch_compare_columns(const void *a, const void *b) {
  const cinch_index x = *(const cinch_index *)a, y = *(const cinch_index *)b;
  return (x > y) - (x < y);
}

static inline void cinch_sort_columns(cinch_rowsum *w, cinch_index *crd, int64_t count) {
  (void)w;
  qsort(crd, (size_t)count, sizeof *crd, cinch_compare_columns);
}
#else
/* Sorts distinct columns without a branch on their order: a few by counting ranks, more a byte at a time. */
CINCH_OUTLINE void cinch_sort_columns(cinch_rowsum *w, cinch_index *crd, int64_t count) {
  cinch_index *from = crd, *to = cinch_rowsum_room(w, &w->spare, count + 64, sizeof *to);
  if (!to) return;
#if CINCH_KEY_LANES
  if (count <= 4096 && w->width <= UINT32_MAX) {
    uint32_t *keys = w->spare.data;
    for (int64_t p = 0; p < count; p++) keys[p] = (uint32_t)crd[p];
    cinch_sort_keys(keys, count);
    for (int64_t p = 0; p < count; p++) crd[p] = (cinch_index)keys[p];
    return;
  }
#endif
  for (int64_t p = 0; count <= 64 && p < count; p += 8) {
    cinch_index rank[8] = {0};
    for (int64_t q = 0; q < count; q++) {
      CINCH_OMP(simd)
      for (int lane = 0; lane < 8; lane++) rank[lane] += crd[q] < crd[p + lane];
    }
    for (int lane = 0; lane < 8 && p + lane < count; lane++) to[rank[lane]] = crd[p + lane];
    from = to;
  }
  for (int shift = 0; count > 64 && shift < 64 && (w->width - 1) >> shift; shift += 8) {
    cinch_index start[257] = {0}, *sorted = to;
    for (int64_t p = 0; p < count; p++) start[(from[p] >> shift & 255) + 1]++;
    cinch_sum_lengths(start, 256);
    for (int64_t p = 0; p < count; p++) sorted[start[from[p] >> shift & 255]++] = from[p];
    to = from, from = sorted;
  }
  if (from != crd) memcpy(crd, from, (size_t)count * sizeof *crd);
}
#endif
