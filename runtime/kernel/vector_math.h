/* The transcendental functions on a register of reals, within 2 units in the last place. Each polynomial is a Taylor
 * series, economized by Chebyshev's method over the range that its comment gives. */
#pragma once

#include "vector_arithmetic.h"

/* These rely on each rounding, so a compiler that may reorder sums gets the C library's instead. */
#if CINCH_SIMD && !defined(__FAST_MATH__) && !defined(__ASSOCIATIVE_MATH__)
#define CINCH_SIMD_MATH 1
#else
#define CINCH_SIMD_MATH 0
#endif

/* Told that a function depends on its arguments alone, the C compiler drops the calls for a vector's idle registers. */
#ifdef __GNUC__
#define CINCH_FUNCTION CINCH_OUTLINE __attribute__((const))
#else
#define CINCH_FUNCTION CINCH_OUTLINE
#endif

#if CINCH_WITH_F64 || CINCH_WITH_F32
/* The bits of a real after its point, and what is added to its exponent. */
#if CINCH_WITH_F64
enum { CINCH_FRACTION = 52, CINCH_BIAS = 1023 };
#else
enum { CINCH_FRACTION = 23, CINCH_BIAS = 127 };
#endif

/* A constant, in every lane, for double and for single precision. */
#if CINCH_WITH_F64
#define CINCH_REAL(wide, narrow) cinch_simd_of(wide)
#else
#define CINCH_REAL(wide, narrow) cinch_simd_of((float)(narrow))
#endif

/* Adding it rounds to a whole number, which then stands in the low bits. */
#define CINCH_ROUNDER CINCH_REAL(0x1.8p52, 0x1.8p23)

/* The first part of log(2) is short enough that its product with an exponent is exact. */
#define CINCH_LN2_HIGH CINCH_REAL(0x1.62e42fefa38p-1, 0x1.62e4p-1)
#define CINCH_LN2_LOW CINCH_REAL(0x1.ef35793c7673p-45, 0x1.7f7d1cp-20)

CINCH_OUTLINE cinch_simd cinch_simd_each(cinch_value (*function)(cinch_value), cinch_simd a) {
  for (int lane = 0; lane < CINCH_LANES; lane++) a = cinch_simd_with(a, lane, function(cinch_simd_at(a, lane)));
  return a;
}

/* Coefficients come highest first. Every other one goes to a second sum, which halves the chain of operations. */
CINCH_INLINE cinch_simd cinch_simd_polynomial(cinch_simd x, const cinch_value *coefficients, int count) {
  cinch_simd earlier = cinch_simd_of(coefficients[0]), later = cinch_simd_of(coefficients[1]);
  CINCH_UNROLL(16)
  for (int n = 2; n < count - 1; n++) {
    const cinch_simd next = cinch_simd_fma(earlier, x * x, cinch_simd_of(coefficients[n]));
    earlier = later, later = next;
  }
  return cinch_simd_fma(cinch_simd_fma(earlier, x, later), x, cinch_simd_of(coefficients[count - 1]));
}
#define CINCH_POLYNOMIAL(x, coefficients)                                                                              \
  cinch_simd_polynomial(x, coefficients, sizeof(coefficients) / sizeof(cinch_value))

#if CINCH_SIMD_MATH
CINCH_INLINE cinch_simd cinch_simd_clamp(cinch_simd x, cinch_simd low, cinch_simd high) {
  return CINCH_CHOOSE(x < low, low, CINCH_CHOOSE(x > high, high, x));
}
#endif

/* `a`, negated where `sign` has its sign bit set. */
#if CINCH_SIMD_MATH
CINCH_INLINE cinch_simd cinch_simd_signed(cinch_simd a, cinch_simd_bits sign) {
  return (cinch_simd)((cinch_simd_bits)a ^ (sign & (cinch_simd_bits)cinch_simd_of(-0.0f)));
}
#endif

