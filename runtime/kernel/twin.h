/* A sparse result that has an operand's pattern. That is copied whole, and values go to the operand's positions. */
#pragma once

#include "builder.h"
#include "check.h"
#include "search.h"

static cinch_index *cinch_copy_indices(const cinch_index *from, int64_t count, int threads) {
  cinch_index *copy = cinch_allocate(count, sizeof *copy);
  if (!copy) return NULL;
  if (count < 1 << 15) threads = 1;
  CINCH_OMP(parallel for num_threads(threads) if (threads > 1))
  for (int share = 0; share < threads; share++)
    cinch_copy_columns(copy + count * share / threads, from, count * share / threads, count * (share + 1) / threads);
  return copy;
}

/* Gives a COO result the row of each entry. */
static int cinch_twin_coo_rows(cinch_tensor *shape, const cinch_tensor *from, int64_t count) {
  const cinch_index *pos = from->levels[1].pos, *rows = from->levels[0].crd;
  cinch_index *ends = shape->levels[0].pos = cinch_allocate_zeroed(2, sizeof *ends);
  cinch_index *crd = shape->levels[0].crd = cinch_allocate(count + CINCH_SLACK, sizeof *crd);
  if (!ends || !crd) return 0;
  ends[1] = (cinch_index)count;
  for (int64_t r = 0, parents = cinch_positions(from, 1); r < parents; r++)
    cinch_repeat(crd + pos[r], from->levels[0].kind == CINCH_DENSE ? r : rows[r], pos[r + 1] - pos[r]);
  return 1;
}

/* Gives a result with a dense first level its rows' positions. A row that `from` does not list ends where it begins. */
static int cinch_twin_dense_rows(cinch_tensor *shape, const cinch_tensor *from) {
  const cinch_index *ends = from->levels[1].pos, *rows = from->levels[0].crd;
  const int64_t size = cinch_level_size(shape, 0), listed = cinch_positions(from, 1);
  cinch_index *pos = shape->levels[1].pos = cinch_allocate_zeroed(cinch_sum_to(size, 1, INT64_MAX), sizeof *pos);
  if (!pos) return 0;
  if (from->levels[0].kind == CINCH_COO)
    for (int64_t p = 0; p < listed; p++) pos[(int64_t)rows[p] + 1] = (cinch_index)(p + 1);
  else
    for (int64_t r = 0; r < listed; r++) pos[(int64_t)rows[r] + 1] = ends[r + 1];
  for (int64_t r = 1, end = 0; r <= size; r++) pos[r] = (cinch_index)(end = cinch_most(end, pos[r]));
  return 1;
}

/* Gives a result with a compressed first level the rows that are not empty. */
static int cinch_twin_listed_rows(cinch_tensor *shape, const cinch_tensor *from, int64_t count) {
  const cinch_index *ends = from->levels[1].pos, *rows = from->levels[0].crd;
  const int64_t parents = cinch_positions(from, 1),
                most = cinch_least(parents, cinch_least(count, cinch_level_size(shape, 0)));
  cinch_index *top = shape->levels[0].pos = cinch_allocate_zeroed(2, sizeof *top);
  cinch_index *crd = shape->levels[0].crd = cinch_allocate(most + 1, sizeof *crd);
  cinch_index *pos = shape->levels[1].pos = cinch_allocate(most + 2, sizeof *pos);
  if (!top || !crd || !pos) return 0;
  int64_t listed = 0;
  if (from->levels[0].kind == CINCH_COO)
    for (int64_t p = 0; p < count; p++)
      crd[listed] = rows[p], pos[listed] = (cinch_index)p, listed += !p || rows[p] != rows[p - 1];
  else
    for (int64_t r = 0; r < parents; r++) {
      crd[listed] = from->levels[0].kind == CINCH_DENSE ? (cinch_index)r : rows[r];
      pos[listed] = ends[r], listed += ends[r] < ends[r + 1];
    }
  pos[listed] = (cinch_index)count, top[1] = (cinch_index)listed;
  return 1;
}

