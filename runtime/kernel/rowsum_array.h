/* Sums a row in a dense array. No loop branches on whether a column is new. */
#pragma once

#include "rowsum_octets.h"
#include "rowsum_sort.h"
#include "search.h"

CINCH_OUTLINE int cinch_array_allocate(cinch_rowsum *w, int with_values) {
  const int64_t size = (cinch_least(w->width, INT64_MAX / 2) | 63) + 1;
  if (!w->seen && !w->status && (w->seen = cinch_allocate_zeroed(size + size / 8 + 64, 1))) w->marks = w->seen + size;
  if (with_values && !w->status && (w->sums = cinch_allocate(size, sizeof *w->sums))) cinch_fill(w->sums, size);
  if (!w->seen || (with_values && !w->sums)) w->status = CINCH_NO_MEMORY;
  return !w->status;
}

/* Allocates the arrays on first use. Returns 0 on failure. */
static inline int cinch_array_ready(cinch_rowsum *w, int with_values) {
  return (w->seen && (w->sums || !with_values)) || cinch_array_allocate(w, with_values);
}

/* What a scatter does at each column: add to its sum, mark it as seen, list it if it is new. */
enum { CINCH_SUM = 1, CINCH_MARK = 2, CINCH_LIST = 4 };

#define CINCH_EACH_OF(n, count)                                                                                        \
  CINCH_UNROLL(4)                                                                                                      \
  for (int n = 0; n < (count); n++)

/* Scatters up to four distinct columns. The loads come first, and then the stores to one array after another, since
 * neighbouring stores to one cache line may retire together. Returns the new length of `list`. */
CINCH_INLINE int64_t cinch_array_step(const cinch_term *term, int64_t p, int count, int does, cinch_value *sums,
                                      uint8_t *seen, cinch_index *list, int64_t listed) {
  int64_t j[4] = {0}, is_new[4] = {0};
  cinch_value sum[4] = {0};
  CINCH_EACH_OF (n, count) {
    j[n] = term->crd[p + n];
    if (does & CINCH_SUM) sum[n] = cinch_add(sums[j[n]], cinch_scaled(term->scale, term->vals[p + n]));
    if (does & CINCH_LIST) is_new[n] = 1 - seen[j[n]];
  }
  CINCH_EACH_OF (n, count)
    if (does & CINCH_SUM) sums[j[n]] = sum[n];
  CINCH_EACH_OF (n, count)
    if (does & CINCH_LIST) list[listed] = (cinch_index)j[n], listed += is_new[n];
  CINCH_EACH_OF (n, count)
    if (does & CINCH_MARK) seen[j[n]] = 1;
  return listed;
}

/* Scatters all terms, and returns how many columns it listed. */
CINCH_INLINE int64_t cinch_array_scatter(cinch_rowsum *w, int does, cinch_index *list) {
  cinch_value *sums = w->sums;
  uint8_t *seen = w->seen;
  const int is_distinct = !w->scattered;
  int64_t listed = 0;
  for (const cinch_term *next = w->terms, *end = w->end; next < end; next++) {
    const cinch_term term = *next;
    int64_t p = 0;
    for (; is_distinct && p + 4 <= term.count; p += 4)
      listed = cinch_array_step(&term, p, 4, does, sums, seen, list, listed);
    for (; p < term.count; p++) listed = cinch_array_step(&term, p, 1, does, sums, seen, list, listed);
  }
  return listed;
}

/* Moves the sums at the given columns out of the array. */
CINCH_INLINE void cinch_array_take(cinch_value *restrict sums, const cinch_index *crd, int64_t count,
                                   cinch_value *restrict vals) {
  for (int64_t p = 0; p < count; p++) {
    int64_t j = crd[p];
    CINCH_OPAQUE(j);
    CINCH_PREFETCH(CINCH_OFFSET(vals, p + 256));
    vals[p] = sums[j], sums[j] = CINCH_ZERO;
  }
}

/* Lists in order the places from `low` to `high` whose bytes are not zero. */
CINCH_OUTLINE int64_t cinch_array_scan(cinch_rowsum *w, const uint8_t *bytes, int64_t low, int64_t high,
                                       cinch_index *restrict list) {
  uint64_t *restrict words = cinch_rowsum_room(w, &w->spare, (high - low) / 32, sizeof *words);
  int64_t used = 0, count = 0;
  for (int64_t base = low & -64; words && base <= high; base += 64) {
    words[used] = cinch_nonzero_bytes(bytes + base), words[used + 1] = (uint64_t)base;
    used += words[used] ? 2 : 0;
  }
  for (int64_t word = 0; word < used; word += 2)
    count += cinch_list_bits(words[word], (cinch_index)words[word + 1], list + count);
  return count;
}

