/* Walking sorted coordinates, and arithmetic on ranges. */
#pragma once

#include "arithmetic.h"
#include "subscripts.h"

/* The coordinate at `p`, or one beyond all when the level has run out. */
static inline int64_t cinch_peek(const cinch_index *crd, int64_t p, int64_t end) {
  return p < end ? crd[p] : INT64_MAX;
}

/* The first position from `p` on whose coordinate is at least `wanted`, one step at a time. */
static inline int64_t cinch_scan(const cinch_index *crd, int64_t p, int64_t end, int64_t wanted) {
  while (p < end && crd[p] < wanted) p++;
  return p;
}

/* The first position from `p` on whose coordinate is at least `wanted`, by galloping: it costs the logarithm of the
 * distance. */
static inline int64_t cinch_seek(const cinch_index *crd, int64_t p, int64_t end, int64_t wanted) {
  if (p >= end || crd[p] >= wanted) return p;
  int64_t step = 1;
  for (; p + step < end && crd[p + step] < wanted; step *= 2) p += step;
  for (int64_t left = cinch_least(step, end - p); left > 1; left -= left / 2)
    p += crd[p + left / 2] < wanted ? left / 2 : 0;
  return p + 1;
}

/* The same where it may be anywhere. A triangle's diagonal, at either end, is found at once. */
static inline int64_t cinch_bisect(const cinch_index *crd, int64_t p, int64_t end, int64_t wanted) {
  if (p >= end || crd[p] >= wanted) return p;
  if (crd[end - 1] < wanted) return end;
  if (crd[end - 2] < wanted) return end - 1;
  for (int64_t left = end - 2 - p; left > 1; left -= left / 2) p += crd[p + left / 2] < wanted ? left / 2 : 0;
  return p + 1;
}

/* The same among distinct coordinates, in one step if none up to `wanted` is missing. */
static inline int64_t cinch_seek_row(const cinch_index *crd, int64_t p, int64_t end, int64_t wanted) {
  const int64_t gap = wanted - cinch_peek(crd, p, end);
  return gap > 0 && gap < end - p && crd[p + gap] == wanted ? p + gap : cinch_seek(crd, p, end, wanted);
}

/* a + b, but at most `limit`, without overflow. */
static inline int64_t cinch_sum_to(int64_t a, int64_t b, int64_t limit) { return b < limit - a ? a + b : limit; }

/* How many tiles of `width` cover `count` coordinates. */
static inline int64_t cinch_pieces(int64_t count, int64_t width) { return count / width + (count % width != 0); }

static inline int64_t cinch_whole(double count) { return count < 4e18 ? (int64_t)count : INT64_MAX / 2; }
