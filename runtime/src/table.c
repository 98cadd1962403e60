/* Recognises a table from its first rows: the separator, titles, the row of names and a column of row labels. */
#include "cells.h"
#include "source.h"

/* The window holds this much whatever the thread count, so that a file is always judged on the same text. */
enum { JUDGED_BYTES = 1 << 19, MOST_TITLES = 8 };

typedef struct row {
  int filled;  /* cells that are not empty */
  int numeric; /* of those */
  int indent;  /* empty cells before the first of them */
  bool counts; /* they are 0, 1, 2 and so on, as pandas names columns that have no names */
} row;

static row measure_row(const char *line, char separator) {
  row found = {.counts = true};
  while (line) {
    const cinch_cell cell = cinch_cell_at(line, separator);
    line = cell.next;
    if (cinch_is_comment(cell) && (found.filled == 0 || cinch_is_blank(separator))) break;
    found.indent += found.filled == 0 && cinch_is_empty(cell);
    if (cinch_is_empty(cell)) continue;
    found.counts &= cell.end - cell.begin == 1 && *cell.begin - '0' == found.filled;
    found.numeric += cinch_is_numeric(cell) || cinch_is_digit(*cell.begin);
    found.filled++;
  }
  return found;
}

/* Whether `wanted` stands in the line outside quotes and comments. */
static bool holds(const char *line, char wanted) {
  for (bool quoted = false; *line != '\n' && (quoted || !cinch_ends_data(*line)); line++) {
    if (*line == wanted && !quoted) return true;
    quoted ^= *line == '"';
  }
  return false;
}

/* Commas separate unless blanks already do, as in "1 2 0,5". */
static bool is_comma_separated(const char *line) {
  if (!holds(line, ',')) return false;
  const cinch_cell first = cinch_cell_at(line, ',');
  return cinch_field_end(first.begin) >= first.end || !cinch_is_digit(*first.begin);
}

static char separator_of(const char *line, int order) {
  if (holds(line, ';')) return ';';
  if (holds(line, '|')) return '|';
  const cinch_cell first = cinch_cell_at(line, '\t');
  if (holds(line, '\t') && (cinch_is_empty(first) || first.end[-1] != ',')) return '\t';
  return order > 0 && is_comma_separated(line) ? ',' : ' ';
}

static bool is_entry(const char *line, int order) {
  if (!cinch_find_non_number(line)) return true;
  const row found = measure_row(line, separator_of(line, order));
  return 2 * found.numeric >= found.filled && found.filled > 0;
}

/* The next line with a cell that is not empty, or NULL. */
static const char *next_filled(const cinch_source *source, const char *line, int order) {
  for (; line < source->end; line = cinch_next_line(line))
    if (measure_row(line, separator_of(line, order)).filled > 0) return line;
  return NULL;
}

/* A table of one cell a row, or a header, shows its separator only in a later row. */
static char separator_from(const cinch_source *source, const char *line, int order) {
  char separator = ' ';
  for (int rows = 0; line && rows < 4 && separator == ' '; rows++) {
    separator = separator_of(line, order);
    line = next_filled(source, cinch_next_line(line), order);
  }
  return separator;
}

/* Blanks and tabs around plain numbers need no rewriting, and may be mixed freely. */
static bool needs_rewriting(const cinch_source *source, char separator) {
  if (separator != ' ' && separator != '\t') return true;
  const char *end = source->end - source->next > JUDGED_BYTES ? source->next + JUDGED_BYTES : source->end;
  for (const char *line = source->next; line < end; line = cinch_next_line(line)) {
    const char *at = line;
    while (!cinch_ends_data(*at) && *at != '"' && (*at != ',' || separator == ' ') && (*at | ' ') != 'r' &&
           (*at | ' ') != 'l') /* the letters are those of "true" and "false" that no number has */
      at++;
    if (!cinch_ends_data(*at)) return true;
  }
  return false;
}

/* pandas and R write the rows' labels first, under no name. */
static cinch_status take_names(cinch_source *source, const char *first, const cinch_format *format) {
  const char separator = source->table.separator;
  const row named = measure_row(source->next, separator);
  const row entry = measure_row(first, separator);
  const cinch_cell corner = cinch_cell_at(source->next, separator);
  const int shift = named.indent == entry.indent && entry.filled == named.filled + 1;
  const bool labelled = shift || named.indent > entry.indent || cinch_is_word(corner.begin, corner.end, "unnamed: 0");
  CINCH_TRY(cinch_choose_columns(source, format, labelled ? entry.indent + 1 : 0, shift));
  cinch_skip_line(source);
  return CINCH_OK;
}

static bool are_names_for(const char *line, const char *first, char separator) {
  const row named = measure_row(line, separator);
  const row entry = measure_row(first, separator);
  if (named.numeric > 0) return named.counts && named.indent > entry.indent && entry.filled == named.filled + 1;
  return named.filled > 1 ? named.filled + 1 >= entry.filled : entry.filled <= 2;
}

/* Finds the first entry, and the row of names before it if there is one. Leaves `*first` NULL if all is text. */
static void find_first_entry(const cinch_source *source, int order, const char **names, const char **first) {
  const char *line = next_filled(source, source->next, order);
  for (int titles = 0; line && titles <= MOST_TITLES; titles++) {
    const char *after = next_filled(source, cinch_next_line(line), order);
    const bool entry = is_entry(line, order);
    if (entry && !(after && are_names_for(line, after, separator_of(after, order)))) {
      *first = line;
      return;
    }
    *names = line;
    line = after;
  }
}

/* Excel's way to name the separator, which the rows show anyway. */
static bool is_separator_hint(const char *line) {
  line += *line == '"';
  return !strncmp(line, "sep=", 4) && line[4] != '\n' && cinch_next_line(line) - line <= 8;
}

cinch_status cinch_open_table(cinch_source *source, const cinch_format *format) {
  const int order = format->order;
  if (is_separator_hint(source->next)) cinch_skip_line(source);
  const char *named = NULL;
  const char *first = NULL;
  find_first_entry(source, order, &named, &first);
  if (!first && named && separator_of(source->next, order) != ' ')
    return CINCH_REFUSE(source, source->line, "the table starts with no row of numbers; coordinates cannot be names");
  if (!first) return CINCH_OK;
  const char separator = separator_from(source, first, order);
  if (!named && !needs_rewriting(source, separator)) return CINCH_OK;
  source->table.separator = separator;
  const cinch_cell word = cinch_cell_at(named ? named : first, separator);
  const bool header =
      cinch_is_word(word.begin, word.end, "sptensor") || (order > 1 && measure_row(first, separator).filled == 1);
  if (named && !header && order > 0 && are_names_for(named, first, separator)) {
    for (; source->next < named; cinch_skip_line(source))
      if (next_filled(source, source->next, order) == source->next)
        CINCH_NOTE(source, "line %" PRId64 " is taken for a title", source->line);
    CINCH_TRY(take_names(source, first, format));
  }
  const row entry = measure_row(first, separator);
  if (!named && entry.counts && entry.filled > 2)
    CINCH_NOTE(source, "the first row counts up from 0 and is read as an entry; remove it if it names the columns");
  return cinch_flatten_rows(source, source->buffer + (source->next - source->buffer));
}
