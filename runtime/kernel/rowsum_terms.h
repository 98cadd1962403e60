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

/* Keeps a product from fusing with the sum that it joins, so that all methods, and all runs, round alike. */
#if CINCH_WITH_F64 || CINCH_WITH_F32
#if defined(__GNUC__) && defined(__AVX__)
#define CINCH_ROUND(x) __asm__("" : "+v"(x))
#elif defined(__GNUC__) && defined(__aarch64__)
#define CINCH_ROUND(x) __asm__("" : "+w"(x))
#else
#define CINCH_ROUND(x) (void)(x)
#endif
#else
#define CINCH_ROUND(x) (void)(x)
#endif

CINCH_INLINE cinch_value cinch_scaled(cinch_value a, cinch_value b) {
  cinch_value product = cinch_mul(a, b);
  CINCH_ROUND(product);
  return product;
}

typedef struct cinch_scratch {
  void *data;
  int64_t capacity;
} cinch_scratch;

enum { CINCH_MOST_ROWS = 16 };

/* A workspace that sums scaled sparse rows. Adding only records them, so that draining can pick a method to suit. */
typedef struct cinch_rowsum {
#if CINCH_WITH_FEW_ROWS
  cinch_term terms[CINCH_MOST_ROWS], *end;
#else
  cinch_term *terms, *end, *limit;
  cinch_scratch spare, keys, values; /* shared by the methods, each of which uses them for one row */
  uint8_t *marks;                    /* a bit for each column */
#endif
  int64_t products, width, work, buffered; /* `work` counts the products of earlier rows */
  int storage;
  cinch_status status;
  cinch_value *sums, *vals; /* between rows, the sums are all zero and no column is seen or marked */
  uint8_t *seen;
#if CINCH_WITH_FEW_ROWS
  uint8_t *runs; /* which runs of 64 columns have one that is seen */
#endif
  cinch_index *crd;
#if CINCH_WITH_REUSED_ROWS
  int64_t recent_products, recent_entries;        /* decaying sums over the rows so far */
  int64_t rows, entries, *block_start;            /* the reused level, and where each of its rows' blocks start */
  int64_t blocks_used, until_sample, block_yield; /* blocks for every 256 products in recent samples */
  uint32_t *blocks;
#endif
} cinch_rowsum;

static inline void cinch_rowsum_open(cinch_rowsum *w, int64_t width, int storage) {
  *w = (cinch_rowsum){.width = width, .storage = storage};
}

CINCH_OUTLINE cinch_status cinch_rowsum_close(cinch_rowsum *w) {
  free(w->sums), free(w->seen), free(w->crd), free(w->vals);
#if !CINCH_WITH_FEW_ROWS
  free(w->terms), free(w->spare.data), free(w->keys.data), free(w->values.data);
#endif
#if CINCH_WITH_REUSED_ROWS
  free(w->block_start), free(w->blocks);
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

static inline void cinch_rowsum_clear(cinch_rowsum *w) { w->work += w->products, w->end = w->terms, w->products = 0; }

#if !CINCH_WITH_FEW_ROWS
CINCH_OUTLINE int cinch_rowsum_grow(cinch_rowsum *w) {
  const int64_t count = w->terms ? w->end - w->terms : 0;
  cinch_term *terms = w->status ? NULL : cinch_reallocate(w->terms, 2 * count + 64, sizeof *terms);
  if (!terms) w->status = CINCH_NO_MEMORY;
  if (terms) w->terms = terms, w->end = terms + count, w->limit = terms + 2 * count + 64;
  return terms != NULL;
}
#endif

/* Adds `scale` times a row of a compressed level, which must last until the drain. `vals` is NULL for a pattern. */
CINCH_INLINE void cinch_rowsum_add(cinch_rowsum *w, cinch_value scale, const cinch_index *crd, const cinch_value *vals,
                                   const cinch_index *pos, int64_t row) {
  const cinch_index begin = pos[row], count = pos[row + 1] - begin;
#if CINCH_WITH_FEW_ROWS
  if (count == 0) return;
  CINCH_PREFETCH(CINCH_OFFSET(crd, (int64_t)begin + 48)), CINCH_PREFETCH(CINCH_OFFSET(vals, (int64_t)begin + 32));
#else
  if (count == 0 || (CINCH_RARELY(w->end == w->limit) && !cinch_rowsum_grow(w))) return;
#endif
  *w->end++ = (cinch_term){crd + begin, CINCH_OFFSET(vals, begin), scale, count, (cinch_index)row};
  w->products += count;
}

/* The same for the entries from `begin` up to `end`. */
CINCH_INLINE void cinch_rowsum_add_range(cinch_rowsum *w, cinch_value scale, const cinch_index *crd,
                                         const cinch_value *vals, int64_t begin, int64_t end) {
  cinch_rowsum_add(w, scale, crd, vals, (const cinch_index[]){(cinch_index)begin, (cinch_index)end}, 0);
}

#if CINCH_WITH_REUSED_ROWS
/* For a loop over rows in any order, which must not become one of gathers. */
CINCH_INLINE int64_t cinch_row_length(const cinch_index *pos, int64_t row) {
  CINCH_OPAQUE(row);
  return pos[row + 1] - pos[row];
}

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
#if !CINCH_WITH_FEW_ROWS
  if (w->storage != CINCH_ANY) return w->storage == CINCH_HASH;
#endif
  return (w->width - 65536) / 8 > cinch_most(w->products, cinch_least(w->work, 1 << 19));
}

/* Bounds the sum's columns; tightly, unless finding out costs more than `slack` columns a term. */
static inline void cinch_rowsum_range(const cinch_rowsum *w, int64_t slack, int64_t *low, int64_t *high) {
  *low = 0, *high = w->width - 1;
  if (w->width / slack < w->end - w->terms) return;
  *low = w->width, *high = 0;
  for (const cinch_term *term = w->terms; term < w->end; term++) {
    CINCH_OPAQUE(term);
    *low = cinch_least(*low, term->crd[0]), *high = cinch_most(*high, term->crd[term->count - 1]);
  }
}
