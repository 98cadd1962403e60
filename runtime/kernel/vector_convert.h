/* Loads from an operand of another type. Where values are truths, each becomes 0 or 1. */
#pragma once

#include "vector.h"

#if CINCH_WITH_OR_AND || CINCH_WITH_BOOL
#define CINCH_CONVERTED(x) ((cinch_value)((x) != 0))
#else
#define CINCH_CONVERTED(x) ((cinch_value)(x))
#endif

#define CINCH_CONVERT_LANES(a, from, count)                                                                            \
  if ((count) == CINCH_LANES)                                                                                          \
    CINCH_EACH_LANE (lane) (a) = cinch_simd_with(a, lane, CINCH_CONVERTED((from)[lane]));                              \
  else if (count)                                                                                                      \
    CINCH_EACH_LANE (lane) (a) = cinch_simd_with(a, lane, CINCH_CONVERTED((from)[cinch_least(lane, (count)-1)]))

/* Fills a register with `count` items of `type`, which may be none. */
#if CINCH_SIMD < 32 || CINCH_WITH_OR_AND || CINCH_WITH_BOOL || CINCH_WITH_C64 || CINCH_WITH_C128
#define CINCH_CONVERT(a, type, from, count) CINCH_CONVERT_LANES(a, from, count)
#else
#define CINCH_CONVERT(a, type, from, count)                                                                            \
  do {                                                                                                                 \
    typedef type items __attribute__((vector_size(CINCH_LANES * sizeof(type))));                                       \
    items read = {0};                                                                                                  \
    if ((count) == CINCH_LANES) {                                                                                      \
      memcpy(&read, from, sizeof read);                                                                                \
    } else if ((count) && sizeof read <= CINCH_SIMD && CINCH_MASKS(sizeof(type))) {                                    \
      const cinch_words words = cinch_words_load(from, count, sizeof(type));                                           \
      memcpy(&read, &words, sizeof read < sizeof words ? sizeof read : sizeof words);                                  \
    } else if (count) {                                                                                                \
      CINCH_EACH_LANE (lane) read[lane] = (from)[cinch_least(lane, (count)-1)];                                        \
    }                                                                                                                  \
    (a) = __builtin_convertvector(read, cinch_simd);                                                                   \
  } while (0)
#endif

CINCH_INLINE cinch_vector cinch_vector_from_f64(const double *from, cinch_lanes lanes) {
  cinch_vector a = cinch_vector_of(0);
  CINCH_EACH_PART (v) CINCH_CONVERT(a.part[v], double, from + v * CINCH_LANES, cinch_lanes_in(lanes, v));
  return cinch_vector_done(a);
}

CINCH_INLINE cinch_vector cinch_vector_from_f32(const float *from, cinch_lanes lanes) {
  cinch_vector a = cinch_vector_of(0);
  CINCH_EACH_PART (v) CINCH_CONVERT(a.part[v], float, from + v * CINCH_LANES, cinch_lanes_in(lanes, v));
  return cinch_vector_done(a);
}

CINCH_INLINE cinch_vector cinch_vector_from_i64(const int64_t *from, cinch_lanes lanes) {
  cinch_vector a = cinch_vector_of(0);
  CINCH_EACH_PART (v) CINCH_CONVERT(a.part[v], int64_t, from + v * CINCH_LANES, cinch_lanes_in(lanes, v));
  return cinch_vector_done(a);
}

CINCH_INLINE cinch_vector cinch_vector_from_i32(const int32_t *from, cinch_lanes lanes) {
  cinch_vector a = cinch_vector_of(0);
  CINCH_EACH_PART (v) CINCH_CONVERT(a.part[v], int32_t, from + v * CINCH_LANES, cinch_lanes_in(lanes, v));
  return cinch_vector_done(a);
}

CINCH_INLINE cinch_vector cinch_vector_from_bool(const uint8_t *from, cinch_lanes lanes) {
  cinch_vector a = cinch_vector_of(0);
  CINCH_EACH_PART (v) CINCH_CONVERT(a.part[v], uint8_t, from + v * CINCH_LANES, cinch_lanes_in(lanes, v));
  return cinch_vector_done(a);
}

#if CINCH_WITH_C64 || CINCH_WITH_C128
CINCH_INLINE cinch_vector cinch_vector_from_c64(const float _Complex *from, cinch_lanes lanes) {
  cinch_vector a = cinch_vector_of(0);
  CINCH_EACH_PART (v) CINCH_CONVERT(a.part[v], float _Complex, from + v * CINCH_LANES, cinch_lanes_in(lanes, v));
  return cinch_vector_done(a);
}

CINCH_INLINE cinch_vector cinch_vector_from_c128(const double _Complex *from, cinch_lanes lanes) {
  cinch_vector a = cinch_vector_of(0);
  CINCH_EACH_PART (v) CINCH_CONVERT(a.part[v], double _Complex, from + v * CINCH_LANES, cinch_lanes_in(lanes, v));
  return cinch_vector_done(a);
}
#endif
