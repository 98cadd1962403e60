/* Sums a handful of products by inserting each in its place, where registers cannot hold them all or would wait. */
#pragma once

#include "rowsum_octets.h"
#include "rowsum_state.h"

static inline int cinch_insertion_pays(const cinch_rowsum *w) { return !CINCH_HAS_OCTETS && w->products <= 10; }

static inline int64_t cinch_insertion_drain(const cinch_rowsum *w, cinch_index *crd, cinch_value *vals) {
  int64_t count = 0;
  for (const cinch_term *term = w->terms; term < w->end; term++) {
    for (int64_t p = 0; p < term->count; p++) {
      const cinch_index j = term->crd[p];
      int64_t at = count;
      while (at > 0 && crd[at - 1] > j) at--;
      if (at > 0 && crd[at - 1] == j) {
        if (vals) vals[at - 1] = cinch_add(vals[at - 1], cinch_scaled(term->scale, term->vals[p]));
        continue;
      }
      for (int64_t q = count++; q > at; q--) {
        CINCH_OPAQUE(q);
        crd[q] = crd[q - 1];
        if (vals) vals[q] = vals[q - 1];
      }
      crd[at] = j;
      if (vals) vals[at] = cinch_scaled(term->scale, term->vals[p]);
    }
  }
  return count;
}

/* Whether the sum is a short row and one entry that was just staged, as when a diagonal is added. A vector load of that
 * entry would wait for its store to finish. */
static inline int cinch_adds_one_entry(const cinch_rowsum *w) {
  return w->staged.size == 1 && w->end == w->terms + 2 && w->products <= 32;
}

CINCH_OUTLINE int64_t cinch_one_entry_drain(const cinch_rowsum *w, cinch_index *restrict crd,
                                            cinch_value *restrict vals) {
  const int comes_last = w->terms[1].count == 1;
  const cinch_term row = w->terms[!comes_last], entry = w->terms[comes_last];
  const cinch_index column = *entry.crd;
  int64_t at = 0, is_new = 1;
  for (int64_t p = 0; p < row.count; p++) {
    const cinch_index j = row.crd[p];
    at += j < column, is_new &= j != column;
    const int64_t to = p + (is_new & (j > column));
    crd[to] = j;
    if (vals) vals[to] = cinch_scaled(row.scale, row.vals[p]);
  }
  crd[at] = column;
  if (vals) {
    const cinch_value value = cinch_scaled(entry.scale, *entry.vals);
    vals[at] = is_new ? value : comes_last ? cinch_add(vals[at], value) : cinch_add(value, vals[at]);
  }
  return row.count + is_new;
}
