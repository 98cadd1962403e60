/* What every plan has: the arguments that it was made for, its temporaries, and its memory. */
#pragma once

#include "check.h"
#include "memory.h"
#include "routine.h"
#include "search.h"
#include "threads.h"

/* An array that a plan owns. It lives inside the plan, which finds it again through `next`. */
typedef struct cinch_store {
  char *items;
  int64_t bytes, room;
  struct cinch_store *next;
  int listed;
} cinch_store;

typedef struct cinch_extent {
  int64_t dims[CINCH_MAX_ORDER], counts[CINCH_MAX_ORDER];
} cinch_extent;

/* A kernel's own plan begins with this. A failure while preparing stays in `status`, and all that follows is skipped.
 */
struct cinch_plan {
  const void *kernel;
  cinch_status status;
  int results, arguments, tensor_count;
  cinch_tensor *tensors; /* the results until they are handed over, then the temporaries */
  cinch_extent *extents; /* of the arguments */
  cinch_store *stores;
  int64_t own_bytes, stored_bytes, argument_bytes;
};

static int64_t cinch_tensor_bytes(const cinch_tensor *tensor) {
  static const unsigned char widths[] = {0, 8, 4, 8, 4, 1, 8, 16};
  if (!tensor->vals || cinch_positions(tensor, tensor->order) < 0) return 0;
  int64_t bytes = cinch_positions(tensor, tensor->order) * widths[tensor->value_type];
  for (int l = 0; l < tensor->order; l++) {
    const int64_t ends = tensor->levels[l].kind == CINCH_COMPRESSED ? cinch_positions(tensor, l) + 1 : 0;
    if (tensor->levels[l].kind != CINCH_DENSE)
      bytes += (ends + cinch_positions(tensor, l + 1)) * (int64_t)sizeof(cinch_index);
  }
  return bytes;
}

static size_t cinch_plan_bytes(const struct cinch_plan *plan) {
  if (!plan) return 0;
  int64_t bytes = plan->own_bytes;
  for (const cinch_store *store = plan->stores; store; store = store->next) bytes += store->room;
  for (int t = plan->results; t < plan->tensor_count; t++) bytes += cinch_tensor_bytes(&plan->tensors[t]);
  return (size_t)bytes;
}

/* How many more bytes the plan may spend on what it could do without: it stays within three times its arguments. */
static int64_t cinch_plan_room(const struct cinch_plan *plan) {
  int64_t room = 3 * plan->argument_bytes - plan->stored_bytes;
  for (int t = 0; t < plan->tensor_count; t++)
    room += (t < plan->results ? 3 : -1) * cinch_tensor_bytes(&plan->tensors[t]);
  return room;
}

static void cinch_plan_release(struct cinch_plan *plan) {
  if (!plan) return;
  for (cinch_store *store = plan->stores; store; store = store->next) free(store->items);
  for (int t = 0; t < plan->tensor_count; t++) cinch_free(&plan->tensors[t]);
  free(plan);
}

/* A zeroed plan of `size` bytes; NULL if memory ran out. */
static void *cinch_plan_open(size_t size, const void *kernel, const cinch_tensor *const *arguments, int count,
                             int results, int temporaries) {
  const size_t head = (size + 15) / 16 * 16, tensors = (size_t)(results + temporaries) * sizeof(cinch_tensor);
  const size_t bytes = head + tensors + (size_t)count * sizeof(cinch_extent);
  struct cinch_plan *plan = cinch_allocate_zeroed((int64_t)bytes, 1);
  if (!plan) return NULL;
  plan->kernel = kernel;
  plan->results = results;
  plan->arguments = count;
  plan->tensor_count = results + temporaries;
  plan->tensors = (void *)((char *)plan + head);
  plan->extents = (void *)((char *)plan + head + tensors);
  plan->own_bytes = (int64_t)bytes;
  plan->argument_bytes = count * (int64_t)sizeof(cinch_tensor);
  for (int t = results; t < count; t++) plan->argument_bytes += cinch_tensor_bytes(arguments[t]);
  return plan;
}

