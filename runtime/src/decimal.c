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

/* Appends digits to `digits`, which wraps around after 19 of them. */
static inline const char *scan_digits(uint64_t *digits, const char *text) {
  static const uint32_t powers_of_ten[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000};
  int length = 0;
  do {
    uint64_t value = 0;
    length = cinch_scan_eight(text, &value);
    *digits = *digits * powers_of_ten[length] + value;
    text += length;
  } while (length == 8);
  return text;
}

/* Goes over a long run of digits again, and keeps the first 19 that are significant. */
static void rescan_digits(cinch_decimal *decimal, const char *text, const char *end) {
  decimal->digits = 0;
  for (; text < end && decimal->digits < ROOM_FOR_A_DIGIT; text++)
    if (*text != '.') decimal->digits = decimal->digits * 10 + (uint64_t)(*text - '0');
  for (const char *rest = text; rest < end; rest++) {
    decimal->exponent += *rest != '.';
    if (*rest > '0') decimal->dropped = text;
  }
}

/* Fortran writes D where others write E. */
static inline const char *scan_exponent(cinch_decimal *decimal, const char *text) {
  if ((*text | ' ') != 'e' && (*text | ' ') != 'd') return text;
  const bool negative = *++text == '-';
  text += negative | (*text == '+');
  if (!cinch_is_digit(*text)) return NULL;
  int64_t exponent = 0;
  for (; cinch_is_digit(*text); text++)
    if (exponent < INT32_MAX) exponent = exponent * 10 + (*text - '0');
  decimal->exponent += negative ? -exponent : exponent;
  return text;
}

static CINCH_INLINED const char *scan(cinch_decimal *decimal, const char *text) {
  *decimal = (cinch_decimal){.negative = *text == '-'};
  text += (*text == '-') | (*text == '+');
  const char *begin = text;
  uint64_t digits = 0;
  if (cinch_is_digit(text[0]) && text[1] == '.') /* the usual case, at less cost */
    digits = (uint64_t)(*text++ - '0');
  else
    text = scan_digits(&digits, text);
  int64_t count = text - begin;
  if (*text == '.') {
    const char *fraction = text + 1;
    text = scan_digits(&digits, fraction);
    decimal->exponent = fraction - text;
    count += text - fraction;
  }
  decimal->digits = digits;
  if (count == 0) return scan_special(decimal, begin);
  /* Leading zeros make a number long, but not too large. */
  for (const char *zero = begin; count > 19 && (*zero == '0' || *zero == '.'); zero++) count -= *zero == '0';
  if (count > 19) rescan_digits(decimal, begin, text);
  return scan_exponent(decimal, text);
}

const char *cinch_scan_decimal(cinch_decimal *decimal, const char *text) { return scan(decimal, text); }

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
/* bits x 2^(scale - 64), rounded down. */
typedef struct binary {
  uint64_t bits;
  int scale;
} binary;

enum { COARSE_STEP = 28, LEAST_POWER = -12 * COARSE_STEP, POWER_COUNT = 24 * COARSE_STEP };

/* 10^0 to 10^27, which are exact, and every 28th power of ten from 10^-336. */
static const binary fine_powers[COARSE_STEP] = {
    {0x8000000000000000U, 1},  {0xA000000000000000U, 4},  {0xC800000000000000U, 7},  {0xFA00000000000000U, 10},
    {0x9C40000000000000U, 14}, {0xC350000000000000U, 17}, {0xF424000000000000U, 20}, {0x9896800000000000U, 24},
    {0xBEBC200000000000U, 27}, {0xEE6B280000000000U, 30}, {0x9502F90000000000U, 34}, {0xBA43B74000000000U, 37},
    {0xE8D4A51000000000U, 40}, {0x9184E72A00000000U, 44}, {0xB5E620F480000000U, 47}, {0xE35FA931A0000000U, 50},
    {0x8E1BC9BF04000000U, 54}, {0xB1A2BC2EC5000000U, 57}, {0xDE0B6B3A76400000U, 60}, {0x8AC7230489E80000U, 64},
    {0xAD78EBC5AC620000U, 67}, {0xD8D726B7177A8000U, 70}, {0x878678326EAC9000U, 74}, {0xA968163F0A57B400U, 77},
    {0xD3C21BCECCEDA100U, 80}, {0x84595161401484A0U, 84}, {0xA56FA5B99019A5C8U, 87}, {0xCECB8F27F4200F3AU, 90}};
