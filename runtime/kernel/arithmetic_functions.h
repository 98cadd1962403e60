/* Subtraction, division and the element-wise functions, in the value type. None has undefined behaviour. */
#pragma once

#include "arithmetic.h"
#include "platform.h"

#if CINCH_WITH_I64 || CINCH_WITH_I32
CINCH_INLINE cinch_value cinch_sub(cinch_value a, cinch_value b) {
  return (cinch_value)((cinch_unsigned)a - (cinch_unsigned)b);
}

CINCH_INLINE cinch_value cinch_neg(cinch_value a) { return cinch_sub(0, a); }

/* Rounds towards zero. Division by zero gives zero. */
CINCH_INLINE cinch_value cinch_div(cinch_value a, cinch_value b) {
  if (b == -1) return cinch_neg(a);
  return b == 0 ? 0 : a / b;
}

/* Saturates, and turns NaN into zero. */
CINCH_INLINE cinch_value cinch_truncate(double x) {
  if (x >= (double)CINCH_VALUE_MAX) return CINCH_VALUE_MAX;
  if (x <= (double)CINCH_VALUE_MIN) return CINCH_VALUE_MIN;
  return x == x ? (cinch_value)x : 0;
}

#include <math.h>
#define CINCH_MATH(function, ...) cinch_truncate(function((double)__VA_ARGS__))

CINCH_INLINE cinch_value cinch_abs(cinch_value a) { return a < 0 ? cinch_neg(a) : a; }
#elif CINCH_WITH_F64
#include <math.h>
#define CINCH_MATH(function, ...) function(__VA_ARGS__)
#elif CINCH_WITH_F32
#include <math.h>
#define CINCH_MATH(function, ...) function##f(__VA_ARGS__)
#elif CINCH_WITH_C128
#include <complex.h>
#define CINCH_MATH(function, ...) c##function(__VA_ARGS__)

#include <complex.h>
CINCH_INLINE cinch_value cinch_conj(cinch_value a) { return conj(a); }
#elif CINCH_WITH_C64
#include <complex.h>
#define CINCH_MATH(function, ...) c##function##f(__VA_ARGS__)

#include <complex.h>
CINCH_INLINE cinch_value cinch_conj(cinch_value a) { return conjf(a); }
#endif

#if CINCH_WITH_C128 || CINCH_WITH_C64
/* The C library guards every square against overflow and underflow, which few need. */
#include <math.h>
CINCH_INLINE cinch_value cinch_abs(cinch_value a) {
  const double x = creal(a), y = cimag(a), square = x * x + y * y;
  return square > 1e-290 && square < 1e290 ? (cinch_value)sqrt(square) : CINCH_MATH(abs, a);
}

/* The C library makes NaN of zero to the power of zero. */
CINCH_INLINE cinch_value cinch_pow(cinch_value a, cinch_value b) { return b == 0 ? 1 : CINCH_MATH(pow, a, b); }
#else
CINCH_INLINE cinch_value cinch_conj(cinch_value a) { return a; }
#endif

#if CINCH_WITH_F64 || CINCH_WITH_F32
CINCH_INLINE cinch_value cinch_abs(cinch_value a) { return CINCH_MATH(fabs, a); }

/* NaN wins. The comparison stands alone, so that it becomes an instruction and no branch. */
CINCH_INLINE cinch_value cinch_min(cinch_value a, cinch_value b) {
  const cinch_value least = a < b ? a : b;
  return a != a ? a : least;
}

/* NaN wins. */
CINCH_INLINE cinch_value cinch_max(cinch_value a, cinch_value b) {
  const cinch_value greatest = a > b ? a : b;
  return a != a ? a : greatest;
}

CINCH_INLINE cinch_value cinch_square(cinch_value a) { return a * a; }

CINCH_INLINE cinch_value cinch_cube(cinch_value a) { return a * a * a; }

CINCH_INLINE cinch_value cinch_pow(cinch_value a, cinch_value b) { return CINCH_MATH(pow, a, b); }
#elif CINCH_WITH_I64 || CINCH_WITH_I32 || CINCH_WITH_BOOL
CINCH_INLINE cinch_value cinch_min(cinch_value a, cinch_value b) { return a < b ? a : b; }

CINCH_INLINE cinch_value cinch_max(cinch_value a, cinch_value b) { return a > b ? a : b; }
#endif

#if CINCH_WITH_I64 || CINCH_WITH_I32
CINCH_INLINE cinch_value cinch_pow(cinch_value a, cinch_value b) { return CINCH_MATH(pow, a, (double)b); }
#endif

#if !CINCH_WITH_BOOL
CINCH_INLINE cinch_value cinch_sqrt(cinch_value a) { return CINCH_MATH(sqrt, a); }

CINCH_INLINE cinch_value cinch_sin(cinch_value a) { return CINCH_MATH(sin, a); }

CINCH_INLINE cinch_value cinch_cos(cinch_value a) { return CINCH_MATH(cos, a); }

CINCH_INLINE cinch_value cinch_tanh(cinch_value a) { return CINCH_MATH(tanh, a); }

CINCH_INLINE cinch_value cinch_exp(cinch_value a) { return CINCH_MATH(exp, a); }

CINCH_INLINE cinch_value cinch_log(cinch_value a) { return CINCH_MATH(log, a); }
#endif

#if CINCH_WITH_C128 || CINCH_WITH_C64
/* The C library has no complex log1p. Near zero the real part is half of log1p(|1 + a|^2 - 1), where nothing cancels.
 */
#include <complex.h>
#include <math.h>
CINCH_INLINE cinch_value cinch_log1p(cinch_value a) {
  const double x = creal(a), y = cimag(a);
  if (!(fabs(x) < 0.5 && fabs(y) < 0.5)) return (cinch_value)clog(1.0 + a);
  return (cinch_value)(0.5 * log1p(x * (2 + x) + y * y) + atan2(y, 1 + x) * I);
}

#include <complex.h>
#include <math.h>
CINCH_INLINE cinch_value cinch_expm1(cinch_value a) {
  const double x = creal(a), y = cimag(a), half = sin(0.5 * y);
  if (!(fabs(x) < 1)) return (cinch_value)(cexp(a) - 1);
  return (cinch_value)(expm1(x) * cos(y) - 2 * half * half + exp(x) * sin(y) * I);
}

/* The point of the unit circle in the direction of `a`, or zero. */
CINCH_INLINE cinch_value cinch_sign(cinch_value a) { return a == 0 ? a : a / CINCH_MATH(abs, a); }
#elif CINCH_WITH_BOOL
CINCH_INLINE cinch_value cinch_sign(cinch_value a) { return a; }
#else
CINCH_INLINE cinch_value cinch_log1p(cinch_value a) { return CINCH_MATH(log1p, a); }

CINCH_INLINE cinch_value cinch_expm1(cinch_value a) { return CINCH_MATH(expm1, a); }

/* Zero and NaN stay as they are. */
CINCH_INLINE cinch_value cinch_sign(cinch_value a) { return a > 0 ? 1 : a < 0 ? -1 : a; }
#endif
