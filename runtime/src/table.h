/* CSV and TSV. Their rows are rewritten in place as blank-separated fields, so that one parser reads every file. */
#ifndef CINCH_SRC_TABLE_H
#define CINCH_SRC_TABLE_H

#include "common.h"

struct cinch_source;

enum { CINCH_MOST_FIELDS = CINCH_MAX_ORDER + 2 };

/* Lines and columns count from 1, and are 0 if there is none. */
typedef struct cinch_table {
  char separator; /* 0 for a file that needs no rewriting */
  /* Under a row of names, the column that each field comes from. Otherwise the cells are taken as they come. */
  int field_count;
  int columns[CINCH_MOST_FIELDS];
  int last_column;
  int64_t point_line; /* the first with a point in a number */
  int64_t comma_line; /* the first with a comma in one */
  bool sure_point;    /* some point cannot be grouping thousands */
  bool sure_comma;
} cinch_table;

/* If the window starts with a table, passes over its titles and names and has the source rewrite its rows. */
cinch_status cinch_open_table(struct cinch_source *source, const cinch_format *format);

/* Chooses the columns by the row of names at which the source stands. The rows have their labels in `label_column`,
 * if that is not 0, and their other cells `shift` columns after the names. */
cinch_status cinch_choose_columns(struct cinch_source *source, const cinch_format *format, int label_column, int shift);

/* Rewrites the window's rows from `row` on. */
cinch_status cinch_flatten_rows(struct cinch_source *source, char *row);

/* At the end of the file: refuses points and commas that may have grouped thousands. */
cinch_status cinch_check_decimal_marks(const struct cinch_source *source);

#endif
