#include "value.h"

int64_t cinch_load_integer(const void *from, int type) {
  return type == CINCH_BOOL ? *(const uint8_t *)from != 0 : cinch_load_index(from, type, 0);
}

bool cinch_store_integer(void *to, int type, int64_t integer) {
  if (type == CINCH_I32 && (integer < INT32_MIN || integer > INT32_MAX)) return false;
  if (type == CINCH_BOOL)
    *(uint8_t *)to = integer != 0;
  else
    cinch_store_index(to, type, 0, integer);
  return true;
}

double cinch_load_part(const void *from, int type, int part) {
  if (part == 1 && !cinch_is_complex(type)) return 0;
  if (cinch_is_integral(type)) return (double)cinch_load_integer(from, type);
  return cinch_is_single(type) ? ((const float *)from)[part] : ((const double *)from)[part];
}

bool cinch_is_zero(const void *value, int type) {
  return cinch_load_part(value, type, 0) == 0 && cinch_load_part(value, type, 1) == 0;
}

bool cinch_convert_value(void *to, int to_type, const void *from, int from_type) {
  if (to_type == CINCH_BOOL) return cinch_store_integer(to, to_type, !cinch_is_zero(from, from_type));
  if (cinch_is_integral(to_type) && cinch_is_integral(from_type))
    return cinch_store_integer(to, to_type, cinch_load_integer(from, from_type));
  const double real = cinch_load_part(from, from_type, 0);
  const double imaginary = cinch_load_part(from, from_type, 1);
  if (cinch_is_complex(to_type))
    return cinch_store_part(to, to_type, 0, real) && cinch_store_part(to, to_type, 1, imaginary);
  if (imaginary != 0) return false;
  if (!cinch_is_integral(to_type)) return cinch_store_part(to, to_type, 0, real);
  const bool whole = real >= -0x1p63 && real < 0x1p63 && (double)(int64_t)real == real;
  return whole && cinch_store_integer(to, to_type, (int64_t)real);
}

bool cinch_make_value(cinch_value *value, int type, double number) {
  if (isinf(number) && (type == CINCH_I32 || type == CINCH_I64))
    return cinch_store_integer(value, type, number > 0 ? cinch_index_limit(type) : -cinch_index_limit(type) - 1);
  return cinch_convert_value(value, type, &number, CINCH_F64);
}

static bool add_value(void *to, const void *from, int type) {
  if (cinch_is_integral(type)) {
    const int64_t a = cinch_load_integer(to, type);
    const int64_t b = cinch_load_integer(from, type);
    return (b > 0 ? a <= INT64_MAX - b : a >= INT64_MIN - b) && cinch_store_integer(to, type, a + b);
  }
  for (int part = 0; part <= cinch_is_complex(type); part++)
    cinch_store_part(to, type, part, cinch_load_part(to, type, part) + cinch_load_part(from, type, part));
  return true;
}

static bool is_less(const void *a, const void *b, int type) {
  if (cinch_is_integral(type)) return cinch_load_integer(a, type) < cinch_load_integer(b, type);
  return cinch_load_part(a, type, 0) < cinch_load_part(b, type, 0);
}

cinch_status cinch_check_join(int join, int type, cinch_error *error) {
  if (join < CINCH_JOIN_SUM || join > CINCH_JOIN_OR)
    return CINCH_FAIL(error, CINCH_WRONG_FORMAT, "%d is no way to join duplicates", join);
  if (cinch_is_complex(type) && (join == CINCH_JOIN_MIN || join == CINCH_JOIN_MAX))
    return CINCH_FAIL(error, CINCH_WRONG_TYPE, "complex duplicates have no least or greatest");
  return CINCH_OK;
}

bool cinch_join_value(void *to, const void *from, int type, int join) {
  if (join == CINCH_JOIN_SUM) return add_value(to, from, type);
  if (join == CINCH_JOIN_OR) {
    const uint8_t either = !cinch_is_zero(to, type) || !cinch_is_zero(from, type);
    return cinch_convert_value(to, type, &either, CINCH_BOOL);
  }
  if (join == CINCH_JOIN_MIN ? is_less(from, to, type) : is_less(to, from, type))
    cinch_move_item(to, from, cinch_type_size(type));
  return true;
}

void cinch_conjugate_value(void *value, int type) {
  if (cinch_is_complex(type)) cinch_store_part(value, type, 1, -cinch_load_part(value, type, 1));
}

bool cinch_negate_value(void *value, int type) {
  if (cinch_is_integral(type)) {
    const int64_t integer = cinch_load_integer(value, type);
    return integer != INT64_MIN && cinch_store_integer(value, type, -integer);
  }
  cinch_conjugate_value(value, type);
  return cinch_store_part(value, type, 0, -cinch_load_part(value, type, 0));
}
