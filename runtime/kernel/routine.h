/* A kernel of several statements. Its stages write tensors of its own, which become the results once all went well. */
#pragma once

#include "accumulate.h"
#include "dense.h"

/* A result or a temporary while the stages run, and what it must hold on entry. */
typedef struct cinch_written {
  cinch_tensor *shape;
  int expected;
} cinch_written;

/* Whether two results share memory. Both are checked, and one without values is empty. */
static int cinch_results_alias(const cinch_tensor *a, const cinch_tensor *a_shape, const cinch_tensor *b,
                               const cinch_tensor *b_shape) {
  if (a == b) return 1;
  if (!a->vals || !b->vals) return 0;
  if (!a_shape->vals && !b_shape->vals) return a->vals == b->vals;
  return b_shape->vals ? cinch_aliases(a, a_shape->vals != NULL, b) : cinch_aliases(b, 1, a);
}

/* Checks the results and the operands after them, and finds the sizes. Then `written` describes the results and the
 * temporaries. A result that comes in filled lends its arrays, and has the first say on a size. */
static cinch_status cinch_check_routine(const cinch_layout *layouts, const cinch_tensor *const *tensors, int results,
                                        int operands, int temporaries, int64_t *sizes, const cinch_written *written) {
  static const int64_t no_dims[CINCH_MAX_ORDER] = {0};
  cinch_status status = cinch_check_operands(layouts, tensors, results, results + operands, sizes);
  for (int empty = 0; empty < 2; empty++)
    for (int r = 0; r < results && status == CINCH_OK; r++)
      if ((written[r].expected == CINCH_EMPTY) == empty)
        status = cinch_check_result(&layouts[r], tensors[r], written[r].expected, tensors + results, operands, sizes,
                                    written[r].shape);
  for (int t = results; t < results + temporaries && status == CINCH_OK; t++)
    status = cinch_describe(&layouts[operands + t], no_dims, sizes, written[t].shape);
  for (int r = 0; r < results && status == CINCH_OK; r++) {
    for (int other = 0; other < results; other++)
      if (other != r && cinch_results_alias(tensors[r], written[r].shape, tensors[other], written[other].shape))
        return CINCH_ALIASED;
    if (written[r].expected != CINCH_EMPTY) {
      *written[r].shape = *tensors[r];
      written[r].shape->flags &= CINCH_UNSORTED;
    }
  }
  return status;
}

/* The tensor's format and sizes, without its arrays. */
static inline cinch_tensor cinch_shape_of(const cinch_tensor *tensor) {
  cinch_tensor shape = *tensor;
  shape.flags = 0, shape.vals = NULL;
  for (int l = 0; l < shape.order; l++) shape.levels[l].pos = shape.levels[l].crd = NULL;
  return shape;
}

/* Gives a dense tensor values, unless it has the result's own. */
static inline cinch_status cinch_open(cinch_tensor *shape) {
  return cinch_dense_open(shape) ? CINCH_OK : CINCH_NO_MEMORY;
}

/* The same, with new values set to zero. */
static inline cinch_status cinch_open_cleared(cinch_tensor *shape) {
  if (!cinch_dense_open(shape)) return CINCH_NO_MEMORY;
  if (shape->flags) cinch_fill(shape->vals, cinch_positions(shape, shape->order));
  return CINCH_OK;
}

/* Replaces the result with new arrays, if the stages made any and none failed. */
static inline void cinch_hand_over(cinch_tensor *result, cinch_tensor *shape, cinch_status status) {
  if (status != CINCH_OK || !(shape->flags & CINCH_OWNS_VALUES)) {
    cinch_free(shape);
    return;
  }
  if (result->vals) cinch_free(result);
  *result = *shape;
}

#if CINCH_WITH_FIBER_LIST
/* Widens the result's pattern by what was built, whose values only served to find it. */
static inline cinch_status cinch_builder_widen(cinch_builder *b, cinch_tensor *result, cinch_status status) {
  b->with_values = 0;
  return cinch_builder_merge(b, result, status);
}
#endif

/* A dense temporary stores all its entries or none. No caller sees it, so it may use a reserved word to say which. */
static inline void cinch_set_stored(cinch_tensor *temporary, int stored) { temporary->reserved[0] = stored != 0; }

static inline int cinch_is_stored(const cinch_tensor *temporary) { return temporary->reserved[0] != 0; }

/* The most entries under any of the first `parents` positions above a compressed level. */
static inline int64_t cinch_longest_row(const cinch_index *pos, int64_t parents) {
  cinch_index longest = 0;
  for (int64_t p = 0; p < parents; p++) longest = pos[p + 1] - pos[p] > longest ? pos[p + 1] - pos[p] : longest;
  return longest;
}

/* How many of `count` iterations make a block that stays in cache from one stage to the next, given their work. */
static inline int64_t cinch_block_length(int64_t count, double work) {
  const double length = 16384 * (double)count / (work > 1 ? work : 1);
  return length > 1024 ? 1024 : ((int64_t)length / 16 + 1) * 16;
}

/* Stores or adds a step of a recurrence: `runs` runs of `width` values, which lie `stride` apart in the result. */
static inline void cinch_store_slice(cinch_value *to, int64_t stride, const cinch_value *from, int64_t runs,
                                     int64_t width, int adds) {
  for (int64_t run = 0; run < runs; run++)
    for (int64_t p = 0; p < width; p++)
      to[run * stride + p] = adds ? cinch_add(to[run * stride + p], from[run * width + p]) : from[run * width + p];
}
