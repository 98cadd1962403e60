/* The value type, the index type, the semiring and the reduction, as the CINCH_WITH switches choose them. */
#pragma once

#include "cinch/tensor.h"

#if CINCH_WITH_F64
typedef double cinch_value;
#elif CINCH_WITH_F32
typedef float cinch_value;
#elif CINCH_WITH_I64
typedef int64_t cinch_value;

typedef uint64_t cinch_unsigned;

#define CINCH_VALUE_MAX INT64_MAX

#define CINCH_VALUE_MIN INT64_MIN
#elif CINCH_WITH_I32
typedef int32_t cinch_value;

typedef uint32_t cinch_unsigned;

#define CINCH_VALUE_MAX INT32_MAX

#define CINCH_VALUE_MIN INT32_MIN
#elif CINCH_WITH_BOOL
typedef uint8_t cinch_value;
#elif CINCH_WITH_C64
typedef float _Complex cinch_value;
#else
typedef double _Complex cinch_value;
#endif

#if CINCH_WITH_INDEX64
typedef int64_t cinch_index;

#define CINCH_INDEX_MAX INT64_MAX
#else
typedef int32_t cinch_index;

#define CINCH_INDEX_MAX INT32_MAX
#endif

#if CINCH_WITH_F64 || CINCH_WITH_F32
#include <math.h>
#define CINCH_VALUE_MAX ((cinch_value)INFINITY)

#define CINCH_VALUE_MIN (-CINCH_VALUE_MAX)
#endif

#if CINCH_WITH_BOOL
#define CINCH_VALUE_MAX ((cinch_value)1)

#define CINCH_VALUE_MIN ((cinch_value)0)
#endif

/* What a missing entry reads as: the identity of cinch_add. */
#if CINCH_WITH_MAX_OF
#define CINCH_ZERO CINCH_VALUE_MIN
#elif CINCH_WITH_MIN_OF || CINCH_WITH_MIN_PLUS
#define CINCH_ZERO CINCH_VALUE_MAX
#elif CINCH_WITH_MAX_PLUS || CINCH_WITH_MAX_MIN
#define CINCH_ZERO CINCH_VALUE_MIN
#else
#define CINCH_ZERO ((cinch_value)0)
#endif

#if CINCH_WITH_MIN_PLUS || CINCH_WITH_MAX_PLUS
#define CINCH_ONE ((cinch_value)0)
#elif CINCH_WITH_MAX_MIN
#define CINCH_ONE CINCH_VALUE_MAX
#else
#define CINCH_ONE ((cinch_value)1)
#endif

#if CINCH_WITH_MAX_OF && (CINCH_WITH_F64 || CINCH_WITH_F32)
/* NaN wins. The comparison stands alone, so that it becomes an instruction and no branch. */
static inline cinch_value cinch_add(cinch_value a, cinch_value b) {
  const cinch_value greatest = a > b ? a : b;
  return a != a ? a : greatest;
}
#elif CINCH_WITH_MIN_OF && (CINCH_WITH_F64 || CINCH_WITH_F32)
/* NaN wins. The comparison stands alone, so that it becomes an instruction and no branch. */
static inline cinch_value cinch_add(cinch_value a, cinch_value b) {
  const cinch_value least = a < b ? a : b;
  return a != a ? a : least;
}
#elif CINCH_WITH_MIN_OF || (CINCH_WITH_MIN_PLUS && !CINCH_WITH_MAX_OF)
static inline cinch_value cinch_add(cinch_value a, cinch_value b) { return b < a ? b : a; }
#elif CINCH_WITH_MAX_OF || CINCH_WITH_MAX_PLUS || CINCH_WITH_MAX_MIN
static inline cinch_value cinch_add(cinch_value a, cinch_value b) { return b > a ? b : a; }
#elif CINCH_WITH_OR_AND || CINCH_WITH_BOOL
static inline cinch_value cinch_add(cinch_value a, cinch_value b) { return (cinch_value)((a != 0) | (b != 0)); }
#elif CINCH_WITH_I64 || CINCH_WITH_I32
/* Unsigned arithmetic wraps, where signed overflow is undefined. */
static inline cinch_value cinch_add(cinch_value a, cinch_value b) {
  return (cinch_value)((cinch_unsigned)a + (cinch_unsigned)b);
}
#else
static inline cinch_value cinch_add(cinch_value a, cinch_value b) { return a + b; }
#endif

#if CINCH_WITH_MAX_MIN
static inline cinch_value cinch_mul(cinch_value a, cinch_value b) { return b < a ? b : a; }
#elif CINCH_WITH_OR_AND || CINCH_WITH_BOOL
static inline cinch_value cinch_mul(cinch_value a, cinch_value b) { return (cinch_value)((a != 0) & (b != 0)); }
#elif CINCH_WITH_I64 || CINCH_WITH_I32
#if CINCH_WITH_PLUS_TIMES
static inline cinch_value cinch_mul(cinch_value a, cinch_value b) {
  return (cinch_value)((cinch_unsigned)a * (cinch_unsigned)b);
}
#else
/* The extreme value stands for infinity, so it absorbs, and sums saturate. */
static inline cinch_value cinch_mul(cinch_value a, cinch_value b) {
#if CINCH_WITH_MIN_PLUS
  if (a == CINCH_VALUE_MAX || b == CINCH_VALUE_MAX) return CINCH_VALUE_MAX;
#else
  if (a == CINCH_VALUE_MIN || b == CINCH_VALUE_MIN) return CINCH_VALUE_MIN;
#endif
  if (b > 0 && a > CINCH_VALUE_MAX - b) return CINCH_VALUE_MAX;
  if (b < 0 && a < CINCH_VALUE_MIN - b) return CINCH_VALUE_MIN;
  return a + b;
}
#endif
#elif CINCH_WITH_MIN_PLUS || CINCH_WITH_MAX_PLUS
static inline cinch_value cinch_mul(cinch_value a, cinch_value b) { return a + b; }
#elif (CINCH_WITH_C64 || CINCH_WITH_C128) && defined(__GNUC__)
/* C's product calls the library to recover an infinity from two NaNs, and GCC may make that call every time. */
static __attribute__((noinline, cold, unused)) cinch_value cinch_mul_with_care(cinch_value a, cinch_value b) {
  return a * b;
}
static inline cinch_value cinch_mul(cinch_value a, cinch_value b) {
  cinch_value product = __real__ a * __real__ b - __imag__ a * __imag__ b;
  __imag__ product = __real__ a * __imag__ b + __imag__ a * __real__ b;
  return __real__ product == __real__ product ? product : cinch_mul_with_care(a, b);
}
#else
static inline cinch_value cinch_mul(cinch_value a, cinch_value b) { return a * b; }
#endif
