/* CSV and TSV. Their rows are rewritten in place as blank-separated fields, so that one parser reads every file. */
#ifndef CINCH_SRC_TABLE_H
#define CINCH_SRC_TABLE_H

#include "common.h"

struct cinch_source;

/* A line is 0 if there is none. */
typedef struct cinch_table {
  char separator;      /* 0 for a file that needs no rewriting */
  int skipped_columns; /* the first ones, which hold row labels */
  int64_t point_line;  /* the first with a point in a number */
  int64_t comma_line;  /* the first with a comma in one */
  bool sure_point;     /* some point cannot be grouping thousands */
  bool sure_comma;
} cinch_table;

/* A row of names, as far as it bears on the columns' meaning. Columns count from 1, and are 0 if there is none. */
typedef struct cinch_names {
  int count;
  int64_t line;
  int value_column; /* the first that is named as values are */
  int row_column;
  int column_column;
} cinch_names;

/* If the window starts with a table, passes over its titles and names and has the source rewrite its rows. */
cinch_status cinch_open_table(struct cinch_source *source, int order, cinch_names *names);

/* Refuses names that contradict the columns' use. The source is at the first entry. */
cinch_status cinch_check_names(const struct cinch_source *source, const cinch_names *names, int coordinates,
                               int value_fields);

/* Rewrites the window's rows from `row` on. */
cinch_status cinch_flatten_rows(struct cinch_source *source, char *row);

/* At the end of the file: refuses points and commas that may have grouped thousands. */
cinch_status cinch_check_decimal_marks(const struct cinch_source *source);

#endif
