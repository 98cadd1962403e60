/* Sums only the entries under a mask. */
#pragma once

#include "fiber.h"
#include "rowsum_array.h"

/* Adds a term to the sums at the mask's positions, by searching the longer of the two rows for the shorter's columns.
 */
static void cinch_mask_search(cinch_term term, const cinch_index *mask, int64_t mask_count, cinch_index *hit,
                              cinch_value *vals) {
  for (int64_t p = 0, m = 0; p < term.count && m < mask_count;) {
    if (term.crd[p] == mask[m]) {
      if (vals) vals[m] = cinch_add(vals[m], cinch_mul(term.scale, term.vals[p]));
      hit[m++] = 1, p++;
    } else if (term.crd[p] < mask[m]) {
      p = term.count > 4 * mask_count ? cinch_bisect(term.crd, p, term.count, mask[m]) : p + 1;
    } else {
      m = mask_count > 4 * term.count ? cinch_bisect(mask, m, mask_count, term.crd[p]) : m + 1;
    }
  }
}

/* Lists the positions of a term whose columns are marked, stopping soon after column `high`. Returns how many. */
CINCH_INLINE int64_t cinch_mask_filter(const uint8_t *seen, cinch_term term, int64_t high, uint32_t *restrict found) {
  int64_t count = 0;
#if CINCH_AVX512
  for (int64_t p = 0; p < term.count && term.crd[p] <= high; p += 16) {
    const __mmask16 lanes = cinch_first_lanes(term.count - p);
    const __m512i columns = cinch_columns_load(term.crd + p, lanes);
    const __mmask16 marked =
        _mm512_mask_test_epi32_mask(lanes, _mm512_i32gather_epi32(columns, seen, 1), _mm512_set1_epi32(255));
    const __m512i positions = _mm512_add_epi32(cinch_keys_count(), _mm512_set1_epi32((int)p));
    cinch_keys_store(found + count, _mm512_maskz_compress_epi32(marked, positions));
    count += cinch_count_bits(marked);
  }
#else
  for (int64_t p = 0; p < term.count && term.crd[p] <= high; p++)
    found[count] = (uint32_t)p, count += seen[term.crd[p]] != 0;
#endif
  return count;
}

/* Adds a term to the array's sums at the marked columns, whose marks become 2. */
CINCH_INLINE void cinch_mask_scatter(cinch_rowsum *w, cinch_term term, int64_t high, int with_values) {
  uint32_t *found = cinch_rowsum_room(w, &w->spare, term.count, sizeof *found);
  uint8_t *restrict seen = w->seen;
  cinch_value *restrict sums = w->sums;
  const int64_t count = found ? cinch_mask_filter(seen, term, high, found) : 0;
  for (int64_t f = 0; f < count; f++) {
    const cinch_index j = term.crd[found[f]];
    if (with_values) sums[j] = cinch_add(sums[j], cinch_mul(term.scale, term.vals[found[f]]));
    seen[j] = 2;
  }
}

/* With `marking`, the mask is marked in the array, and terms that are not far longer than it are scanned. */
static int64_t cinch_mask_drain(cinch_rowsum *w, int marking, const cinch_index *mask, const cinch_value *mask_vals,
                                int64_t mask_count, cinch_index *crd, cinch_value *vals) {
  uint8_t *seen = w->seen;
  memset(crd, 0, (size_t)mask_count * sizeof *crd);
  if (vals) cinch_fill(vals, mask_count);
  for (int64_t m = 0; marking && m < mask_count; m++) seen[mask[m]] = 1;
  for (const cinch_term *term = w->terms; term < w->terms + w->count; term++) {
    if (marking && term->count < 64 * mask_count)
      cinch_mask_scatter(w, *term, mask[mask_count - 1], vals != NULL);
    else
      cinch_mask_search(*term, mask, mask_count, crd, vals);
  }
  int64_t count = 0;
  for (int64_t m = 0; m < mask_count; m++) {
    const cinch_index j = mask[m];
    const int hit = (crd[m] != 0) | (marking && seen[j] == 2);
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
