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
  cinch_tensor *results = args.passed;
  if (before >= 0) succeed(before, results, &args);
  const arguments was = args;

  allocations = 0;
  first_failure = first;
  last_failure = last;
  const cinch_status status = call(entry, results, &args);
  first_failure = LONG_MAX;
  const int starved = allocations > first, plans = entry >= PREPARE,
            only_assembles = entry == ASSEMBLE || entry == PREPARE;
  EXPECT(entry != EXECUTE || trial.execute_allocates || allocations == 0);

  if (status == CINCH_OK) {
    if (only_assembles) succeed(plans ? EXECUTE : COMPUTE, results, &args);
    report(results, 0, starved ? "despite a failed allocation" : "with enough memory");
  } else {
    EXPECT(starved && status == CINCH_NO_MEMORY);
    EXPECT(memcmp(&was, &args, sizeof was) == 0 && (entry != PREPARE || plan == NULL));
    /* Values written in place are now unspecified, which spoils only a result that comes in filled. */
    if (has(plans ? EXECUTE : COMPUTE) && (only_assembles || !trial.filled)) {
      if (before < 0) succeed(plans ? PREPARE : ASSEMBLE, results, &args);
      succeed(plans ? EXECUTE : COMPUTE, results, &args);
      report(results, 0, "after a failed allocation");
    }
  }
  if (plans) succeed(RELEASE, results, &args);
  release(&args);
  return starved;
}

static void starve_in_turn(int before, int entry) {
  for (long n = 0; has(entry) && starve(before, entry, n, n); n++) starve(before, entry, n, LONG_MAX);
}

static void run_trial(void) {
  starve_in_turn(-1, FUSED);
  starve_in_turn(-1, ASSEMBLE);
  starve_in_turn(ASSEMBLE, COMPUTE);
  if (!trial.filled) starve_in_turn(FUSED, FUSED);
  starve_in_turn(-1, PREPARE);
  starve_in_turn(PREPARE, EXECUTE);
}
