/* A sparse workspace in a plan. Each time that it is filled is a life, whose pattern is kept, so that running the plan
 * only adds values into a packed array. This file finds a life and the places in it. */
#pragma once

#include "plan.h"

/* How a life knows where the entries of a row land: it looks each up, or has a tape with their places, or with a bit
 * for each of its own entries. */
enum { CINCH_UNTAPED, CINCH_TAPED_BYTES, CINCH_TAPED_PAIRS, CINCH_TAPED_BITS };

/* What is known of each life, followed by its key: the coordinates of the loops around it. */
enum { CINCH_LIFE_FIRST, CINCH_LIFE_COUNT, CINCH_LIFE_TAPE, CINCH_LIFE_KEY };

typedef struct cinch_lives {
  int depth, order;   /* how many loops are around it, and how many modes it has */
  int64_t longest;    /* the most entries in a life */
  cinch_store lives;  /* those that have entries, by rising key */
  cinch_store crd;    /* of each life in turn, one mode after another; unless they are the result's */
  cinch_store tape;   /* of each life in turn */
  cinch_arrays index; /* from a coordinate to its place, if the plan has room for that */
  /* While preparing: */
  int64_t range, tape_room;
  cinch_store rows, keys, spare, bits;
  int64_t last_terms; /* of the life that was taped last */
} cinch_lives;

/* One thread's present life. */
typedef struct cinch_life {
  const cinch_lives *kept;
  int64_t next, first, count;
  const cinch_index *crd;
  cinch_index pos[2], *index;
  const uint8_t *tape;
  int taped;
} cinch_life;

static inline cinch_life cinch_life_of(const cinch_lives *kept, int thread) {
  cinch_index *index = kept->index.threads ? cinch_arrays_of(&kept->index, thread) : NULL;
  return (cinch_life){kept, 0, 0, 0, NULL, {0, 0}, index, NULL, CINCH_UNTAPED};
}

static inline const int64_t *cinch_life_at(const cinch_lives *kept, int depth, int64_t n) {
  return (const int64_t *)(const void *)kept->lives.items + n * (CINCH_LIFE_KEY + depth);
}

/* Negative if life `n` comes before `key`, and positive if after. */
static inline int cinch_life_compare(const cinch_lives *kept, int depth, int64_t n, const int64_t *key) {
  const int64_t *own = cinch_life_at(kept, depth, n) + CINCH_LIFE_KEY;
  for (int d = 0; d < depth; d++)
    if (own[d] != key[d]) return own[d] < key[d] ? -1 : 1;
  return 0;
}

static inline void cinch_life_index(const cinch_life *life) {
  cinch_index *index = life->index;
  for (int64_t q = 0; index && q < life->count; q++) index[life->crd[q]] = (cinch_index)q;
}

/* Goes to the life with this key, which is mostly the next, and says whether it has entries. `borrowed` are the
 * result's coordinates, if its pattern is theirs. `looks_up` says that there are more than rows to place. */
CINCH_INLINE int cinch_life_open(cinch_life *life, int depth, const int64_t *key, const cinch_index *borrowed,
                                 int looks_up) {
  const cinch_lives *kept = life->kept;
  const int64_t lives = kept->lives.bytes / (8 * (CINCH_LIFE_KEY + depth));
  int64_t n = life->next;
  if (CINCH_RARELY((n < lives && cinch_life_compare(kept, depth, n, key) < 0) ||
                   (n > 0 && cinch_life_compare(kept, depth, n - 1, key) >= 0))) {
    n = 0;
    for (int64_t last = lives; n < last;) {
      const int64_t middle = n + (last - n) / 2;
      if (cinch_life_compare(kept, depth, middle, key) < 0)
        n = middle + 1;
      else
        last = middle;
    }
  }
  life->next = n;
  life->count = life->pos[1] = 0;
  if (n == lives || cinch_life_compare(kept, depth, n, key) != 0) return 0;
  const int64_t *known = cinch_life_at(kept, depth, life->next++);
  life->first = known[CINCH_LIFE_FIRST];
  life->count = known[CINCH_LIFE_COUNT];
  life->pos[1] = (cinch_index)life->count;
  life->crd = (borrowed ? borrowed : (const cinch_index *)(const void *)kept->crd.items) + life->first;
  life->taped = (int)(known[CINCH_LIFE_TAPE] % 4);
  if (life->taped) life->tape = (const uint8_t *)kept->tape.items + known[CINCH_LIFE_TAPE] / 4;
  if (looks_up || !life->taped) cinch_life_index(life);
  return 1;
}

