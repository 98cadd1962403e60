/* Calls a kernel's functions in the ways that users do. */
#include "trials.h"

/* Passed again in each trial, whatever shape the last one left them in. */
static cinch_tensor reused[MOST_TENSORS];

static void free_reused(void) {
  for (int n = 0; n < MOST_TENSORS; n++) cinch_free(&reused[n]);
}

static void run_fused(void) {
  arguments args;
  load(&args, 0);
  succeed(FUSED, args.passed, &args);
  report(args.passed, 0, "fused");
  release(&args);
}

/* The second round's arrays lie elsewhere, and the first's are gone by then. */
static void run_in_two_steps(int once, int again, const char *calls) {
  arguments first, second;
  load(&first, 0);
  load(&second, 1);
  use_threads(trial_number % 3 ? trial.threads : 4 - trial.threads);
  succeed(once, second.passed, &first);
  use_threads(trial.threads);
  if (!trial.filled) {
    succeed(again, second.passed, &first);
    report(second.passed, 0, calls);
  }
  release(&first);
  succeed(again, second.passed, &second);
  report(second.passed, 1, calls);
  release(&second);
}

static void run_into_used_results(void) {
  arguments first, second;
  load(&first, 0);
  load(&second, 1);
  if (trial_number == 0) atexit(free_reused);
  succeed(FUSED, reused, &second);
  succeed(has(COMPUTE) ? COMPUTE : FUSED, reused, &first);
  report(reused, 0, "fused into a used result, then compute");
  release(&first);
  release(&second);
}

static void run_trial(void) {
  if (has(FUSED)) run_fused();
  if (has(COMPUTE)) run_in_two_steps(ASSEMBLE, COMPUTE, "assemble, then compute");
  if (has(FUSED) && !trial.filled && !trial.sized_by_result) run_into_used_results();
  if (has(PREPARE)) {
    run_in_two_steps(PREPARE, EXECUTE, "prepare, then execute");
    succeed(RELEASE, NULL, &(arguments){0});
  }
}
