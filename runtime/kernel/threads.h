/* Sharing a loop among threads, and combining what they write. */
#pragma once

#include "dense.h"

#ifdef _OPENMP
#define CINCH_PARALLEL(threads) CINCH_OMP(parallel num_threads(threads))
#else
#define CINCH_PARALLEL(threads) (void)(threads);
#endif

typedef struct cinch_interval {
  int64_t first, last;
} cinch_interval;

/* Deals out a loop's iterations in many small chunks, so that a few long rows do not hold up the rest. */
typedef struct cinch_queue {
  int64_t claimed, first, count, step;
} cinch_queue;

static inline cinch_queue cinch_queue_of(int64_t first, int64_t last, int threads) {
  return (cinch_queue){0, first, last - first, (last - first) / (threads > 1 ? 32 * threads : 1) + (threads > 1)};
}

static inline int cinch_claim(cinch_queue *queue, cinch_interval *chunk) {
  int64_t turn;
  CINCH_OMP(atomic capture)
  turn = queue->claimed++;
  if (!queue->count || turn > (queue->count - 1) / queue->step) return 0;
  chunk->first = queue->first + turn * queue->step;
  chunk->last = chunk->first + cinch_least(queue->step, queue->count - turn * queue->step);
  return 1;
}

static inline void cinch_raise(int *flag) {
  CINCH_OMP(atomic write)
  *flag = 1;
}

static inline void cinch_add_bound(double *total, double bound) {
  CINCH_OMP(atomic)
  *total += bound;
}

static inline void cinch_atomic_add(cinch_value *to, cinch_value value) {
#if CINCH_WITH_C64 || CINCH_WITH_C128
  CINCH_OMP(critical)
  *to = cinch_add(*to, value);
#else
#if defined(_OPENMP) && defined(__GNUC__)
  cinch_value seen, sum;
  __atomic_load(to, &seen, __ATOMIC_RELAXED);
  do {
    sum = cinch_add(seen, value);
  } while (!__atomic_compare_exchange(to, &seen, &sum, 1, __ATOMIC_RELAXED, __ATOMIC_RELAXED));
#else
  CINCH_OMP(critical)
  *to = cinch_add(*to, value);
#endif
#endif
}

/* Where this thread sums: the first in the shared values, the others in copies. One that gets no memory gets NULL,
 * and leaves the work to the rest. */
static inline cinch_value *cinch_thread_copy(cinch_value *shared, int64_t count) {
#ifdef _OPENMP
  const int thread = omp_get_thread_num();
#else
  const int thread = 0;
#endif
  if (thread == 0) return shared;
  cinch_value *copy = cinch_allocate(count, sizeof *copy);
  if (copy) cinch_fill(copy, count);
  return copy;
}

/* Every thread calls this. */
static inline void cinch_merge_copies(cinch_value *shared, cinch_value *copy, int64_t count) {
  CINCH_OMP(barrier)
  if (!copy || copy == shared) return;
  CINCH_OMP(critical)
  cinch_add_values(shared, copy, count);
  free(copy);
}
