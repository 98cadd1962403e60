/* Preparing a kept workspace: what its producer writes is noted, and at the end of each life that becomes the life's
 * pattern and its tape. */
#pragma once

#include "plan_kept.h"
#include "rowsum_bits.h"

typedef struct cinch_noted_row {
  const cinch_index *crd;
  int64_t count;
} cinch_noted_row;

/* `range` is that of the first mode. */
static cinch_life cinch_lives_open(struct cinch_plan *plan, cinch_lives *kept, int depth, int order, int64_t range,
                                   int for_each_thread) {
  const int64_t room = cinch_plan_room(plan);
  kept->depth = depth;
  kept->order = order;
  kept->range = range;
  if (order == 1 && range <= CINCH_INDEX_MAX && range <= room / 4 / (int64_t)sizeof(cinch_index)) {
    cinch_arrays_reserve(plan, &kept->index, range, sizeof(cinch_index), for_each_thread);
    cinch_store_add_zeros(plan, &kept->bits, range / 64 + 1, 8);
    if (plan->status != CINCH_OK) kept->index.threads = 0;
    if (kept->index.threads) memset(kept->index.store.items, 0, (size_t)kept->index.store.bytes);
  }
  /* The rest is left for what the plan cannot do without. */
  kept->tape_room = plan->stored_bytes + cinch_plan_room(plan) / 4 * 3;
  return cinch_life_of(kept, 0);
}

static void cinch_lives_close(struct cinch_plan *plan, cinch_lives *kept) {
  cinch_store_drop(plan, &kept->rows);
  cinch_store_drop(plan, &kept->keys);
  cinch_store_drop(plan, &kept->spare);
  cinch_store_drop(plan, &kept->bits);
  cinch_store_trim(plan, &kept->lives);
  cinch_store_trim(plan, &kept->crd);
  cinch_store_trim(plan, &kept->tape);
}

/* With an index, a coordinate is noted only once. */
static inline void cinch_lives_note(struct cinch_plan *plan, cinch_lives *kept, int order, const int64_t *key) {
  if (kept->index.threads) {
    uint64_t *word = (uint64_t *)(void *)kept->bits.items + (key[0] >> 6);
    if (*word >> (key[0] & 63) & 1) return;
    *word |= (uint64_t)1 << (key[0] & 63);
  }
  cinch_index *noted = cinch_store_add(plan, &kept->keys, order, sizeof *noted);
  for (int l = 0; noted && l < order; l++) {
    noted[l] = (cinch_index)key[l];
    if (noted[l] != key[l]) plan->status = CINCH_OVERFLOW;
  }
}

static inline void cinch_lives_note_row(struct cinch_plan *plan, cinch_lives *kept, const cinch_index *crd,
                                        int64_t first, int64_t last) {
  cinch_noted_row *row = first < last ? cinch_store_add(plan, &kept->rows, 1, sizeof *row) : NULL;
  if (row) *row = (cinch_noted_row){crd + first, last - first};
}

static inline int cinch_tuple_precedes(const cinch_index *a, const cinch_index *b, int order) {
  int l = 0;
  while (l + 1 < order && a[l] == b[l]) l++;
  return a[l] < b[l];
}

/* A merge sort, which leaves the tuples in one of the two arrays. */
static const cinch_index *cinch_sort_tuples(cinch_index *from, cinch_index *to, int64_t count, int order) {
  for (int64_t run = 1; run < count; run *= 2) {
    for (int64_t first = 0, out = 0; first < count; first += 2 * run) {
      const int64_t middle = cinch_least(first + run, count), last = cinch_least(middle + run, count);
      for (int64_t a = first, b = middle; out < last; out++) {
        const int takes_b =
            a == middle || (b < last && cinch_tuple_precedes(from + b * order, from + a * order, order));
        for (int l = 0; l < order; l++) to[out * order + l] = from[(takes_b ? b : a) * order + l];
        a += !takes_b, b += takes_b;
      }
    }
    cinch_index *merged = to;
    to = from, from = merged;
  }
  return from;
}

