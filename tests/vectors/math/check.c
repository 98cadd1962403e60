/* The vector functions of one real type against the C library's in long double. */
#include "vector_math.h"

#include <float.h>
#include <stdio.h>

#ifndef SAMPLES
#define SAMPLES 20000
#endif

static uint64_t seed = 88172645463325252u;
static int failures;

static uint64_t random_bits(void) {
  seed ^= seed << 13;
  seed ^= seed >> 7;
  return seed ^= seed << 17;
}

static double uniform(double low, double high) { return low + (high - low) * (double)(random_bits() >> 11) * 0x1p-53; }

static cinch_value any_value(void) {
  const cinch_component_bits bits = (cinch_component_bits)random_bits();
  cinch_value x;
  memcpy(&x, &bits, sizeof x);
  return x == x ? x : (cinch_value)NAN;
}

/* In units of the last place; huge where a special value, or the sign of a zero, is wrong. */
static double error_of(cinch_value got, long double exact) {
  const cinch_value nearest = (cinch_value)exact;
  if (exact != exact || got != got) return exact != exact && got != got ? 0 : HUGE_VAL;
  if (!signbit(got) != !signbit(exact)) return HUGE_VAL;
  if (isinf(nearest) || isinf(got) || exact == 0) return got == nearest ? 0 : HUGE_VAL;
  const int exponent = ilogbl(exact) > -CINCH_BIAS ? ilogbl(exact) : 1 - CINCH_BIAS;
  return (double)ldexpl(fabsl(got - exact), CINCH_FRACTION - exponent);
}

static void report(const char *name, double worst, cinch_value x, cinch_value y) {
  printf("%s %.2f%s", name, worst, strcmp(name, "pow") ? ", " : "\n");
  if (worst <= 2) return;
  printf("is too far off at %a %a\n", (double)x, (double)y);
  failures++;
}

enum { SPECIALS = 2 * 24 };

static cinch_value special(int n) {
  const cinch_value least = (cinch_value)ldexp(1, 1 - CINCH_BIAS - CINCH_FRACTION);
  const cinch_value normal = (cinch_value)ldexp(1, 1 - CINCH_BIAS);
  const cinch_value most = (cinch_value)(sizeof most == 8 ? DBL_MAX : FLT_MAX);
  const cinch_value all[SPECIALS / 2] = {
      0,      least, 3 * least, normal, normal / 2, most,   INFINITY, NAN, 1,   2,       3,       0.5f,
      0.625f, 20,    88.7f,     89,     103.9f,     709.7f, 709.9f,   745, 746, 0x1p23f, 0x1p53f, 0x1.000002p23f};
  return n % 2 ? -all[n / 2] : all[n / 2];
}

/* Each register draws from one range, since a single far lane can send all to the C library. */
static cinch_value sample(int kind) {
  switch (kind % 7) {
  case 0: return any_value();
  case 1: return (cinch_value)uniform(-1, 1);
  case 2: return (cinch_value)uniform(-4, 4);
  case 3: return (cinch_value)uniform(-0.75 * CINCH_BIAS - 10, 0.7 * CINCH_BIAS);
  case 4: return (cinch_value)ldexp(uniform(-1, 1), -(int)uniform(-27, 64));
  case 5: return (cinch_value)(1 + ldexp(uniform(-1, 1), -(int)uniform(0, CINCH_FRACTION)));
  default: return (cinch_value)(floor(uniform(0, sizeof(cinch_value) == 8 ? 4e7 : 5e3)) * 1.57079632679489661923L);
  }
}

static void check(const char *name, cinch_simd (*function)(cinch_simd), long double (*reference)(long double)) {
  double worst = 0;
  cinch_value where = 0;
  for (int n = 0; n < SPECIALS + SAMPLES / CINCH_LANES; n++) {
    cinch_value x[CINCH_LANES], y[CINCH_LANES];
    for (int lane = 0; lane < CINCH_LANES; lane++) x[lane] = n < SPECIALS ? special(n) : sample(n);
    cinch_simd_store(y, function(cinch_simd_load(x)));
    for (int lane = 0; lane < CINCH_LANES; lane++) {
      const double error = error_of(y[lane], reference(x[lane]));
      if (error > worst) worst = error, where = x[lane];
    }
  }
  report(name, worst, where, 0);
}

static void check_pow(void) {
  double worst = 0;
  cinch_value where[2] = {0, 0};
  for (int n = 0; n < SPECIALS * SPECIALS + SAMPLES / CINCH_LANES; n++) {
    cinch_value x[CINCH_LANES], y[CINCH_LANES], z[CINCH_LANES];
    for (int lane = 0; lane < CINCH_LANES; lane++) {
      x[lane] = n < SPECIALS * SPECIALS ? special(n / SPECIALS) : n % 3 ? cinch_abs(sample(n)) : sample(n);
      /* Results of every size, since the error grows with their exponent. */
      y[lane] = (cinch_value)(uniform(-CINCH_BIAS - CINCH_FRACTION, CINCH_BIAS + 2) / log2(fabs(x[lane])));
      if (n % 3 == 0) y[lane] = (cinch_value)floor(y[lane]);
      if (n < SPECIALS * SPECIALS) y[lane] = special(n % SPECIALS);
    }
    cinch_simd_store(z, cinch_simd_pow(cinch_simd_load(x), cinch_simd_load(y)));
    for (int lane = 0; lane < CINCH_LANES; lane++) {
      const double error = error_of(z[lane], powl(x[lane], y[lane]));
      if (error > worst) worst = error, where[0] = x[lane], where[1] = y[lane];
    }
  }
  report("pow", worst, where[0], where[1]);
}

int main(void) {
  check("exp", cinch_simd_exp, expl);
  check("expm1", cinch_simd_expm1, expm1l);
  check("tanh", cinch_simd_tanh, tanhl);
  check("log", cinch_simd_log, logl);
  check("log1p", cinch_simd_log1p, log1pl);
  check("sin", cinch_simd_sin, sinl);
  check("cos", cinch_simd_cos, cosl);
  check("sqrt", cinch_simd_sqrt, sqrtl);
  check("abs", cinch_simd_abs, fabsl);
  check_pow();
  return failures != 0;
}
