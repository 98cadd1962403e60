/* Sorts a table's entries into levels, in linear time. */
#pragma once

#include "rowsum.h"
#include "table.h"
#include "twin.h"

#if CINCH_WITH_QSORT
static int cinch_compare_pairs(const void *left, const void *right) {
  const cinch_index *a = left, *b = right;
  const int part = a[0] == b[0];
  return (a[part] > b[part]) - (a[part] < b[part]);
}
#endif

/* Sorts the entries' numbers in `order` by one coordinate, keeping equal ones as they are. */
static void cinch_table_sort_level(const cinch_table *w, int level, cinch_index *order, cinch_index *spare) {
  const cinch_index *keys = w->keys + level;
  const int64_t count = w->count, stride = w->order;
  int64_t sorted = 1;
  while (sorted < count && keys[order[sorted - 1] * stride] <= keys[order[sorted] * stride]) sorted++;
  if (sorted >= count) return;
#if CINCH_WITH_QSORT
  for (int64_t n = 0; n < count; n++) spare[2 * n] = keys[order[n] * stride], spare[2 * n + 1] = (cinch_index)n;
  qsort(spare, (size_t)count, 2 * sizeof *spare, cinch_compare_pairs);
  for (int64_t n = 0; n < count; n++) spare[2 * n] = order[spare[2 * n + 1]];
  for (int64_t n = 0; n < count; n++) order[n] = spare[2 * n];
#else
  if (count <= 16) {
    for (int64_t n = sorted; n < count; n++) {
      const cinch_index entry = order[n];
      int64_t to = n;
      for (; to > 0 && keys[order[to - 1] * stride] > keys[entry * stride]; to--) order[to] = order[to - 1];
      order[to] = entry;
    }
    return;
  }
  /* A radix sort with no more digit values than there is room for entries to count them in. */
  cinch_index *starts = spare + count;
  int bits = 1;
  while (INT64_C(2) << bits <= 2 * count && INT64_C(1) << bits < w->sizes[level]) bits++;
  const int64_t mask = (INT64_C(1) << bits) - 1;
  for (int shift = 0; shift < 63 && (w->sizes[level] - 1) >> shift; shift += bits) {
    memset(starts, 0, (size_t)(mask + 2) * sizeof *starts);
    for (int64_t n = 0; n < count; n++) starts[((int64_t)keys[n * stride] >> shift & mask) + 1]++;
    for (int64_t digit = 0; digit < mask; digit++) starts[digit + 1] += starts[digit];
    for (int64_t n = 0; n < count; n++) spare[starts[(int64_t)keys[order[n] * stride] >> shift & mask]++] = order[n];
    memcpy(order, spare, (size_t)count * sizeof *order);
  }
#endif
}

/* Gives the packed arrays room for as many entries as the table has room for. */
static int cinch_table_make_room(cinch_table *w) {
  const int64_t capacity = w->capacity + 1;
  if (capacity <= w->packed_capacity) return 1;
  free(w->scratch), free(w->parents), free(w->packed);
  w->scratch = cinch_allocate(4 * capacity, sizeof *w->scratch);
  w->parents = cinch_allocate(capacity, sizeof *w->parents);
  w->packed = cinch_allocate(capacity, sizeof *w->packed);
  int ready = w->scratch && w->parents && w->packed;
  for (int l = 0; l < w->order; l++) {
    free(w->crd[l]);
    ready &= (w->crd[l] = cinch_allocate(capacity, sizeof **w->crd)) != NULL;
  }
  w->packed_capacity = capacity;
  return ready;
}