/* Sorts the noted coordinates by reading their bits, if they lie close enough. Clears the bits in any case. */
static int cinch_lives_sort_by_bits(cinch_lives *kept, cinch_index *keys, int64_t count) {
  uint64_t *bits = (void *)kept->bits.items;
  int64_t low = kept->range, high = -1;
  for (int64_t q = 0; q < count; q++) low = cinch_least(low, keys[q]), high = cinch_most(high, keys[q]);
  if (high - low > 1024 * count) {
    for (int64_t q = 0; q < count; q++) bits[keys[q] >> 6] = 0;
    return 0;
  }
  for (int64_t word = low >> 6; count && word <= high >> 6; word++)
    for (; bits[word]; bits[word] &= bits[word] - 1) *keys++ = (cinch_index)(64 * word + CINCH_LOWEST_BIT(bits[word]));
  return 1;
}

/* Appends the noted tuples to `crd`, sorted and each once, and counts them. */
static int64_t cinch_lives_pack(struct cinch_plan *plan, cinch_lives *kept) {
  const int order = kept->order;
  const int64_t noted = kept->keys.bytes / (int64_t)sizeof(cinch_index) / order;
  cinch_index *keys = (void *)kept->keys.items,
              *spare = cinch_store_add(plan, &kept->spare, noted * order, sizeof *keys);
  if (!spare || !noted) return 0;
  const int by_bits = kept->index.threads && cinch_lives_sort_by_bits(kept, keys, noted);
  const cinch_index *sorted = by_bits ? keys : cinch_sort_tuples(keys, spare, noted, order);
  int64_t count = 1;
  for (int64_t n = 1; n < noted; n++)
    count += cinch_tuple_precedes(sorted + (n - 1) * order, sorted + n * order, order);
  if (count > CINCH_INDEX_MAX) plan->status = CINCH_OVERFLOW;
  cinch_index *crd = cinch_store_add(plan, &kept->crd, count * order, sizeof *crd);
  for (int64_t n = 0, q = -1; crd && n < noted; n++) {
    q += !n || cinch_tuple_precedes(sorted + (n - 1) * order, sorted + n * order, order);
    for (int l = 0; l < order; l++) crd[l * count + q] = sorted[n * order + l];
  }
  return crd ? count : 0;
}

/* Returns where the next row's tape begins. */
static inline uint8_t *cinch_tape_row(const cinch_life *life, cinch_noted_row row, int taped, uint8_t *tape) {
  const cinch_life own = *life;
  if (taped == CINCH_TAPED_BYTES) {
    for (int64_t p = 0; p < row.count; p++) tape[p] = (uint8_t)cinch_life_place(&own, row.crd[p]);
    return tape + row.count;
  }
  if (taped == CINCH_TAPED_PAIRS) {
    for (int64_t p = 0; p < row.count; p++)
      ((uint16_t *)(void *)tape)[p] = (uint16_t)cinch_life_place(&own, row.crd[p]);
    return tape + 2 * row.count;
  }
  /* Places rise, so a byte's bits are gathered in a register. */
  unsigned mask = 0;
  for (int64_t p = 0, before = 0; p < row.count; p++) {
    const int64_t q = cinch_life_place(&own, row.crd[p]);
    mask = (mask & -(unsigned)(q >> 3 == before)) | 1U << (q & 7);
    tape[before = q >> 3] = (uint8_t)mask;
  }
  return tape + (own.count + 7) / 8;
}

