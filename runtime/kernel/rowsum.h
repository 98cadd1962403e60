/* The row accumulator's drains, which choose a method for each row. Each may be called once after a clear. */
#pragma once

#include "match.h"
#include "rowsum_array.h"
#include "rowsum_blocks.h"
#include "rowsum_concatenate.h"
#include "rowsum_expand.h"
#include "rowsum_hash.h"
#include "rowsum_insert.h"
#include "rowsum_mask.h"
#include "rowsum_pair.h"
#include "rowsum_tiny.h"

/* Drains a sum of one term. */
static inline int64_t cinch_rowsum_copy(cinch_term term, cinch_index *restrict crd, cinch_value *restrict vals) {
  memcpy(crd, term.crd, (size_t)term.count * sizeof *crd);
  for (int64_t p = 0; vals && p < term.count; p++) vals[p] = cinch_scaled(term.scale, term.vals[p]);
  return term.count;
}

/* Scattered entries often come in order after all, as those of a Kronecker product do. */
static inline int cinch_term_rises(const cinch_term *term) {
  int64_t p = 1;
  while (p < term->count && term->crd[p - 1] < term->crd[p]) p++;
  return p == term->count;
}

#if CINCH_WITH_HASH_ONLY
CINCH_INLINE int64_t cinch_rowsum_drain_terms(cinch_rowsum *w, int sorted, cinch_index *crd, cinch_value *vals) {
  return cinch_hash_drain(w, sorted, crd, crd, 0, vals);
}
#elif CINCH_WITH_QSORT
CINCH_INLINE int64_t cinch_rowsum_drain_terms(cinch_rowsum *w, int sorted, cinch_index *crd, cinch_value *vals) {
#if !CINCH_WITH_DENSE_ONLY
  if (cinch_rowsum_shuns_array(w)) return cinch_hash_drain(w, sorted, crd, crd, 0, vals);
#endif
  return cinch_array_ready(w, vals != NULL) ? cinch_array_drain_list(w, sorted, crd, vals) : 0;
}
#else
CINCH_OUTLINE int64_t cinch_rowsum_drain_terms(cinch_rowsum *w, int sorted, cinch_index *crd, cinch_value *vals) {
  int64_t low, high;
#if !CINCH_WITH_DENSE_ONLY
  if (w->storage == CINCH_ANY && w->end == w->terms + 1 && (!w->scattered || cinch_term_rises(w->terms)))
    return cinch_rowsum_copy(w->terms[0], crd, vals);
  if (w->storage == CINCH_ANY && !sorted && cinch_concatenation_pays(w)) return cinch_concatenate_drain(w, crd, vals);
  if (w->storage == CINCH_ANY && w->end == w->terms + 2)
    return cinch_add_rows(w->terms[0], w->terms[1], w->width, crd, vals, w->products);
  if (w->storage == CINCH_ANY && cinch_insertion_pays(w)) return cinch_insertion_drain(w, crd, vals);
#endif
#if CINCH_WITH_REUSED_ROWS
  if (!cinch_rowsum_shuns_array(w) && cinch_blocks_pay(w, vals != NULL)) {
    cinch_rowsum_range(w, 1024, &low, &high);
    if ((high - low) / 512 < w->products)
      return cinch_array_ready(w, vals != NULL) ? cinch_blocks_drain(w, low, high, crd, vals) : 0;
  }
#endif
#if !CINCH_WITH_DENSE_ONLY
  /* Without octets, sorting a row that needs no order pays only if the array would miss the cache. */
  if (w->storage == CINCH_ANY && (sorted || CINCH_HAS_OCTETS || w->width > 1 << 18) && cinch_expand_pays(w))
    return cinch_expand_drain(w, crd, vals);
  if (cinch_rowsum_shuns_array(w)) return cinch_hash_drain(w, sorted, crd, crd, 0, vals);
#endif
  if (!cinch_array_ready(w, vals != NULL)) return 0;
  cinch_rowsum_range(w, 128, &low, &high);
  if ((high - low) / 64 < w->products) return cinch_array_drain_range(w, low, high, crd, vals);
  return cinch_array_drain_list(w, sorted, crd, vals);
}
#endif

/* Writes the sum's columns, and its values unless `vals` is NULL. Returns how many. */
CINCH_INLINE int64_t cinch_rowsum_drain_as(cinch_rowsum *w, int sorted, cinch_index *crd, cinch_value *vals) {
  if (w->products == 0 || w->status) return 0;
#if !CINCH_WITH_QSORT && !CINCH_WITH_DENSE_ONLY && !CINCH_WITH_HASH_ONLY
  if (w->storage == CINCH_ANY && cinch_adds_one_entry(w)) return cinch_one_entry_drain(w, crd, vals);
#if CINCH_HAS_OCTETS
  if (w->products <= 16 && !w->is_folded && w->storage == CINCH_ANY && w->width < 1 << 28)
    return w->products <= 8 ? cinch_tiny_drain(w, 1, crd, vals) : cinch_tiny_drain(w, 2, crd, vals);
#endif
  const int64_t count = cinch_rowsum_drain_terms(w, sorted, crd, vals);
  w->recent_products += w->products - w->recent_products / 16, w->recent_entries += count - w->recent_entries / 16;
  return count;
#else
  return cinch_rowsum_drain_terms(w, sorted, crd, vals);
#endif
}