/* Result `t` is assembled in a stand-in that owns nothing of it, so that a later failure leaves it as it was. */
static inline cinch_tensor *cinch_plan_result(struct cinch_plan *plan, int t, const cinch_tensor *from) {
  cinch_tensor *stand_in = &plan->tensors[t];
  *stand_in = *from;
  stand_in->flags = 0;
  return stand_in;
}

/* `levels` has the mode and the size of each. */
static cinch_tensor *cinch_plan_temporary(struct cinch_plan *plan, int t, int value_type, const char *kinds,
                                          const int64_t *levels) {
  cinch_tensor *temporary = &plan->tensors[t];
  temporary->value_type = value_type;
  temporary->index_type = CINCH_INDEX_TYPE;
  for (int l = 0; kinds[l]; temporary->order = ++l, levels += 2) {
    temporary->levels[l] = (cinch_level){cinch_kind_of(kinds[l]), (int)levels[0], NULL, NULL};
    temporary->dims[levels[0]] = levels[1];
    if (kinds[l] != 'd' && levels[1] > CINCH_INDEX_MAX) plan->status = CINCH_OVERFLOW;
  }
  return temporary;
}

static cinch_extent cinch_extent_of(const cinch_tensor *tensor) {
  cinch_extent extent = {{0}, {0}};
  for (int l = 0; l < tensor->order; l++) {
    extent.dims[l] = tensor->dims[l];
    extent.counts[l] = cinch_positions(tensor, l + 1);
  }
  return extent;
}

/* Once the results are handed over: gives the caller the plan, or after a failure frees it. */
static cinch_status cinch_plan_finish(struct cinch_plan *plan, struct cinch_plan **to,
                                      const cinch_tensor *const *arguments) {
  const cinch_status status = plan->status;
  memset(plan->tensors, 0, (size_t)plan->results * sizeof *plan->tensors);
  if (status != CINCH_OK) {
    cinch_plan_release(plan);
    return status;
  }
  for (int t = 0; t < plan->arguments; t++) plan->extents[t] = cinch_extent_of(arguments[t]);
  *to = plan;
  return CINCH_OK;
}

static inline int cinch_plan_is_of(const struct cinch_plan *plan, const void *kernel) {
  return plan && plan->kernel == kernel;
}

/* The arguments have passed the kernel's other checks. The first `unsettled` may have any number of entries. */
static cinch_status cinch_plan_check(const struct cinch_plan *plan, const cinch_tensor *const *arguments,
                                     int unsettled) {
  cinch_status status = CINCH_OK;
  for (int t = 0; t < plan->arguments; t++) {
    const cinch_extent extent = cinch_extent_of(arguments[t]);
    if (memcmp(extent.dims, plan->extents[t].dims, sizeof extent.dims) != 0) return CINCH_WRONG_SHAPE;
    if (t >= unsettled && memcmp(extent.counts, plan->extents[t].counts, sizeof extent.counts) != 0)
      status = CINCH_NOT_ASSEMBLED;
  }
  return status;
}

CINCH_OUTLINE int cinch_store_grow(struct cinch_plan *plan, cinch_store *store, int64_t count, size_t width) {
  const int64_t more = (int64_t)cinch_bytes(count, width), room = cinch_most(store->bytes + more, 2 * store->room);
  char *items = plan->status == CINCH_OK && more ? cinch_reallocate(store->items, room, 1) : NULL;
  if (!items) {
    if (plan->status == CINCH_OK) plan->status = CINCH_NO_MEMORY;
    return 0;
  }
  if (!store->listed) store->next = plan->stores, plan->stores = store, store->listed = 1;
  store->items = items;
  store->room = room;
  return 1;
}

/* Room for `count` more items, which moves those before them; NULL after a failure. The first are aligned. */
static inline void *cinch_store_add(struct cinch_plan *plan, cinch_store *store, int64_t count, size_t width) {
  const int fits = store->items && count >= 0 && count <= (store->room - store->bytes) / (int64_t)width;
  if (!fits && !cinch_store_grow(plan, store, count, width)) return NULL;
  store->bytes += count * (int64_t)width;
  plan->stored_bytes += count * (int64_t)width;
  return store->items + store->bytes - count * (int64_t)width;
}