/* Tapes the noted rows in the way that is fastest to follow, if the plan has room. */
static int64_t cinch_lives_tape(struct cinch_plan *plan, cinch_lives *kept, const cinch_life *life, int expands) {
  const cinch_noted_row *rows = (void *)kept->rows.items;
  const int64_t count = kept->rows.bytes / (int64_t)sizeof *rows, masks = count * ((life->count + 7) / 8);
  int64_t terms = 0;
  for (int64_t r = 0; r < count; r++) terms += rows[r].count;
  /* The end of a row is a branch, which the processor foresees if each life is like the last, as on a grid. */
  const int64_t branches = terms == kept->last_terms ? 0 : 6 * count;
  kept->last_terms = terms;
  const int taped = expands && 2 * masks < terms + branches ? CINCH_TAPED_BITS
                    : life->count <= 256                    ? CINCH_TAPED_BYTES
                                                            : CINCH_TAPED_PAIRS;
  const int64_t bytes = taped == CINCH_TAPED_BITS ? masks : taped == CINCH_TAPED_BYTES ? terms : 2 * terms;
  if (!count || (taped == CINCH_TAPED_PAIRS && life->count > 65536) || plan->stored_bytes + bytes > kept->tape_room)
    return CINCH_UNTAPED;
  uint8_t *tape = cinch_store_add(plan, &kept->tape, (bytes + 1) / 2, 2);
  if (!tape) return CINCH_UNTAPED;
  const int64_t start = tape - (uint8_t *)kept->tape.items;
  if (taped == CINCH_TAPED_BITS) memset(tape, 0, (size_t)bytes);
  for (int64_t r = 0; r < count; r++) tape = cinch_tape_row(life, rows[r], taped, tape);
  return 4 * start + taped;
}

/* Ends the noting of a life whose pattern is in `life`. */
static void cinch_lives_add_life(struct cinch_plan *plan, cinch_lives *kept, cinch_life *life, const int64_t *key,
                                 int expands) {
  int64_t *known =
      life->count ? cinch_store_add(plan, &kept->lives, CINCH_LIFE_KEY + kept->depth, sizeof *known) : NULL;
  if (known) {
    cinch_life_index(life);
    known[CINCH_LIFE_FIRST] = life->first;
    known[CINCH_LIFE_COUNT] = life->count;
    known[CINCH_LIFE_TAPE] = cinch_lives_tape(plan, kept, life, expands);
    for (int d = 0; d < kept->depth; d++) known[CINCH_LIFE_KEY + d] = key[d];
  }
  kept->longest = cinch_most(kept->longest, life->count);
  life->pos[1] = (cinch_index)life->count;
  cinch_store_clear(plan, &kept->rows);
  cinch_store_clear(plan, &kept->keys);
  cinch_store_clear(plan, &kept->spare);
}

/* The life's pattern is what was noted. */
static void cinch_lives_learn(struct cinch_plan *plan, cinch_lives *kept, cinch_life *life, const int64_t *key,
                              int expands) {
  const cinch_noted_row *rows = (void *)kept->rows.items;
  for (int64_t r = 0; r < kept->rows.bytes / (int64_t)sizeof *rows; r++)
    for (int64_t p = 0; p < rows[r].count; p++) cinch_lives_note(plan, kept, 1, (const int64_t[]){rows[r].crd[p]});
  life->first = kept->crd.bytes / (int64_t)sizeof(cinch_index);
  life->count = plan->status == CINCH_OK ? cinch_lives_pack(plan, kept) : 0;
  if (life->count) life->crd = (const cinch_index *)(void *)kept->crd.items + life->first;
  cinch_lives_add_life(plan, kept, life, key, expands);
}

/* The life's pattern is the result's fiber under `depth` coordinates. */
static void cinch_lives_borrow(struct cinch_plan *plan, cinch_lives *kept, cinch_life *life, const int64_t *key,
                               int expands, const cinch_tensor *result, int depth, const int64_t *coordinates) {
  const cinch_interval fiber = cinch_plan_locate(result, depth, coordinates);
  life->first = fiber.first;
  life->count = fiber.last - fiber.first;
  if (life->count) life->crd = (const cinch_index *)result->levels[depth].crd + fiber.first;
  cinch_lives_add_life(plan, kept, life, key, expands);
}
