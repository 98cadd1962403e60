/* The row accumulator's state, and the recording of its terms. */
#pragma once

#include "builder.h"

/* A scaled, sorted, sparse row that is not empty. */
typedef struct cinch_term {
  const cinch_index *crd;
  const cinch_value *vals;
  cinch_value scale;
  cinch_index count, row;
} cinch_term;

typedef struct cinch_scratch {
  void *data;
  int64_t capacity;
} cinch_scratch;

/* A workspace that sums scaled sparse rows. Adding only records them, so that draining can pick a method to suit. */
typedef struct cinch_rowsum {
  cinch_term *terms;
  int64_t count, capacity, products, width, work; /* `work` counts the products of earlier rows */
  int storage;
  cinch_status status;
  cinch_value *sums, *vals; /* between rows, `sums` and `seen` are all zero */
  uint8_t *seen;
  cinch_index *crd;
  int64_t buffered;
  cinch_scratch spare, table, table_sums;
#if CINCH_WITH_REUSED_ROWS
  cinch_scratch keys, values;
  double yield;                              /* entries per product in recent rows */
  int64_t rows, entries, *block_start;       /* the reused level, and where each row's blocks are */
  int64_t blocks_used, samples, block_yield; /* blocks per 256 products in recent samples */
  uint32_t *blocks;
#endif
} cinch_rowsum;

static inline void cinch_rowsum_open(cinch_rowsum *w, int64_t width, int storage) {
  *w = (cinch_rowsum){.width = width, .storage = storage};
}

static cinch_status cinch_rowsum_close(cinch_rowsum *w) {
  free(w->terms), free(w->sums), free(w->seen), free(w->crd), free(w->vals);
  free(w->spare.data), free(w->table.data), free(w->table_sums.data);
#if CINCH_WITH_REUSED_ROWS
  free(w->keys.data), free(w->values.data), free(w->block_start), free(w->blocks);
#endif
  return w->status;
}

/* Room for `count` items and the slack; earlier contents are lost. NULL on failure. */
static inline void *cinch_rowsum_room(cinch_rowsum *w, cinch_scratch *scratch, int64_t count, size_t width) {
  const int64_t bytes = (count + CINCH_SLACK) * (int64_t)width;
  if (bytes <= scratch->capacity) return scratch->data;
  free(scratch->data);
  scratch->data = w->status ? NULL : cinch_allocate(bytes, 2);
  scratch->capacity = scratch->data ? 2 * bytes : 0;
  if (!scratch->data) w->status = CINCH_NO_MEMORY;
  return scratch->data;
}

static inline void cinch_rowsum_clear(cinch_rowsum *w) {
  w->work += w->products;
  w->count = w->products = 0;
}

CINCH_OUTLINE int cinch_rowsum_grow(cinch_rowsum *w) {
  cinch_term *terms = w->status ? NULL : cinch_reallocate(w->terms, 2 * w->count + 64, sizeof *terms);
  if (terms)
    w->terms = terms, w->capacity = 2 * w->count + 64;
  else
    w->status = CINCH_NO_MEMORY;
  return terms != NULL;
}

CINCH_INLINE void cinch_rowsum_record(cinch_rowsum *w, cinch_value scale, const cinch_index *crd,
                                      const cinch_value *vals, int64_t begin, int64_t end, int64_t row) {
  if (!crd || (w->count == w->capacity && !cinch_rowsum_grow(w))) return;
  const cinch_term term = {crd + begin, vals ? vals + begin : NULL, scale, (cinch_index)(end - begin),
                           (cinch_index)row};
  CINCH_PREFETCH(term.crd), CINCH_PREFETCH(term.vals);
  w->terms[w->count] = term;
  w->count += end > begin, w->products += end - begin;
}

/* Adds `scale` times the entries from `begin` up to `end`, which must last until the drain. */
CINCH_INLINE void cinch_rowsum_add_range(cinch_rowsum *w, cinch_value scale, const cinch_index *crd,
                                         const cinch_value *vals, int64_t begin, int64_t end) {
  cinch_rowsum_record(w, scale, crd, vals, begin, end, 0);
}

/* Adds `scale` times a row of a compressed level. `vals` is NULL when only the pattern is wanted. */
CINCH_INLINE void cinch_rowsum_add(cinch_rowsum *w, cinch_value scale, const cinch_index *crd, const cinch_value *vals,
                                   const cinch_index *pos, int64_t row) {
  cinch_rowsum_record(w, scale, crd, vals, pos[row], pos[row + 1], row);
}

/* At least the number of entries in the sum. */
static inline int64_t cinch_rowsum_bound(const cinch_rowsum *w) { return cinch_least(w->products, w->width); }

/* Makes `w->crd` and `w->vals` large enough to drain `count` entries into. Returns 0 on failure. */
static inline int cinch_rowsum_buffer(cinch_rowsum *w, int64_t count) {
  if (count < w->buffered) return 1;
  if (!w->status && cinch_resize_entries(&w->crd, &w->vals, 2 * count, 1)) {
    w->buffered = 2 * count + 1;
    return 1;
  }
  w->status = CINCH_NO_MEMORY;
  return 0;
}

/* The least and the greatest column in a sum that has terms. */
static inline void cinch_rowsum_range(const cinch_rowsum *w, int64_t *low, int64_t *high) {
  *low = w->width, *high = 0;
  for (const cinch_term *term = w->terms; term < w->terms + w->count; term++)
    *low = cinch_least(*low, term->crd[0]), *high = cinch_most(*high, term->crd[term->count - 1]);
}
