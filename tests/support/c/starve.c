/* Fails each allocation of a kernel in turn. Link with --wrap for malloc, calloc, realloc and posix_memalign. */
#include "trials.h"

#include <errno.h>
#include <limits.h>

static long allocations;
static long first_failure = LONG_MAX;
static long last_failure;

static int fails(void) {
  const long number = __atomic_fetch_add(&allocations, 1, __ATOMIC_RELAXED);
  return first_failure <= number && number <= last_failure;
}

void *__real_malloc(size_t bytes);
void *__real_calloc(size_t count, size_t width);
void *__real_realloc(void *memory, size_t bytes);
int __real_posix_memalign(void **memory, size_t alignment, size_t bytes);

void *__wrap_malloc(size_t bytes) { return fails() ? NULL : __real_malloc(bytes); }
void *__wrap_calloc(size_t count, size_t width) { return fails() ? NULL : __real_calloc(count, width); }
void *__wrap_realloc(void *memory, size_t bytes) { return fails() ? NULL : __real_realloc(memory, bytes); }
int __wrap_posix_memalign(void **memory, size_t alignment, size_t bytes) {
  return fails() ? ENOMEM : __real_posix_memalign(memory, alignment, bytes);
}

/* Makes the call `entry`, after the call `before` if that is not negative, with allocations `first` to `last` failing.
 * Returns whether any did. */
static int starve(int before, int entry, long first, long last) {
  arguments args;
  load(&args, 0);
  cinch_tensor *result = args.passed;
  if (before >= 0) succeed(before, result, &args);
  const cinch_tensor was = *result;

  allocations = 0;
  first_failure = first;
  last_failure = last;
  const cinch_status status = call(entry, result, &args);
  first_failure = LONG_MAX;
  const int starved = allocations > first;

  if (status == CINCH_OK) {
    if (entry == ASSEMBLE) succeed(COMPUTE, result, &args);
    report(result, 0, starved ? "despite a failed allocation" : "with enough memory");
  } else {
    EXPECT(starved && status == CINCH_NO_MEMORY);
    EXPECT(memcmp(&was, result, sizeof was) == 0);
    /* Values written in place are now unspecified, which spoils only a result that accumulates. */
    if (entry == ASSEMBLE || !trial.accumulates) {
      if (before < 0) succeed(ASSEMBLE, result, &args);
      succeed(COMPUTE, result, &args);
      report(result, 0, "after a failed allocation");
    }
  }
  release(&args);
  return starved;
}

static void starve_in_turn(int before, int entry) {
  for (long n = 0; starve(before, entry, n, n); n++) starve(before, entry, n, LONG_MAX);
}

static void run_trial(void) {
  starve_in_turn(-1, FUSED);
  starve_in_turn(-1, ASSEMBLE);
  starve_in_turn(ASSEMBLE, COMPUTE);
  if (!trial.accumulates) starve_in_turn(FUSED, FUSED);
}
