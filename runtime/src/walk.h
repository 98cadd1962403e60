/* Visits a tensor's stored entries. */
#ifndef CINCH_SRC_WALK_H
#define CINCH_SRC_WALK_H

#include "common.h"

/* Gets CINCH_MAX_ORDER coordinates, by mode and 0 beyond the order, and the value. Returns false to stop the walk. */
typedef bool cinch_visitor(void *context, const int64_t *coordinates, const void *value);

/* Walks a valid tensor in storage order. False if the visitor stopped it. */
bool cinch_walk(const cinch_tensor *tensor, cinch_visitor *visit, void *context);

/* How many positions there are under the first `levels` levels; -1 if a dense level overflows that. */
int64_t cinch_count_positions(const cinch_tensor *tensor, int levels);

static inline bool cinch_has_sparse_rows(const cinch_tensor *tensor) {
  return tensor->order > 0 && tensor->levels[tensor->order - 1].kind != CINCH_DENSE;
}

/* The end of a sparse row, given its number and where it begins. A row of COO lasts while only the last coordinate
 * changes. */
int64_t cinch_row_end(const cinch_tensor *tensor, int64_t row, int64_t begin);

#endif
