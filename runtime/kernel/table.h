/* The general workspace: a list of entries of any order, with an index that finds them. */
#pragma once

#include "dense.h"

/* A workspace: `count` entries in the order that they came, each with `order` coordinates in `keys`. Once memory has
 * run out it ignores further entries, and `status` says so. */
typedef struct cinch_table {
  cinch_status status;
  int order, storage, hash_bits; /* without hash bits, `slots` has a place for every coordinate */
  int64_t sizes[CINCH_MAX_ORDER], count, capacity;
  int64_t expected, unindexed; /* the room to start with, and how many entries may be listed without an index */
  cinch_index *keys, *slots;   /* a slot holds an entry's number plus one */
  cinch_value *vals;
  /* Its entries sorted into levels. */
  cinch_index *pos[CINCH_MAX_ORDER], *crd[CINCH_MAX_ORDER], *scratch;
  int64_t pos_capacity[CINCH_MAX_ORDER], packed_capacity, *parents;
  cinch_value *packed;
} cinch_table;

static inline void cinch_table_open(cinch_table *w, int order, const int64_t *sizes, int storage) {
  *w = (cinch_table){.order = order, .storage = storage};
  for (int l = 0; l < order; l++)
    if ((w->sizes[l] = sizes[l]) > CINCH_INDEX_MAX) w->status = CINCH_OVERFLOW;
}

static inline cinch_status cinch_table_close(cinch_table *w) {
  for (int l = 0; l < w->order; l++) free(w->pos[l]), free(w->crd[l]);
  free(w->keys), free(w->slots), free(w->vals), free(w->scratch), free(w->parents), free(w->packed);
  return w->status;
}

static inline int cinch_table_fail(cinch_table *w, cinch_status status) {
  w->status = status;
  w->capacity = w->count;
  return 0;
}

/* The slot that names the entry at `key`, or else the empty one that would. */
static inline cinch_index *cinch_table_slot(const cinch_table *w, int order, const int64_t *key) {
  uint64_t at = 0;
  if (!w->hash_bits) {
    for (int l = 0; l < order; l++) at = at * (uint64_t)w->sizes[l] + (uint64_t)key[l];
    return w->slots + at;
  }
  for (int l = 0; l < order; l++) at = ((at ^ at >> 29) + (uint64_t)key[l]) * UINT64_C(0x9e3779b97f4a7c15);
  for (at >>= 64 - w->hash_bits; w->slots[at]; at = (at + 1) & ((UINT64_C(1) << w->hash_bits) - 1)) {
    int l = 0;
    while (l < order && w->keys[(int64_t)(w->slots[at] - 1) * order + l] == key[l]) l++;
    if (l == order) break;
  }
  return w->slots + at;
}

static inline int64_t *cinch_table_key(const cinch_table *w, int64_t entry, int64_t *key) {
  for (int l = 0; l < w->order; l++) key[l] = w->keys[entry * w->order + l];
  return key;
}

/* Doubles the room for entries. */
CINCH_OUTLINE int cinch_table_grow(cinch_table *w) {
  if (w->status) return 0;
  if (w->count >= CINCH_INDEX_MAX - 1) return cinch_table_fail(w, CINCH_OVERFLOW);
  const int64_t capacity = cinch_least(cinch_most(2 * w->count + 64, w->expected), CINCH_INDEX_MAX - 1);
  void *memory = cinch_reallocate(w->keys, capacity * w->order, sizeof *w->keys);
  if (!memory) return cinch_table_fail(w, CINCH_NO_MEMORY);
  w->keys = memory;
  if (!(memory = cinch_reallocate(w->vals, capacity, sizeof *w->vals))) return cinch_table_fail(w, CINCH_NO_MEMORY);
  w->vals = memory;
  w->capacity = capacity;
  return 1;
}

/* Makes an index with room for all entries. Left to choose, it is an array once that is small or they repay it. */
CINCH_OUTLINE int cinch_table_index(cinch_table *w) {
  if (w->slots && !w->hash_bits) return 1;
  int64_t count = cinch_volume(w->order, w->sizes), key[CINCH_MAX_ORDER] = {0};
  int bits = 0;
  if (w->storage == CINCH_HASH || (w->storage == CINCH_ANY && (count < 0 || count > 16 * w->capacity + (1 << 18))))
    for (count = 1; count < 2 * w->capacity; count *= 2) bits++;
  cinch_index *slots = cinch_allocate_untouched(count, sizeof *slots);
  if (!slots) return cinch_table_fail(w, CINCH_NO_MEMORY);
  free(w->slots);
  w->slots = slots;
  w->hash_bits = bits;
  for (int64_t entry = 0; entry < w->count; entry++)
    *cinch_table_slot(w, w->order, cinch_table_key(w, entry, key)) = (cinch_index)(entry + 1);
  return 1;
}

