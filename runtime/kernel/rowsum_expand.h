/* Sums a row with no workspace: expand its products, sort them, and add up equal neighbours. A key holds a column
 * above the product's number, so the values stay where they are during the sort. */
#pragma once

#include "rowsum_octets.h"
#include "rowsum_sort.h"

/* Writes a term's keys, and its products if there are values, from `at` on. */
CINCH_INLINE void cinch_expand_term(cinch_term term, int64_t at, int shift, int octets, uint32_t *restrict keys,
                                    cinch_value *restrict products) {
  int64_t p = 0;
#if CINCH_AVX512
  do {
    const __mmask16 lanes = cinch_first_lanes(term.count - p);
    __m512i columns = cinch_columns_merge(_mm512_setzero_si512(), lanes, term.crd + p, octets);
    columns = _mm512_or_si512(_mm512_sllv_epi32(columns, _mm512_set1_epi32(shift)),
                              _mm512_add_epi32(cinch_keys_count(), _mm512_set1_epi32((int)(at + p))));
    if (octets > 1)
      cinch_keys_store(keys + at + p, columns);
    else
      _mm256_storeu_si256((void *)(keys + at + p), _mm512_castsi512_si256(columns));
#if CINCH_HAS_OCTETS
    for (int half = 0; products && half < 8 * octets; half += 8) {
      const cinch_octet values = cinch_octet_load_lanes((__mmask8)(lanes >> half), CINCH_OFFSET(term.vals, p + half));
      cinch_octet_store(products + at + p + half, cinch_octet_scale(term.scale, values));
    }
#endif
  } while ((p += 8 * octets) < term.count);
#else
  (void)octets;
  for (; p < term.count; p++) keys[at + p] = (uint32_t)term.crd[p] << shift | (uint32_t)(at + p);
#endif
  for (p = 0; !CINCH_HAS_OCTETS && products && p < term.count; p++)
    products[at + p] = cinch_scaled(term.scale, term.vals[p]);
}

/* The same for all terms, where most fit one step. */
CINCH_INLINE void cinch_expand_short_terms(const cinch_term *term, const cinch_term *end, int shift,
                                           uint32_t *restrict keys, cinch_value *restrict products) {
#if CINCH_HAS_OCTETS
  const __m256i shifts = _mm256_set1_epi32(shift);
  __m256i numbers = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
#endif
  for (int64_t at = 0; term < end; at += term++->count) {
#if CINCH_HAS_OCTETS
    const __m256i these = numbers, count = _mm256_set1_epi32((int)term->count);
    numbers = _mm256_add_epi32(numbers, count);
    if (!CINCH_RARELY(term->count > 8)) {
      const __mmask8 lanes = _mm256_cmplt_epi32_mask(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), count);
      const __m256i columns = _mm512_castsi512_si256(cinch_columns_merge(_mm512_setzero_si512(), lanes, term->crd, 1));
      _mm256_storeu_si256((void *)(keys + at), _mm256_or_si256(_mm256_sllv_epi32(columns, shifts), these));
      if (products)
        cinch_octet_store(products + at, cinch_octet_scale(term->scale, cinch_octet_load_lanes(lanes, term->vals)));
      continue;
    }
#endif
    cinch_expand_term(*term, at, shift, 1, keys, products);
  }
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
    cinch_keys_store(keys + count, _mm512_mask_compress_epi32(CINCH_BLANK(__m512i), last, these));
    cinch_keys_store(repeats + repeated, _mm512_mask_compress_epi32(CINCH_BLANK(__m512i), others, pairs));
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

/* Whether a column and a product's number fit in one key, and sorting all the products should beat an array. The array
 * gains as more products share a column, which earlier rows show, and loses by the range that it has to scan. */
static inline int cinch_expand_pays(const cinch_rowsum *w) {
  if (cinch_bit_width((uint64_t)w->width) + cinch_bit_width((uint64_t)w->products - 1) > 32) return 0;
  if (!CINCH_KEY_LANES) return w->products <= 16;
  if (w->products <= 8 * CINCH_KEY_LANES || w->products > 8192) return w->products <= 8192;
  const double yield = (double)(w->recent_entries + 1) / (double)(w->recent_products + 1);
  const double loss = (CINCH_KEY_LANES == 16 ? 2.2 : 3.5) - 3 * yield; /* narrower registers sort more slowly */
  int64_t low = 0, high = 0;
  if (loss > 0) cinch_rowsum_range(w, 128, &low, &high);
  return (double)w->products * loss <= (double)(high - low) / 32;
}

CINCH_INLINE int64_t cinch_expand_with(cinch_rowsum *w, uint32_t *keys, cinch_value *products, cinch_index *crd,
                                       cinch_value *vals) {
  const int64_t total = w->products;
  const int shift = cinch_bit_width((uint64_t)total - 1);
  const cinch_term *term = w->terms;
  if (CINCH_AVX512 && total < 7 * (w->end - w->terms))
    cinch_expand_short_terms(term, w->end, shift, keys, products);
  else
    for (int64_t at = 0; at < total; at += term++->count) cinch_expand_term(*term, at, shift, 2, keys, products);
#if CINCH_KEY_LANES
  cinch_sort_keys(keys, total);
#else
  cinch_sort_few_keys(keys, total, keys + total + 64);
#endif
  const int64_t count = cinch_fold_repeats(keys, total, shift, keys + total + 64, products);
  const uint32_t number = (1U << shift) - 1;
  for (int64_t p = 0; p < count; p += 16) {
#if CINCH_AVX512
    cinch_columns_store(crd + p, _mm512_srlv_epi32(cinch_keys_load(keys + p), _mm512_set1_epi32(shift)));
#else
    for (int lane = 0; lane < 16; lane++) crd[p + lane] = (cinch_index)(keys[p + lane] >> shift);
#endif
    CINCH_PREFETCH(CINCH_OFFSET(crd, p + 256));
    if (vals) CINCH_PREFETCH(CINCH_OFFSET(vals, p + 256)), CINCH_PREFETCH(CINCH_OFFSET(vals, p + 264));
    if (!products) continue;
    CINCH_UNROLL(16)
    for (int lane = 0; lane < 16; lane++) {
      uint32_t at = keys[p + lane] & number;
      CINCH_OPAQUE(at);
      vals[p + lane] = products[at];
    }
  }
  return count;
}

/* Drains a row of at most 2^16 products whose keys fit. */
CINCH_OUTLINE int64_t cinch_expand_drain(cinch_rowsum *w, cinch_index *crd, cinch_value *vals) {
  uint32_t *keys = cinch_rowsum_room(w, &w->keys, 2 * w->products + 64, sizeof *keys);
  if (!keys) return 0;
  if (!vals) return cinch_expand_with(w, keys, NULL, crd, NULL);
  cinch_value *products = cinch_rowsum_room(w, &w->values, 2 * w->products, sizeof *products);
  return products ? cinch_expand_with(w, keys, products, crd, vals) : 0;
}
