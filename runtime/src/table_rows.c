/* Rewrites a table's rows as blank-separated fields. */
#include "cells.h"
#include "source.h"

/* Whether the number looks like 1,234 or 12.345, with its mark at `mark`. */
static bool may_be_grouped(cinch_cell cell, const char *mark) {
  const char *first = cell.begin + (*cell.begin == '-' || *cell.begin == '+');
  return mark > first && mark - first <= 3 && *first != '0' && cell.end - mark == 4 && cinch_is_digit(mark[2]);
}

static void record_mark(cinch_table *table, cinch_cell cell, const char *mark, int64_t line) {
  int64_t *first = *mark == '.' ? &table->point_line : &table->comma_line;
  if (!*first) *first = line;
  *(*mark == '.' ? &table->sure_point : &table->sure_comma) |= !may_be_grouped(cell, mark);
}

static cinch_status refuse_cell(const cinch_source *source, cinch_cell cell, int64_t line, const char *why) {
  return CINCH_REFUSE(source, line, "%s %s", cinch_quote_text(cell.begin, cell.end).text, why);
}

/* Writes no more than the cell has at `*to`, which may overlap it from before. A header's words pass as they are. */
static cinch_status flatten_cell(cinch_source *source, cinch_cell cell, int64_t line, char **to) {
  const bool truth = cinch_is_word(cell.begin, cell.end, "true");
  if (truth || cinch_is_word(cell.begin, cell.end, "false")) {
    *(*to)++ = truth ? '1' : '0';
    return CINCH_OK;
  }
  const bool words = (*cell.begin | ' ') >= 'a' && (*cell.begin | ' ') <= 'z' && !cinch_is_numeric(cell);
  if (words && source->table.field_count) return refuse_cell(source, cell, line, "is not a number");
  const char *mark = NULL;
  for (const char *at = cell.begin; at < cell.end && !words; at++) {
    if (cinch_ends_field(*at)) return refuse_cell(source, cell, line, "is not a plain number");
    if (*at != '.' && *at != ',') continue;
    if (mark) return refuse_cell(source, cell, line, "has a thousands separator; write numbers as in 1234.5");
    mark = at;
  }
  if (mark) record_mark(&source->table, cell, mark, line);
  for (const char *at = cell.begin; at < cell.end; at++) *(*to)++ = (char)(at == mark ? '.' : *at);
  return CINCH_OK;
}

/* Empty cells may stand before and after the others, as in a sheet whose table is not at its corner. */
static cinch_status flatten_row(cinch_source *source, char *row, char *end, int64_t line) {
  char *to = row;
  int gap = 0;
  const char *text = row;
  for (int column = 1; text; column++) {
    const cinch_cell cell = cinch_cell_at(text, source->table.separator);
    text = cell.next;
    if (to == row && cinch_is_comment(cell)) break;
    if (cinch_is_empty(cell)) {
      if (to > row && !gap) gap = column;
      continue;
    }
    if (gap) return CINCH_REFUSE(source, line, "the cell in column %d is empty", gap);
    if (to > row) *to++ = ' ';
    CINCH_TRY(flatten_cell(source, cell, line, &to));
  }
  memset(to, ' ', (size_t)(end - to));
  return CINCH_OK;
}

/* Finds the cell of each field. `*filled` stays false for an empty row or a comment. */
static cinch_status pick_cells(const cinch_source *source, const char *text, int64_t line, cinch_cell *cells,
                               bool *filled) {
  const cinch_table *table = &source->table;
  for (int column = 1; text; column++) {
    const cinch_cell cell = cinch_cell_at(text, table->separator);
    text = cell.next;
    if (!*filled && cinch_is_comment(cell)) break;
    if (cinch_is_empty(cell)) continue;
    if (column > table->last_column) return CINCH_REFUSE(source, line, "column %d has a cell, but no name", column);
    *filled = true;
    for (int field = 0; field < table->field_count; field++)
      if (table->columns[field] == column) cells[field] = cell;
  }
  return CINCH_OK;
}

static cinch_status flatten_named_row(cinch_source *source, char *row, const char *end, int64_t line) {
  cinch_cell cells[CINCH_MOST_FIELDS] = {{NULL, NULL, NULL}};
  bool filled = false;
  CINCH_TRY(pick_cells(source, row, line, cells, &filled));
  char fields[4096];
  char *to = fields;
  for (int field = 0; field < source->table.field_count && filled; field++) {
    const cinch_cell cell = cells[field];
    if (!cell.begin) return CINCH_REFUSE(source, line, "the cell in column %d is empty", source->table.columns[field]);
    if (cell.end - cell.begin >= fields + sizeof fields - to) return CINCH_REFUSE(source, line, "the line is too long");
    if (field > 0) *to++ = ' ';
    CINCH_TRY(flatten_cell(source, cell, line, &to));
  }
  memset(row, ' ', (size_t)(end - row));
  memcpy(row, fields, (size_t)(to - fields));
  return CINCH_OK;
}

/* A '#' between blanks, or a blank and the end, starts a comment after the cells. */
static void erase_comment(char *row, char *end) {
  for (char *at = row; (at = memchr(at, '#', (size_t)(end - at))); at++)
    if (at > row && at[-1] == ' ' && cinch_ends_field(at[1]) && !memchr(row, '"', (size_t)(at - row)))
      memset(at, ' ', (size_t)(end - at));
}

cinch_status cinch_flatten_rows(cinch_source *source, char *row) {
  int64_t line = source->line;
  for (const char *earlier = source->next; earlier < row; earlier = cinch_next_line(earlier)) line++;
  for (; row < source->end; line++) {
    char *end = memchr(row, '\n', (size_t)(source->end - row));
    erase_comment(row, end);
    CINCH_TRY(source->table.field_count ? flatten_named_row(source, row, end, line)
                                        : flatten_row(source, row, end, line));
    row = end + 1;
  }
  return CINCH_OK;
}

cinch_status cinch_check_decimal_marks(const cinch_source *source) {
  const cinch_table *table = &source->table;
  if (table->point_line && table->comma_line)
    return CINCH_REFUSE(source, table->comma_line,
                        "a number has a comma, but one in line %" PRId64
                        " has a point, so one of them groups thousands; write numbers as in 1234.5",
                        table->point_line);
  if (table->comma_line && !table->sure_comma && table->separator != ';')
    return CINCH_REFUSE(source, table->comma_line,
                        "a number has a decimal comma or a thousands separator; write numbers as in 1234.5");
  if (table->point_line && !table->sure_point && table->separator == ';')
    CINCH_NOTE(source, "the point in line %" PRId64 " is read as a decimal point, though it might group thousands",
               table->point_line);
  return CINCH_OK;
}
