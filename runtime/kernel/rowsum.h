/* The row accumulator's drains, which choose a method for each row. Each may be called once after a clear. */
#pragma once

#include "rowsum_array.h"
#include "rowsum_blocks.h"
#include "rowsum_expand.h"
#include "rowsum_hash.h"
#include "rowsum_mask.h"

/* An array as wide as the row has to be repaid by the work, and a very wide one would miss the cache. */
static inline int cinch_rowsum_hashes(const cinch_rowsum *w) {
  if (w->storage != CINCH_ANY) return w->storage == CINCH_HASH;
  return (w->width - 65536) / 8 > cinch_most(w->products, cinch_least(w->work, 1 << 19));
}

/* Drains a sum of one term. */
static inline int64_t cinch_rowsum_copy(cinch_term term, cinch_index *restrict crd, cinch_value *restrict vals) {
  if (crd) memcpy(crd, term.crd, (size_t)term.count * sizeof *crd);
  for (int64_t p = 0; vals && p < term.count; p++) vals[p] = cinch_mul(term.scale, term.vals[p]);
  return term.count;
}

/* Writes the sum's columns, and its values unless `vals` is NULL. Returns how many. */
static int64_t cinch_rowsum_drain_as(cinch_rowsum *w, int sorted, cinch_index *crd, cinch_value *vals) {
  if (w->count == 0 || w->status) return 0;
#if CINCH_WITH_HASH_ONLY
  return cinch_hash_drain(w, sorted, crd, crd, 0, vals);
#else
#if !CINCH_WITH_QSORT && !CINCH_WITH_DENSE_ONLY
  if (w->storage == CINCH_ANY && w->count == 1) return cinch_rowsum_copy(w->terms[0], crd, vals);
#endif
#if !CINCH_WITH_QSORT && CINCH_WITH_REUSED_ROWS
  const int clustered = cinch_blocks_pay(w, vals != NULL);
#if !CINCH_WITH_DENSE_ONLY
  if (w->storage == CINCH_ANY && !clustered && w->products <= (CINCH_KEY_LANES ? 512 : 16) && cinch_expand_fits(w))
    return cinch_expand_drain(w, crd, vals);
#endif
#endif
#if !CINCH_WITH_DENSE_ONLY
  if (cinch_rowsum_hashes(w)) return cinch_hash_drain(w, sorted, crd, crd, 0, vals);
#endif
  if (!cinch_array_ready(w, vals != NULL)) return 0;
#if !CINCH_WITH_QSORT
  int64_t low, high;
  cinch_rowsum_range(w, &low, &high);
#if CINCH_WITH_REUSED_ROWS
  if (clustered && (high - low) / 512 < w->products) return cinch_blocks_drain(w, low, high, crd, vals);
#endif
  if ((high - low) / (sorted ? 64 : 8) < w->products) return cinch_array_drain_range(w, low, high, crd, vals);
#endif
  return cinch_array_drain_list(w, sorted, crd, vals);
#endif
}

static inline int64_t cinch_rowsum_drain(cinch_rowsum *w, cinch_index *crd, cinch_value *vals) {
  return cinch_rowsum_drain_as(w, 1, crd, vals);
}

static inline int64_t cinch_rowsum_drain_pattern(cinch_rowsum *w, cinch_index *crd) {
  return cinch_rowsum_drain_as(w, 1, crd, NULL);
}

static inline int64_t cinch_rowsum_drain_unsorted(cinch_rowsum *w, cinch_index *crd, cinch_value *vals) {
  return cinch_rowsum_drain_as(w, 0, crd, vals);
}

static inline int64_t cinch_rowsum_drain_unsorted_pattern(cinch_rowsum *w, cinch_index *crd) {
  return cinch_rowsum_drain_as(w, 0, crd, NULL);
}

/* Writes the sum's values at `count` columns, which are its whole pattern in any order. */
static void cinch_rowsum_gather(cinch_rowsum *w, const cinch_index *crd, int64_t count, cinch_value *vals) {
  if (count == 0 || w->status) return;
  if (w->count == 0) {
    cinch_fill(vals, count);
#if CINCH_WITH_HASH_ONLY
  } else {
    cinch_hash_drain(w, 0, NULL, crd, count, vals);
#else
#if !CINCH_WITH_DENSE_ONLY
  } else if (cinch_rowsum_hashes(w)) {
    cinch_hash_drain(w, 0, NULL, crd, count, vals);
#endif
  } else if (cinch_array_ready(w, 1)) {
#if CINCH_WITH_REUSED_ROWS
    cinch_blocks_pay(w, 1) ? cinch_blocks_scatter(w, 1, 0) : (void)cinch_array_scatter(w, 1, 0, 0, NULL);
#else
    cinch_array_scatter(w, 1, 0, 0, NULL);
#endif
    cinch_array_take(w->sums, crd, count, vals);
#endif
  }
}

/* Writes the entries under a sorted mask, times its values, in order. Needs room for `mask_count` entries. */
static inline int64_t cinch_rowsum_drain_masked(cinch_rowsum *w, const cinch_index *mask_crd,
                                                const cinch_value *mask_vals, int64_t mask_count, cinch_index *crd,
                                                cinch_value *vals) {
  if (w->count == 0 || mask_count == 0 || w->status) return 0;
  const int marking = !cinch_rowsum_hashes(w) && w->width <= INT32_MAX && mask_count < 16 * w->products;
  if (marking && !cinch_array_ready(w, vals != NULL)) return 0;
  return cinch_mask_drain(w, marking, mask_crd, mask_vals, mask_count, crd, vals);
}
