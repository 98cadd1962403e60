/* Compiled after a kernel's text. CINCH_ENTRY_NAME is the kernel's name, CINCH_ENTRY_ARGUMENTS has cinch_tensors+N for
 * each of its tensors, and CINCH_ENTRY_PLANS says whether it has the functions of a plan or the fused one. */
#include "entry.h"

#define CINCH_ENTRY_PASTE(name, suffix) name##suffix
#define CINCH_ENTRY_JOIN(name, suffix) CINCH_ENTRY_PASTE(name, suffix)

cinch_entry cinch_python_entry;

/* The parameters' names cannot hide a kernel's, which never starts with cinch_. */
cinch_status cinch_python_entry(int cinch_function, cinch_plan_slot *cinch_slot, cinch_tensor *cinch_tensors) {
#if CINCH_ENTRY_PLANS
  if (cinch_function == CINCH_ENTRY_EXECUTE)
    return CINCH_ENTRY_JOIN(CINCH_ENTRY_NAME, _execute)(cinch_slot->plan, CINCH_ENTRY_ARGUMENTS);
  if (cinch_function == CINCH_ENTRY_RELEASE) {
    CINCH_ENTRY_JOIN(CINCH_ENTRY_NAME, _release)(cinch_slot->plan);
    return CINCH_OK;
  }
  const cinch_status cinch_outcome =
      CINCH_ENTRY_JOIN(CINCH_ENTRY_NAME, _prepare)(&cinch_slot->plan, CINCH_ENTRY_ARGUMENTS);
  if (cinch_outcome == CINCH_OK) cinch_slot->bytes = CINCH_ENTRY_JOIN(CINCH_ENTRY_NAME, _plan_bytes)(cinch_slot->plan);
  return cinch_outcome;
#else
  (void)cinch_function;
  (void)cinch_slot;
  return CINCH_ENTRY_NAME(CINCH_ENTRY_ARGUMENTS);
#endif
}
