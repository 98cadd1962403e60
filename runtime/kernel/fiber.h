/* The levels above a result's fibers: building them, and finding a fiber under them. */
#pragma once

#include "builder.h"
#include "search.h"

/* The positions of the fiber at the given coordinates of the levels above it. If it is absent they are an empty
 * range, and 0 is returned. */
static inline int cinch_find_fiber(const cinch_tensor *tensor, const int64_t *coordinates, int64_t *begin,
                                   int64_t *end) {
  const int last = cinch_last_sparse_level(tensor);
#if CINCH_WITH_COO
  if (tensor->levels[0].kind == CINCH_COO) {
    *begin = 0, *end = ((const cinch_index *)tensor->levels[0].pos)[1];
    for (int l = 0; l < last; l++) {
      *begin = cinch_seek(tensor->levels[l].crd, *begin, *end, coordinates[l]);
      *end = cinch_seek(tensor->levels[l].crd, *begin, *end, coordinates[l] + 1);
    }
    return *begin < *end;
  }
#endif
  int64_t at = *begin = *end = 0;
  for (int l = 0; l < last; l++) {
    const cinch_index *pos = tensor->levels[l].pos, *crd = tensor->levels[l].crd;
    if (tensor->levels[l].kind == CINCH_DENSE) {
      at = at * cinch_level_size(tensor, l) + coordinates[l];
    } else {
      const int64_t stop = pos[at + 1];
      at = cinch_seek(crd, pos[at], stop, coordinates[l]);
      if (at == stop || crd[at] != coordinates[l]) return 0;
    }
  }
  const cinch_index *pos = tensor->levels[last].pos;
  *begin = pos[at], *end = pos[at + 1];
  return *begin < *end;
}

#if CINCH_WITH_COO
/* Repeats each listed fiber's coordinates for all its entries. */
static cinch_status cinch_build_coo_levels(cinch_builder *b) {
  cinch_index *pos = b->shape.levels[0].pos = cinch_allocate_zeroed(2, sizeof *pos);
  if (!pos) return CINCH_NO_MEMORY;
  pos[1] = (cinch_index)b->size;
  for (int l = 0; l < b->level; l++) {
    cinch_index *crd = b->shape.levels[l].crd = cinch_allocate(b->size + CINCH_SLACK, sizeof *crd);
    if (!crd) return CINCH_NO_MEMORY;
    for (int64_t f = 0; f < b->fiber_words; crd += b->fibers[f + b->level], f += b->level + 1)
      cinch_repeat(crd, b->fibers[f + l], b->fibers[f + b->level]);
  }
  return CINCH_OK;
}
#endif

#if CINCH_WITH_FIBER_LIST
/* Builds the levels from the top. Each listed fiber's coordinate at a level is replaced by its position there. */
CINCH_OUTLINE cinch_status cinch_build_levels(cinch_builder *b) {
#if CINCH_WITH_COO
  if (b->shape.levels[0].kind == CINCH_COO) return cinch_build_coo_levels(b);
#endif
  const int stride = b->level + 1;
  int64_t parents = 1;
  for (int l = 0; l <= b->level; l++) {
    cinch_level *level = &b->shape.levels[l];
    if (level->kind == CINCH_DENSE) {
      const int64_t size = cinch_level_size(&b->shape, l);
      if ((parents = cinch_capped_product(parents, size)) == INT64_MAX / 2) return CINCH_OVERFLOW;
      for (int64_t f = l; l > 0 && f < b->fiber_words; f += stride) b->fibers[f] += b->fibers[f - 1] * size;
      continue;
    }
    cinch_index *pos = level->pos = cinch_allocate_zeroed(parents + 1, sizeof *pos), *crd = NULL;
    if (l < b->level) crd = level->crd = cinch_allocate(b->fiber_words / stride, sizeof *crd);
    if (!pos || (l < b->level && !crd)) return CINCH_NO_MEMORY;
    int64_t count = 0, previous = -1;
    for (int64_t f = l; f < b->fiber_words; f += stride) {
      const int64_t parent = l ? b->fibers[f - 1] : 0;
      if (!crd) {
        pos[parent + 1] += (cinch_index)b->fibers[f];
        continue;
      }
      if (parent != previous || crd[count - 1] != b->fibers[f]) {
        crd[count++] = (cinch_index)b->fibers[f];
        pos[parent + 1]++;
      }
      previous = parent;
      b->fibers[f] = count - 1;
    }
    cinch_sum_lengths(pos, parents);
    parents = count;
  }
  return CINCH_OK;
}
#endif

/* The levels above are dense, and their positions already have the fibers' lengths. */
static inline void cinch_build_rows(cinch_builder *b) {
  if (b->level == 0) b->pos[1] = (cinch_index)b->size;
  cinch_sum_lengths(b->pos, b->parents);
  b->shape.levels[b->level].pos = b->pos, b->pos = NULL;
}

/* Replaces `result` with what was built, unless something failed; then it stays as it was. */
CINCH_OUTLINE cinch_status cinch_builder_finish(cinch_builder *b, cinch_tensor *result, cinch_status status) {
  if (status || b->status) return cinch_builder_discard(b, status ? status : b->status);
  b->shape.flags |= CINCH_OWNS_PATTERN | CINCH_OWNS_VALUES;
#if CINCH_WITH_FIBER_LIST
  if (b->level == 0 || (b->parents && !b->fiber_words)) {
    cinch_build_rows(b);
  } else if ((status = cinch_build_levels(b))) {
    cinch_free(&b->shape);
    return cinch_builder_discard(b, status);
  }
#else
  cinch_build_rows(b);
#endif
  b->shape.levels[b->level].crd = b->crd, b->crd = NULL;
  b->shape.vals = b->vals, b->vals = NULL;
  cinch_free(result);
  *result = b->shape;
  return cinch_builder_discard(b, CINCH_OK);
}