static const binary coarse_powers[POWER_COUNT / COARSE_STEP] = {
    {0xE3E27A444D8D98B7U, -1116}, {0xE61ACF033D1A45DFU, -1023}, {0xE858AD248F5C22C9U, -930},
    {0xEA9C227723EE8BCBU, -837},  {0xECE53CEC4A314EBDU, -744},  {0xEF340A98172AACE4U, -651},
    {0xF18899B1BC3F8CA1U, -558},  {0xF3E2F893DEC3F126U, -465},  {0xF64335BCF065D37DU, -372},
    {0xF8A95FCF88747D94U, -279},  {0xFB158592BE068D2EU, -186},  {0xFD87B5F28300CA0DU, -93},
    {0x8000000000000000U, 1},     {0x813F3978F8940984U, 94},    {0x82818F1281ED449FU, 187},
    {0x83C7088E1AAB65DBU, 280},   {0x850FADC09923329EU, 373},   {0x865B86925B9BC5C2U, 466},
    {0x87AA9AFF79042286U, 559},   {0x88FCF317F22241E2U, 652},   {0x8A5296FFE33CC92FU, 745},
    {0x8BAB8EEFB6409C1AU, 838},   {0x8D07E33455637EB2U, 931},   {0x8E679C2F5E44FF8FU, 1024}};

static inline binary normalized(uint64_t bits, int scale) {
  const int zeros = __builtin_clzll(bits);
  return (binary){bits << zeros, scale - zeros};
}

static inline binary times(binary a, binary b) {
  __extension__ typedef unsigned __int128 wide;
  return (binary){(uint64_t)((wide)a.bits * b.bits >> 64), a.scale + b.scale};
}

/* Estimates the leading 64 bits from below, which settles the rounding unless a halfway point lies within the error.
 * False then, and for results that are subnormal or may overflow. */
static CINCH_INLINED bool round_quickly(const cinch_decimal *decimal, bool single, double *rounded) {
  const uint64_t power = (uint64_t)(decimal->exponent - LEAST_POWER);
  if (power >= POWER_COUNT) return false;
  binary x = times(times(normalized(decimal->digits, 64), fine_powers[power % COARSE_STEP]),
                   coarse_powers[power / COARSE_STEP]);
  x = normalized(x.bits, x.scale);
  /* Three roundings, each shifted up by at most two bits; and dropped digits are below 2^64 / 10^18. */
  const uint64_t error = decimal->dropped ? 12 + 19 : 12;
  const int kept = single ? FLT_MANT_DIG : DBL_MANT_DIG;
  const uint64_t half = UINT64_C(1) << (63 - kept);
  if (half - (x.bits & (2 * half - 1)) <= error) return false;
  if (x.scale < (single ? FLT_MIN_EXP : DBL_MIN_EXP) || x.scale >= (single ? FLT_MAX_EXP : DBL_MAX_EXP)) return false;
  /* The mantissa's leading bit, and any carry from rounding, add to the exponent's field. */
  const uint64_t mantissa = ((x.bits >> (63 - kept)) + 1) >> 1 << (DBL_MANT_DIG - kept);
  const uint64_t bits = ((uint64_t)(x.scale - DBL_MIN_EXP) << (DBL_MANT_DIG - 1)) + mantissa;
  memcpy(rounded, &bits, sizeof bits);
  return true;
}
#endif

static CINCH_INLINED double magnitude(const cinch_decimal *decimal, bool single) {
  if (decimal->kind != CINCH_FINITE) return decimal->kind == CINCH_NAN ? NAN : INFINITY;
  if (decimal->digits == 0) return 0;
  /* One division rounds correctly when both of its operands are exact. */
  static const double exact_powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                        1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  if (FLT_EVAL_METHOD == 0 && !single && decimal->digits <= UINT64_C(1) << DBL_MANT_DIG &&
      (uint64_t)-decimal->exponent < sizeof exact_powers / sizeof *exact_powers)
    return (double)(int64_t)decimal->digits / exact_powers[-decimal->exponent];
#ifdef __SIZEOF_INT128__
  double rounded = 0;
  if (round_quickly(decimal, single, &rounded)) return rounded;
#endif
  return round_slowly(decimal, single);
}

static CINCH_INLINED double to_real(const cinch_decimal *decimal, bool single) {
  static const double signs[] = {1, -1}; /* a branch would often be mispredicted */
  return magnitude(decimal, single) * signs[decimal->negative];
}

double cinch_decimal_to_real(const cinch_decimal *decimal, bool single) { return to_real(decimal, single); }

const char *cinch_scan_finite_double(double *real, const char *text) {
  cinch_decimal decimal;
  if (!(text = scan(&decimal, text))) return NULL;
  *real = to_real(&decimal, false);
  return isfinite(*real) ? text : NULL;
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
  char text[2 * CINCH_DECIMAL_SIZE] = "";
  (void)snprintf(text, sizeof text - CINCH_SCAN_PADDING, "%.*e", precision - 1, positive);
  const char *e = strrchr(text, 'e');
  cinch_decimal full = {.digits = (uint64_t)(text[0] - '0'), .exponent = 1 - precision};
  scan_digits(&full.digits, e - (precision - 1)); /* past the locale's decimal point, however long */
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
