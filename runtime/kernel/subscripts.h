/* Arithmetic on subscripts. It saturates, so whatever overflows is out of every range. */
#pragma once

#include "platform.h"

static inline int64_t cinch_plus(int64_t a, int64_t b) {
  if (b > 0 ? a > INT64_MAX - b : a < INT64_MIN - b) return b > 0 ? INT64_MAX : INT64_MIN;
  return a + b;
}

static inline int64_t cinch_minus(int64_t a, int64_t b) {
  if (b < 0 ? a > INT64_MAX + b : a < INT64_MIN + b) return b < 0 ? INT64_MAX : INT64_MIN;
  return a - b;
}

static inline int64_t cinch_times(int64_t a, int64_t b) {
  const uint64_t x = a < 0 ? 0 - (uint64_t)a : (uint64_t)a, y = b < 0 ? 0 - (uint64_t)b : (uint64_t)b;
  if ((x | y) >> 31 && y && x > (uint64_t)INT64_MAX / y) return (a < 0) == (b < 0) ? INT64_MAX : INT64_MIN;
  return a * b;
}

static inline int64_t cinch_clamp(int64_t a, int64_t low, int64_t high) {
  return cinch_most(low, cinch_least(a, high));
}

/* Hides a narrower integer's range from the C compiler, which would warn of a comparison that it decides. */
static inline int64_t cinch_widened(int64_t a) { return a; }

/* a / b rounded up, for a positive b. */
static inline int64_t cinch_divide_up(int64_t a, int64_t b) { return a / b + (a % b > 0); }

/* The least x with first <= step * x < last. */
static inline int64_t cinch_first_factor(int64_t step, int64_t first, int64_t last) {
  if (step == 0) return first <= 0 && last > 0 ? 0 : INT64_MAX;
  return step > 0 ? cinch_divide_up(first, step) : cinch_divide_up(cinch_minus(1, last), cinch_minus(0, step));
}

/* One past the greatest. */
static inline int64_t cinch_factors_end(int64_t step, int64_t first, int64_t last) {
  if (step == 0) return INT64_MAX;
  return step > 0 ? cinch_divide_up(last, step) : cinch_divide_up(cinch_minus(1, first), cinch_minus(0, step));
}

/* The x with step * x == product, for a positive step; negative if there is none. */
static inline int64_t cinch_exact_factor(int64_t step, int64_t product) {
  return product % step == 0 && product < INT64_MAX ? product / step : -1;
}
