/* Puts a list of entries into storage order. */
#ifndef CINCH_SRC_SORT_H
#define CINCH_SRC_SORT_H

#include "common.h"

/* Sorts by `modes[0]`, then `modes[1]` and so on, in linear time. Duplicates keep their order, so their sum does not
 * depend on the thread count. Needs one spare array; false if that cannot be had. */
bool cinch_sort_entries(cinch_entries *entries, const int *modes);

#endif
