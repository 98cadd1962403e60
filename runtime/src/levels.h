/* Builds a tensor's levels and values from a sorted list of entries. */
#ifndef CINCH_SRC_LEVELS_H
#define CINCH_SRC_LEVELS_H

#include "value.h"

/* Gives arrays to a `tensor` that has everything else, taking over the list's own wherever it can. Joins duplicates.
 * After a failure, both the tensor and the list are good only for freeing. */
cinch_status cinch_build_levels(cinch_tensor *tensor, cinch_entries *entries, const cinch_value *fill, int join,
                                cinch_error *error);

#endif
