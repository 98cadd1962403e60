/* Dense results and dense workspaces. */
#pragma once

#include "check.h"
#include "memory.h"

/* The result's own values if they fit, or else new ones; NULL if memory ran out. */
static inline cinch_value *cinch_dense_open(cinch_tensor *shape) {
  if (!shape->vals) {
    shape->vals = cinch_allocate(cinch_positions(shape, shape->order), sizeof(cinch_value));
    shape->flags = CINCH_OWNS_VALUES;
  }
  return shape->vals;
}

/* Hands new values to the result, unless the kernel failed. */
static inline cinch_status cinch_dense_close(cinch_tensor *result, cinch_tensor *shape, cinch_status status) {
  if (!shape->flags) return status;
  if (status == CINCH_OK) {
    if (result->vals) cinch_free(result);
    *result = *shape;
  } else {
    cinch_free(shape);
  }
  return status;
}

static inline cinch_status cinch_dense_assemble(cinch_tensor *result, cinch_tensor *shape) {
  if (!cinch_dense_open(shape)) return CINCH_NO_MEMORY;
  if (shape->flags) cinch_fill(shape->vals, cinch_positions(shape, shape->order));
  return cinch_dense_close(result, shape, CINCH_OK);
}

/* The product of some sizes; negative if it overflows. */
static inline int64_t cinch_volume(int order, const int64_t *sizes) {
  int64_t product = 1;
  for (int l = 0; l < order && product >= 0; l++)
    product = sizes[l] && product > INT64_MAX / sizes[l] ? -1 : product * sizes[l];
  return product;
}

static inline cinch_value *cinch_array(int64_t count, cinch_status *status) {
  cinch_value *values = cinch_allocate(count, sizeof *values);
  if (!values) cinch_report(status, CINCH_NO_MEMORY);
  return values;
}

static inline uint8_t *cinch_marks(int64_t count, cinch_status *status) {
  uint8_t *marks = cinch_allocate_zeroed(count, 1);
  if (!marks) cinch_report(status, CINCH_NO_MEMORY);
  return marks;
}

/* Zeroes the slices that a loop over crd[first..] skipped before position `p`, whose coordinate is `until`. */
static inline void cinch_fill_gap(cinch_value *values, int64_t width, const cinch_index *crd, int64_t first, int64_t p,
                                  int64_t until) {
  const int64_t from = p > first ? (int64_t)crd[p - 1] + 1 : 0;
  if (from < until) cinch_fill(values + from * width, (until - from) * width);
}

static inline void cinch_copy_values(cinch_value *to, const cinch_value *from, int64_t count) {
  for (int64_t p = 0; p < count; p++) to[p] = from[p];
}

static inline void cinch_add_values(cinch_value *to, const cinch_value *from, int64_t count) {
  for (int64_t p = 0; p < count; p++) to[p] = cinch_add(to[p], from[p]);
}

/* Asks for as many lines as a block takes, far enough ahead to hide a read from main memory. */
CINCH_INLINE void cinch_prefetch_stream(const void *block, int64_t bytes) {
  for (int64_t at = 0; at < cinch_least(bytes, 256); at += 64)
    CINCH_PREFETCH(CINCH_OFFSET((const char *)block, 8192 + at));
}

#define CINCH_PREFETCH_BLOCK(block, count) cinch_prefetch_stream(block, (count) * (int64_t)sizeof *(block))
