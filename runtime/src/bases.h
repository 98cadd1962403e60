/* Where the coordinates of some files count from. Only a 0 shows that a mode counts from 0, and only a coordinate as
 * large as its size that it counts from 1. The rest is inferred from the modes and files that belong with it. */
#ifndef CINCH_SRC_BASES_H
#define CINCH_SRC_BASES_H

#include "piece.h"

/* A file that has been read. The arrays are by the file's own modes, of which the tensor may drop some of size 1. */
typedef struct cinch_reading {
  const cinch_input *input;
  cinch_header header;
  cinch_extent extent;
  cinch_entries entries;
  bool dropped[CINCH_MAX_ORDER];
  int indices[CINCH_MAX_ORDER];
  int64_t sizes[CINCH_MAX_ORDER];
  int bases[CINCH_MAX_ORDER];
} cinch_reading;

/* Weighs the base that the caller gives against the header's, before the entries are read. */
cinch_status cinch_state_base(cinch_header *header, const cinch_source *source, int given);

/* Fills in each `bases` from all the rest, and tells of each guess. A base that stays unknown is taken for 1. */
cinch_status cinch_infer_bases(cinch_reading *files, int count, cinch_error *error);

#endif
