#include "decimal.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

/* One more digit can be appended to anything below this. */
#define ROOM_FOR_A_DIGIT UINT64_C(1000000000000000000)

static const char *scan_special(cinch_decimal *decimal, const char *text) {
  const char *end = text;
  while ((*end >= 'a' && *end <= 'z') || (*end >= 'A' && *end <= 'Z')) end++;
  decimal->kind = cinch_is_word(text, end, "nan") ? CINCH_NAN : CINCH_INFINITE;
  const bool known =
      decimal->kind == CINCH_NAN || cinch_is_word(text, end, "inf") || cinch_is_word(text, end, "infinity");
  return known ? end : NULL;
}

static inline const char *scan_digits(cinch_decimal *decimal, const char *text, bool fraction) {
  const char *begin = text;
  uint64_t digits = decimal->digits;
  for (; cinch_is_digit(*text) && digits < ROOM_FOR_A_DIGIT; text++) digits = digits * 10 + (uint64_t)(*text - '0');
  decimal->digits = digits;
  if (fraction) decimal->exponent -= text - begin;
  if (!cinch_is_digit(*text)) return text;
  if (!decimal->dropped) decimal->dropped = text;
  for (; cinch_is_digit(*text); text++) decimal->exponent += !fraction;
  return text;
}

/* Fortran writes D where others write E. */
static const char *scan_exponent(cinch_decimal *decimal, const char *text) {
  if (*text != 'e' && *text != 'E' && *text != 'd' && *text != 'D') return text;
  const bool negative = *++text == '-';
  if (negative || *text == '+') text++;
  if (!cinch_is_digit(*text)) return NULL;
  int64_t exponent = 0;
  for (; cinch_is_digit(*text); text++)
    if (exponent < INT32_MAX) exponent = exponent * 10 + (*text - '0');
  decimal->exponent += negative ? -exponent : exponent;
  return text;
}

static bool only_zeros(const char *text, const char *end) {
  while (text < end && (*text == '0' || *text == '.')) text++;
  return text == end;
}

const char *cinch_scan_decimal(cinch_decimal *decimal, const char *text) {
  cinch_decimal scanned = {.negative = *text == '-'};
  if (*text == '-' || *text == '+') text++;
  if (!cinch_is_digit(text[*text == '.'])) {
    *decimal = scanned;
    return scan_special(decimal, text);
  }
  text = scan_digits(&scanned, text, false);
  if (*text == '.') text = scan_digits(&scanned, text + 1, true);
  if (scanned.dropped && only_zeros(scanned.dropped, text)) scanned.dropped = NULL;
  text = scan_exponent(&scanned, text);
  *decimal = scanned;
  return text;
}

/* Any case, by way of libc. The text that it gets has no decimal point, so the locale has no say. */
static double round_slowly(const cinch_decimal *decimal, bool single) {
  enum { DECISIVE_DIGITS = 800 }; /* no halfway point between doubles has more */
  char text[DECISIVE_DIGITS + 2 * CINCH_DECIMAL_SIZE];
  char *end = cinch_print_integer(text, (int64_t)(decimal->digits / 10));
  *end++ = (char)('0' + decimal->digits % 10);
  int64_t exponent = decimal->exponent;
  bool point = false;
  for (const char *next = decimal->dropped; next && (cinch_is_digit(*next) || (*next == '.' && !point)); next++) {
    if (*next == '.') {
      point = true;
    } else if (end < text + DECISIVE_DIGITS) {
      *end++ = *next;
      exponent--;
    } else if (*next != '0') {
      end[-1] = '1';
    }
  }
  *end++ = 'e';
  *cinch_print_integer(end, exponent) = '\0';
  return single ? strtof(text, NULL) : strtod(text, NULL);
}

#ifdef __SIZEOF_INT128__
__extension__ typedef unsigned __int128 wide;

enum { MAX_QUICK_EXPONENT = 27 }; /* 5^27 is the last power below 2^63 */

static const uint64_t powers_of_five[MAX_QUICK_EXPONENT + 1] = {1U,
                                                                5U,
                                                                25U,
                                                                125U,
                                                                625U,
                                                                3125U,
                                                                15625U,
                                                                78125U,
                                                                390625U,
                                                                1953125U,
                                                                9765625U,
                                                                48828125U,
                                                                244140625U,
                                                                1220703125U,
                                                                6103515625U,
                                                                30517578125U,
                                                                152587890625U,
                                                                762939453125U,
                                                                3814697265625U,
                                                                19073486328125U,
                                                                95367431640625U,
                                                                476837158203125U,
                                                                2384185791015625U,
                                                                11920928955078125U,
                                                                59604644775390625U,
                                                                298023223876953125U,
                                                                1490116119384765625U,
                                                                7450580596923828125U};

/* As 10^e is 5^e x 2^e, integer arithmetic gives the leading 63 or 64 bits and whether any follow. With that fact in
 * the lowest bit, the one conversion to floating point rounds as the exact value would. */
