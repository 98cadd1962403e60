/* With -DCINCH_CHECK, a kernel reads its arguments' patterns whole before it relies on them. */
#pragma once

#include "arithmetic.h"

#ifdef CINCH_CHECK
/* Whether the coordinates at `p`, over levels `first` to `last`, come after those before them. */
static cinch_status cinch_check_step(const cinch_tensor *tensor, int first, int last, int64_t p) {
  for (int l = first; l <= last; l++) {
    const cinch_index *crd = tensor->levels[l].crd;
    if (crd[p] > crd[p - 1]) return CINCH_OK;
    if (crd[p] < crd[p - 1])
      return l == tensor->order - 1 && (tensor->flags & CINCH_UNSORTED) ? CINCH_OK : CINCH_NOT_SORTED;
  }
  return CINCH_BAD_DATA;
}

/* Positions rise from 0, and coordinates are in range, sorted and distinct. The tensor has passed the other checks. */
static cinch_status cinch_check_pattern(const cinch_tensor *tensor) {
  int64_t parents = 1;
  for (int l = 0; l < tensor->order; l++) {
    const cinch_index *pos = tensor->levels[l].pos;
    const int last = tensor->levels[l].kind == CINCH_COO ? tensor->order - 1 : l;
    if (tensor->levels[l].kind == CINCH_DENSE) {
      parents *= tensor->dims[tensor->levels[l].mode];
      continue;
    }
    for (int64_t parent = 0; parent <= parents; parent++)
      if (parent ? pos[parent] < pos[parent - 1] : pos[0] != 0) return CINCH_BAD_DATA;
    for (int m = l; m <= last; m++) {
      const cinch_index *crd = tensor->levels[m].crd;
      for (int64_t p = 0; p < pos[parents]; p++)
        if (crd[p] < 0 || crd[p] >= tensor->dims[tensor->levels[m].mode]) return CINCH_BAD_DATA;
    }
    for (int64_t parent = 0; parent < parents; parent++)
      for (int64_t p = (int64_t)pos[parent] + 1; p < pos[parent + 1]; p++)
        if (cinch_check_step(tensor, l, last, p) != CINCH_OK) return cinch_check_step(tensor, l, last, p);
    parents = pos[parents];
    l = last;
  }
  return CINCH_OK;
}
#else
#define cinch_check_pattern(tensor) CINCH_OK
#endif
