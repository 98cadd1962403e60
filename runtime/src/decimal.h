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

/* Gives the end of the number that starts at `text`, or NULL if none does. The text must end with a newline or NUL. */
const char *cinch_scan_decimal(cinch_decimal *decimal, const char *text);

/* The nearest double or, if `single`, the nearest float. */
double cinch_decimal_to_real(const cinch_decimal *decimal, bool single);

/* False unless it is a whole number that fits. */
bool cinch_decimal_to_integer(const cinch_decimal *decimal, int64_t *integer);

/* Each returns the end of what it wrote, and writes no NUL. */
char *cinch_print_integer(char *text, int64_t integer);
char *cinch_print_real(char *text, double real, bool single);

#endif