/* Makes all of the result's pattern but its last coordinates. Two sparse levels may differ in kind from the operand's;
 * more may not. Returns 0 on failure. */
CINCH_OUTLINE int cinch_twin_levels(cinch_tensor *shape, const cinch_tensor *from, int threads) {
  const int last = cinch_last_sparse_level(shape), kind = shape->levels[0].kind;
  const int64_t count = cinch_positions(from, last + 1);
  shape->flags = CINCH_OWNS_PATTERN | CINCH_OWNS_VALUES, shape->vals = NULL;
  if (last == 1 && kind != from->levels[0].kind)
    return kind == CINCH_COO     ? cinch_twin_coo_rows(shape, from, count)
           : kind == CINCH_DENSE ? cinch_twin_dense_rows(shape, from)
                                 : cinch_twin_listed_rows(shape, from, count);
  for (int l = 0; l <= last; l++) {
    cinch_level *level = &shape->levels[l];
    if (level->kind == CINCH_DENSE) continue;
    if ((l == 0 || kind != CINCH_COO) &&
        !(level->pos = cinch_copy_indices(from->levels[l].pos, cinch_positions(from, l) + 1, threads)))
      return 0;
    if (l < last && !(level->crd = cinch_copy_indices(from->levels[l].crd, cinch_positions(from, l + 1), threads)))
      return 0;
  }
  return 1;
}

/* How many values stand under each position of the last sparse level. */
static inline int64_t cinch_twin_block(const cinch_tensor *shape) {
  int64_t block = 1;
  for (int l = cinch_last_sparse_level(shape) + 1; l < shape->order; l++)
    block = cinch_capped_product(block, cinch_level_size(shape, l));
  return block;
}

/* Gives `shape` the pattern of `from`, and returns its values; NULL on failure. */
CINCH_OUTLINE cinch_value *cinch_twin_open(cinch_tensor *shape, const cinch_tensor *from, int threads) {
  const int last = cinch_last_sparse_level(shape);
  const int64_t count = cinch_positions(from, last + 1);
  if (cinch_twin_levels(shape, from, threads) &&
      (shape->levels[last].crd = cinch_copy_indices(from->levels[last].crd, count, threads)))
    shape->vals = cinch_allocate(cinch_capped_product(count, cinch_twin_block(shape)), sizeof(cinch_value));
  return shape->vals;
}

/* The first entry at or after position `p` of level `l`. */
static inline int64_t cinch_first_entry(const cinch_tensor *t, int l, int64_t p) {
  while (++l < t->order)
    if (t->levels[l].kind != CINCH_COO)
      p = t->levels[l].kind == CINCH_DENSE ? p * cinch_level_size(t, l) : ((const cinch_index *)t->levels[l].pos)[p];
  return p;
}

/* Whether a compressed level, down to `last`, holds a coordinate with nothing under it. An operand may; no result does.
 */
CINCH_OUTLINE int cinch_is_loose(const cinch_tensor *t, int last) {
  int loose = 0;
  for (int l = 0; l <= last && l + 1 < t->order; l++) {
    if (t->levels[l].kind != CINCH_COMPRESSED) continue;
    const int64_t count = cinch_positions(t, l + 1);
    /* A coordinate whose children all have nothing under them is found with those. */
    if ((l < last || l + 2 == t->order) && t->levels[l + 1].kind == CINCH_COMPRESSED) {
      const cinch_index *pos = t->levels[l + 1].pos;
      CINCH_OMP(simd reduction(| : loose))
      for (int64_t p = 0; p < count; p++) loose |= pos[p] == pos[p + 1];
    } else {
      for (int64_t p = 0; p < count; p++) loose |= cinch_first_entry(t, l, p) == cinch_first_entry(t, l, p + 1);
    }
  }
  return loose;
}

