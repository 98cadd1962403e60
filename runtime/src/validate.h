/* The parts of cinch_validate. */
#ifndef CINCH_SRC_VALIDATE_H
#define CINCH_SRC_VALIDATE_H

#include "common.h"

/* Enough to walk the tensor safely: positions rise, and coordinates are in range. */
cinch_status cinch_check_arrays(const cinch_tensor *tensor, cinch_error *error);

/* Each coordinate of a tensor that passed the above differs from the one before, and is greater unless a flag excuses
 * it. */
cinch_status cinch_check_neighbours(const cinch_tensor *tensor, cinch_error *error);

#endif
