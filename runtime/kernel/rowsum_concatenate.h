/* Sums a row in no order, where few products share a column: the terms are copied one after another, and then the
 * repeats are taken out. */
#pragma once

#include "rowsum_octets.h"
#include "rowsum_state.h"

/* Whether that should beat the other methods, judging by the rows so far. */
static inline int cinch_concatenation_pays(const cinch_rowsum *w) {
  return 8 * w->recent_entries >= 7 * w->recent_products && w->products <= cinch_least(w->width, 1 << 24) &&
         w->width <= 1 << 18;
}

CINCH_INLINE void cinch_concatenate_term(cinch_term term, cinch_index *restrict crd, cinch_value *restrict vals) {
#if CINCH_HAS_OCTETS
  int64_t p = 0;
  do {
    const __mmask8 lanes = (__mmask8)cinch_first_lanes(term.count - p);
    cinch_columns_store_eight(crd + p, lanes, term.crd + p);
    if (vals) cinch_octet_store(vals + p, cinch_octet_scale(term.scale, cinch_octet_load_lanes(lanes, term.vals + p)));
  } while ((p += 8) < term.count);
#else
  for (int64_t p = 0; p < term.count; p++) {
    crd[p] = term.crd[p];
    if (vals) vals[p] = cinch_scaled(term.scale, term.vals[p]);
  }
#endif
}

/* A column's stamp is the number of the product that first had it, counted over all rows, so none is ever cleared. */
CINCH_OUTLINE int64_t cinch_concatenate_drain(cinch_rowsum *w, cinch_index *restrict crd, cinch_value *restrict vals) {
  if (w->stamped > UINT32_MAX / 2) free(w->stamps), w->stamps = NULL;
  if (!w->stamps) w->stamps = cinch_allocate_untouched(w->width, sizeof *w->stamps), w->stamped = 1;
  cinch_index *restrict repeats = cinch_rowsum_room(w, &w->spare, w->products, sizeof *repeats);
  if (!w->stamps) w->status = CINCH_NO_MEMORY;
  if (w->status) return 0;
  int64_t count = 0, repeated = 0;
  for (const cinch_term *term = w->terms, *end = w->end; term < end; count += term++->count) {
    CINCH_PREFETCH(CINCH_OFFSET(crd, count + 256)), CINCH_PREFETCH(CINCH_OFFSET(vals, count + 256));
    vals ? cinch_concatenate_term(*term, crd + count, vals + count) : cinch_concatenate_term(*term, crd + count, NULL);
  }
  uint32_t *restrict stamps = w->stamps;
  const uint32_t first = w->stamped;
  CINCH_UNROLL(4)
  for (int64_t p = 0; p < count; p++) {
    if (CINCH_RARELY(stamps[crd[p]] >= first))
      repeats[repeated++] = (cinch_index)p;
    else
      stamps[crd[p]] = first + (uint32_t)p;
  }
  w->stamped += (uint32_t)count;
  for (int64_t r = 0; vals && r < repeated; r++) {
    cinch_value *sum = &vals[stamps[crd[repeats[r]]] - first];
    *sum = cinch_add(*sum, vals[repeats[r]]);
  }
  while (repeated--) {
    crd[repeats[repeated]] = crd[--count];
    if (vals) vals[repeats[repeated]] = vals[count];
  }
  return count;
}
