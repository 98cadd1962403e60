/* Allocation, and how its failures travel. */
#pragma once

#include "arithmetic.h"
#include "platform.h"

/* madvise, for the pages that hold some bytes. <unistd.h> is left out, as its names could clash with a user's. */
#if defined(__linux__) && !defined(CINCH_NO_HUGE_PAGES)
#include <sys/mman.h>
int getpagesize(void);
#endif
#if defined(MADV_HUGEPAGE) && !defined(CINCH_NO_HUGE_PAGES)
#define CINCH_HUGE_PAGES 1
static inline void cinch_advise_pages(void *memory, size_t bytes, int advice) {
  const size_t lead = (uintptr_t)memory % (size_t)getpagesize();
  madvise((void *)((uintptr_t)memory - lead), lead + bytes, advice);
}
#else
#define CINCH_HUGE_PAGES 0
#endif

/* Page faults on a fresh array cost as much as computing it, so a large one asks for huge pages. */
static inline void *cinch_advise(void *memory, size_t bytes) {
#if CINCH_HUGE_PAGES
  if (memory && bytes >= 2 << 20) cinch_advise_pages(memory, bytes, MADV_HUGEPAGE);
#endif
  return bytes ? memory : NULL;
}

/* The size of `count` items: at least 1, or 0 if it is out of reach. */
static inline size_t cinch_bytes(int64_t count, size_t width) {
  if (count < 0 || (width && (uint64_t)count > (SIZE_MAX >> 2) / width)) return 0;
  return count && width ? (size_t)count * width : 1;
}

/* Room for `count` items, released by free; NULL only on failure. */
CINCH_OUTLINE void *cinch_allocate(int64_t count, size_t width) {
  const size_t bytes = cinch_bytes(count, width);
  void *memory = NULL;
#if defined(_POSIX_C_SOURCE) && _POSIX_C_SOURCE >= 200112L
  if (bytes && posix_memalign(&memory, bytes >= 32 << 20 ? 2 << 20 : 64, bytes)) return NULL;
#else
  if (bytes) memory = malloc(bytes);
#endif
  return cinch_advise(memory, bytes);
}

/* Like realloc: on failure the array stays as it was. */
CINCH_OUTLINE void *cinch_reallocate(void *memory, int64_t count, size_t width) {
  const size_t bytes = cinch_bytes(count, width);
  if (!memory) return cinch_allocate(count, width);
  return bytes ? cinch_advise(realloc(memory, bytes), bytes) : NULL;
}

static inline void *cinch_allocate_zeroed(int64_t count, size_t width) {
  void *memory = cinch_allocate(count, width);
  return memory ? memset(memory, 0, (size_t)count * width) : NULL;
}

/* The same for an array of which little may be touched: the system zeroes its pages as they are needed. */
static inline void *cinch_allocate_untouched(int64_t count, size_t width) {
  const size_t bytes = cinch_bytes(count, width);
  return bytes ? calloc(bytes, 1) : NULL;
}

static inline void cinch_fill(cinch_value *values, int64_t count) {
  for (int64_t p = 0; p < count; p++) values[p] = CINCH_ZERO;
}

/* Keeps a failure in a status that threads share. */
static inline void cinch_report(cinch_status *shared, cinch_status status) {
  if (status == CINCH_OK) return;
  CINCH_OMP(atomic write)
  *shared = status;
}

/* How a workspace finds its entries; CINCH_ANY leaves that to the data. */
enum { CINCH_ANY, CINCH_ARRAY, CINCH_HASH };
