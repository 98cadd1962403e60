/* Long sums into an array. In single precision a sum stops growing after 2^24 like terms, so from time to time what the
 * array holds is carried over into another. */
#pragma once

#include "arithmetic.h"
#include "platform.h"

typedef struct cinch_carry {
  cinch_value *before;
  int64_t room; /* iterations until the next time */
  int is_used;
} cinch_carry;

/* The iterations between two times: enough to hide a pass over `count` values. */
CINCH_INLINE int64_t cinch_carry_period(int64_t count) { return cinch_most(16384, count / 8); }

/* The values that the other array needs, for sums of at most `terms` terms. */
CINCH_INLINE int64_t cinch_carry_size(int64_t count, double terms) {
  return terms > (double)cinch_carry_period(count) ? count : 0;
}

CINCH_INLINE cinch_carry cinch_carry_of(cinch_value *before, int64_t size) {
  const cinch_carry carry = {before, size ? cinch_carry_period(size) : INT64_MAX, 0};
  return carry;
}

/* Before each iteration that may add to any of the values. */
CINCH_INLINE void cinch_carry_count(cinch_carry *carry, cinch_value *values, int64_t count) {
  if (!CINCH_RARELY(--carry->room == 0)) return;
  for (int64_t p = 0; p < count; p++) {
    carry->before[p] = carry->is_used ? cinch_add(carry->before[p], values[p]) : values[p];
    values[p] = CINCH_ZERO;
  }
  carry->room = cinch_carry_period(count);
  carry->is_used = 1;
}

CINCH_INLINE void cinch_carry_back(const cinch_carry *carry, cinch_value *values, int64_t count) {
  if (!CINCH_RARELY(carry->is_used)) return;
  for (int64_t p = 0; p < count; p++) values[p] = cinch_add(carry->before[p], values[p]);
}