static inline int64_t cinch_rowsum_drain(cinch_rowsum *w, cinch_index *crd, cinch_value *vals) {
  return cinch_rowsum_drain_as(w, 1, crd, vals);
}

static inline int64_t cinch_rowsum_drain_unsorted(cinch_rowsum *w, cinch_index *crd, cinch_value *vals) {
  return cinch_rowsum_drain_as(w, 0, crd, vals);
}

/* Writes the sum's values at `count` columns, which are its whole pattern in any order. */
CINCH_OUTLINE void cinch_rowsum_gather(cinch_rowsum *w, const cinch_index *crd, int64_t count, cinch_value *vals) {
  if (count == 0 || w->status) return;
#if CINCH_WITH_HASH_ONLY
  cinch_hash_drain(w, 0, NULL, crd, count, vals);
#else
#if !CINCH_WITH_QSORT && !CINCH_WITH_DENSE_ONLY
  /* Where the array would miss the cache, drain a short row as usual and hope for the same order. */
  if (w->storage == CINCH_ANY && w->width > 1 << 18 && w->products <= 256 && cinch_rowsum_buffer(w, 256) &&
      cinch_rowsum_drain(w, w->crd, w->vals) == count && !memcmp(crd, w->crd, (size_t)count * sizeof *crd)) {
    memcpy(vals, w->vals, (size_t)count * sizeof *vals);
    return;
  }
#endif
#if !CINCH_WITH_DENSE_ONLY
  if (cinch_rowsum_shuns_array(w)) {
    cinch_hash_drain(w, 0, NULL, crd, count, vals);
    return;
  }
#endif
  if (!cinch_array_ready(w, 1)) return;
#if CINCH_WITH_REUSED_ROWS && !CINCH_WITH_QSORT
  if (cinch_blocks_pay(w, 1))
    cinch_blocks_scatter(w, CINCH_SUM, 0);
  else
    cinch_array_scatter(w, CINCH_SUM, NULL);
#else
  cinch_array_scatter(w, CINCH_SUM, NULL);
#endif
  cinch_array_take(w->sums, crd, count, vals);
#endif
}

/* Writes the entries under a sorted mask, times its values, in order. Needs room for `mask_count` entries. */
static inline int64_t cinch_rowsum_drain_masked(cinch_rowsum *w, const cinch_index *mask_crd,
                                                const cinch_value *mask_vals, int64_t mask_count, cinch_index *crd,
                                                cinch_value *vals) {
  if (w->products == 0 || mask_count == 0 || w->status) return 0;
  const int marking = !cinch_rowsum_shuns_array(w) && mask_count < 16 * w->products;
  if (marking && !cinch_array_ready(w, vals != NULL)) return 0;
#if CINCH_WITH_REUSED_ROWS
  if (marking && w->products < 8 * mask_count * (w->end - w->terms) && cinch_blocks_pay(w, vals != NULL))
    return cinch_mask_drain_blocks(w, mask_crd, mask_vals, mask_count, crd, vals);
#endif
  return cinch_mask_drain(w, marking, mask_crd, mask_vals, mask_count, crd, vals);
}

/* Writes the entries outside a sorted mask, in order. The array's methods skip its columns as they list the rest. */
static inline int64_t cinch_rowsum_drain_outside(cinch_rowsum *w, const cinch_index *mask_crd, int64_t mask_count,
                                                 cinch_index *crd, cinch_value *vals) {
  w->excluded = cinch_term_of(CINCH_ONE, mask_crd, NULL, 0, mask_count);
  const int64_t count = cinch_rowsum_drain(w, crd, vals);
  int64_t first = count;
  cinch_matches matches;
  cinch_matches_open(&matches, 0, count, 0, w->excluded.count);
  for (w->excluded.count = 0; cinch_match(&matches, crd, mask_crd);) {
    first = cinch_least(first, matches.left[0]);
    for (int64_t m = 0; m < matches.count; m++) crd[matches.left[m]] = -1;
  }
  int64_t kept = first;
  for (int64_t p = first; p < count; p++) {
    const cinch_index j = crd[p];
    if (vals) vals[kept] = vals[p];
    crd[kept] = j, kept += j >= 0;
  }
  return kept;
}
