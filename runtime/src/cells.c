#include "cells.h"

/* NULL if the line ends first. Two quotation marks in a row stand for one. */
static const char *closing_quote(const char *text) {
  for (; *text != '\n'; text++)
    if (*text == '"' && *++text != '"') return text - 1;
  return NULL;
}

static bool separates(char c, char separator) { return separator == ' ' ? cinch_is_blank(c) : c == separator; }

static const char *skip_padding(const char *text, char separator) {
  while (cinch_is_blank(*text) && (*text != separator || separator == ' ')) text++;
  return text;
}

cinch_cell cinch_cell_at(const char *text, char separator) {
  text = skip_padding(text, separator);
  const char *quote = *text == '"' ? closing_quote(text + 1) : NULL;
  const char *stop = quote ? quote + 1 : text;
  while (*stop != '\n' && !separates(*stop, separator)) stop++;
  cinch_cell cell = {text, stop, *stop == '\n' ? NULL : stop + 1};
  if (quote && skip_padding(quote + 1, separator) >= stop) {
    cell.begin = cinch_skip_blanks(text + 1);
    cell.end = quote;
  }
  while (cell.end > cell.begin && cinch_is_blank(cell.end[-1])) cell.end--;
  return cell;
}

bool cinch_is_comment(cinch_cell cell) {
  return !cinch_is_empty(cell) && cinch_ends_data(*cell.begin) && !cinch_is_failed_formula(cell.begin);
}

bool cinch_is_numeric(cinch_cell cell) {
  if (cinch_is_word(cell.begin, cell.end, "true") || cinch_is_word(cell.begin, cell.end, "false")) return true;
  char text[64 + CINCH_SCAN_PADDING] = "";
  /* The start of a long number is enough to tell. */
  const size_t length = cell.end - cell.begin < 64 ? (size_t)(cell.end - cell.begin) : 63;
  for (size_t at = 0; at < length; at++) text[at] = (char)(cell.begin[at] == ',' ? '.' : cell.begin[at]);
  cinch_decimal decimal;
  return length > 0 && cinch_scan_decimal(&decimal, text) == text + length;
}
