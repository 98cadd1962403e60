/* Sums rows whose columns cluster, as finite elements' do, eight columns at a time. A block is a word that holds a
 * column's eighth above a mask of the columns present. A reused row is turned into blocks when first needed. */
#pragma once

#include "rowsum_array.h"

#if CINCH_WITH_REUSED_ROWS
/* Says that the rows of this compressed level come up many times. */
static inline void cinch_rowsum_reuse(cinch_rowsum *w, const cinch_index *pos, const cinch_index *crd, int64_t rows) {
  if (!crd || rows <= 0) return;
  w->entries = pos[rows];
  if (rows < CINCH_INDEX_MAX && w->width <= 1 << 27) w->rows = rows;
}

/* Whether blocks pay, judging by a sample of the rows so far. Without room for them, the other methods serve. */
static inline int cinch_blocks_pay(cinch_rowsum *w, int with_values) {
  if (!w->rows || w->products < 64 || (with_values && !CINCH_HAS_OCTETS)) return 0;
  if ((w->until_sample -= w->products) < 0) {
    int64_t blocks = 0;
    for (const cinch_term *term = w->terms; term < w->end; term++) {
      blocks += term->row < 0 ? term->count : 1;
      for (int64_t p = 1; term->row >= 0 && p < term->count; p++) blocks += (term->crd[p] ^ term->crd[p - 1]) > 7;
    }
    const int64_t yield = 256 * blocks / w->products;
    w->block_yield = w->block_yield ? (w->block_yield + yield) / 2 : yield;
    w->until_sample = 32 * w->products;
  }
  if (w->block_yield > 110) return 0;
  if (!w->blocks) {
    w->block_start = cinch_allocate_untouched(w->rows, sizeof *w->block_start);
    w->blocks = w->block_start ? cinch_allocate(w->entries + w->rows, sizeof *w->blocks) : NULL;
    if (!w->blocks) w->rows = 0;
  }
  return w->blocks != NULL;
}

/* Appends a term's blocks, after their count, and returns where they start. */
CINCH_OUTLINE int64_t cinch_blocks_build(cinch_rowsum *w, const cinch_term *term) {
  uint32_t *restrict blocks = w->blocks + w->blocks_used, count = 0, word = UINT32_MAX;
  int64_t previous = -1;
  for (int64_t p = 0; p < term->count; p++) {
    const uint32_t block = (uint32_t)term->crd[p] >> 3, fresh = block != previous;
    word = (word & (fresh - 1)) | block << 8 | 1U << (term->crd[p] & 7);
    blocks[count += fresh] = word, previous = block;
  }
  blocks[0] = count;
  w->blocks_used += count + 1;
  return w->block_start[term->row] = w->blocks_used - count;
}

/* Scatters a term that has no blocks. */
CINCH_OUTLINE void cinch_blocks_scatter_plain(cinch_rowsum *w, cinch_term term, int does, int masked) {
  uint8_t *marks = masked ? w->seen : w->marks;
  for (int64_t p = 0; p < term.count; p++) {
    const cinch_index j = term.crd[p];
    if (masked && !(w->marks[j >> 3] >> (j & 7) & 1)) continue;
    if (does & CINCH_MARK) marks[j >> 3] |= (uint8_t)(1 << (j & 7));
    if (does & CINCH_SUM) w->sums[j] = cinch_add(w->sums[j], cinch_scaled(term.scale, term.vals[p]));
  }
}

/* Scatters all terms. With `masked`, only the columns set in `w->marks` count, and `w->seen` takes the marks' place. */
CINCH_INLINE void cinch_blocks_scatter(cinch_rowsum *w, int does, int masked) {
  uint8_t *marks = masked ? w->seen : w->marks;
  const uint8_t *allowed = w->marks;
  cinch_value *sums = w->sums;
  for (const cinch_term *term = w->terms, *end = w->end; term < end; term++) {
    if (CINCH_RARELY(term->row < 0)) {
      cinch_blocks_scatter_plain(w, *term, does, masked);
      continue;
    }
    const int64_t start = w->block_start[term->row];
    const uint32_t *word = w->blocks + (start ? start : cinch_blocks_build(w, term)), *stop = word + word[-1];
#if CINCH_HAS_OCTETS
    const cinch_value scale = term->scale;
    const cinch_value *vals = term->vals;
#endif
    for (; word < stop; word++) {
      const size_t block = *word >> 8;
      const uint8_t mask = (uint8_t)*word, kept = masked ? mask & allowed[block] : mask;
      if (does & CINCH_MARK) marks[block] |= kept;
#if CINCH_HAS_OCTETS
      if (!(does & CINCH_SUM)) continue;
      const cinch_octet products = cinch_octet_scale(scale, cinch_octet_expand(mask, vals));
      cinch_octet_store(sums + 8 * block, cinch_octet_add(cinch_octet_load(sums + 8 * block), kept, products));
      vals += cinch_count_bits(mask);
#endif
    }
  }
  (void)sums;
}

/* Drains a row whose columns lie from `low` to `high`. */
CINCH_OUTLINE int64_t cinch_blocks_drain(cinch_rowsum *w, int64_t low, int64_t high, cinch_index *restrict crd,
                                         cinch_value *restrict vals) {
  vals ? cinch_blocks_scatter(w, CINCH_SUM | CINCH_MARK, 0) : cinch_blocks_scatter(w, CINCH_MARK, 0);
  return cinch_array_drain_marks(w, low, high, crd, vals);
}
#endif