/* e^(x + extra) as 2^n (1 + head + tail), with n in the low bits of `rounded`. */
#if CINCH_SIMD_MATH
typedef struct cinch_exponential {
  cinch_simd rounded, head, tail;
} cinch_exponential;
CINCH_INLINE cinch_exponential cinch_exponential_of(cinch_simd x, cinch_simd extra) {
  /* (e^r - 1 - r) / r^2 for |r| <= 0.347 */
#if CINCH_WITH_F64
  static const double series[] = {2.091823185314241e-09,
                                  2.5105337938760716e-08,
                                  2.755726302426989e-07,
                                  2.7557255109098465e-06,
                                  2.480158733668076e-05,
                                  0.00019841269875050602,
                                  0.0013888888888878984,
                                  0.00833333333332607,
                                  0.04166666666666668,
                                  0.1666666666666667,
                                  0.5};
#else
  static const float series[] = {0.0001989942f, 0.0013933753f, 0.008333298f, 0.041666463f, 0.16666667f, 0.5f};
#endif
  cinch_exponential e;
  e.rounded = cinch_simd_fma(x, CINCH_REAL(1.4426950408889634, 1.44269504), CINCH_ROUNDER);
  const cinch_simd n = e.rounded - CINCH_ROUNDER;
  e.head = cinch_simd_fma(n, -CINCH_LN2_HIGH, x);
  const cinch_simd rest = cinch_simd_fma(n, -CINCH_LN2_LOW, extra), r = e.head + rest;
  e.tail = cinch_simd_fma(r * r, CINCH_POLYNOMIAL(r, series), rest);
  return e;
}
#endif

/* The power of two comes as two factors, so that the product overflows, or turns subnormal, just when it should. */
#if CINCH_SIMD_MATH
CINCH_INLINE cinch_simd cinch_simd_exp_of_sum(cinch_simd x, cinch_simd extra) {
  const cinch_exponential e =
      cinch_exponential_of(cinch_simd_clamp(x, CINCH_REAL(-750, -106), CINCH_REAL(715, 91)), extra);
  const cinch_simd_bits both = (cinch_simd_bits)e.rounded - (cinch_simd_bits)CINCH_ROUNDER + 2 * CINCH_BIAS;
  const cinch_simd_bits half = both >> 1;
  return (1 + (e.head + e.tail)) * (cinch_simd)(half << CINCH_FRACTION) * (cinch_simd)((both - half) << CINCH_FRACTION);
}
#endif

CINCH_FUNCTION cinch_simd cinch_simd_exp(cinch_simd x) {
#if CINCH_SIMD_MATH
  return cinch_simd_exp_of_sum(x, cinch_simd_of(0));
#else
  return cinch_simd_each(cinch_exp, x);
#endif
}

CINCH_FUNCTION cinch_simd cinch_simd_expm1(cinch_simd x) {
#if CINCH_SIMD_MATH
  const cinch_exponential e =
      cinch_exponential_of(cinch_simd_clamp(x, cinch_simd_of(-50), CINCH_REAL(710, 89)), cinch_simd_of(0));
  const cinch_simd half = (cinch_simd)(((cinch_simd_bits)e.rounded + (CINCH_BIAS - 1)) << CINCH_FRACTION);
  const cinch_simd halved = cinch_simd_fma(half, e.tail, cinch_simd_fma(half, e.head, half - 0.5f));
  return CINCH_CHOOSE(cinch_simd_abs(x) < 0x1p-60f, x, halved + halved);
#else
  return cinch_simd_each(cinch_expm1, x);
#endif
}

