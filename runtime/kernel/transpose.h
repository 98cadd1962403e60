/* Transposes a matrix by a counting sort, straight from its arrays into a table's levels. */
#pragma once

#include "table_pack.h"

/* Moves the entries from `first` up to `last`, of `block` values each, to the places that `next` has for their columns.
 * If the result outgrows the cache, looking a little ahead for where each goes hides most of the misses. */
CINCH_INLINE void cinch_transpose_part(const cinch_tensor *from, int64_t first, int64_t last, int64_t block,
                                       int looks_ahead, cinch_index *restrict next, cinch_index *restrict crd,
                                       cinch_value *restrict vals) {
  const cinch_index *pos = from->levels[1].pos, *rows = from->levels[0].crd, *columns = from->levels[1].crd;
  const cinch_value *values = from->vals;
  const int kind = from->levels[0].kind;
  const int64_t count = kind == CINCH_COO ? last : cinch_positions(from, 1);
  for (int64_t p = first, r = kind == CINCH_COO ? first : cinch_seek(pos, 0, count + 1, first + 1) - 1; p < last; r++) {
    const cinch_index row = kind == CINCH_DENSE ? (cinch_index)r : rows[r];
    for (const int64_t end = kind == CINCH_COO ? p + 1 : cinch_least(pos[r + 1], last); p < end; p++) {
      const int64_t to = next[columns[p]]++, soon = looks_ahead ? next[columns[cinch_least(p + 16, last - 1)]] : to + 2;
      if (looks_ahead) CINCH_PREFETCH(CINCH_OFFSET(crd, soon + 2));
      crd[to] = row;
      if (!vals) continue;
      for (int64_t at = 0; at < block; at += 8) CINCH_PREFETCH(CINCH_OFFSET(vals, soon * block + at + 2));
      for (int64_t at = 0; at < block; at++) vals[to * block + at] = values[p * block + at];
    }
  }
}

/* Fills a table's dense and compressed level with the transpose of `from`, whose second level is sparse
 * and whose further levels are dense. Returns 0 on failure. */
CINCH_OUTLINE int cinch_table_transpose(cinch_table *w, const cinch_tensor *from, int with_values, int threads) {
  const int64_t count = cinch_positions(from, 2), rows = w->sizes[0];
  const cinch_index *columns = from->levels[1].crd;
  const int64_t block = count ? cinch_positions(from, from->order) / count : 1;
  const int in_cache = block == 1 && count < 1 << 19;
  /* Each share of the entries counts on its own, so there are only as many as the entries repay. In the cache each
   * needs a whole line of every row, as passing lines between distant cores is slower than one thread. */
  const int64_t repaid = count / (in_cache ? 8 : 2) / cinch_sum_to(rows, CINCH_GRAIN / 2 + 1, INT64_MAX);
  const int shares = (int)cinch_most(1, cinch_least(threads, repaid));
  if (!cinch_table_allocate_rows(w, count, block, shares)) return 0;
  cinch_index *pos = w->pos[1], *next = w->scratch;
  CINCH_OMP(parallel num_threads(shares) if (shares > 1))
  {
    CINCH_OMP(for schedule(static, 1))
    for (int s = 0; s < shares; s++) {
      cinch_index *own = memset(next + s * rows, 0, (size_t)rows * sizeof *next);
      for (int64_t p = count * s / shares, last = count * (s + 1) / shares; p < last; p++) own[columns[p]]++;
    }
    CINCH_OMP(single)
    cinch_deal_places(next, shares, rows, pos);
    CINCH_OMP(for schedule(static, 1))
    for (int s = 0; s < shares; s++) {
      const int64_t first = count * s / shares, last = count * (s + 1) / shares;
      if (!with_values)
        cinch_transpose_part(from, first, last, 1, 1, next + s * rows, w->crd[1], NULL);
      else if (block != 1)
        cinch_transpose_part(from, first, last, block, 1, next + s * rows, w->crd[1], w->packed);
      else if (in_cache)
        cinch_transpose_part(from, first, last, 1, 0, next + s * rows, w->crd[1], w->packed);
      else
        cinch_transpose_part(from, first, last, 1, 1, next + s * rows, w->crd[1], w->packed);
    }
  }
  return 1;
}

/* The same into two compressed levels, for a matrix that may have far more columns than entries. */
static int cinch_table_transpose_listed(cinch_table *w, const cinch_tensor *from, int with_values, int threads) {
  const int64_t count = cinch_positions(from, 2);
  if (cinch_table_lists_all_rows(w, count))
    return cinch_table_transpose(w, from, with_values, threads) && cinch_table_list_rows(w);
  const cinch_index *pos = from->levels[1].pos, *rows = from->levels[0].crd, *columns = from->levels[1].crd;
  const cinch_value *values = from->vals;
  const int64_t block = count ? cinch_positions(from, from->order) / count : 1;
  for (int64_t p = 0, r = 0; p < count; p++) {
    while (from->levels[0].kind == CINCH_COO ? r < p : pos[r + 1] <= p) r++;
    int64_t key[CINCH_MAX_ORDER] = {columns[p], from->levels[0].kind == CINCH_DENSE ? r : rows[r]};
    for (int64_t at = 0; at < block; at++) {
      for (int64_t l = w->order - 1, rest = at; l >= 2; rest /= w->sizes[l--]) key[l] = rest % w->sizes[l];
      cinch_table_append(w, w->order, key, with_values ? values[p * block + at] : CINCH_ZERO);
    }
  }
  return cinch_table_pack(w, "ssdddddd");
}
