/* Calls a kernel's three functions in the ways that users do. */
#include "trials.h"

/* Passed again in each trial, whatever shape the last one left it in. */
static cinch_tensor reused;

static void free_reused(void) { cinch_free(&reused); }

static void run_trial(void) {
  arguments first, second;
  load(&first, 0);
  load(&second, 1);
  succeed(FUSED, first.passed, &first);
  report(first.passed, 0, "fused");

  succeed(ASSEMBLE, second.passed, &first);
  if (!trial.accumulates) succeed(COMPUTE, second.passed, &first);
  succeed(COMPUTE, second.passed, &second);
  report(second.passed, 1, "assemble, then compute");

  if (!trial.accumulates && !trial.sized_by_result) {
    if (trial_number == 0) atexit(free_reused);
    succeed(FUSED, &reused, &second);
    succeed(COMPUTE, &reused, &first);
    report(&reused, 0, "fused into a used result, then compute");
  }
  release(&first);
  release(&second);
}