/* Adds to the entry at `key`, without a branch on whether it is new. */
static inline void cinch_table_add(cinch_table *w, int order, const int64_t *key, cinch_value value) {
  if (w->count == w->capacity && !(cinch_table_grow(w) && cinch_table_index(w))) return;
  cinch_index *slot = cinch_table_slot(w, order, key);
  const int64_t count = w->count, is_new = *slot == 0, entry = *slot - 1 + is_new * (count + 1);
  for (int l = 0; l < order; l++) w->keys[count * order + l] = (cinch_index)key[l];
  w->vals[count] = CINCH_ZERO;
  w->vals[entry] = cinch_add(w->vals[entry], value);
  *slot = (cinch_index)(entry + 1);
  w->count = count + is_new;
}

/* Adds an entry that is new for sure, to a table that nobody searches. */
static inline void cinch_table_append(cinch_table *w, int order, const int64_t *key, cinch_value value) {
  if (w->count == w->capacity && !cinch_table_grow(w)) return;
  for (int l = 0; l < order; l++) w->keys[w->count * order + l] = (cinch_index)key[l];
  w->vals[w->count++] = value;
}

/* For a table that is filled once and then sorted, from operands of about `entries` values. */
static inline void cinch_table_expect(cinch_table *w, int64_t entries, int may_repeat) {
  w->expected = cinch_least(entries, 1 << 24),
  w->unindexed = may_repeat ? 4 * cinch_least(entries, INT64_MAX / 8) + 4096 : 0;
}

/* Adds up the entries that were listed more than once, and finds them through an index from now on. */
CINCH_OUTLINE void cinch_table_fold(cinch_table *w) {
  const int64_t listed = w->count;
  int64_t key[CINCH_MAX_ORDER] = {0};
  w->count = w->unindexed = 0;
  if (!cinch_table_index(w)) return;
  for (int64_t entry = 0; entry < listed; entry++)
    cinch_table_add(w, w->order, cinch_table_key(w, entry, key), w->vals[entry]);
}

/* Lists an entry, and leaves repeats to the sort, until the list would outgrow the operands. */
static inline void cinch_table_insert(cinch_table *w, int order, const int64_t *key, cinch_value value) {
  if (w->count < w->unindexed) {
    cinch_table_append(w, order, key, value);
    return;
  }
  if (w->unindexed) cinch_table_fold(w);
  cinch_table_add(w, order, key, value);
}

/* The number of the entry at `key`, or -1. */
static inline int64_t cinch_table_find(const cinch_table *w, int order, const int64_t *key) {
  return w->count ? *cinch_table_slot(w, order, key) - 1 : -1;
}

/* The value of an entry that was searched for; any value if there is none. */
static inline cinch_value cinch_table_value(const cinch_table *w, int64_t entry) {
  return w->count ? w->vals[entry + (entry < 0)] : CINCH_ZERO;
}

/* Costs a step for each entry. The newest go first, so that no search meets a gap. */
static inline void cinch_table_clear(cinch_table *w) {
  int64_t key[CINCH_MAX_ORDER] = {0};
  for (int64_t entry = w->count - 1; w->slots && entry >= 0; entry--)
    *cinch_table_slot(w, w->order, cinch_table_key(w, entry, key)) = 0;
  w->count = 0;
  if (w->status) w->capacity = 0;
}

/* Adds each thread's entries to the table that they share, in the threads' order, so that every run rounds alike.
 * Every thread calls this. */
static inline void cinch_table_merge(cinch_table *shared, const cinch_table *own, int appending) {
  int64_t key[CINCH_MAX_ORDER] = {0};
#ifdef _OPENMP
  const int team = omp_get_num_threads();
#else
  const int team = 1;
#endif
  CINCH_OMP(for ordered schedule(static, 1))
  for (int thread = 0; thread < team; thread++) {
    CINCH_OMP(ordered)
    for (int64_t entry = 0; entry < own->count; entry++) {
      if (appending)
        cinch_table_append(shared, own->order, cinch_table_key(own, entry, key), own->vals[entry]);
      else
        cinch_table_insert(shared, own->order, cinch_table_key(own, entry, key), own->vals[entry]);
    }
  }
}
