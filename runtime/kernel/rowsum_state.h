/* The row accumulator's state, and the recording of its terms. */
#pragma once

#include "list.h"
#include "rowsum_term.h"

typedef struct cinch_scratch {
  void *data;
  int64_t capacity;
} cinch_scratch;

/* Where a staged row is kept, under its key plus one. */
typedef struct cinch_memo {
  int64_t key;
  cinch_index begin, end;
} cinch_memo;

enum { CINCH_MOST_KEPT = 1 << 21 };

/* A workspace that sums scaled sparse rows. Adding only records them, so that draining can pick a method to suit. */
typedef struct cinch_rowsum {
  cinch_term *terms, *end, *limit;         /* none is empty */
  int64_t products, width, work, buffered; /* `work` counts the products of earlier rows */
  int64_t recent_products, recent_entries; /* decaying sums over the rows so far */
  int storage, scattered;                  /* scattered terms are in no order, and may repeat a column */
  int is_folded;                           /* the first term is a sum of earlier ones */
  cinch_status status;
  cinch_scratch spare, keys, values; /* shared by the methods, each of which uses them for one row */
  cinch_value *sums, *vals;          /* between rows, the sums are all zero and no column is seen or marked */
  uint8_t *seen, *marks;             /* a byte and a bit for each column */
  cinch_index *crd, *places;
  uint32_t *stamps, stamped;
  cinch_term excluded; /* columns that the drain has yet to leave out */
  cinch_list staged;
#if CINCH_WITH_REUSED_ROWS
  int64_t rows, entries, *block_start;            /* the reused rows, and where the blocks of each start */
  int64_t blocks_used, until_sample, block_yield; /* blocks for every 256 products in recent samples */
  uint32_t *blocks;
  cinch_list kept;
  cinch_memo *memo;
  int64_t memo_size;
#endif
} cinch_rowsum;

static inline void cinch_rowsum_open(cinch_rowsum *w, int64_t width, int storage) {
  *w = (cinch_rowsum){.width = width, .storage = storage, .staged.capacity = -1};
#if CINCH_WITH_REUSED_ROWS
  w->kept.capacity = -1;
#endif
}

CINCH_OUTLINE cinch_status cinch_rowsum_close(cinch_rowsum *w) {
  free(w->sums), free(w->seen), free(w->crd), free(w->vals), free(w->places), free(w->stamps);
  free(w->terms), free(w->spare.data), free(w->keys.data), free(w->values.data);
  cinch_list_close(&w->staged);
#if CINCH_WITH_REUSED_ROWS
  free(w->block_start), free(w->blocks), free(w->memo), cinch_list_close(&w->kept);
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
  w->work += w->products, w->end = w->terms, w->products = w->staged.size = w->is_folded = 0;
}

CINCH_OUTLINE int cinch_rowsum_grow(cinch_rowsum *w) {
  const int64_t count = w->terms ? w->end - w->terms : 0;
  cinch_term *terms = w->status ? NULL : cinch_reallocate(w->terms, 2 * count + 64, sizeof *terms);
  if (!terms) w->status = CINCH_NO_MEMORY;
  if (terms) w->terms = terms, w->end = terms + count, w->limit = terms + 2 * count + 64;
  return terms != NULL;
}

/* The same as the next, for the row that has this number among those that come up many times. */
CINCH_INLINE void cinch_rowsum_add_reused(cinch_rowsum *w, cinch_value scale, const cinch_index *crd,
                                          const cinch_value *vals, int64_t begin, int64_t end, int64_t row) {
  if (CINCH_RARELY(w->end == w->limit) && !cinch_rowsum_grow(w)) return;
  cinch_term *term = w->end;
  *term = (cinch_term){CINCH_OFFSET(crd, begin), CINCH_OFFSET(vals, begin), scale, (cinch_index)(end - begin),
                       (cinch_index)row};
  w->end = term + (begin != end), w->products += end - begin; /* empty rows follow no pattern */
}

