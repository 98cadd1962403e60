/* Sums a row in a dense array. No loop branches on whether a column is new. */
#pragma once

#include "rowsum_lanes.h"
#include "rowsum_sort.h"

/* Allocates the arrays on first use. Returns 0 on failure. */
static inline int cinch_array_ready(cinch_rowsum *w, int with_values) {
  if (w->seen && (w->sums || !with_values)) return 1;
  const int64_t size = cinch_least(w->width, INT64_MAX / 2) + 128;
  if (!w->seen && !w->status) w->seen = cinch_allocate_zeroed(size, 1);
  if (with_values && !w->status && (w->sums = cinch_allocate(size, sizeof *w->sums))) cinch_fill(w->sums, size);
  if (!w->seen || (with_values && !w->sums)) w->status = CINCH_NO_MEMORY;
  return !w->status;
}

/* Adds up the terms. As asked, it marks the columns seen, and lists them in `crd` and returns how many. */
CINCH_INLINE int64_t cinch_array_scatter(cinch_rowsum *w, int summing, int marking, int listing,
                                         cinch_index *restrict crd) {
  cinch_value *restrict sums = w->sums;
  uint8_t *restrict seen = w->seen;
  int64_t count = 0;
  for (const cinch_term *next = w->terms, *end = next + w->count; next < end; next++) {
    const cinch_term term = *next;
    for (int64_t p = 0; p < term.count; p++) {
      const cinch_index j = term.crd[p];
      if (summing) sums[j] = cinch_add(sums[j], cinch_mul(term.scale, term.vals[p]));
      if (listing) crd[count] = j, count += 1 - seen[j];
      if (marking) seen[j] = 1;
    }
  }
  return count;
}

/* Moves the sums at the given columns out of the array. */
CINCH_INLINE void cinch_array_take(cinch_value *restrict sums, const cinch_index *crd, int64_t count,
                                   cinch_value *restrict vals) {
  CINCH_UNROLL(4)
  for (int64_t p = 0; p < count; p++) vals[p] = sums[crd[p]], sums[crd[p]] = CINCH_ZERO;
}

/* Lists the marked places from `low` to `high`, in order. */
CINCH_OUTLINE int64_t cinch_array_scan(cinch_rowsum *w, int64_t low, int64_t high, cinch_index *restrict crd) {
  const uint8_t *seen = w->seen;
  uint64_t *restrict words = cinch_rowsum_room(w, &w->spare, (high - low) / 32, sizeof *words);
  int64_t used = 0, count = 0;
  for (int64_t base = low & -64; words && base <= high; base += 64) {
    words[used] = cinch_nonzero_bytes(seen + base), words[used + 1] = (uint64_t)base;
    used += words[used] ? 2 : 0;
  }
  for (int64_t word = 0; word < used; word += 2) {
    uint64_t bits = words[word];
    const cinch_index base = (cinch_index)words[word + 1];
#if CINCH_WITH_INDEX64
#else
#if CINCH_AVX512
    __m512i columns = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    columns = _mm512_add_epi32(columns, _mm512_set1_epi32(base));
    for (int quarter = 0; quarter < 4; quarter++, bits >>= 16) {
      _mm512_storeu_si512(crd + count, _mm512_maskz_compress_epi32((__mmask16)bits, columns));
      count += cinch_count_bits(bits & 0xffff), columns = _mm512_add_epi32(columns, _mm512_set1_epi32(16));
    }
    continue;
#endif
#endif
    cinch_index *out = crd + count;
    count += cinch_count_bits(bits);
    do
      for (int lane = 0; lane < 4; lane++, bits &= bits - 1) *out++ = base + cinch_lowest_bit(bits);
    while (bits);
  }
  return count;
}

/* Drains a row that fills enough of its range for a scan to beat a sort. */
CINCH_OUTLINE int64_t cinch_array_drain_range(cinch_rowsum *w, int64_t low, int64_t high, cinch_index *crd,
                                              cinch_value *vals) {
  vals ? cinch_array_scatter(w, 1, 1, 0, NULL) : cinch_array_scatter(w, 0, 1, 0, NULL);
  const int64_t count = cinch_array_scan(w, low, high, crd);
  memset(w->seen + low, 0, (size_t)(high - low + 1));
  if (vals) cinch_array_take(w->sums, crd, count, vals);
  return count;
}

/* Drains a row by listing each column when it is first touched. */
CINCH_OUTLINE int64_t cinch_array_drain_list(cinch_rowsum *w, int sorted, cinch_index *crd, cinch_value *vals) {
  const int64_t count = vals ? cinch_array_scatter(w, 1, 1, 1, crd) : cinch_array_scatter(w, 0, 1, 1, crd);
  uint8_t *restrict seen = w->seen;
  for (int64_t p = 0; p < count; p++) seen[crd[p]] = 0;
  if (sorted) cinch_sort_columns(w, crd, count);
  if (vals) cinch_array_take(w->sums, crd, count, vals);
  return count;
}
