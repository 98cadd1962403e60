/* Sharing a loop among threads, and combining what they write. */
#pragma once

#include "dense.h"

#ifdef _OPENMP
#define CINCH_PARALLEL(threads) CINCH_OMP(parallel num_threads(threads))
#else
#define CINCH_PARALLEL(threads) (void)(threads);
#endif

static inline int cinch_team_size(void) {
#ifdef _OPENMP
  return omp_get_num_threads();
#else
  return 1;
#endif
}

static inline int cinch_thread(void) {
#ifdef _OPENMP
  return omp_get_thread_num();
#else
  return 0;
#endif
}

/* Some iterations of a loop, and how many such chunks their thread has been dealt. */
typedef struct cinch_interval {
  int64_t first, last, dealt;
} cinch_interval;

/* A loop's iterations in many small chunks, so that a few long rows do not hold up the rest. */
typedef struct cinch_queue {
  int claimed;
  int64_t first, count, step;
} cinch_queue;

static inline cinch_queue cinch_queue_of(int64_t first, int64_t last, int threads) {
  return (cinch_queue){0, first, last - first, (last - first) / (threads > 1 ? 32 * threads : 1) + (threads > 1)};
}

static inline int cinch_chunk_at(const cinch_queue *queue, int64_t turn, cinch_interval *chunk) {
  if (queue->count <= 0 || turn > (queue->count - 1) / queue->step) return 0;
  chunk->first = queue->first + turn * queue->step;
  chunk->last = chunk->first + cinch_least(queue->step, queue->count - turn * queue->step);
  return 1;
}

/* The next chunk that no thread has taken. */
static inline int cinch_claim(cinch_queue *queue, cinch_interval *chunk) {
  int turn;
  CINCH_OMP(atomic capture)
  turn = queue->claimed++;
  return cinch_chunk_at(queue, turn, chunk);
}

/* This thread's next chunk when they are dealt round, so that its sums are the same on every run. */
static inline int cinch_deal(const cinch_queue *queue, cinch_interval *chunk) {
  return cinch_chunk_at(queue, chunk->dealt++ * cinch_team_size() + cinch_thread(), chunk);
}

static inline void cinch_raise(int *flag) {
  CINCH_OMP(atomic write)
  *flag = 1;
}

/* The sections are named, since the caller may be inside an unnamed one of its own. */
static inline void cinch_add_bound(double *total, double bound) {
  CINCH_OMP(critical(cinch_sums))
  *total += bound;
}

/* Every thread calls this, and they add in the order of their numbers. Were it inlined, `own` would have to outlive
 * OpenMP's calls, and GCC would keep it in memory all through the loop that sums it. */
CINCH_OUTLINE void cinch_add_in_turn(cinch_value *total, cinch_value own) {
  const int team = cinch_team_size();
  CINCH_OMP(for ordered schedule(static, 1) nowait)
  for (int thread = 0; thread < team; thread++) {
    CINCH_OMP(ordered)
    *total = cinch_add(*total, own);
  }
}

static inline void cinch_atomic_add(cinch_value *to, cinch_value value) {
#if CINCH_WITH_C64 || CINCH_WITH_C128
  CINCH_OMP(critical(cinch_sums))
  *to = cinch_add(*to, value);
#else
#if defined(_OPENMP) && defined(__GNUC__) && UINTPTR_MAX > UINT32_MAX
  cinch_value seen, sum;
  __atomic_load(to, &seen, __ATOMIC_RELAXED);
  do {
    sum = cinch_add(seen, value);
  } while (!__atomic_compare_exchange(to, &seen, &sum, 1, __ATOMIC_RELAXED, __ATOMIC_RELAXED));
#else
  CINCH_OMP(critical(cinch_sums))
  *to = cinch_add(*to, value);
#endif
#endif
}

/* Where this thread sums: the first in the shared values, the others in copies. NULL if memory ran out. */
static inline cinch_value *cinch_thread_copy(cinch_value *shared, int64_t count, cinch_status *status) {
  if (cinch_thread() == 0) return shared;
  cinch_value *copy = cinch_array(count, status);
  if (copy) cinch_fill(copy, count);
  return copy;
}

/* Every thread calls this. In each round the copies add different pieces, so the order of each sum is fixed. */
static inline void cinch_add_copies(cinch_value *shared, const cinch_value *copy, int64_t count) {
  const int copies = cinch_team_size() - 1;
  for (int round = 0; round < copies; round++) {
    const int64_t piece = count / copies + 1, first = cinch_least((cinch_thread() + round) % copies * piece, count);
    CINCH_OMP(barrier)
    if (copy && copy != shared) cinch_add_values(shared + first, copy + first, cinch_least(piece, count - first));
  }
}

static inline void cinch_merge_copies(cinch_value *shared, cinch_value *copy, int64_t count) {
  cinch_add_copies(shared, copy, count);
  if (copy != shared) free(copy);
}