static inline void *cinch_store_add_zeros(struct cinch_plan *plan, cinch_store *store, int64_t count, size_t width) {
  void *items = cinch_store_add(plan, store, count, width);
  return items ? memset(items, 0, (size_t)count * width) : NULL;
}

static inline void cinch_store_clear(struct cinch_plan *plan, cinch_store *store) {
  plan->stored_bytes -= store->bytes;
  store->bytes = 0;
}

/* Gives back the room that is not used. */
static void cinch_store_trim(struct cinch_plan *plan, cinch_store *store) {
  if (store->bytes == store->room) return;
  char *items = store->bytes ? realloc(store->items, (size_t)store->bytes) : NULL;
  if (store->bytes && !items) {
    plan->status = CINCH_NO_MEMORY;
    return;
  }
  if (!items) free(store->items);
  store->items = items;
  store->room = store->bytes;
}

static inline void cinch_store_drop(struct cinch_plan *plan, cinch_store *store) {
  cinch_store_clear(plan, store);
  cinch_store_trim(plan, store);
}

/* An array for each of some threads. No more threads than that can run the loop that needs it. */
typedef struct cinch_arrays {
  cinch_store store;
  int64_t stride;
  int threads;
} cinch_arrays;

/* There may be more threads when the plan runs than now. */
static inline int cinch_likely_threads(void) {
#ifdef _OPENMP
  return (int)cinch_most(omp_get_max_threads(), omp_get_num_procs());
#else
  return 1;
#endif
}

/* For one thread, or with `for_each` for as many as the plan has room for. */
static void cinch_arrays_reserve(struct cinch_plan *plan, cinch_arrays *scratch, int64_t count, size_t width,
                                 int for_each) {
  const int64_t bytes = (int64_t)cinch_bytes(count, width), room = cinch_most(cinch_plan_room(plan), 4096);
  scratch->stride = (bytes + 63) / 64 * 64;
  scratch->threads = for_each && bytes ? (int)cinch_least(cinch_likely_threads(), 1 + room / 2 / scratch->stride) : 1;
  cinch_store_add(plan, &scratch->store, bytes ? scratch->threads * scratch->stride : -1, 1);
}

static inline void *cinch_arrays_of(const cinch_arrays *scratch, int thread) {
  return scratch->store.items + thread * scratch->stride;
}

static inline int cinch_arrays_threads(const cinch_arrays *scratch, int threads) {
  return scratch->threads && scratch->threads < threads ? scratch->threads : threads;
}

static inline uint8_t *cinch_arrays_marks(const cinch_arrays *scratch, int thread) {
  return memset(cinch_arrays_of(scratch, thread), 0, (size_t)scratch->stride);
}

/* Where this thread sums: the first in the shared values, the others in copies. */
static inline cinch_value *cinch_arrays_copy(const cinch_arrays *scratch, cinch_value *shared, int64_t count) {
  if (cinch_thread() == 0) return shared;
  cinch_value *copy = cinch_arrays_of(scratch, cinch_thread());
  cinch_fill(copy, count);
  return copy;
}

/* With a coordinate for each level, the entry's position. With fewer, the positions of the next level under them,
 * which is not dense. None if the tensor has nothing there. */
static cinch_interval cinch_plan_locate(const cinch_tensor *tensor, int depth, const int64_t *coordinates) {
  cinch_interval found = {0, 1, 0};
  for (int l = 0; l <= depth && l < tensor->order && found.first < found.last; l++) {
    const cinch_level *level = &tensor->levels[l];
    const cinch_index *pos = level->pos;
    if (level->kind == CINCH_DENSE) {
      if (l < depth)
        found.first = found.first * tensor->dims[level->mode] + coordinates[l], found.last = found.first + 1;
      continue;
    }
    if (level->kind == CINCH_COMPRESSED || l == 0) found.last = pos[found.last], found.first = pos[found.first];
    if (l == depth) break;
    found.first = cinch_seek(level->crd, found.first, found.last, coordinates[l]);
    found.last = cinch_seek(level->crd, found.first, found.last, coordinates[l] + 1);
  }
  return found;
}