/* Unmarks the excluded columns, unless there are too many to go through. */
static inline void cinch_array_exclude(cinch_rowsum *w, int with_values) {
  if (w->excluded.count > w->products) return;
  for (int64_t p = 0; p < w->excluded.count; p++) {
    const cinch_index j = w->excluded.crd[p];
    w->marks[j >> 3] &= (uint8_t) ~(1 << (j & 7));
    if (with_values) w->sums[j] = CINCH_ZERO;
  }
  w->excluded.count = 0;
}

/* Drains the columns from `low` to `high` that are set in `w->marks`, eight at a time. */
CINCH_OUTLINE int64_t cinch_array_drain_marks(cinch_rowsum *w, int64_t low, int64_t high, cinch_index *restrict crd,
                                              cinch_value *restrict vals) {
  cinch_array_exclude(w, vals != NULL);
  cinch_index *order = cinch_rowsum_room(w, &w->keys, (high - low) / 8 + 2, sizeof *order);
  const int64_t blocks = order ? cinch_array_scan(w, w->marks, low / 8, high / 8, order) : 0;
  const uint8_t *marks = w->marks;
  cinch_value *restrict sums = w->sums;
  int64_t count = 0;
  for (int64_t b = 0; b < blocks; b++) {
    const int64_t first = 8 * (int64_t)order[b];
    const uint8_t mask = marks[order[b]];
    CINCH_PREFETCH(CINCH_OFFSET(crd, count + 256));
#if CINCH_HAS_OCTETS
    if (vals) {
      CINCH_PREFETCH(CINCH_OFFSET(vals, count + 256));
      cinch_octet_compress(vals + count, mask, cinch_octet_load(sums + first));
      cinch_octet_store(sums + first, cinch_octet_zero());
    }
#endif
#if CINCH_AVX512
#if CINCH_WITH_INDEX64
    const __m512i columns = _mm512_or_si512(_mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7), _mm512_set1_epi64(first));
    _mm512_storeu_si512(crd + count, _mm512_mask_compress_epi64(CINCH_BLANK(__m512i), mask, columns));
#else
    const __m256i columns = _mm256_or_si256(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), _mm256_set1_epi32((int)first));
    _mm256_storeu_si256((void *)(crd + count), _mm256_mask_compress_epi32(CINCH_BLANK(__m256i), mask, columns));
#endif
    count += cinch_count_bits(mask);
#else
    for (int lane = 0; lane < 8; lane++) crd[count] = (cinch_index)(first + lane), count += mask >> lane & 1;
#endif
  }
  if (vals && !CINCH_HAS_OCTETS) cinch_array_take(sums, crd, count, vals);
  memset(w->marks + low / 8, 0, (size_t)(high / 8 - low / 8 + 1));
  return count;
}

/* Drains a row that fills enough of its range for a scan to beat a sort. */
CINCH_OUTLINE int64_t cinch_array_drain_range(cinch_rowsum *w, int64_t low, int64_t high, cinch_index *crd,
                                              cinch_value *vals) {
  vals ? cinch_array_scatter(w, CINCH_SUM | CINCH_MARK, NULL) : cinch_array_scatter(w, CINCH_MARK, NULL);
  uint8_t *seen = w->seen;
#if CINCH_AVX512
  for (uint8_t *at = seen + (low & -64), *mark = w->marks + low / 64 * 8; at <= seen + high; at += 64, mark += 8) {
    const uint64_t bits = cinch_nonzero_bytes(at);
    memcpy(mark, &bits, sizeof bits);
    _mm512_storeu_si512(at, _mm512_setzero_si512());
  }
  return cinch_array_drain_marks(w, low, high, crd, vals);
#else
  const int64_t count = cinch_array_scan(w, seen, low, high, crd);
  memset(seen + low, 0, (size_t)(high - low + 1));
  if (vals) cinch_array_take(w->sums, crd, count, vals);
  return count;
#endif
}

/* Drains a row by listing each column when it is first touched. */
CINCH_OUTLINE int64_t cinch_array_drain_list(cinch_rowsum *w, int sorted, cinch_index *crd, cinch_value *vals) {
  const int64_t count = vals ? cinch_array_scatter(w, CINCH_SUM | CINCH_MARK | CINCH_LIST, crd)
                             : cinch_array_scatter(w, CINCH_MARK | CINCH_LIST, crd);
  uint8_t *restrict seen = w->seen;
  for (int64_t p = 0; p < count; p++) seen[crd[p]] = 0;
  if (sorted) cinch_sort_columns(w, crd, count);
  if (vals) cinch_array_take(w->sums, crd, count, vals);
  return count;
}
