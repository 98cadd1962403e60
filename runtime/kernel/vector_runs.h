/* Finding where a run of equal coordinates ends, with no branch on its length if it is short. */
#pragma once

#include "search.h"
#include "vector_target.h"

/* As `cinch_seek`, for a position that is most likely among the next few. */
CINCH_INLINE int64_t cinch_seek_near(const cinch_index *crd, int64_t p, int64_t end, int64_t wanted) {
#if CINCH_SIMD >= 32 && !CINCH_WITH_INDEX64
  typedef __attribute__((vector_size(32))) int eight;
  typedef __attribute__((vector_size(32))) float signs;
  for (int tries = 0; tries < 4 && end - p >= 16 && wanted <= INT32_MAX; tries++, p += 16) {
    eight low, high;
    memcpy(&low, crd + p, sizeof low);
    memcpy(&high, crd + p + 8, sizeof high);
    const int reached = __builtin_ia32_movmskps256((signs)(low >= (int)wanted)) |
                        __builtin_ia32_movmskps256((signs)(high >= (int)wanted)) << 8;
    if (reached) return p + __builtin_ctz((unsigned)reached);
  }
#else
  for (const int64_t near = cinch_least(p + 16, end); p < near; p++)
    if (crd[p] >= wanted) return p;
#endif
  return cinch_seek(crd, p, end, wanted);
}

/* Which of the 64 positions from `first` on are the last of their runs. */
typedef struct cinch_runs {
  int64_t first;
  uint64_t ends;
} cinch_runs;

/* The first position from `p` on that is past `coordinate`. Many ends are found at once, so that the search for one
 * short run's does not wait for the search before it. */
CINCH_INLINE int64_t cinch_run_end(cinch_runs *runs, const cinch_index *crd, int64_t p, int64_t end,
                                   int64_t coordinate) {
#if CINCH_SIMD >= 32 && !CINCH_WITH_INDEX64
  typedef __attribute__((vector_size(32))) int eight;
  typedef __attribute__((vector_size(32))) float signs;
  if (p < end && crd[p] == coordinate) {
    const uint64_t passed = (uint64_t)(p - runs->first);
    uint64_t ends = passed < 64 ? runs->ends >> passed : 0;
    if (!ends && end - p > 64) {
      for (int lane = 0; lane < 64; lane += 8) {
        eight these, next;
        memcpy(&these, crd + p + lane, sizeof these);
        memcpy(&next, crd + p + lane + 1, sizeof next);
        ends |= (uint64_t)__builtin_ia32_movmskps256((signs)(these < next)) << lane;
      }
      runs->first = p, runs->ends = ends;
      if (!ends) p += 64;
    }
    if (ends) return p + 1 + __builtin_ctzll(ends);
  }
#endif
  (void)runs;
  return cinch_seek_near(crd, p, end, coordinate + 1);
}
