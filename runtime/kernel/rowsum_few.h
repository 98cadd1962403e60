/* Sums a handful of rows, as adding matrices does. Two short methods serve, and keep such kernels small. */
#pragma once

#include "rowsum_array.h"

#if CINCH_WITH_FEW_ROWS
/* Drains a sparse sum by taking the least column of any term, again and again. */
CINCH_INLINE int64_t cinch_few_merge(cinch_rowsum *w, cinch_index *restrict crd, cinch_value *restrict vals) {
  cinch_index heads[CINCH_MOST_ROWS], last = -1;
  int64_t terms = w->end - w->terms, count = -1;
  for (int64_t t = 0; t < terms; t++) heads[t] = w->terms[t].crd[0];
  for (int64_t left = w->products; left > 0; left--) {
    int64_t from = 0;
    cinch_index j = heads[0];
    for (int64_t t = 1; t < terms; t++) from = heads[t] < j ? t : from, j = heads[t] < j ? heads[t] : j;
    cinch_term *term = &w->terms[from];
    crd[count += j != last] = j;
    if (vals) vals[count] = cinch_add(j != last ? CINCH_ZERO : vals[count], cinch_mul(term->scale, *term->vals++));
    term->crd += --term->count > 0;
    heads[from] = *term->crd | (term->count ? 0 : CINCH_INDEX_MAX), last = j;
  }
  return count + 1;
}

/* Writes the sum's columns in order, and its values unless `vals` is NULL. Returns how many. */
CINCH_OUTLINE int64_t cinch_rowsum_drain(cinch_rowsum *w, cinch_index *crd, cinch_value *vals) {
  int64_t low, high, count = 0;
  cinch_rowsum_range(w, 16, &low, &high);
  if (high - low >= 48 * w->products || cinch_rowsum_shuns_array(w)) return cinch_few_merge(w, crd, vals);
  if (w->products == 0 || !cinch_array_ready(w, vals != NULL)) return 0;
  vals ? cinch_array_scatter(w, CINCH_SUM | CINCH_MARK, NULL) : cinch_array_scatter(w, CINCH_MARK, NULL);
  for (int64_t base = low & -64; base <= high; base += 64)
    count += cinch_list_bits(cinch_nonzero_bytes(w->seen + base), (cinch_index)base, crd + count);
  memset(w->seen + low, 0, (size_t)(high - low + 1));
  if (vals) cinch_array_take(w->sums, crd, count, vals);
  return count;
}

/* Writes the sum's values at `count` sorted columns, which are its whole pattern. */
CINCH_OUTLINE void cinch_rowsum_gather(cinch_rowsum *w, const cinch_index *crd, int64_t count, cinch_value *vals) {
  if (cinch_rowsum_shuns_array(w)) {
    if (cinch_rowsum_buffer(w, w->products))
      memcpy(vals, w->vals, (size_t)cinch_least(count, cinch_rowsum_drain(w, w->crd, w->vals)) * sizeof *vals);
  } else if (cinch_array_ready(w, 1)) {
    cinch_array_scatter(w, CINCH_SUM, NULL);
    cinch_array_take(w->sums, crd, count, vals);
  }
}
#endif
