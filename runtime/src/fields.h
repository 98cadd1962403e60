/* The blank-separated fields of a line, and what to say about a bad one. Every line ends with '\n'. */
#ifndef CINCH_SRC_FIELDS_H
#define CINCH_SRC_FIELDS_H

#include "decimal.h"

/* Control characters count as blanks, for CRLF's CR and DOS's end-of-file mark. NUL does not: it is a sign of damage.
 */
static inline bool cinch_is_blank(char c) { return (unsigned char)(c - 1) < ' ' && c != '\n'; }
static inline bool cinch_ends_data(char c) { return c == '\n' || c == '%' || c == '#'; }
static inline bool cinch_ends_field(char c) { return cinch_is_blank(c) || cinch_ends_data(c); }

static inline const char *cinch_skip_blanks(const char *text) {
  while (cinch_is_blank(*text)) text++;
  return text;
}

const char *cinch_field_end(const char *field);
const char *cinch_next_field(const char *field);
const char *cinch_next_line(const char *text);

/* The number of fields before any comment. */
int cinch_count_fields(const char *line);

/* The end of the field if it is a number, or NULL. */
static inline const char *cinch_scan_field(cinch_decimal *decimal, const char *field) {
  const char *end = cinch_scan_decimal(decimal, field);
  return end && cinch_ends_field(*end) ? end : NULL;
}

/* The end of the field if it is a whole number from 0 to 2^63 - 1, however spelled, or NULL. */
const char *cinch_scan_count(int64_t *count, const char *field);

/* Whether the text starts with a spreadsheet's mark of a failed formula, such as #N/A, which is no comment. */
bool cinch_is_failed_formula(const char *text);

#define CINCH_FAILED_FORMULA "the first cell holds a spreadsheet's mark of a failed formula, not a number"

/* A phrase short enough for a message. */
typedef struct cinch_phrase {
  char text[320];
} cinch_phrase;

/* The field in quotes, cut short and with odd bytes escaped. */
cinch_phrase cinch_quote_field(const char *field);
cinch_phrase cinch_quote_text(const char *begin, const char *end);

/* Why the field is not a number or, if it is one, why cinch_scan_count refuses it. */
cinch_phrase cinch_explain_field(const char *field);

/* The first field of the line that is not a number, or NULL. */
const char *cinch_find_non_number(const char *line);

#endif
