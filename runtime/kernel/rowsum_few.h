/* Sums a handful of rows, as adding matrices does. Two short methods serve, and keep such kernels small. */
#pragma once

#include "rowsum_array.h"

#if CINCH_WITH_FEW_ROWS
/* Drains a sparse sum by taking the least head again and again: a 32-bit column above its term's number. */
CINCH_INLINE int64_t cinch_few_merge(cinch_rowsum *w, cinch_index *restrict crd, cinch_value *restrict vals) {
  volatile int64_t heads[CINCH_MOST_ROWS]; /* a vector load would wait for the last store */
  int64_t terms = w->end - w->terms, count = -1, last = -1;
  for (int64_t t = 0; t < terms; t++) heads[t] = (int64_t)*w->terms[t].crd << 8 | t;
  for (int64_t left = w->products; left > 0; left--) {
    int64_t head = INT64_MAX;
    for (int64_t t = 0; t < terms; t++) head = cinch_least(head, heads[t]);
    cinch_term *term = &w->terms[head & 255];
    const int64_t j = head >> 8, more = --term->count > 0;
    heads[head & 255] = (int64_t) * (term->crd += more) << 8 | (head & 255) | (1 - more) << 62;
    crd[count += j != last] = (cinch_index)j;
    if (vals) vals[count] = cinch_add(j != last ? CINCH_ZERO : vals[count], cinch_mul(term->scale, *term->vals++));
    last = j;
  }
  return count + 1;
}

/* Writes the sum's columns in order, and its values unless `vals` is NULL. Returns how many. */
CINCH_OUTLINE int64_t cinch_rowsum_drain(cinch_rowsum *w, cinch_index *crd, cinch_value *vals) {
  int64_t low, high, count = 0;
  cinch_rowsum_range(w, 16, &low, &high);
  if ((high - low) / 4096 >= w->products || cinch_rowsum_shuns_array(w)) return cinch_few_merge(w, crd, vals);
  if (w->products == 0 || !cinch_array_ready(w, vals != NULL)) return 0;
  vals ? cinch_array_scatter(w, CINCH_SUM | CINCH_MARK, NULL) : cinch_array_scatter(w, CINCH_MARK, NULL);
  for (int64_t group = low / 4096 * 64; group <= high / 64; group += 64) {
    for (uint64_t runs = cinch_nonzero_bytes(w->runs + group); runs; runs &= runs - 1) {
      const int64_t run = group + CINCH_LOWEST_BIT(runs);
      count += cinch_list_bits(cinch_nonzero_bytes(w->seen + 64 * run), (cinch_index)(64 * run), crd + count);
      memset(w->seen + 64 * run, 0, 64), w->runs[run] = 0;
    }
  }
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
