/* Allocation, and how its failures travel. */
#pragma once

#include "arithmetic.h"
#include "platform.h"

/* Room for `count` items, released by free; NULL only on failure. Page faults on a fresh array cost as much as
 * computing it, so a large one asks for huge pages. */
#ifdef __linux__
#include <sys/mman.h>
#endif
static inline void *cinch_allocate(int64_t count, size_t width) {
  if (count < 0 || (width && (uint64_t)count > (SIZE_MAX >> 2) / width)) return NULL;
  const size_t bytes = count && width ? (size_t)count * width : 1;
#if defined(__linux__) && defined(MADV_HUGEPAGE)
  const size_t huge = (size_t)2 << 20;
  void *memory = NULL;
  if (posix_memalign(&memory, bytes >= huge ? huge : 64, bytes)) return NULL;
#ifndef CINCH_NO_HUGE_PAGES
  if (bytes >= huge) madvise(memory, bytes / huge * huge, MADV_HUGEPAGE);
#endif
  return memory;
#else
  return malloc(bytes);
#endif
}

static inline void *cinch_allocate_zeroed(int64_t count, size_t width) {
  void *memory = cinch_allocate(count, width);
  return memory ? memset(memory, 0, (size_t)count * width) : NULL;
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
