/* Rows that no operand holds. The kernel's own loops write them to a list, and they are then added like any other. */
#pragma once

#include "rowsum.h"

/* Gives a list that terms point into room for `count` more entries. */
CINCH_OUTLINE int cinch_stage_move(cinch_rowsum *w, cinch_list *list, int64_t count) {
  cinch_list moved = {.capacity = list->capacity};
  if (!w->status && w->width > CINCH_INDEX_MAX) w->status = CINCH_OVERFLOW;
  if (w->status || !cinch_list_grow(&moved, cinch_sum_to(list->size, count, INT64_MAX))) {
    const cinch_status status = cinch_list_close(&moved);
    if (!w->status) w->status = status;
    return 0;
  }
  if ((moved.size = list->size)) {
    memcpy(moved.crd, list->crd, (size_t)list->size * sizeof *list->crd);
    memcpy(moved.vals, list->vals, (size_t)list->size * sizeof *list->vals);
  }
  for (cinch_term *term = w->terms; term != w->end; term++) {
    const uintptr_t at = ((uintptr_t)term->crd - (uintptr_t)list->crd) / sizeof *list->crd;
    if (at < (uintptr_t)list->size) term->crd = moved.crd + at, term->vals = moved.vals + at;
  }
  cinch_list_close(list);
  *list = moved;
  return 1;
}

/* Adds `scale` times what was written to `w->staged` since the last call, up to position `end`. */
CINCH_INLINE void cinch_rowsum_add_staged(cinch_rowsum *w, cinch_value scale, int64_t end) {
  cinch_rowsum_add(w, scale, w->staged.crd, w->staged.vals, w->staged.size, end);
  w->staged.size = end;
}

/* Makes one term of the entries that were put, which are in no order and may repeat a column. */
static inline void cinch_rowsum_seal(cinch_rowsum *w) {
  w->scattered = 1;
  cinch_rowsum_add(w, CINCH_ONE, w->staged.crd, w->staged.vals, 0, w->staged.size);
}

/* Room comes first from adding up what is there, so that memory follows the sum's entries and not its products. */
CINCH_OUTLINE int cinch_stage_grow(cinch_rowsum *w, int64_t count, int scattered, int with_values) {
  cinch_list *staged = &w->staged;
  if (staged->size >= 1 << 15 && cinch_rowsum_buffer(w, staged->size + w->products)) {
    if (scattered) cinch_rowsum_seal(w);
    const int64_t entries = cinch_rowsum_drain(w, w->crd, with_values ? w->vals : NULL);
    w->work += w->products, w->end = w->terms, w->products = staged->size = 0, w->is_folded = 1;
    const int64_t wanted = cinch_sum_to(4 * entries, count, INT64_MAX);
    if (wanted > staged->capacity && !cinch_stage_move(w, staged, wanted)) return 0;
    memcpy(staged->crd, w->crd, (size_t)entries * sizeof *w->crd);
    if (with_values) memcpy(staged->vals, w->vals, (size_t)entries * sizeof *w->vals);
    if (!scattered) cinch_rowsum_add_staged(w, CINCH_ONE, entries);
    staged->size = entries;
    return !w->status;
  }
  return cinch_stage_move(w, staged, count);
}

/* Makes room in `w->staged` for a sorted row of up to `count` entries. Returns 0 on failure. */
static inline int cinch_rowsum_stage(cinch_rowsum *w, int64_t count, int with_values) {
  return count <= w->staged.capacity - w->staged.size || cinch_stage_grow(w, count, 0, with_values);
}

/* Adds one entry. A sum takes either such entries, and is then sealed, or rows. */
CINCH_INLINE void cinch_rowsum_put(cinch_rowsum *w, int64_t column, cinch_value value) {
  if (CINCH_RARELY(w->staged.size >= w->staged.capacity) && !cinch_stage_grow(w, 1, 1, 1)) return;
  const int64_t at = w->staged.size++;
  w->staged.crd[at] = (cinch_index)column, w->staged.vals[at] = value;
}

#if CINCH_WITH_REUSED_ROWS
/* Says that staged rows come up many times, each under one of `keys` numbers, with about `entries` in all. */
static inline void cinch_rowsum_memorize(cinch_rowsum *w, int64_t keys, int64_t entries) {
  for (w->memo_size = 1; w->memo_size < cinch_least(keys, 1 << 18);) w->memo_size *= 2;
  w->entries = cinch_least(entries, CINCH_MOST_KEPT);
  w->rows = w->width <= 1 << 27 ? w->memo_size : 0;
}

/* Adds `scale` times the row that was kept under `key`. Returns 0 if there is none. */
CINCH_INLINE int cinch_rowsum_recall(cinch_rowsum *w, cinch_value scale, int64_t key) {
  const int64_t slot = key & (w->memo_size - 1);
  if (!w->memo || w->memo[slot].key != key + 1) return 0;
  cinch_rowsum_add_reused(w, scale, w->kept.crd, w->kept.vals, w->memo[slot].begin, w->memo[slot].end, slot);
  return 1;
}

CINCH_OUTLINE int cinch_kept_grow(cinch_rowsum *w, int64_t count) {
  if (!w->memo && !w->status && !(w->memo = cinch_allocate_untouched(w->memo_size, sizeof *w->memo)))
    w->status = CINCH_NO_MEMORY;
  if (!cinch_stage_move(w, &w->kept, cinch_most(count, w->entries))) return 0;
  w->entries = w->kept.capacity;
  free(w->block_start), free(w->blocks);
  w->block_start = NULL, w->blocks = NULL, w->blocks_used = 0;
  return 1;
}

/* Makes room in `w->kept` for a sorted row of up to `count` entries. Returns 0 on failure. */
static inline int cinch_rowsum_stage_kept(cinch_rowsum *w, int64_t count) {
  return count <= w->kept.capacity - w->kept.size || cinch_kept_grow(w, count);
}

/* Adds `scale` times what was written to `w->kept` up to `end`, and keeps it unless another key has its slot. */
static inline void cinch_rowsum_keep(cinch_rowsum *w, cinch_value scale, int64_t key, int64_t end) {
  const int64_t slot = key & (w->memo_size - 1), is_free = w->memo[slot].key == 0;
  if (is_free) w->memo[slot] = (cinch_memo){key + 1, (cinch_index)w->kept.size, (cinch_index)end};
  cinch_rowsum_add_reused(w, scale, w->kept.crd, w->kept.vals, w->kept.size, end, is_free ? slot : -1);
  w->kept.size = end;
}

/* Between sums: forgets the kept rows once they take too much room. */
static inline void cinch_rowsum_forget(cinch_rowsum *w) {
  if (w->kept.size < CINCH_MOST_KEPT) return;
  memset(w->memo, 0, (size_t)w->memo_size * sizeof *w->memo);
  if (w->block_start) memset(w->block_start, 0, (size_t)w->rows * sizeof *w->block_start);
  w->kept.size = w->blocks_used = 0;
}
#endif
