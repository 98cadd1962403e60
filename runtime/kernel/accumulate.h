/* `A += ...` with a sparse A: the right side is built as a sorted list of fibers, then combined with A. */
#pragma once

#include "part.h"

#if CINCH_WITH_FIBER_LIST
/* Threads each end their own piece of a vector's one fiber. */
static void cinch_join_pieces(cinch_builder *b) {
  if (b->level == 0 && b->fiber_words) b->fibers[0] = b->size, b->fiber_words = 1;
}

/* A walk through the old tensor and the added fibers together, which appends their union. */
typedef struct cinch_union {
  const cinch_tensor *old;
  const cinch_builder *added;
  int64_t word, entry; /* the next added fiber, and its first entry */
  int64_t coordinates[CINCH_MAX_ORDER];
  cinch_part part;
} cinch_union;

/* Appends the union of the old entries from `p` up to `end` and the next `count` added ones. */
CINCH_OUTLINE void cinch_union_fiber(cinch_union *u, const int64_t *coordinates, int64_t p, int64_t end,
                                     int64_t count) {
  const cinch_index *old_crd = u->old->levels[u->added->level].crd, *added_crd = u->added->crd;
  const cinch_value *old_vals = u->old->vals, *added_vals = u->added->vals;
  const int64_t block = u->part.block, stop = u->entry + count;
  int64_t q = u->entry;
  u->entry = stop;
  if (!cinch_part_reserve(&u->part, end - p + count)) return;
  int64_t at = u->part.size;
  for (; p < end || q < stop; at++) {
    const int in_old = p < end && (q == stop || old_crd[p] <= added_crd[q]);
    const int in_added = q < stop && (p == end || added_crd[q] <= old_crd[p]);
    u->part.crd[at] = in_old ? old_crd[p] : added_crd[q];
    for (int64_t v = 0; v < block; v++) {
      cinch_value sum = in_old ? old_vals[p * block + v] : CINCH_ZERO;
      if (in_added && u->added->with_values) sum = cinch_add(sum, added_vals[q * block + v]);
      u->part.vals[at * block + v] = sum;
    }
    p += in_old, q += in_added;
  }
  cinch_part_end_fiber(&u->part, coordinates, at - u->part.size);
}

/* Appends the added fibers that come before the old one at `u->coordinates`, and then that one. */
CINCH_OUTLINE void cinch_union_reach(cinch_union *u, int64_t begin, int64_t end) {
  const int level = u->added->level;
  int64_t count = 0;
  while (u->word < u->added->fiber_words && !count) {
    const int64_t *fiber = u->added->fibers + u->word;
    int l = 0;
    while (l < level && fiber[l] == u->coordinates[l]) l++;
    if (l < level && fiber[l] > u->coordinates[l]) break;
    u->word += level + 1;
    if (l < level)
      cinch_union_fiber(u, fiber, 0, 0, fiber[level]);
    else
      count = fiber[level];
  }
  cinch_union_fiber(u, u->coordinates, begin, end, count);
}

/* Visits the old fibers under position `parent` of the level above `l`. */
CINCH_OUTLINE void cinch_union_walk(cinch_union *u, int l, int64_t parent) {
  const cinch_level *level = &u->old->levels[l];
  const cinch_index *pos = level->pos, *crd = level->crd;
  if (l == u->added->level) {
    cinch_union_reach(u, pos[parent], pos[parent + 1]);
#if CINCH_WITH_COO
  } else if (level->kind == CINCH_COO) {
    for (int64_t p = 0, end = 0; p < pos[1]; p = end) {
      for (int m = 0; m < u->added->level; m++) u->coordinates[m] = ((const cinch_index *)level[m].crd)[p];
      cinch_find_fiber(u->old, u->coordinates, &p, &end);
      if (end <= p) break;
      cinch_union_reach(u, p, end);
    }
#endif
  } else if (level->kind == CINCH_DENSE) {
    const int64_t size = cinch_level_size(u->old, l);
    for (int64_t i = 0; i < size; i++) u->coordinates[l] = i, cinch_union_walk(u, l + 1, parent * size + i);
  } else {
    for (int64_t p = pos[parent]; p < pos[parent + 1]; p++) u->coordinates[l] = crd[p], cinch_union_walk(u, l + 1, p);
  }
}

static int64_t cinch_count_entries(const cinch_tensor *tensor, int last) {
  int64_t count = 1;
  for (int l = 0; l <= last; l++) {
    const cinch_index *pos = tensor->levels[l].pos;
    if (tensor->levels[l].kind == CINCH_COO) return pos[1];
    count = tensor->levels[l].kind == CINCH_DENSE ? count * cinch_level_size(tensor, l) : pos[count];
  }
  return count;
}

/* Replaces `result` with its union with what was built, in new arrays. */
CINCH_OUTLINE cinch_status cinch_builder_merge(cinch_builder *b, cinch_tensor *result, cinch_status status) {
  if (status || b->status) return cinch_builder_discard(b, status ? status : b->status);
  cinch_join_pieces(b);
  cinch_builder sum;
  cinch_builder_open(&sum, &b->shape, b->size + (result->order ? cinch_count_entries(result, b->level) : 0), 1, 1);
  do {
    cinch_union u = {.old = result, .added = b};
    cinch_part_open(&u.part, &sum);
    if (result->order) cinch_union_walk(&u, 0, 0);
    for (; u.word < b->fiber_words; u.word += b->level + 1)
      cinch_union_fiber(&u, b->fibers + u.word, 0, 0, b->fibers[u.word + b->level]);
    cinch_part_close(&u.part);
  } while (cinch_builder_again(&sum));
  return cinch_builder_finish(&sum, result, cinch_builder_discard(b, CINCH_OK));
}

/* Adds what was built to the values of `result`, which changes only if it stores every entry. */
CINCH_OUTLINE cinch_status cinch_builder_add_in_place(cinch_builder *b, cinch_tensor *result, cinch_status status) {
  if (status || b->status) return cinch_builder_discard(b, status ? status : b->status);
  cinch_join_pieces(b);
  const cinch_index *crd = result->levels[b->level].crd;
  cinch_value *vals = result->vals;
  for (int writing = 0; writing < 2; writing++) {
    for (int64_t f = 0, q = 0, p, end; f < b->fiber_words; f += b->level + 1) {
      cinch_find_fiber(result, b->fibers + f, &p, &end);
      for (const int64_t stop = q + b->fibers[f + b->level]; q < stop; q++, p++) {
        if (p < end && crd[p] < b->crd[q]) p = cinch_seek(crd, p, end, b->crd[q]);
        if (p == end || crd[p] != b->crd[q]) return cinch_builder_discard(b, CINCH_NOT_ASSEMBLED);
        for (int64_t v = 0; writing && v < b->block; v++)
          vals[p * b->block + v] = cinch_add(vals[p * b->block + v], b->vals[q * b->block + v]);
      }
    }
  }
  return cinch_builder_discard(b, CINCH_OK);
}
#endif