static double round_quickly(uint64_t digits, int exponent, bool single) {
  const uint64_t power = powers_of_five[abs(exponent)];
  const int digit_shift = __builtin_clzll(digits);
  const int power_shift = __builtin_clzll(power);
  const wide high = digits << digit_shift;
  const uint64_t factor = power << power_shift;
  uint64_t leading = 0;
  int scale = exponent - digit_shift;
  if (exponent >= 0) {
    const wide product = high * factor;
    leading = (uint64_t)(product >> 64) | ((uint64_t)product != 0);
    scale += 64 - power_shift;
  } else {
    leading = (uint64_t)((high << 63) / factor);
    leading |= (wide)leading * factor != high << 63;
    scale += power_shift - 63;
  }
  /* Halved, since a signed integer converts faster. */
  const int64_t half = (int64_t)(leading >> 1 | (leading & 1));
  const uint64_t scale_bits = (uint64_t)(scale + DBL_MAX_EXP) << (DBL_MANT_DIG - 1);
  double power_of_two = 0;
  memcpy(&power_of_two, &scale_bits, sizeof power_of_two);
  return single ? (float)((float)half * power_of_two) : (double)half * power_of_two;
}
#endif

static double magnitude(const cinch_decimal *decimal, bool single) {
  if (decimal->kind != CINCH_FINITE) return decimal->kind == CINCH_NAN ? NAN : INFINITY;
  if (decimal->digits == 0) return 0;
#ifdef __SIZEOF_INT128__
  if (!decimal->dropped && decimal->exponent >= -MAX_QUICK_EXPONENT && decimal->exponent <= MAX_QUICK_EXPONENT)
    return round_quickly(decimal->digits, (int)decimal->exponent, single);
#endif
  return round_slowly(decimal, single);
}

double cinch_decimal_to_real(const cinch_decimal *decimal, bool single) {
  return copysign(magnitude(decimal, single), 0.5 - decimal->negative);
}

bool cinch_decimal_to_integer(const cinch_decimal *decimal, int64_t *integer) {
  if (decimal->kind != CINCH_FINITE || decimal->dropped) return false;
  uint64_t digits = decimal->digits;
  int64_t exponent = digits ? decimal->exponent : 0;
  for (; exponent < 0 && digits % 10 == 0; exponent++) digits /= 10;
  for (; exponent > 0 && digits < ROOM_FOR_A_DIGIT; exponent--) digits *= 10;
  if (exponent != 0 || digits > (uint64_t)INT64_MAX + decimal->negative) return false;
  *integer = decimal->negative && digits ? -(int64_t)(digits - 1) - 1 : (int64_t)digits;
  return true;
}

char *cinch_print_integer(char *text, int64_t integer) {
  char reversed[CINCH_DECIMAL_SIZE];
  int length = 0;
  uint64_t rest = integer < 0 ? 0 - (uint64_t)integer : (uint64_t)integer;
  do {
    reversed[length++] = (char)('0' + rest % 10);
    rest /= 10;
  } while (rest);
  if (integer < 0) *text++ = '-';
  while (length) *text++ = reversed[--length];
  return text;
}

/* 17 digits always read back as the same double, and 9 as the same float. Up to three fewer often do. */
static cinch_decimal short_decimal(double positive, bool single) {
  const int precision = single ? 9 : 17;
  char text[2 * CINCH_DECIMAL_SIZE];
  (void)snprintf(text, sizeof text, "%.*e", precision - 1, positive);
  const char *e = strrchr(text, 'e');
  cinch_decimal full = {.digits = (uint64_t)(text[0] - '0'), .exponent = 0};
  scan_digits(&full, e - (precision - 1), true); /* past the locale's decimal point, however long */
  scan_exponent(&full, e);
  cinch_decimal shorter = full;
  shorter.exponent += single ? 3 : 2;
  for (uint64_t unit = single ? 1000 : 100; unit > 1; unit /= 10, shorter.exponent--) {
    shorter.digits = (full.digits + unit / 2) / unit;
    if (magnitude(&shorter, single) == positive) return shorter;
  }
  return full;
}

static char *append(char *text, const char *from, int64_t length) {
  memcpy(text, from, (size_t)length);
  return text + length;
}

char *cinch_print_real(char *text, double real, bool single) {
  if (isnan(real)) return append(text, "nan", 3);
  if (signbit(real)) *text++ = '-';
  real = fabs(real);
  if (isinf(real)) return append(text, "inf", 3);
  if (real < 1e15 && real == (double)(int64_t)real) return cinch_print_integer(text, (int64_t)real);

  cinch_decimal decimal = short_decimal(real, single);
  for (; decimal.digits % 10 == 0; decimal.exponent++) decimal.digits /= 10;
  char digits[CINCH_DECIMAL_SIZE];
  const int64_t length = cinch_print_integer(digits, (int64_t)decimal.digits) - digits;
  const int64_t point = length + decimal.exponent; /* how many digits precede it */
  if (point <= 0 && point > -4) return append(append(text, "0.000", 2 - point), digits, length);
  const int64_t before = point > 0 && point < length ? point : 1;
  text = append(text, digits, before);
  if (before < length) text = append(append(text, ".", 1), digits + before, length - before);
  return before == point ? text : cinch_print_integer(append(text, "e", 1), point - before);
}
