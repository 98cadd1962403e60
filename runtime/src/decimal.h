/* Numbers to and from decimal text: exact, and the same in every locale. */
#ifndef CINCH_SRC_DECIMAL_H
#define CINCH_SRC_DECIMAL_H

#include "common.h"

typedef enum cinch_decimal_kind { CINCH_FINITE, CINCH_INFINITE, CINCH_NAN } cinch_decimal_kind;

/* digits x 10^exponent. */
typedef struct cinch_decimal {
  uint64_t digits; /* the first 19 significant ones */
  int64_t exponent;
  cinch_decimal_kind kind;
  bool negative;
  const char *dropped; /* the digits after those 19, or NULL if all are zeros */
} cinch_decimal;

/* Room for any text that the printing functions write. */
enum { CINCH_DECIMAL_SIZE = 32 };

static inline bool cinch_is_digit(char c) { return c >= '0' && c <= '9'; }

/* Scanning may load this many bytes past the newline or NUL that must end the text. */
enum { CINCH_SCAN_PADDING = 8 };

static inline int cinch_trailing_zeros(uint64_t bits) {
#ifdef __GNUC__
  return __builtin_ctzll(bits);
#else
  int zeros = 0;
  for (; !(bits & 1); bits >>= 1) zeros++;
  return zeros;
#endif
}

/* Returns how many of the next eight bytes are leading digits, and gives their value. All eight are handled at once in
 * one word, since a loop would mispredict on most numbers' lengths. */
static inline int cinch_scan_eight(const char *text, uint64_t *value) {
  const uint64_t each = UINT64_C(0x0101010101010101);
  const unsigned char *b = (const unsigned char *)text;
  uint64_t word = (uint64_t)b[0] | (uint64_t)b[1] << 8 | (uint64_t)b[2] << 16 | (uint64_t)b[3] << 24 |
                  (uint64_t)b[4] << 32 | (uint64_t)b[5] << 40 | (uint64_t)b[6] << 48 | (uint64_t)b[7] << 56;
  word ^= '0' * each;
  const uint64_t above_nine = (word | (word + (0x80 - 10) * each)) & 0x80 * each;
  const int length = above_nine ? cinch_trailing_zeros(above_nine) >> 3 : 8;
  word = length ? word << (64 - 8 * length) : 0;
  /* Neighbours join into pairs, then fours, then all eight. */
  word = (word * (10 << 8 | 1) >> 8) & UINT64_C(0x00FF00FF00FF00FF);
  word = (word * (100 << 16 | 1) >> 16) & UINT64_C(0x0000FFFF0000FFFF);
  *value = word * (UINT64_C(10000) << 32 | 1) >> 32;
  return length;
}

/* Gives the end of the number that starts at `text`, or NULL if none does. */
const char *cinch_scan_decimal(cinch_decimal *decimal, const char *text);

/* The nearest double or, if `single`, the nearest float. */
double cinch_decimal_to_real(const cinch_decimal *decimal, bool single);

/* Both of the above in one step. Also gives NULL for an infinity or a NaN. */
const char *cinch_scan_finite_double(double *real, const char *text);

/* False unless it is a whole number that fits. */
bool cinch_decimal_to_integer(const cinch_decimal *decimal, int64_t *integer);

/* Each returns the end of what it wrote, and writes no NUL. */
char *cinch_print_integer(char *text, int64_t integer);
char *cinch_print_real(char *text, double real, bool single);

#endif
