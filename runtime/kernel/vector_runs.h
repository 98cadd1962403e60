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
