/* The cells of a row in a table that a spreadsheet or a data frame has saved. Every row ends with a newline. */
#ifndef CINCH_SRC_CELLS_H
#define CINCH_SRC_CELLS_H

#include "fields.h"

typedef struct cinch_cell {
  const char *begin, *end; /* without quotes, or blanks around the text */
  const char *next;        /* the cell after it, or NULL */
} cinch_cell;

/* A space as `separator` stands for any run of blanks. */
cinch_cell cinch_cell_at(const char *text, char separator);

static inline bool cinch_is_empty(cinch_cell cell) { return cell.begin == cell.end; }

bool cinch_is_comment(cinch_cell cell);

/* Whether it is a number with a decimal point or comma, or a truth value as pandas and R write them. */
bool cinch_is_numeric(cinch_cell cell);

#endif
