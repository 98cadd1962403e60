/* What a table's row of names says of its columns. */
#include "cells.h"
#include "source.h"
#include "value.h"

#include <stdio.h>

enum { MOST_NAMES = 64 };

typedef struct named_column {
  cinch_cell name;
  int number;
} named_column;

typedef struct names {
  named_column all[MOST_NAMES];
  int count;
} names;

static const char *const value_words[] = {"value", "values", "val", "vals", "data", "weight", "rating", "count", NULL};
static const char *const row_words[] = {"row", "rows", "source", "src", "from", NULL};
static const char *const column_words[] = {"col", "cols", "column", "columns", "target", "dst", "to", NULL};
static const char *const imaginary_words[] = {"im", "imag", "imaginary", NULL};

/* The place of the first name that is one of `words`, or -1. */
static int find_name(const names *list, const char *const *words) {
  for (int n = 0; n < list->count; n++)
    for (const char *const *word = words; *word; word++)
      if (cinch_is_word(list->all[n].name.begin, list->all[n].name.end, *word)) return n;
  return -1;
}

static void move_name(names *list, int from, int to) {
  const named_column moved = list->all[from];
  for (; from < to; from++) list->all[from] = list->all[from + 1];
  for (; from > to; from--) list->all[from] = list->all[from - 1];
  list->all[to] = moved;
}

/* Rows or sources come before columns or targets, and values last. Further columns after the values are left out. */
static void arrange(names *list, const cinch_format *format) {
  const int value = find_name(list, value_words);
  if (value >= 0 && list->count == format->order + 1) move_name(list, value, format->order);
  if (value == format->order && !cinch_is_complex(format->value_type) && find_name(list, imaginary_words) < 0)
    list->count = value + 1;
  const int row = find_name(list, row_words);
  const int column = find_name(list, column_words);
  if (format->order == 2 && column == 0 && row == 1) move_name(list, row, column);
}

static void tell_use(const cinch_source *source, const names *list, int order, bool leaves_out) {
  char uses[CINCH_MESSAGE_SIZE / 2] = "";
  size_t used = 0;
  for (int n = 0; n < list->count && used < sizeof uses; n++) {
    const cinch_cell name = list->all[n].name;
    used += (size_t)snprintf(uses + used, sizeof uses - used, "%s%s",
                             n == 0       ? "coordinates from "
                             : n == order ? " and values from "
                                          : ", ",
                             cinch_is_empty(name) ? "the rows' labels" : cinch_quote_text(name.begin, name.end).text);
  }
  CINCH_NOTE(source, "line %" PRId64 " names the columns: taking %s%s", source->line, uses,
             leaves_out ? ", and leaving out the rest" : "");
}

cinch_status cinch_choose_columns(cinch_source *source, const cinch_format *format, int label_column, int shift) {
  cinch_table *table = &source->table;
  names list = {.count = 0};
  const char *text = source->next;
  for (int number = 1 + shift; text && list.count < MOST_NAMES; number++) {
    const cinch_cell name = cinch_cell_at(text, table->separator);
    text = name.next;
    if (cinch_is_empty(name) || number == label_column) continue;
    list.all[list.count++] = (named_column){name, number};
    table->last_column = number;
  }
  const int named = list.count + (label_column > 0);
  if (label_column && format->order == 1 && list.count == 1) { /* a series, whose labels are its coordinates */
    list.all[list.count++] = (named_column){{NULL, NULL, NULL}, label_column};
    move_name(&list, 1, 0);
  }
  arrange(&list, format);
  if (list.count < format->order || list.count > format->order + 1 + cinch_is_complex(format->value_type))
    return CINCH_FAIL_AT(source->error, CINCH_WRONG_FORMAT, source->path, source->line,
                         "the line names %d columns, but an entry has %d coordinates and perhaps a value", list.count,
                         format->order);
  const int value = find_name(&list, value_words);
  if (value >= 0 && value < format->order)
    return CINCH_REFUSE(source, source->line,
                        "column %d is named as values are, but a tensor of order %d would take coordinates from it",
                        list.all[value].number, format->order);
  for (int n = 0; n < list.count; n++) table->columns[table->field_count++] = list.all[n].number;
  tell_use(source, &list, format->order, list.count < named);
  return CINCH_OK;
}