CINCH_FUNCTION cinch_simd cinch_simd_tanh(cinch_simd x) {
#if CINCH_SIMD_MATH
  /* (tanh(a) - a) / a^3 in a^2, for a <= 0.625 */
#if CINCH_WITH_F64
  static const double series[] = {6.493921966644326e-06,   -3.121994989253582e-05, 9.258867998788127e-05,
                                  -0.00023759985285443604, 0.000589663660532036,   -0.0014557760415549023,
                                  0.003592121835933438,    -0.00886323511036136,   0.02186948851935735,
                                  -0.05396825396790577,    0.1333333333333305,     -0.3333333333333333};
#else
  static const float series[] = {-0.006104948f, 0.021003641f, -0.0538525f, 0.13332783f, -0.33333328f};
#endif
  const cinch_simd a = cinch_simd_abs(x), square = a * a;
  const cinch_simd near = cinch_simd_fma(a * square, CINCH_POLYNOMIAL(square, series), a);
  const cinch_exponential e = cinch_exponential_of(CINCH_CHOOSE(a > 20, cinch_simd_of(40), a + a), cinch_simd_of(0));
  const cinch_simd power = (cinch_simd)(((cinch_simd_bits)e.rounded + CINCH_BIAS) << CINCH_FRACTION);
  const cinch_simd far = 1 - 2 / cinch_simd_fma(power, e.head + e.tail, power + 1);
  return cinch_simd_signed(CINCH_CHOOSE(a < 0.625f, near, far), (cinch_simd_bits)x);
#else
  return cinch_simd_each(cinch_tanh, x);
#endif
}

/* A positive x as 2^n m, with m between the roots of 1/2 and 2. */
#if CINCH_SIMD_MATH
typedef struct cinch_factored {
  cinch_simd n, m;
} cinch_factored;
CINCH_INLINE cinch_factored cinch_factored_of(cinch_simd x) {
  const cinch_simd_bits root = (cinch_simd_bits)CINCH_REAL(0.7071067811865476, 0.70710678);
  const cinch_simd_bits one = (cinch_simd_bits)cinch_simd_of(1), tiny = (cinch_simd_bits)(x < 0x1p-100f);
  const cinch_simd_bits bits = (cinch_simd_bits)cinch_simd_blend(tiny, x * 0x1p60f, x);
  const cinch_simd_bits exponent = (bits + (one - root)) >> CINCH_FRACTION;
  cinch_factored f;
  f.m = (cinch_simd)(bits + one - (exponent << CINCH_FRACTION));
  f.n = (cinch_simd)(exponent - (tiny & 60) + ((cinch_simd_bits)CINCH_ROUNDER - CINCH_BIAS)) - CINCH_ROUNDER;
  return f;
}
#endif

/* log(x) + extra, for a small `extra`. With s = (m - 1) / (m + 1), log(m) is 2 atanh(s). */
#if CINCH_SIMD_MATH
CINCH_INLINE cinch_simd cinch_simd_log_plus(cinch_simd x, cinch_simd extra) {
  /* (2 atanh(s) - 2 s) / s^3 in s^2, for |s| <= 0.1716 */
#if CINCH_WITH_F64
  static const double series[] = {0.1461722010170369,  0.15331654528864483, 0.18182891314269, 0.22222211101879027,
                                  0.28571428626199113, 0.3999999999989895,  0.666666666666667};
#else
  static const float series[] = {0.29581094f, 0.39988747f, 0.66666687f};
#endif
  const cinch_factored parts = cinch_factored_of(x);
  const cinch_simd f = parts.m - 1, s = f / (2 + f), square = s * s, curve = 0.5f * f * f;
  const cinch_simd rest = cinch_simd_fma(s, cinch_simd_fma(square, CINCH_POLYNOMIAL(square, series), curve),
                                         cinch_simd_fma(parts.n, CINCH_LN2_LOW, extra));
  const cinch_simd usual = cinch_simd_fma(parts.n, CINCH_LN2_HIGH, f - (curve - rest));
  const cinch_simd none = CINCH_CHOOSE(x == 0, cinch_simd_of(CINCH_VALUE_MIN), cinch_simd_of((cinch_value)NAN));
  return CINCH_CHOOSE(x > 0, CINCH_CHOOSE(x < CINCH_VALUE_MAX, usual, x), none);
}
#endif

CINCH_FUNCTION cinch_simd cinch_simd_log(cinch_simd x) {
#if CINCH_SIMD_MATH
  return cinch_simd_log_plus(x, cinch_simd_of(0));
#else
  return cinch_simd_each(cinch_log, x);
#endif
}

