/* The one function through which Python calls a kernel, whatever its parameters. Include cinch_tensor first. */
#pragma once

enum { CINCH_ENTRY_FUSED, CINCH_ENTRY_PREPARE, CINCH_ENTRY_EXECUTE, CINCH_ENTRY_RELEASE };

/* Python reads the first member. */
typedef struct cinch_plan_slot {
  uint64_t bytes;
  struct cinch_plan *plan;
} cinch_plan_slot;

typedef cinch_status cinch_entry(int cinch_function, cinch_plan_slot *cinch_slot, cinch_tensor *cinch_tensors);