/* Builds a compressed level under `above` positions. Returns its own positions, or -1 if memory ran out. */
static int64_t cinch_table_compress(cinch_table *w, int level, const cinch_index *order, int64_t above) {
  if (above >= w->pos_capacity[level]) {
    free(w->pos[level]);
    w->pos_capacity[level] = cinch_most(above, w->capacity) + 1;
    if (!(w->pos[level] = cinch_allocate(w->pos_capacity[level], sizeof **w->pos))) return -1;
  }
  cinch_index *pos = w->pos[level], *crd = w->crd[level];
  int64_t size = 0, parent = -1;
  for (int64_t n = 0; n < w->count; n++) {
    const cinch_index coordinate = w->keys[(int64_t)order[n] * w->order + level];
    const int is_new = w->parents[n] != parent || coordinate != crd[size - 1];
    while (parent < w->parents[n]) pos[++parent] = (cinch_index)size;
    crd[size] = coordinate;
    size += is_new;
    w->parents[n] = size - 1;
  }
  while (parent < above) pos[++parent] = (cinch_index)size;
  return size;
}

/* Sorts the entries into `pos`, `crd` and `packed`, with a dense level for each `d` in `kinds`. Returns 0 on failure.
 */
CINCH_OUTLINE int cinch_table_pack(cinch_table *w, const char *kinds) {
  if (w->status) return 0;
  if (!cinch_table_make_room(w)) return cinch_table_fail(w, CINCH_NO_MEMORY);
  cinch_index *order = w->scratch;
  for (int64_t n = 0; n < w->count; n++) order[n] = (cinch_index)n, w->parents[n] = 0;
  for (int l = w->order - 1; l >= 0; l--) cinch_table_sort_level(w, l, order, order + w->count);
  int64_t positions = 1;
  for (int l = 0; l < w->order; l++) {
    if (kinds[l] == 'd')
      positions = cinch_volume(2, (const int64_t[]){positions, w->sizes[l]});
    else
      positions = cinch_table_compress(w, l, order, positions);
    if (positions < 0 || positions == INT64_MAX) return cinch_table_fail(w, CINCH_NO_MEMORY);
    for (int64_t n = 0; n < w->count && kinds[l] == 'd'; n++)
      w->parents[n] = w->parents[n] * w->sizes[l] + w->keys[(int64_t)order[n] * w->order + l];
  }
  for (int64_t n = 0; n < w->count; n++) {
    const int repeats = n && w->parents[n] == w->parents[n - 1];
    w->packed[w->parents[n]] = repeats ? cinch_add(w->packed[w->parents[n]], w->vals[order[n]]) : w->vals[order[n]];
  }
  return 1;
}

/* Gives a matrix's dense and compressed level room for `count` entries of `block` values, and `scratch` a number for
 * each row and share. */
static int cinch_table_allocate_rows(cinch_table *w, int64_t count, int64_t block, int shares) {
  if (w->status) return 0;
  w->pos[1] = cinch_allocate(w->sizes[0] < INT64_MAX ? w->sizes[0] + 1 : -1, sizeof **w->pos);
  w->crd[1] = cinch_allocate(count, sizeof **w->crd);
  w->packed = cinch_allocate(count * block, sizeof *w->packed);
  w->scratch = cinch_allocate(cinch_capped_product(w->sizes[0], shares), sizeof *w->scratch);
  return (w->pos[1] && w->crd[1] && w->packed && w->scratch) || cinch_table_fail(w, CINCH_NO_MEMORY);
}

/* Turns each share's count for each row into where its entries go, and gives the rows their positions. */
static inline void cinch_deal_places(cinch_index *next, int shares, int64_t rows, cinch_index *pos) {
  cinch_index sum = pos[0] = 0;
  for (int64_t row = 0; row < rows; pos[++row] = sum)
    for (int s = 0; s < shares; s++) sum += next[s * rows + row], next[s * rows + row] = sum - next[s * rows + row];
}

