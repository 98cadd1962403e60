/* What precedes a file's entries: a Matrix Market banner and size line, or one of the optional headers of other files.
 */
#ifndef CINCH_SRC_HEADER_H
#define CINCH_SRC_HEADER_H

#include "source.h"

/* The comment in which cinch_write keeps those sizes of a FROSTT file that its entries do not show. */
#define CINCH_SIZES_COMMENT "# cinch sizes:"

typedef enum cinch_symmetry { CINCH_GENERAL, CINCH_SYMMETRIC, CINCH_SKEW, CINCH_HERMITIAN } cinch_symmetry;

typedef struct cinch_header {
  int order;
  int value_fields; /* 0 for a pattern, 1 for a real or an integer, 2 for a complex value */
  bool array;       /* values alone, first mode fastest */
  int row_length;   /* above 0 for an array that has a matrix's row on each line instead */
  bool sizes_declared;
  bool matrix_market;
  bool usually_from_one;    /* the format counts from 1, so only a 0 in the file itself can show otherwise */
  int base;                 /* as the file or its reader states it */
  const char *against_zero; /* why no coordinate may be 0, if none may */
  cinch_symmetry symmetry;
  int64_t dims[CINCH_MAX_ORDER];
  int64_t count;     /* of entry lines, or -1 if the file does not say */
  int64_t lookalike; /* the number of lines at which a list of pairs might also start with a header, or 0 */
  int64_t line;      /* the line that shows the order */
} cinch_header;

/* Leaves `source` at the first entry. Refuses a file that cannot become a tensor of the order and types of `format`,
 * but lets a vector or matrix of too high an order pass, since its extra modes may have size 1. */
cinch_status cinch_read_header(cinch_header *header, cinch_source *source, const cinch_format *format);

/* Reports that the file and `format` differ in order. */
cinch_status cinch_refuse_order(const cinch_header *header, const cinch_source *source, const cinch_format *format);

#endif