static inline const cinch_index *cinch_life_crd(const cinch_life *life, int level) {
  return life->count ? life->crd + level * life->count : NULL;
}

/* The place of an entry, or `count` if the life lacks it. */
static int64_t cinch_life_search(const cinch_life *life, int order, const int64_t *key) {
  int64_t first = 0, last = life->count;
  for (int l = 0; l < order; l++) {
    first = cinch_seek(cinch_life_crd(life, l), first, last, key[l]);
    last = cinch_seek(cinch_life_crd(life, l), first, last, key[l] + 1);
  }
  return first < last ? first : life->count;
}

/* The place of a coordinate that the life has. */
static inline int64_t cinch_life_place(const cinch_life *life, int64_t coordinate) {
  return life->index ? life->index[coordinate] : cinch_seek(life->crd, 0, life->count, coordinate);
}

/* The place of any coordinate, or `count`. The index is never cleared, so what it says is checked. */
static inline int64_t cinch_life_find(const cinch_life *life, int64_t coordinate) {
  const int64_t q = cinch_life_place(life, coordinate);
  return q < life->count && life->crd[q] == coordinate ? q : life->count;
}

/* Whole vectors are added past the last entry. */
static inline void cinch_life_clear(const cinch_life *life, cinch_value *sums) {
  for (int64_t q = 0; q < life->count; q += 8) cinch_fill(sums + q, 8);
}

#if CINCH_AVX512 && (CINCH_WITH_F64 || CINCH_WITH_F32) && CINCH_WITH_PLUS_TIMES && !CINCH_WITH_MAX_OF &&               \
    !CINCH_WITH_MIN_OF
#define CINCH_EXPANDS 1
/* Spreads the row over eight sums at a time. The other lanes are left alone, whatever the scale. They are
 * stored too, as the next row would wait for a masked store. */
CINCH_INLINE void cinch_life_expand(const uint8_t *masks, int64_t count, cinch_value *sums, cinch_value scale,
                                    const cinch_value *vals) {
  for (int64_t b = 0; b < count; b++, sums += 8) {
#if CINCH_WITH_F64
    const __m512d row = _mm512_mask_expandloadu_pd(CINCH_BLANK(__m512d), masks[b], vals);
    __m512d sum = _mm512_mask3_fmadd_pd(_mm512_set1_pd(scale), row, _mm512_loadu_pd(sums), masks[b]);
    CINCH_SETTLE(sum);
    _mm512_storeu_pd(sums, sum);
#else
    const __m256 row = _mm256_mask_expandloadu_ps(CINCH_BLANK(__m256), masks[b], vals);
    __m256 sum = _mm256_mask3_fmadd_ps(_mm256_set1_ps(scale), row, _mm256_loadu_ps(sums), masks[b]);
    CINCH_SETTLE(sum);
    _mm256_storeu_ps(sums, sum);
#endif
    vals += __builtin_popcount(masks[b]);
  }
}
#else
#define CINCH_EXPANDS 0
#endif

/* Adds the entries of a row from `first` up to `last`, times `scale` if `scaled`. */
CINCH_INLINE void cinch_life_add_row(cinch_life *life, cinch_value *restrict sums, int scaled, cinch_value scale,
                                     const cinch_index *crd, const cinch_value *restrict vals, int64_t first,
                                     int64_t last) {
  const uint8_t *restrict tape = life->tape;
  if (first >= last) return;
  const int64_t count = last - first;
  vals += first;
#if CINCH_EXPANDS
  if (life->taped == CINCH_TAPED_BITS) {
    cinch_life_expand(tape, (life->count + 7) >> 3, sums, scale, vals);
    life->tape += (life->count + 7) >> 3;
    return;
  }
#endif
  if (life->taped == CINCH_TAPED_BYTES) {
    CINCH_UNROLL(4)
    for (int64_t p = 0; p < count; p++)
      sums[tape[p]] = cinch_add(sums[tape[p]], scaled ? cinch_mul(scale, vals[p]) : vals[p]);
    life->tape += count;
  } else if (life->taped) {
    const uint16_t *restrict places = (const void *)tape;
    CINCH_UNROLL(4)
    for (int64_t p = 0; p < count; p++)
      sums[places[p]] = cinch_add(sums[places[p]], scaled ? cinch_mul(scale, vals[p]) : vals[p]);
    life->tape += 2 * count;
  } else {
    for (int64_t p = 0; p < count; p++) {
      const int64_t q = cinch_life_place(life, crd[first + p]);
      sums[q] = cinch_add(sums[q], scaled ? cinch_mul(scale, vals[p]) : vals[p]);
    }
  }
}
