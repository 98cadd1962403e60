/* Adds two sorted rows by merging them, with no branch on their order. */
#pragma once

#include "choice.h"
#include "rowsum_network.h"
#include "rowsum_octets.h"
#include "rowsum_term.h"

#if CINCH_HAS_OCTETS
/* Fills the given lanes from the term's next values, and steps over them. Some processors do not see a stream in
 * masked loads, so it is fetched ahead. */
CINCH_INLINE cinch_octet cinch_pair_take(cinch_term *term, __mmask8 lanes) {
  CINCH_PREFETCH(CINCH_OFFSET(term->vals, 128));
  if (sizeof *term->vals > 8) CINCH_PREFETCH(CINCH_OFFSET(term->vals, 132));
  const cinch_octet values = cinch_octet_scale(term->scale, cinch_octet_expand(lanes, term->vals));
  term->vals = CINCH_OFFSET(term->vals, cinch_count_bits(lanes));
  return values;
}

/* Merges as much of the next eight entries of each as is sure to come first. A key is a column above its row's bit. */
CINCH_INLINE int64_t cinch_pair_step(cinch_term *a, cinch_term *b, cinch_index *crd, cinch_value *vals, int64_t at,
                                     int64_t room) {
  const __m512i none = _mm512_set1_epi32(-1), one = _mm512_set1_epi32(1);
  const __mmask16 of_a = cinch_first_lanes(a->count) & 255, of_b = (__mmask16)(cinch_first_lanes(b->count) << 8);
  CINCH_PREFETCH(CINCH_OFFSET(a->crd, 128)), CINCH_PREFETCH(CINCH_OFFSET(b->crd, 128));
  __m512i keys = cinch_columns_merge(cinch_columns_merge(none, of_a, a->crd, 2), of_b, CINCH_OFFSET(b->crd, -8), 2);
  const __m512i limit = _mm512_min_epu32(_mm512_permutexvar_epi32(_mm512_set1_epi32(7), keys),
                                         _mm512_permutexvar_epi32(_mm512_set1_epi32(15), keys));
  const unsigned taken = _mm512_mask_cmple_epu32_mask(of_a | of_b, keys, limit);
  const int from_a = cinch_count_bits(taken & 255), from_b = cinch_count_bits(taken >> 8);
  a->crd = CINCH_OFFSET(a->crd, from_a), a->count -= from_a, b->crd = CINCH_OFFSET(b->crd, from_b), b->count -= from_b;
  keys =
      _mm512_mask_or_epi32(none, (__mmask16)taken, _mm512_add_epi32(keys, keys), _mm512_maskz_mov_epi32(0xff00, one));
  cinch_network_merge(&keys, 1, 8);
  const __m512i columns = _mm512_srli_epi32(keys, 1);
  const __mmask16 first = _mm512_mask_cmpneq_epi32_mask(cinch_first_lanes(from_a + from_b), columns,
                                                        _mm512_alignr_epi32(columns, none, 15));
  const __m512i firsts = _mm512_mask_compress_epi32(none, first, keys);
  const int count = (int)cinch_least(cinch_count_bits(first), room - at);
  const unsigned used = (1U << count) - 1;
  if (crd) CINCH_PREFETCH(CINCH_OFFSET(crd, at + 256));
  if (crd) cinch_columns_store_lanes(crd + at, (__mmask16)used, _mm512_srli_epi32(firsts, 1));
  if (!vals) return count;
  const __m512i lasts =
      _mm512_mask_compress_epi32(CINCH_BLANK(__m512i), (__mmask16)(first >> 1 | 1U << (from_a + from_b) >> 1), keys);
  const unsigned in_a = _mm512_testn_epi32_mask(firsts, one), in_b = _mm512_test_epi32_mask(lasts, one);
  CINCH_UNROLL(2)
  for (int half = 0; half < 16; half += 8) {
    const __mmask8 left = (__mmask8)(in_a >> half), right = (__mmask8)(in_b >> half);
    const cinch_octet x = cinch_pair_take(a, left), y = cinch_pair_take(b, right);
    CINCH_PREFETCH(CINCH_OFFSET(vals, at + half + 256));
    if (sizeof *vals > 8) CINCH_PREFETCH(CINCH_OFFSET(vals, at + half + 260));
    cinch_octet_store_lanes((void *)((uintptr_t)(vals + at) + (size_t)half * sizeof *vals), (__mmask8)(used >> half),
                            cinch_octet_add(cinch_octet_blend(left, y, x), left & right, y));
  }
  return count;
}
#endif

/* Writes at most `room` entries of a + b, whose columns are below `width`, and nothing after them. Returns how many.
 * Either of `crd` and `vals` may be NULL. */
CINCH_INLINE int64_t cinch_add_rows(cinch_term a, cinch_term b, int64_t width, cinch_index *restrict crd,
                                    cinch_value *restrict vals, int64_t room) {
  int64_t count = 0, p = 0, q = 0;
#if CINCH_HAS_OCTETS
  if (sizeof *crd == 4 || width <= INT32_MAX) {
    while ((a.count | b.count) && count < room) count += cinch_pair_step(&a, &b, crd, vals, count, room);
    return count;
  }
#endif
  (void)width;
  for (; p < a.count && q < b.count && count < room; count++) {
    const cinch_index left = a.crd[p], right = b.crd[q];
    const int64_t in_a = left <= right, in_b = right <= left;
    if (crd) crd[count] = left < right ? left : right;
    if (vals) {
      const cinch_value x = cinch_scaled(a.scale, a.vals[p]), y = cinch_scaled(b.scale, b.vals[q]);
      vals[count] = cinch_choose(in_a, cinch_choose(in_b, cinch_add(x, y), x), y);
    }
    p += in_a, q += in_b;
  }
  if (q < b.count) a = b, p = q;
  for (; p < a.count && count < room; p++, count++) {
    if (crd) crd[count] = a.crd[p];
    if (vals) vals[count] = cinch_scaled(a.scale, a.vals[p]);
  }
  return count;
}
