/* Choosing between values with no branch. */
#pragma once

#include "arithmetic.h"
#include "platform.h"

/* `condition` is 0 or 1. C compilers make a branch of a plain choice between reals. */
CINCH_INLINE cinch_value cinch_choose(int64_t condition, cinch_value chosen, cinch_value otherwise) {
#if CINCH_WITH_F64 && CINCH_AVX512
  return _mm_cvtsd_f64(
      _mm_mask_move_sd(_mm_set1_pd(otherwise), (__mmask8)condition, _mm_set1_pd(chosen), _mm_set1_pd(chosen)));
#elif CINCH_WITH_F64 && CINCH_AVX2
  const __m128d mask = _mm_castsi128_pd(_mm_set1_epi64x(-condition));
  return _mm_cvtsd_f64(_mm_blendv_pd(_mm_set1_pd(otherwise), _mm_set1_pd(chosen), mask));
#elif CINCH_WITH_F32 && CINCH_AVX2
  const __m128 mask = _mm_castsi128_ps(_mm_set1_epi32(-(int)condition));
  return _mm_cvtss_f32(_mm_blendv_ps(_mm_set1_ps(otherwise), _mm_set1_ps(chosen), mask));
#else
  const cinch_value both[2] = {otherwise, chosen};
  return both[condition];
#endif
}

/* `a && b` for 0 and 1, with no branch. */
CINCH_INLINE int cinch_both(int a, int b) { return a & b; }

/* `a || b` for 0 and 1, with no branch. */
CINCH_INLINE int cinch_either(int a, int b) { return a | b; }