/* A walk that leaves such coordinates out of a copied pattern. With no `pattern`, it only moves values. */
typedef struct cinch_pruning {
  cinch_tensor *pattern;
  const cinch_tensor *from;
  const cinch_value *vals;
  cinch_value *kept_vals;
  int last;
  int64_t block, room, parents[CINCH_MAX_ORDER], kept[CINCH_MAX_ORDER];
} cinch_pruning;

static void cinch_prune(cinch_pruning *walk, int l, int64_t parent) {
  const cinch_index *pos = walk->from->levels[l].pos, *crd = walk->from->levels[l].crd;
  if (walk->from->levels[l].kind == CINCH_DENSE) {
    for (int64_t i = 0, size = cinch_level_size(walk->from, l); i < size; i++)
      cinch_prune(walk, l + 1, parent * size + i);
    return;
  }
  for (int64_t p = pos[parent]; p < pos[parent + 1]; p++) {
    if (cinch_first_entry(walk->from, l, p) == cinch_first_entry(walk->from, l, p + 1)) continue;
    const int64_t at = walk->kept[l]++;
    if (walk->pattern) ((cinch_index *)walk->pattern->levels[l].crd)[at] = crd[p];
    if (l < walk->last)
      cinch_prune(walk, l + 1, p);
    else if (at < walk->room)
      memmove(walk->kept_vals + at * walk->block, walk->vals + p * walk->block,
              (size_t)walk->block * sizeof *walk->vals);
  }
  if (walk->pattern) ((cinch_index *)walk->pattern->levels[l].pos)[++walk->parents[l]] = (cinch_index)walk->kept[l];
}

/* Replaces `result` with `shape`, unless something failed. Without `keeps`, a sum had no terms and nothing is stored.
 */
CINCH_OUTLINE cinch_status cinch_twin_close(cinch_tensor *result, cinch_tensor *shape, const cinch_tensor *from,
                                            int keeps, cinch_status status) {
  const int last = cinch_last_sparse_level(shape);
  if (status || !shape->vals) {
    cinch_free(shape);
    return status ? status : CINCH_NO_MEMORY;
  }
  if (!keeps) {
    for (int l = last; l >= 0; l--)
      if (shape->levels[l].pos)
        memset(shape->levels[l].pos, 0, (size_t)(cinch_positions(shape, l) + 1) * sizeof(cinch_index));
  } else if (shape->levels[0].kind == from->levels[0].kind && cinch_is_loose(from, last)) {
    cinch_pruning walk = {shape, from, shape->vals, shape->vals, last, cinch_twin_block(shape), INT64_MAX, {0}, {0}};
    cinch_prune(&walk, 0, 0);
  }
  cinch_free(result);
  *result = *shape;
  return CINCH_OK;
}

/* Where the values of an assembled result are computed: in place, unless it was pruned. NULL, with the reason in
 * `status` if that is a failure, when there is nothing to compute. */
CINCH_OUTLINE cinch_value *cinch_twin_values(cinch_tensor *result, const cinch_tensor *from, int keeps,
                                             cinch_status *status) {
  const int last = cinch_last_sparse_level(result);
  const int64_t count = cinch_positions(from, last + 1);
  if (!keeps) return NULL;
  if (count == cinch_positions(result, last + 1)) return result->vals;
  cinch_value *vals = NULL;
  if (!cinch_is_loose(from, last))
    *status = CINCH_NOT_ASSEMBLED;
  else if (!(vals = cinch_allocate(cinch_capped_product(count, cinch_twin_block(result)), sizeof *vals)))
    *status = CINCH_NO_MEMORY;
  return vals;
}

static inline void cinch_twin_store(cinch_tensor *result, const cinch_tensor *from, cinch_value *vals) {
  if (vals == result->vals) return;
  const int last = cinch_last_sparse_level(result);
  cinch_pruning walk = {
      NULL, from, vals, result->vals, last, cinch_twin_block(result), cinch_positions(result, last + 1), {0}, {0}};
  cinch_prune(&walk, 0, 0);
  free(vals);
}
