/* Sums a row of at most sixteen products without leaving the registers. */
#pragma once

#include "rowsum_network.h"
#include "rowsum_octets.h"
#include "rowsum_state.h"

#if CINCH_HAS_OCTETS
/* Adds each value to the one `distance` lanes up, where `linked` says that they share a column. */
CINCH_INLINE unsigned cinch_tiny_fold(cinch_octet *v, int octets, unsigned linked, int distance) {
  const __m512i from = _mm512_add_epi64(_mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7), _mm512_set1_epi64(8 - distance));
  if (octets > 1) v[1] = cinch_octet_add(v[1], (__mmask8)(linked >> 8), cinch_octet_pick(v[0], from, v[1]));
  if (distance < 8) v[0] = cinch_octet_add(v[0], (__mmask8)linked, cinch_octet_pick(v[0], from, v[0]));
  return linked & linked << distance;
}

/* Drains a row of up to 8 * `octets` products, whose columns are below 2^28 - 1. */
CINCH_INLINE int64_t cinch_tiny_drain(const cinch_rowsum *w, int octets, cinch_index *crd, cinch_value *vals) {
  __m512i keys = _mm512_set1_epi32(-1);
  cinch_octet v[2] = {cinch_octet_zero(), cinch_octet_zero()};
  const cinch_term *term = w->terms;
  CINCH_PREFETCH(CINCH_OFFSET(crd, 128)), CINCH_PREFETCH(CINCH_OFFSET(vals, 128));
  for (int64_t at = 0; at < w->products; at += term++->count) {
    /* Loading from before the row puts its entries in their lanes; the mask keeps the rest from being read. */
    const __mmask16 lanes = (__mmask16)(((1U << term->count) - 1) << at);
    keys = cinch_columns_merge(keys, lanes, CINCH_OFFSET(term->crd, -at), octets);
    for (int o = 0; vals && o < octets; o++) {
      const __mmask8 half = (__mmask8)(lanes >> 8 * o);
      const cinch_octet values = cinch_octet_load_lanes(half, CINCH_OFFSET(term->vals, 8 * o - at));
      v[o] = cinch_octet_blend(half, v[o], cinch_octet_scale(term->scale, values));
    }
  }
  keys = _mm512_or_si512(_mm512_slli_epi32(keys, 4), cinch_keys_count());
  cinch_network_merge(&keys, 1, 1), cinch_network_merge(&keys, 1, 2), cinch_network_merge(&keys, 1, 4);
  if (octets > 1) cinch_network_merge(&keys, 1, 8);
  const __m512i columns = _mm512_srli_epi32(keys, 4);
  unsigned linked = _mm512_cmpeq_epi32_mask(columns, _mm512_alignr_epi32(columns, _mm512_set1_epi32(-1), 15));
  const unsigned used = (1U << w->products) - 1, last = ~((linked &= used) >> 1) & used;
  cinch_columns_store(crd, _mm512_mask_compress_epi32(CINCH_BLANK(__m512i), (__mmask16)last, columns));
  if (!vals) return cinch_count_bits(last);
  const cinch_octet low = cinch_octet_pick(v[0], _mm512_cvtepu32_epi64(_mm512_castsi512_si256(keys)), v[1]);
  v[1] = cinch_octet_pick(v[0], _mm512_cvtepu32_epi64(_mm512_extracti64x4_epi64(keys, 1)), v[1]), v[0] = low;
  linked = cinch_tiny_fold(v, octets, cinch_tiny_fold(v, octets, linked, 1), 2);
  if (linked) cinch_tiny_fold(v, octets, cinch_tiny_fold(v, octets, linked, 4), 8);
  cinch_octet_compress(vals, (__mmask8)last, v[0]);
  if (octets > 1) cinch_octet_compress(vals + cinch_count_bits(last & 255), (__mmask8)(last >> 8), v[1]);
  return cinch_count_bits(last);
}
#endif
