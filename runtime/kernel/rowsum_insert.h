/* Sums a handful of products by inserting each in its place, where registers cannot hold them all. */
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
