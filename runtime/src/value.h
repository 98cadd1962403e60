/* Single values of any of the seven types. */
#ifndef CINCH_SRC_VALUE_H
#define CINCH_SRC_VALUE_H

#include "common.h"

#include <math.h>

/* Room for one value. */
typedef union cinch_value {
  double f64[2];
  float f32[2];
  int64_t i64;
  int32_t i32;
  uint8_t truth;
} cinch_value;

static inline bool cinch_is_complex(int type) { return type == CINCH_C64 || type == CINCH_C128; }
static inline bool cinch_is_single(int type) { return type == CINCH_F32 || type == CINCH_C64; }
static inline bool cinch_is_integral(int type) { return type == CINCH_I64 || type == CINCH_I32 || type == CINCH_BOOL; }

/* The value of an integral type. */
int64_t cinch_load_integer(const void *from, int type);

/* Stores into an integral type. False if `integer` does not fit. */
bool cinch_store_integer(void *to, int type, int64_t integer);

/* The real (0) or imaginary (1) part of a value. */
double cinch_load_part(const void *from, int type, int part);

/* Stores a part of a floating-point type. False if a finite `number` is too large for it. */
static inline bool cinch_store_part(void *to, int type, int part, double number) {
  if (!cinch_is_single(type)) {
    ((double *)to)[part] = number;
    return true;
  }
  const float rounded = (float)number;
  ((float *)to)[part] = rounded;
  return !isinf(rounded) || isinf(number);
}

/* `number` as a value, with the infinities as an integer type's extremes. False if the type cannot hold it. */
bool cinch_make_value(cinch_value *value, int type, double number);

/* False if more than floating-point precision would be lost. Anything but zero becomes true. */
bool cinch_convert_value(void *to, int to_type, const void *from, int from_type);

/* Refuses a number that names no join, and one that the type lacks. */
cinch_status cinch_check_join(int join, int type, cinch_error *error);

/* Joins `from` into `to` as a kernel's + does; the sum of two bools is "or". False on integer overflow. */
bool cinch_join_value(void *to, const void *from, int type, int join);

/* False on integer overflow. */
bool cinch_negate_value(void *value, int type);

void cinch_conjugate_value(void *value, int type);
bool cinch_is_zero(const void *value, int type);

#endif