/* Adds `scale` times the entries from `begin` up to `end`, which must last until the drain. `vals` is NULL for a
 * pattern. Such rows tend to follow each other, so as much is fetched ahead as this one takes. */
CINCH_INLINE void cinch_rowsum_add(cinch_rowsum *w, cinch_value scale, const cinch_index *crd, const cinch_value *vals,
                                   int64_t begin, int64_t end) {
  CINCH_PREFETCH(CINCH_OFFSET(crd, end + 48)), CINCH_PREFETCH(CINCH_OFFSET(vals, end + 32));
  for (int64_t p = begin + 8; p < end && p < begin + 256; p += 16) {
    CINCH_PREFETCH(CINCH_OFFSET(crd, p + 48));
    CINCH_PREFETCH(CINCH_OFFSET(vals, p + 32)), CINCH_PREFETCH(CINCH_OFFSET(vals, p + 40));
  }
  cinch_rowsum_add_reused(w, scale, crd, vals, begin, end, -1);
}

/* For a loop over rows in any order, which must not become one of gathers. */
CINCH_INLINE int64_t cinch_row_length(const cinch_index *pos, int64_t row) {
  CINCH_OPAQUE(row);
  return pos[row + 1] - pos[row];
}

#if CINCH_WITH_REUSED_ROWS
/* Prefetches the rows of the reused level that are named soon after position `p` of the `count` in `rows`. */
CINCH_INLINE void cinch_rowsum_ahead(const cinch_rowsum *w, const cinch_index *crd, const cinch_value *vals,
                                     const cinch_index *pos, const cinch_index *rows, int64_t p, int64_t count) {
  if (w->entries < 1 << 16 || p + 24 >= count) return;
  const int64_t next = pos[rows[p + 12]];
  CINCH_PREFETCH(pos + rows[p + 24]);
  CINCH_PREFETCH(crd + next), CINCH_PREFETCH(CINCH_OFFSET(crd, next + 16));
  for (int line = 0; vals && line < 3; line++) CINCH_PREFETCH(CINCH_OFFSET(vals, next + 8 * line));
}
#endif

/* At least the number of entries in the sum. */
static inline int64_t cinch_rowsum_bound(const cinch_rowsum *w) { return cinch_least(w->products, w->width); }

/* Makes `w->crd` and `w->vals` large enough to drain `count` entries into. Returns 0 on failure. */
static inline int cinch_rowsum_buffer(cinch_rowsum *w, int64_t count) {
  if (count < w->buffered) return 1;
  if (w->status || !cinch_resize_entries(&w->crd, &w->vals, 2 * count, 1)) w->status = CINCH_NO_MEMORY;
  w->buffered = w->status ? 0 : 2 * count + 1;
  return !w->status;
}

/* Whether to do without an array as wide as the row: the work has to repay it, and a very wide one misses the cache. */
static inline int cinch_rowsum_shuns_array(const cinch_rowsum *w) {
  if (w->storage != CINCH_ANY) return w->storage == CINCH_HASH;
  return (w->width - 65536) / 8 > cinch_most(w->products, cinch_least(w->work, 1 << 19));
}

/* Bounds the sum's columns; tightly, unless finding out costs more than `slack` columns a term. */
static inline void cinch_rowsum_range(const cinch_rowsum *w, int64_t slack, int64_t *low, int64_t *high) {
  *low = 0, *high = w->width - 1;
  if (w->width / slack < w->end - w->terms) return;
  *low = w->width, *high = 0;
  for (int64_t p = 0; w->scattered && p < w->terms->count; p++)
    *low = cinch_least(*low, w->terms->crd[p]), *high = cinch_most(*high, w->terms->crd[p]);
  for (const cinch_term *term = w->terms; term < w->end; term++) {
    CINCH_OPAQUE(term);
    *low = cinch_least(*low, term->crd[0]), *high = cinch_most(*high, term->crd[term->count - 1]);
  }
}
