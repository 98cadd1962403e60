#include "fields.h"

#include <stdio.h>

const char *cinch_field_end(const char *field) {
  while (!cinch_ends_field(*field)) field++;
  return field;
}

const char *cinch_next_field(const char *field) { return cinch_skip_blanks(cinch_field_end(field)); }

const char *cinch_next_line(const char *text) {
  while (*text != '\n') text++;
  return text + 1;
}

int cinch_count_fields(const char *line) {
  int count = 0;
  for (line = cinch_skip_blanks(line); !cinch_ends_data(*line); line = cinch_next_field(line)) count++;
  return count;
}

const char *cinch_scan_count(int64_t *count, const char *field) {
  cinch_decimal decimal;
  const char *end = cinch_scan_field(&decimal, field);
  return end && cinch_decimal_to_integer(&decimal, count) && *count >= 0 ? end : NULL;
}

const char *cinch_find_non_number(const char *line) {
  cinch_decimal decimal;
  for (line = cinch_skip_blanks(line); !cinch_ends_data(*line); line = cinch_next_field(line))
    if (!cinch_scan_field(&decimal, line)) return line;
  return NULL;
}

bool cinch_is_failed_formula(const char *text) {
  static const char *const marks[] = {"#N/A",   "#DIV/0!", "#REF!", "#VALUE!", "#NAME?",  "#NUM!",
                                      "#NULL!", "#SPILL!", "#NV",   "#WERT!",  "#BEZUG!", "#ZAHL!"};
  for (size_t n = 0; n < sizeof marks / sizeof *marks && *text == '#'; n++)
    if (!strncmp(text, marks[n], strlen(marks[n])) && strchr("\t\r\n,;|\"", text[strlen(marks[n])])) return true;
  return false;
}

cinch_phrase cinch_quote_text(const char *begin, const char *end) {
  enum { LONGEST = 40 };
  cinch_phrase quoted = {"'"};
  size_t used = 1;
  for (const char *at = begin; at < end && at - begin < LONGEST; at++) {
    const unsigned byte = (unsigned char)*at;
    used += (size_t)snprintf(quoted.text + used, sizeof quoted.text - used,
                             byte >= ' ' && byte < 0x7F ? "%c" : "\\x%02X", byte);
  }
  (void)snprintf(quoted.text + used, sizeof quoted.text - used, "%s'", end - begin > LONGEST ? "..." : "");
  return quoted;
}

cinch_phrase cinch_quote_field(const char *field) { return cinch_quote_text(field, cinch_field_end(field)); }

static int occurrences(const char *begin, const char *end, const char *part) {
  const size_t length = strlen(part);
  int count = 0;
  for (; (size_t)(end - begin) >= length; begin++) count += !memcmp(begin, part, length);
  return count;
}

static const char *fault_of_text(const char *field) {
  const char *end = cinch_field_end(field);
  const int commas = occurrences(field, end, ",");
  if (occurrences(field, end, ";")) return "holds a semicolon; separate the fields with spaces or tabs";
  if (occurrences(field, end, "\"")) return "holds a quotation mark; write numbers without quotes";
  if (commas == 1 && end[-1] != ',' && !occurrences(field, end, "."))
    return "has a decimal comma or a thousands separator; write numbers as in 1234.5";
  if (commas) return "holds a comma; separate the fields with spaces or tabs, and write numbers as in 1234.5";
  if (occurrences(field, end, "\xE2\x88\x92")) return "has a Unicode minus sign; write '-'";
  if (occurrences(field, end, "\xA0")) return "holds a no-break space; use an ordinary one";
  if (occurrences(field, end, "\xEF\xBB\xBF")) return "holds a byte-order mark, as when files are joined; remove it";
  if (end - field > 1 && cinch_is_digit(end[-2]) && (end[-1] == 'i' || end[-1] == 'j'))
    return "is complex; write the real and imaginary parts as two fields, and read them as c64 or c128";
  return "is not a number";
}

static const char *fault_of_count(const cinch_decimal *decimal) {
  if (decimal->negative) return "is negative";
  return cinch_decimal_to_real(decimal, false) >= 0x1p63 ? "is too large" : "is not a whole number";
}

cinch_phrase cinch_explain_field(const char *field) {
  cinch_decimal decimal;
  const char *fault = cinch_scan_field(&decimal, field) ? fault_of_count(&decimal) : fault_of_text(field);
  cinch_phrase phrase = cinch_quote_field(field);
  const size_t used = strlen(phrase.text);
  (void)snprintf(phrase.text + used, sizeof phrase.text - used, " %s", fault);
  return phrase;
}
