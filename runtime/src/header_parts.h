/* The reader of each kind of header, and what they share. */
#ifndef CINCH_SRC_HEADER_PARTS_H
#define CINCH_SRC_HEADER_PARTS_H

#include "header.h"

/* What follows "%%MatrixMarket", or NULL if the line is no banner. */
const char *cinch_after_banner_word(const char *line);

cinch_status cinch_read_matrix_market(cinch_header *header, cinch_source *source, const char *banner,
                                      const cinch_format *format);

/* Any file without a banner, from its first line that is no comment. */
cinch_status cinch_read_frostt(cinch_header *header, cinch_source *source, const cinch_format *format);

/* Passes over blank lines and comments, and sets `line` to the next field, or to NULL at the end of the file. */
cinch_status cinch_peek_data(cinch_source *source, const char **line);

/* Reads a line of `least` to `most` counts, which an error calls `what`. */
cinch_status cinch_read_counts(cinch_source *source, const char *what, int least, int most, int64_t *counts,
                               int *found);

cinch_status cinch_count_array_values(cinch_header *header, const cinch_source *source);
cinch_status cinch_refuse_complex(const cinch_source *source, int64_t line, const cinch_format *format);

#endif
