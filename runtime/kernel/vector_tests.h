/* Comparisons of real vectors. Each gives a mask, which is no value and only these functions read. */
#pragma once

#include "vector.h"

#if CINCH_WITH_F64 || CINCH_WITH_F32
CINCH_INLINE cinch_vector cinch_vector_less(cinch_vector a, cinch_vector b) {
  CINCH_EACH_PART (v) a.part[v] = (cinch_simd)(a.part[v] < b.part[v]);
  return a;
}

CINCH_INLINE cinch_vector cinch_vector_at_most(cinch_vector a, cinch_vector b) {
  CINCH_EACH_PART (v) a.part[v] = (cinch_simd)(a.part[v] <= b.part[v]);
  return a;
}

CINCH_INLINE cinch_vector cinch_vector_greater(cinch_vector a, cinch_vector b) {
  CINCH_EACH_PART (v) a.part[v] = (cinch_simd)(a.part[v] > b.part[v]);
  return a;
}

CINCH_INLINE cinch_vector cinch_vector_at_least(cinch_vector a, cinch_vector b) {
  CINCH_EACH_PART (v) a.part[v] = (cinch_simd)(a.part[v] >= b.part[v]);
  return a;
}

CINCH_INLINE cinch_vector cinch_vector_equal(cinch_vector a, cinch_vector b) {
  CINCH_EACH_PART (v) a.part[v] = (cinch_simd)(a.part[v] == b.part[v]);
  return a;
}

CINCH_INLINE cinch_vector cinch_vector_unequal(cinch_vector a, cinch_vector b) {
  CINCH_EACH_PART (v) a.part[v] = (cinch_simd)(a.part[v] != b.part[v]);
  return a;
}

CINCH_INLINE cinch_vector cinch_vector_choose(cinch_vector mask, cinch_vector chosen, cinch_vector otherwise) {
  CINCH_EACH_PART (v) chosen.part[v] = CINCH_CHOOSE(mask.part[v], chosen.part[v], otherwise.part[v]);
  return cinch_vector_done(chosen);
}

/* Whether any lane in use passed. */
CINCH_INLINE int cinch_vector_any(cinch_vector mask, cinch_lanes lanes) {
  mask = cinch_vector_within(lanes, mask, cinch_vector_of(0));
#if CINCH_SIMD
  cinch_words any = {0};
  CINCH_EACH_PART (v) any |= (cinch_words)mask.part[v];
  return cinch_words_any(any) != 0;
#else
  return mask.part[0] + mask.part[1] + mask.part[2] + mask.part[3] > 0;
#endif
}

CINCH_INLINE cinch_vector cinch_vector_both(cinch_vector a, cinch_vector b) {
  CINCH_EACH_PART (v) a.part[v] = (cinch_simd)((cinch_simd_bits)a.part[v] & (cinch_simd_bits)b.part[v]);
  return a;
}

CINCH_INLINE cinch_vector cinch_vector_either(cinch_vector a, cinch_vector b) {
  CINCH_EACH_PART (v) a.part[v] = (cinch_simd)((cinch_simd_bits)a.part[v] | (cinch_simd_bits)b.part[v]);
  return a;
}

CINCH_INLINE cinch_vector cinch_vector_not(cinch_vector a) {
  CINCH_EACH_PART (v) a.part[v] = (cinch_simd)((cinch_simd_bits)a.part[v] == 0);
  return a;
}
#endif
