/* Sums a row with no workspace: expand its products, sort them, and add up equal neighbours. A key holds a column
 * above the product's number, so the values stay where they are during the sort. */
#pragma once

#include "rowsum_lanes.h"
#include "rowsum_sort.h"

#if CINCH_WITH_REUSED_ROWS
/* Writes a term's keys, and its products if there are values, from `at` on. */
CINCH_INLINE void cinch_expand_term(cinch_term term, int64_t at, int shift, uint32_t *restrict keys,
                                    cinch_value *restrict products) {
  int64_t p = 0;
#if CINCH_AVX512
  do {
    const __mmask16 lanes = cinch_first_lanes(term.count - p);
    const __m512i columns = _mm512_sllv_epi32(cinch_columns_load(term.crd + p, lanes), _mm512_set1_epi32(shift));
    const __m512i numbers = _mm512_add_epi32(cinch_keys_count(), _mm512_set1_epi32((int)(at + p)));
    cinch_keys_store(keys + at + p, _mm512_or_si512(columns, numbers));
#if CINCH_HAS_OCTETS
    for (int half = 0; products && half < 16; half += 8) {
      const cinch_octet values = CINCH_OCTET(maskz_loadu)((__mmask8)(lanes >> half), term.vals + p + half);
      CINCH_OCTET(storeu)(products + at + p + half, CINCH_OCTET_MUL(values, CINCH_OCTET(set1)(term.scale)));
    }
#endif
  } while ((p += 16) < term.count);
#else
  for (; p < term.count; p++) keys[at + p] = (uint32_t)term.crd[p] << shift | (uint32_t)(at + p);
#endif
  for (p = 0; !CINCH_HAS_OCTETS && products && p < term.count; p++)
    products[at + p] = cinch_mul(term.scale, term.vals[p]);
}

/* Keeps the last of the sorted keys of each column, and adds the others' products to its own. Returns how many. */
CINCH_INLINE int64_t cinch_fold_repeats(uint32_t *keys, int64_t total, int shift, uint32_t *restrict repeats,
                                        cinch_value *restrict products) {
  const uint32_t number = (1U << shift) - 1;
  int64_t count = 0, repeated = 0;
#if CINCH_AVX512
  for (int64_t p = 0; p < total; p += 16) {
    const __m512i these = cinch_keys_load(keys + p),
                  next = _mm512_alignr_epi32(cinch_keys_load(keys + p + 16), these, 1);
    const __mmask16 last = _mm512_cmpgt_epu32_mask(_mm512_xor_si512(these, next), _mm512_set1_epi32((int)number));
    const __mmask16 others = cinch_first_lanes(total - p) & (__mmask16)~last;
    const __m512i pairs = _mm512_mask_blend_epi16(0xaaaaaaaa, these, _mm512_slli_epi32(next, 16));
    cinch_keys_store(keys + count, _mm512_maskz_compress_epi32(last, these));
    cinch_keys_store(repeats + repeated, _mm512_maskz_compress_epi32(others, pairs));
    count += cinch_count_bits(last), repeated += cinch_count_bits(others);
  }
#else
  for (int64_t p = 0; p < total; p++) {
    const uint32_t key = keys[p], next = keys[p + 1];
    keys[count] = key, repeats[repeated] = next << 16 | (key & number);
    count += (key ^ next) > number, repeated = p + 1 - count;
  }
#endif
  for (int64_t r = 0; products && r < repeated; r++) {
    cinch_value *later = &products[repeats[r] >> 16 & number];
    *later = cinch_add(products[repeats[r] & number], *later);
  }
  return count;
}

#if !CINCH_KEY_LANES
/* Sorts a few distinct keys by counting ranks, and ends them with the greatest key. */
CINCH_INLINE void cinch_sort_few_keys(uint32_t *keys, int64_t count, uint32_t *spare) {
  memcpy(spare, keys, (size_t)count * sizeof *keys);
  for (int64_t p = 0; p < count; p++) {
    uint32_t rank = 0;
    for (int64_t q = 0; q < count; q++) rank += spare[q] < spare[p];
    keys[rank] = spare[p];
  }
  keys[count] = UINT32_MAX;
}
#endif

/* Whether a column and a product's number fit in one key. */
static inline int cinch_expand_fits(const cinch_rowsum *w) {
  return cinch_bit_width((uint64_t)w->width) + cinch_bit_width((uint64_t)w->products - 1) <= 32;
}

CINCH_INLINE int64_t cinch_expand_with(cinch_rowsum *w, uint32_t *keys, cinch_value *products, cinch_index *crd,
                                       cinch_value *vals) {
  const int64_t total = w->products;
  const int shift = cinch_bit_width((uint64_t)total - 1);
  const cinch_term *term = w->terms;
  for (int64_t at = 0; at < total; at += term++->count) cinch_expand_term(*term, at, shift, keys, products);
#if CINCH_KEY_LANES
  cinch_sort_keys(keys, total);
#else
  cinch_sort_few_keys(keys, total, keys + total + 64);
#endif
  const int64_t count = cinch_fold_repeats(keys, total, shift, keys + total + 64, products);
#if CINCH_HAS_OCTETS
  for (int64_t p = 0; p < count; p += 16) {
    const __m512i these = cinch_keys_load(keys + p);
    const __m512i at = _mm512_maskz_and_epi32(cinch_first_lanes(count - p), these, _mm512_set1_epi32((1 << shift) - 1));
    cinch_columns_store(crd + p, _mm512_srlv_epi32(these, _mm512_set1_epi32(shift)));
    if (!products) continue;
    CINCH_OCTET(storeu)(vals + p, CINCH_OCTET_GATHER(products, _mm512_castsi512_si256(at)));
    CINCH_OCTET(storeu)(vals + p + 8, CINCH_OCTET_GATHER(products, _mm512_extracti64x4_epi64(at, 1)));
  }
#else
  for (int64_t p = 0; p < count; p++) crd[p] = (cinch_index)(keys[p] >> shift);
  for (int64_t p = 0; products && p < count; p++) vals[p] = products[keys[p] & ((1U << shift) - 1)];
#endif
  return count;
}

/* Drains a row of at most 2^16 products whose keys fit. */
CINCH_OUTLINE int64_t cinch_expand_drain(cinch_rowsum *w, cinch_index *crd, cinch_value *vals) {
  uint32_t *keys = cinch_rowsum_room(w, &w->keys, 2 * w->products + 64, sizeof *keys);
  if (!keys) return 0;
  if (!vals) return cinch_expand_with(w, keys, NULL, crd, NULL);
  cinch_value *products = cinch_rowsum_room(w, &w->values, w->products, sizeof *products);
  return products ? cinch_expand_with(w, keys, products, crd, vals) : 0;
}
#endif
