/* For a sum of rows of dense blocks. Its columns are found first, and each block is then added where it belongs. */
#pragma once

#include "rowsum_state.h"
#include "search.h"

/* Zeroes the `block` values at each of a row's sorted columns, and notes the columns' places if an array pays. */
static inline void cinch_rowsum_place(cinch_rowsum *w, const cinch_index *crd, int64_t count, cinch_value *vals,
                                      int64_t block) {
  cinch_fill(vals, count * block);
  w->work += count * block;
  if (!w->places && count && !cinch_rowsum_shuns_array(w))
    w->places = cinch_allocate_untouched(w->width, sizeof *w->places);
  for (int64_t p = 0; w->places && p < count; p++) w->places[crd[p]] = (cinch_index)p;
}

/* Where `column` stands in that row, or -1. */
CINCH_INLINE int64_t cinch_find_place(const cinch_index *places, const cinch_index *crd, int64_t count,
                                      int64_t column) {
  const int64_t p = CINCH_RARELY(!places) ? cinch_seek(crd, 0, count, column) : places[column];
  return CINCH_RARELY(p >= count || crd[p] != column) ? -1 : p;
}

/* Prefetches the start of the row of blocks that is named after position `p` of the `count` in `rows`. */
CINCH_INLINE void cinch_prefetch_blocks(const cinch_value *vals, int64_t block, const cinch_index *pos,
                                        const cinch_index *rows, int64_t p, int64_t count) {
  if (p + 1 >= count) return;
  const char *next = CINCH_OFFSET(vals, pos[rows[p + 1]] * block);
  for (int line = 0; line < 8; line++) CINCH_PREFETCH(CINCH_OFFSET(next, 64 * line));
}
