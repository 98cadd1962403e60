/* What the helpers' tests share: checks, seeded numbers, and allocations that fail on demand. Include it first. */
#pragma once

#include "platform.h"
#include <stdio.h>

#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))

static void fail(const char *file, int line, const char *condition) {
  fprintf(stderr, "%s:%d: failed: %s\n", file, line, condition);
  exit(1);
}

static uint64_t random_state = 1;

static int64_t below(int64_t limit) {
  random_state = random_state * 6364136223846793005U + 1442695040888963407U;
  return (int64_t)((random_state >> 11) % (uint64_t)limit);
}

/* The allocation with this number fails, counting from 1; so does every later one if `failures_last`. */
static long failing_allocation, allocations;
static int failures_last;

static int allocation_fails(void) {
  long number;
  CINCH_OMP(atomic capture)
  number = ++allocations;
  return failing_allocation && (failures_last ? number >= failing_allocation : number == failing_allocation);
}

/* Runs `attempt` with each allocation failing in turn, until it needs no more than those that succeed. */
static void fail_each_allocation(void (*attempt)(void)) {
  for (failures_last = 0; failures_last < 2; failures_last++) {
    failing_allocation = 0;
    do {
      allocations = 0, failing_allocation++, random_state = 7;
      attempt();
    } while (allocations >= failing_allocation);
    CHECK(failing_allocation > 2);
  }
  failing_allocation = 0;
}

/* Exactly sized, so that a sanitizer sees any step past the end. */
static void *test_array(int64_t count, size_t width) {
  void *memory = malloc(count ? (size_t)count * width : 1);
  CHECK(memory);
  return memset(memory, 0, (size_t)count * width);
}

#define malloc(bytes) (allocation_fails() ? NULL : malloc(bytes))
#define calloc(count, width) (allocation_fails() ? NULL : calloc(count, width))
#define realloc(memory, bytes) (allocation_fails() ? NULL : realloc(memory, bytes))
#define posix_memalign(memory, alignment, bytes) (allocation_fails() || posix_memalign(memory, alignment, bytes))

#include "arithmetic.h"
#if CINCH_WITH_C128 || CINCH_WITH_C64
#include <complex.h>
#endif

/* Small whole numbers, whose sums are exact in any order. */
static cinch_value random_value(void) {
#if CINCH_WITH_BOOL || CINCH_WITH_OR_AND
  return (cinch_value)(below(3) == 0);
#elif CINCH_WITH_C128 || CINCH_WITH_C64
  return (cinch_value)(below(9) - 4) + (cinch_value)(below(3) - 1) * I;
#else
  return (cinch_value)(below(9) - 4);
#endif
}
