/* What differs between compilers and processors, each with a plain C99 fallback. */
#pragma once

#ifndef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE
#endif

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
/* Some helpers are called only on other processors. */
#ifdef __clang__
#pragma clang diagnostic ignored "-Wunused-function"
#endif

#define CINCH_PRAGMA(text) _Pragma(#text)

#ifdef _OPENMP
#include <omp.h>
#define CINCH_OMP(...) CINCH_PRAGMA(omp __VA_ARGS__)
#else
#define CINCH_OMP(...)
#endif

#if defined(__clang__)
#define CINCH_UNROLL(n) CINCH_PRAGMA(unroll n)
#elif defined(__GNUC__) && __GNUC__ >= 8 && !defined(__SANITIZE_ADDRESS__)
#define CINCH_UNROLL(n) CINCH_PRAGMA(GCC unroll n)
#else
#define CINCH_UNROLL(n)
#endif

/* Hints. Copies of a large helper would slow the C compiler down, and more so under a sanitizer. An opaque integer
 * keeps a loop clear of gather instructions, which are often slower than loads. */
#ifdef __GNUC__
#if defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__)
#define CINCH_INLINE static inline __attribute__((always_inline, unused))
#else
#define CINCH_INLINE static __attribute__((unused))
#endif
#define CINCH_OUTLINE static __attribute__((noinline, unused))
#define CINCH_PREFETCH(address) __builtin_prefetch(address)
#define CINCH_OPAQUE(x) __asm__("" : "+r"(x))
#else
#define CINCH_INLINE static inline
#define CINCH_OUTLINE static
#define CINCH_PREFETCH(address) ((void)(address))
#define CINCH_OPAQUE(x) ((void)(x))
#endif

#ifdef __GNUC__
#define CINCH_RARELY(condition) __builtin_expect(!!(condition), 0)
#else
#define CINCH_RARELY(condition) (condition)
#endif

/* `pointer + count` where that may lie outside the array, for a prefetch or a masked load. */
#define CINCH_OFFSET(pointer, count) ((const void *)((uintptr_t)(pointer) + (uintptr_t)(count) * sizeof *(pointer)))

#if defined(__AVX512F__) && defined(__AVX512VL__) && defined(__AVX512BW__) && defined(__AVX512DQ__)
#include <immintrin.h>
#define CINCH_AVX512 1
#else
#define CINCH_AVX512 0
#endif

/* Hides an AVX register from the C compiler, which then fuses no product with a sum, masks no store and repeats no
 * load. */
#define CINCH_SETTLE(vector) __asm__("" : "+v"(vector))

/* Zeros for a compress or an expand to merge into. The forms that zero by themselves wait for their register's last
 * value on AMD's Zen 4 and 5, which halves a loop's speed, and the C compiler would choose them if it saw the zeros. */
#define CINCH_BLANK(type)                                                                                              \
  __extension__({                                                                                                      \
    type blank = {0};                                                                                                  \
    __asm__("" : "+v"(blank));                                                                                         \
    blank;                                                                                                             \
  })

#ifdef __AVX2__
#include <immintrin.h>
#define CINCH_AVX2 1
#else
#define CINCH_AVX2 0
#endif

/* The least work, in multiply-adds, that repays starting threads. */
#ifndef CINCH_GRAIN
#define CINCH_GRAIN 20000
#endif

static inline int cinch_threads(double work) {
#ifdef _OPENMP
  const int most = omp_get_max_threads();
  if (work >= CINCH_GRAIN)
    return 2 * work >= (double)most * CINCH_GRAIN ? most : (int)(2 * work / (CINCH_GRAIN + 1)) + 1;
#endif
  (void)work;
  return 1;
}

static inline int64_t cinch_least(int64_t a, int64_t b) { return a < b ? a : b; }

static inline int64_t cinch_most(int64_t a, int64_t b) { return a > b ? a : b; }
