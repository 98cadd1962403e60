/* Parses a run of entry lines. Several pieces of a file are parsed at once, each into its own stretch of one list. */
#ifndef CINCH_SRC_PIECE_H
#define CINCH_SRC_PIECE_H

#include "header.h"

/* What the coordinates show, whichever part keeps them. A line is 0 if there is none. */
typedef struct cinch_extent {
  int64_t largest[CINCH_MAX_ORDER];    /* as written */
  int64_t zero_line[CINCH_MAX_ORDER];  /* the first line with a 0 */
  int64_t limit_line[CINCH_MAX_ORDER]; /* the first line with the largest coordinate allowed */
  bool above_diagonal, below_diagonal;
  int64_t lines; /* that hold entries, in the whole file */
} cinch_extent;

typedef struct cinch_piece {
  const char *begin, *end;
  int64_t first_line;
  int64_t first_slot; /* where its entries go in the list */
  int64_t budget;     /* how many more entry lines the header allows */

  int64_t seen; /* entry lines */
  int64_t kept; /* entries stored, with their coordinates as written less 1 */
  cinch_extent extent;
  cinch_status status;
  cinch_error error;
} cinch_piece;

/* Fills in the second half of `piece`. The list must have room for every entry that the lines can hold. */
void cinch_parse_piece(cinch_piece *piece, const cinch_entries *entries, const cinch_header *header,
                       const cinch_source *source);

/* Turns a value into the one across the diagonal. False on integer overflow. */
bool cinch_mirror_value(void *value, int type, cinch_symmetry symmetry);

#endif
