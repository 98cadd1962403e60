/* Sums a row in a hash table, whose size follows the row and not the width. */
#pragma once

#include "rowsum_sort.h"

/* The slot that holds `column`, or else the free one (-1) where it belongs. */
CINCH_INLINE uint64_t cinch_hash_slot(const cinch_index *table, int bits, cinch_index column) {
  uint64_t slot = (uint64_t)column * 0x9e3779b97f4a7c15 >> (64 - bits);
  while ((table[slot] != column) & (table[slot] >= 0)) slot = (slot + 1) & (((uint64_t)1 << bits) - 1);
  return slot;
}

/* Sums the row, appends its columns to `crd` if there is one, and writes the values at the `wanted` columns. */
CINCH_OUTLINE int64_t cinch_hash_drain(cinch_rowsum *w, int sorted, cinch_index *crd, const cinch_index *wanted,
                                       int64_t count, cinch_value *vals) {
  int bits = 4;
  while (((int64_t)1 << bits) < 3 * cinch_rowsum_bound(w)) bits++;
  cinch_index *table = cinch_rowsum_room(w, &w->keys, (int64_t)1 << bits, sizeof *table);
  cinch_value *sums = cinch_rowsum_room(w, &w->values, vals ? (int64_t)1 << bits : 0, sizeof *sums);
  if (!table || !sums) return 0;
  memset(table, -1, sizeof *table << bits);
  for (const cinch_term *term = w->terms; term < w->end; term++) {
    for (int64_t p = 0; p < term->count; p++) {
      const uint64_t slot = cinch_hash_slot(table, bits, term->crd[p]);
      const int fresh = table[slot] < 0;
      table[slot] = term->crd[p];
      if (crd) crd[count] = term->crd[p], count += fresh;
      if (vals) sums[slot] = cinch_add(fresh ? CINCH_ZERO : sums[slot], cinch_scaled(term->scale, term->vals[p]));
    }
  }
  if (sorted) cinch_sort_columns(w, crd, count);
  for (int64_t p = 0; vals && p < count; p++) {
    const uint64_t slot = cinch_hash_slot(table, bits, wanted[p]);
    vals[p] = table[slot] < 0 ? CINCH_ZERO : sums[slot];
  }
  return count;
}
