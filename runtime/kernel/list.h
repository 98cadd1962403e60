/* A growing list of coordinates with their values. */
#pragma once

#include "builder.h"

/* Its owner appends to `crd` and `vals`, from `size` on. Once memory has run out, `status` says so. */
typedef struct cinch_list {
  cinch_index *crd;
  cinch_value *vals;
  int64_t size, capacity;
  cinch_status status;
} cinch_list;

static inline void cinch_list_open(cinch_list *list) { *list = (cinch_list){.capacity = -1}; }

static inline cinch_status cinch_list_close(cinch_list *list) {
  free(list->crd), free(list->vals);
  return list->status;
}

static inline void cinch_list_clear(cinch_list *list) { list->size = 0; }

static inline void cinch_list_end(cinch_list *list, int64_t size) { list->size = size; }

CINCH_OUTLINE int cinch_list_grow(cinch_list *list, int64_t count) {
  if (!list->status && count > CINCH_INDEX_MAX / 2 - list->size) list->status = CINCH_OVERFLOW;
  const int64_t capacity = list->status ? 0 : list->size + count + cinch_most(list->capacity, 256);
  if (!list->status && !cinch_resize_entries(&list->crd, &list->vals, capacity, 1)) list->status = CINCH_NO_MEMORY;
  list->capacity = list->status ? -1 : cinch_least(capacity, CINCH_INDEX_MAX);
  return !list->status;
}

/* Makes room for `count` more entries. Returns 0 on failure. */
static inline int cinch_list_reserve(cinch_list *list, int64_t count) {
  return count <= list->capacity - list->size || cinch_list_grow(list, count);
}
