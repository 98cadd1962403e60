/* Sums in vectors: one for each lane, and their total. */
#pragma once

#include "vector_operations.h"

/* In single precision a sum stops growing after 2^24 like terms, so they are added in blocks. */
#if (CINCH_WITH_F32 || CINCH_WITH_C64) && CINCH_WITH_PLUS_TIMES
typedef struct cinch_sums {
  cinch_vector block, before;
  int room;
} cinch_sums;

enum { CINCH_SUM_BLOCK = 4096 };

CINCH_INLINE cinch_sums cinch_sums_of(cinch_vector first) {
  cinch_sums sums;
  sums.block = first;
  sums.before = cinch_vector_of(CINCH_ZERO);
  sums.room = CINCH_SUM_BLOCK;
  return sums;
}

CINCH_INLINE cinch_vector cinch_sums_read(const cinch_sums *sums) {
  return cinch_vector_add(sums->before, sums->block);
}

CINCH_INLINE void cinch_sums_count(cinch_sums *sums) {
  if (!CINCH_RARELY(--sums->room == 0)) return;
  sums->before = cinch_sums_read(sums);
  sums->block = cinch_vector_of(CINCH_ZERO);
  sums->room = CINCH_SUM_BLOCK;
}
#else
typedef struct cinch_sums {
  cinch_vector block;
} cinch_sums;

CINCH_INLINE cinch_sums cinch_sums_of(cinch_vector first) {
  cinch_sums sums;
  sums.block = first;
  return sums;
}

CINCH_INLINE cinch_vector cinch_sums_read(const cinch_sums *sums) { return sums->block; }

CINCH_INLINE void cinch_sums_count(cinch_sums *sums) { (void)sums; }
#endif

CINCH_INLINE cinch_sums cinch_sums_empty(void) { return cinch_sums_of(cinch_vector_of(CINCH_ZERO)); }

CINCH_INLINE void cinch_sums_add(cinch_sums *sums, cinch_vector a) {
  sums->block = cinch_vector_add(sums->block, a);
  cinch_sums_count(sums);
}

#if CINCH_HALVES
CINCH_INLINE cinch_half cinch_half_fma(cinch_half a, cinch_half b, cinch_half c) {
#if !CINCH_FUSES
  return a * b + c;
#elif CINCH_HAS(__builtin_elementwise_fma)
  return __builtin_elementwise_fma(a, b, c);
#elif CINCH_WITH_F64
  return __builtin_ia32_vfmaddpd256(a, b, c);
#else
  return __builtin_ia32_vfmaddps256(a, b, c);
#endif
}
#endif

CINCH_INLINE void cinch_sums_add_product(cinch_sums *sums, cinch_vector a, cinch_vector b) {
  CINCH_EACH_PART (v) sums->block.part[v] = cinch_simd_add_product(sums->block.part[v], a.part[v], b.part[v]);
#if CINCH_HALVES
  sums->block.half = cinch_half_fma(a.half, b.half, sums->block.half);
#endif
  cinch_sums_count(sums);
}

/* Adds only the lanes that are in use, for sums that will be totalled. */
CINCH_INLINE void cinch_sums_take(cinch_sums *sums, cinch_vector a, cinch_lanes lanes) {
  sums->block = cinch_vector_within(lanes, cinch_vector_add(sums->block, a), sums->block);
  cinch_sums_count(sums);
}

/* Of all the lanes in the first `parts` registers, which are one or all four.
 */
CINCH_INLINE cinch_value cinch_sums_total(const cinch_sums *sums, int parts) {
  const cinch_vector a = cinch_sums_read(sums);
  cinch_simd all = a.part[0];
  if (parts > 1) all = cinch_simd_add(cinch_simd_add(all, a.part[1]), cinch_simd_add(a.part[2], a.part[3]));
  CINCH_JOIN_LANES(all, cinch_simd_add);
  return cinch_simd_at(all, 0);
}

#if !CINCH_WITH_C64 && !CINCH_WITH_C128
CINCH_INLINE cinch_value cinch_vector_greatest(cinch_vector a, int parts) {
  cinch_simd all = a.part[0];
  if (parts > 1) all = cinch_simd_max(cinch_simd_max(all, a.part[1]), cinch_simd_max(a.part[2], a.part[3]));
  CINCH_JOIN_LANES(all, cinch_simd_max);
  return cinch_simd_at(all, 0);
}

CINCH_INLINE cinch_value cinch_vector_smallest(cinch_vector a, int parts) {
  cinch_simd all = a.part[0];
  if (parts > 1) all = cinch_simd_min(cinch_simd_min(all, a.part[1]), cinch_simd_min(a.part[2], a.part[3]));
  CINCH_JOIN_LANES(all, cinch_simd_min);
  return cinch_simd_at(all, 0);
}
#endif