CINCH_FUNCTION cinch_simd cinch_simd_log1p(cinch_simd x) {
#if CINCH_SIMD_MATH
  const cinch_simd sum = 1 + x, lost = x - (sum - 1);
  return CINCH_CHOOSE(x == 0, x, cinch_simd_log_plus(sum, lost / sum));
#else
  return cinch_simd_each(cinch_log1p, x);
#endif
}

/* sin(x + turns pi/2). The remainder by pi/2 is kept as `r + low`. */
#if CINCH_SIMD_MATH && CINCH_FUSES
CINCH_INLINE cinch_simd cinch_simd_wave(cinch_simd x, unsigned turns) {
  /* (sin(r) - r) / r^3 and (cos(r) - 1 + r^2 / 2) / r^4 in r^2, for |r| <= 0.786 */
#if CINCH_WITH_F64
  static const double odd[] = {1.5917988153347632e-10,  -2.505112989524304e-08, 2.7557316093254266e-06,
                               -0.00019841269836740793, 0.008333333333330938,   -0.16666666666666666};
  static const double even[] = {-1.1382543665372843e-11, 2.0876145041507127e-09, -2.7557317265874387e-07,
                                2.4801587298754478e-05,  -0.0013888888888887389, 0.041666666666666664};
#else
  static const float odd[] = {-0.00019587684f, 0.008332747f, -0.16666664f};
  static const float even[] = {2.4547726e-05f, -0.0013888302f, 0.041666664f};
#endif
  const cinch_simd rounded = cinch_simd_fma(x, CINCH_REAL(0.6366197723675814, 0.63661977), CINCH_ROUNDER);
  const cinch_simd n = rounded - CINCH_ROUNDER, second = CINCH_REAL(0x1.1a62633145c07p-54, -0x1.777a5cp-25);
  const cinch_simd rough = cinch_simd_fma(n, CINCH_REAL(-0x1.921fb54442d18p+0, -0x1.921fb6p+0), x);
  const cinch_simd over = cinch_simd_fma(n, second, cinch_simd_of(0)), r = rough - over, square = r * r;
  const cinch_simd low = cinch_simd_fma(n, CINCH_REAL(0x1.f1976b7ed8fbcp-110, 0x1.ee59dap-50),
                                        ((rough - r) - over) - cinch_simd_fma(n, second, -over));
  const cinch_simd sine = r + cinch_simd_fma(r * square, CINCH_POLYNOMIAL(square, odd), low);
  const cinch_simd bend = cinch_simd_fma(square, CINCH_POLYNOMIAL(square, even), cinch_simd_of(-0.5f));
  const cinch_simd cosine = 1 + cinch_simd_fma(square, bend, -(r * low));
  const cinch_simd_bits quadrant = (cinch_simd_bits)rounded + turns;
  return cinch_simd_signed(CINCH_CHOOSE((quadrant & 1) != 0, cosine, sine), quadrant << (8 * sizeof(cinch_value) - 2));
}
#endif

/* Whether three parts of pi/2 are enough for all of `x`. */
#if CINCH_SIMD_MATH && CINCH_FUSES
CINCH_INLINE int cinch_simd_is_near(cinch_simd x) {
  return !cinch_words_any((cinch_words)(cinch_simd_abs(x) > CINCH_REAL(0x1p26, 0x1p13)));
}
#endif

CINCH_FUNCTION cinch_simd cinch_simd_sin(cinch_simd x) {
#if CINCH_SIMD_MATH && CINCH_FUSES
  if (cinch_simd_is_near(x)) return CINCH_CHOOSE(x == 0, x, cinch_simd_wave(x, 0));
#endif
  return cinch_simd_each(cinch_sin, x);
}

CINCH_FUNCTION cinch_simd cinch_simd_cos(cinch_simd x) {
#if CINCH_SIMD_MATH && CINCH_FUSES
  if (cinch_simd_is_near(x)) return cinch_simd_wave(x, 1);
#endif
  return cinch_simd_each(cinch_cos, x);
}

/* x^y for a positive, finite x. The logarithm needs some ten bits more than a value has, so each of its leading terms
 * comes with what rounding it lost. */
