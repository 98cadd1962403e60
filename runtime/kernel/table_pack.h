/* Sorts a table's entries into levels, in linear time. */
#pragma once

#include "table.h"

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
  for (int64_t n = 0; n < w->count; n++) w->packed[n] = w->vals[order[n]];
  return 1;
}

/* Packs a matrix into a dense and a compressed level, once. Entries that came column by column, as a transposed copy's
 * do, go straight to their places. */
static int cinch_table_pack_rows(cinch_table *w) {
  const cinch_index *keys = w->keys;
  int by_columns = !w->status;
  for (int64_t n = 1; n < w->count; n++) by_columns &= keys[2 * n - 1] <= keys[2 * n + 1];
  if (!by_columns || w->sizes[0] > INT64_MAX - 2) return cinch_table_pack(w, "ds");
  cinch_index *pos = w->pos[1] = cinch_allocate_zeroed(w->sizes[0] + 2, sizeof *pos);
  cinch_index *crd = w->crd[1] = cinch_allocate(w->count, sizeof *crd);
  cinch_value *packed = w->packed = cinch_allocate(w->count, sizeof *packed);
  if (!pos || !crd || !packed) return cinch_table_fail(w, CINCH_NO_MEMORY);
  for (int64_t n = 0; n < w->count; n++) pos[(int64_t)keys[2 * n] + 2]++;
  for (int64_t row = 0; row < w->sizes[0]; row++) pos[row + 2] += pos[row + 1];
  for (int64_t n = 0; n < w->count; n++) {
    const cinch_index p = pos[(int64_t)keys[2 * n] + 1]++;
    crd[p] = keys[2 * n + 1];
    packed[p] = w->vals[n];
  }
  return 1;
}

/* Packs a matrix into two compressed levels, once. If there are few rows for its entries, the empty ones are listed
 * too, so that a row is found without a search. */
static int cinch_table_pack_listed_rows(cinch_table *w) {
  const int64_t rows = w->sizes[0];
  if (rows / 4 >= w->count) return cinch_table_pack(w, "ss");
  if (!cinch_table_pack_rows(w)) return 0;
  free(w->crd[0]);
  w->crd[0] = cinch_allocate(rows, sizeof **w->crd);
  w->pos[0] = cinch_allocate_zeroed(2, sizeof **w->pos);
  if (!w->crd[0] || !w->pos[0]) return cinch_table_fail(w, CINCH_NO_MEMORY);
  for (int64_t row = 0; row < rows; row++) w->crd[0][row] = (cinch_index)row;
  w->pos[0][1] = (cinch_index)rows;
  return 1;
}
