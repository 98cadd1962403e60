/* Reads all of a file's entry lines, a window at a time, with each window shared among threads. */
#ifndef CINCH_SRC_BODY_H
#define CINCH_SRC_BODY_H

#include "piece.h"

/* Appends to the empty `entries`, whose order and types are set. Memory follows the lines read, never the header. */
cinch_status cinch_read_body(cinch_entries *entries, cinch_extent *extent, const cinch_header *header,
                             cinch_source *source);

#endif