#if CINCH_SIMD_MATH && CINCH_FUSES
CINCH_INLINE cinch_simd cinch_simd_power(cinch_simd x, cinch_simd y) {
  /* (2 atanh(s) - 2 s - 2 s^3 / 3) / s^5 in s^2, for |s| <= 0.1716 */
#if CINCH_WITH_F64
  static const double series[] = {0.11723710329431089, 0.11706181517158074, 0.13334806914288386, 0.15384594917928573,
                                  0.18181818335852384, 0.2222222222165363,  0.2857142857142937,  0.4};
#else
  static const float series[] = {0.1912123f, 0.22204728f, 0.2857153f, 0.4f};
#endif
  const cinch_factored parts = cinch_factored_of(x);
  const cinch_simd f = parts.m - 1, d = parts.m + 1, d_low = parts.m - (d - 1), inverse = 1 / d;
  const cinch_simd s = f * inverse, s_low = cinch_simd_fma(-s, d_low, cinch_simd_fma(-s, d, f)) * inverse;
  const cinch_simd square = s * s, square_low = cinch_simd_fma(2 * s, s_low, cinch_simd_fma(s, s, -square));
  const cinch_simd cube = square * s, cube_low = cinch_simd_fma(square, s, -cube) + square_low * s + square * s_low;
  const cinch_simd thirds = CINCH_REAL(0x1.5555555555555p-1, 0x1.555556p-1), rest = CINCH_POLYNOMIAL(square, series);
  const cinch_simd factor = cinch_simd_fma(square, rest, thirds);
  const cinch_simd factor_low = cinch_simd_fma(square, rest, thirds - factor) + square_low * rest +
                                CINCH_REAL(0x1.5555555555555p-55, -0x1.555556p-26);
  const cinch_simd term = cube * factor;
  const cinch_simd term_low = cinch_simd_fma(cube, factor, -term) + cube_low * factor + cube * factor_low;
  const cinch_simd whole = parts.n * CINCH_LN2_HIGH, most = whole + 2 * s, high = most + term;
  const cinch_simd low = ((whole - most) + 2 * s) + ((most - high) + term) + (term_low + 2 * s_low);
  const cinch_simd product = y * high;
  const cinch_simd product_low = cinch_simd_fma(y, high, -product) + y * cinch_simd_fma(parts.n, CINCH_LN2_LOW, low);
  return cinch_simd_exp_of_sum(product, CINCH_CHOOSE(cinch_simd_abs(product) < 750, product_low, cinch_simd_of(0)));
}
#endif

CINCH_FUNCTION cinch_simd cinch_simd_pow(cinch_simd x, cinch_simd y) {
#if CINCH_SIMD_MATH && CINCH_FUSES
  const cinch_simd size = cinch_simd_abs(x), zero = cinch_simd_of(0), infinity = cinch_simd_of(CINCH_VALUE_MAX);
  if (!cinch_words_any(~((cinch_words)(size < infinity) & (cinch_words)(cinch_simd_abs(y) < 0x1p22f)))) {
    const cinch_simd of_size = cinch_simd_power(size, y);
    if (!cinch_words_any((cinch_words)(x <= 0))) return of_size;
    const cinch_simd of_zero = CINCH_CHOOSE(y > 0, zero, CINCH_CHOOSE(y < 0, infinity, cinch_simd_of(1)));
    const cinch_simd power = CINCH_CHOOSE(x == 0, of_zero, of_size), rounded = y + CINCH_ROUNDER;
    const cinch_simd_bits odd = (cinch_simd_bits)rounded << (8 * sizeof(cinch_value) - 1);
    return CINCH_CHOOSE(rounded - CINCH_ROUNDER == y, cinch_simd_signed(power, odd & (cinch_simd_bits)x),
                        CINCH_CHOOSE(x < 0, cinch_simd_of((cinch_value)NAN), power));
  }
#endif
  for (int lane = 0; lane < CINCH_LANES; lane++)
    x = cinch_simd_with(x, lane, cinch_pow(cinch_simd_at(x, lane), cinch_simd_at(y, lane)));
  return x;
}
#endif