/* Sorts each packed row, and adds up its repeats. */
static int cinch_table_sort_rows(cinch_table *w) {
  cinch_index *pos = w->pos[1], *crd = w->crd[1];
  cinch_rowsum state, *sum = &state;
  cinch_rowsum_open(sum, w->sizes[1], CINCH_ANY);
  sum->scattered = 1;
  for (int64_t row = 0, begin = 0; row < w->sizes[0]; row++) {
    cinch_rowsum_clear(sum);
    cinch_rowsum_add(sum, CINCH_ONE, crd, w->packed, begin, pos[row + 1]);
    if (!cinch_rowsum_buffer(sum, sum->products)) break;
    const int64_t count = cinch_rowsum_drain(sum, sum->crd, sum->vals);
    memcpy(crd + pos[row], sum->crd, (size_t)count * sizeof *crd);
    memcpy(w->packed + pos[row], sum->vals, (size_t)count * sizeof *w->packed);
    begin = pos[row + 1], pos[row + 1] = pos[row] + (cinch_index)count;
  }
  return !cinch_rowsum_close(sum) || cinch_table_fail(w, CINCH_NO_MEMORY);
}

/* Packs a matrix into a dense and a compressed level, once, by a counting sort. Rows that come out in order stay so. */
CINCH_OUTLINE int cinch_table_pack_rows(cinch_table *w) {
  if (!cinch_table_allocate_rows(w, w->count, 1, 1)) return 0;
  const cinch_index *keys = w->keys;
  cinch_index *next = memset(w->scratch, 0, (size_t)w->sizes[0] * sizeof *next), *pos = w->pos[1], *crd = w->crd[1];
  for (int64_t n = 0; n < w->count; n++) next[keys[2 * n]]++;
  cinch_deal_places(next, 1, w->sizes[0], pos);
  for (int64_t n = 0; n < w->count; n++) {
    const int64_t soon = next[keys[2 * cinch_least(n + 16, w->count - 1)]], p = next[keys[2 * n]]++;
    CINCH_PREFETCH(CINCH_OFFSET(crd, soon + 2)), CINCH_PREFETCH(CINCH_OFFSET(w->packed, soon + 2));
    crd[p] = keys[2 * n + 1], w->packed[p] = w->vals[n];
  }
  for (int64_t row = 0; row < w->sizes[0]; row++)
    for (int64_t p = (int64_t)pos[row] + 1; p < pos[row + 1]; p++)
      if (crd[p] <= crd[p - 1]) return cinch_table_sort_rows(w);
  return 1;
}

/* Whether a compressed first level should list the empty rows too, so that a row is found without a search. */
static inline int cinch_table_lists_all_rows(const cinch_table *w, int64_t count) { return w->sizes[0] / 8 < count; }

/* Makes such a level of the dense one. */
static int cinch_table_list_rows(cinch_table *w) {
  w->crd[0] = cinch_allocate(w->sizes[0], sizeof **w->crd);
  w->pos[0] = cinch_allocate_zeroed(2, sizeof **w->pos);
  if (!w->crd[0] || !w->pos[0]) return cinch_table_fail(w, CINCH_NO_MEMORY);
  for (int64_t row = 0; row < w->sizes[0]; row++) w->crd[0][row] = (cinch_index)row;
  w->pos[0][1] = (cinch_index)w->sizes[0];
  return 1;
}

/* Packs a matrix into two compressed levels. */
static int cinch_table_pack_listed_rows(cinch_table *w) {
  return cinch_table_lists_all_rows(w, w->count) ? cinch_table_pack_rows(w) && cinch_table_list_rows(w)
                                                 : cinch_table_pack(w, "ss");
}

/* Replaces `result` with a packed matrix, whose columns and values it takes as they are. */
CINCH_OUTLINE cinch_status cinch_table_hand_over(cinch_table *w, cinch_tensor *result, cinch_tensor *shape,
                                                 cinch_status status) {
  cinch_tensor packed = *shape;
  packed.levels[0] =
      (cinch_level){w->pos[0] ? CINCH_COMPRESSED : CINCH_DENSE, shape->levels[0].mode, w->pos[0], w->crd[0]};
  packed.levels[1] = (cinch_level){CINCH_COMPRESSED, shape->levels[1].mode, w->pos[1], w->crd[1]};
  if (status) return status;
  if (cinch_twin_levels(shape, &packed, 1)) {
    shape->levels[1].crd = w->crd[1], shape->vals = w->packed;
    w->crd[1] = NULL, w->packed = NULL;
  }
  return cinch_twin_close(result, shape, &packed, 1, CINCH_OK);
}
