/* Sums only the entries under a mask. */
#pragma once

#include "rowsum_blocks.h"
#include "search.h"

/* Adds a term to the sums at the mask's positions, galloping through whichever of the two is behind.
 */
static void cinch_mask_search(cinch_term term, const cinch_index *mask, int64_t mask_count, cinch_index *hit,
                              cinch_value *vals) {
  for (int64_t p = 0, m = 0; p < term.count && m < mask_count;) {
    if (term.crd[p] == mask[m]) {
      if (vals) vals[m] = cinch_add(vals[m], cinch_scaled(term.scale, term.vals[p]));
      hit[m++] = 1, p++;
    } else if (term.crd[p] < mask[m]) {
      p = cinch_seek(term.crd, p + 1, term.count, mask[m]);
    } else {
      m = cinch_seek(mask, m + 1, mask_count, term.crd[p]);
    }
  }
}

/* Adds up to four of a term's entries, in the order of `cinch_array_step`. */
CINCH_INLINE void cinch_mask_step(const cinch_term *term, const cinch_index *at, int count, int with_values,
                                  cinch_value *sums, uint8_t *seen) {
  int64_t j[4] = {0};
  cinch_value sum[4] = {0};
  CINCH_EACH_OF (n, count) {
    j[n] = term->crd[at[n]];
    if (with_values) sum[n] = cinch_add(sums[j[n]], cinch_scaled(term->scale, term->vals[at[n]]));
  }
  CINCH_EACH_OF (n, count)
    if (with_values) sums[j[n]] = sum[n];
  CINCH_EACH_OF (n, count) seen[j[n]] = 3;
}

/* Adds a term to the array's sums at the columns seen, up to `high`; their bytes change from 1 to 3. */
CINCH_INLINE void cinch_mask_scatter(cinch_rowsum *w, cinch_term term, int64_t high, int with_values) {
  cinch_index *restrict found = cinch_rowsum_room(w, &w->spare, term.count, sizeof *found);
  uint8_t *restrict seen = w->seen;
  cinch_value *restrict sums = w->sums;
  int64_t count = 0, p = 0;
  if (!found) return;
  for (; p + 4 <= term.count && term.crd[p] <= high; p += 4) {
    int is_kept[4];
    CINCH_EACH_OF (n, 4) is_kept[n] = seen[term.crd[p + n]] & 1;
    CINCH_EACH_OF (n, 4) found[count] = (cinch_index)(p + n), count += is_kept[n];
  }
  for (; p < term.count && term.crd[p] <= high; p++) found[count] = (cinch_index)p, count += seen[term.crd[p]] & 1;
  int64_t f = 0;
  for (; f + 4 <= count && !w->scattered; f += 4) cinch_mask_step(&term, found + f, 4, with_values, sums, seen);
  for (; f < count; f++) cinch_mask_step(&term, found + f, 1, with_values, sums, seen);
}

/* With `marking`, the mask is marked in the array, and terms that are not far longer than it are scanned. */
static int64_t cinch_mask_drain(cinch_rowsum *w, int marking, const cinch_index *mask, const cinch_value *mask_vals,
                                int64_t mask_count, cinch_index *crd, cinch_value *vals) {
  uint8_t *seen = w->seen;
  memset(crd, 0, (size_t)mask_count * sizeof *crd);
  if (vals) cinch_fill(vals, mask_count);
  for (int64_t m = 0; marking && m < mask_count; m++) seen[mask[m]] = 1;
  for (const cinch_term *term = w->terms; term < w->end; term++) {
    if (marking && term->count < 64 * mask_count)
      cinch_mask_scatter(w, *term, mask[mask_count - 1], vals != NULL);
    else
      cinch_mask_search(*term, mask, mask_count, crd, vals);
  }
  int64_t count = 0;
  for (int64_t m = 0; m < mask_count; m++) {
    const cinch_index j = mask[m];
    const int hit = (crd[m] != 0) | (marking && seen[j] == 3);
    if (vals) {
      const cinch_value sum = marking ? cinch_add(vals[m], w->sums[j]) : vals[m];
      vals[count] = mask_vals ? cinch_mul(mask_vals[m], sum) : sum;
      if (marking) w->sums[j] = CINCH_ZERO;
    }
    if (marking) seen[j] = 0;
    crd[count] = j, count += hit;
  }
  return count;
}

#if CINCH_WITH_REUSED_ROWS
/* The same for rows whose columns cluster. */
CINCH_OUTLINE int64_t cinch_mask_drain_blocks(cinch_rowsum *w, const cinch_index *mask, const cinch_value *mask_vals,
                                              int64_t mask_count, cinch_index *crd, cinch_value *vals) {
  uint8_t *allowed = w->marks, *hits = w->seen;
  cinch_value *sums = w->sums;
  for (int64_t m = 0; m < mask_count; m++) allowed[mask[m] >> 3] |= (uint8_t)(1 << (mask[m] & 7));
  vals ? cinch_blocks_scatter(w, CINCH_SUM | CINCH_MARK, 1) : cinch_blocks_scatter(w, CINCH_MARK, 1);
  int64_t count = 0;
  for (int64_t m = 0; m < mask_count; m++) {
    const cinch_index j = mask[m];
    if (vals) vals[count] = mask_vals ? cinch_mul(mask_vals[m], sums[j]) : sums[j], sums[j] = CINCH_ZERO;
    crd[count] = j, count += hits[j >> 3] >> (j & 7) & 1;
  }
  for (int64_t m = 0; m < mask_count; m++) allowed[mask[m] >> 3] = hits[mask[m] >> 3] = 0;
  return count;
}
#endif
