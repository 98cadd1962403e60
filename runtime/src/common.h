/* What all of the runtime shares: errors, arrays of indices, checks of arguments, and threads. */
#ifndef CINCH_SRC_COMMON_H
#define CINCH_SRC_COMMON_H

#include <cinch/runtime.h>

#include <inttypes.h>
#include <stdbool.h>

#ifdef _OPENMP
#define CINCH_OMP(directive) _Pragma(#directive)
#else
#define CINCH_OMP(directive)
#endif

#ifdef __GNUC__
#define CINCH_PRINTF(text, first) __attribute__((format(printf, text, first)))
#define CINCH_INLINED inline __attribute__((always_inline))
#define CINCH_NOT_INLINED __attribute__((noinline))
#define CINCH_PREFETCH_FOR_WRITE(address) __builtin_prefetch(address, 1)
#else
#define CINCH_PRINTF(text, first)
#define CINCH_INLINED inline
#define CINCH_NOT_INLINED
#define CINCH_PREFETCH_FOR_WRITE(address) ((void)0)
#endif

enum { CINCH_MAX_THREADS = 32 };

/* How many ways to split work: from 1 to CINCH_MAX_THREADS. */
int cinch_thread_count(void);

/* Fills in `error`, if there is one. `path` may be NULL, and `line` 0. */
void cinch_describe(cinch_error *error, const char *path, int64_t line, const char *cause, ...) CINCH_PRINTF(4, 5);

#define CINCH_FAIL_AT(error, status, path, line, ...) (cinch_describe(error, path, line, __VA_ARGS__), (status))
#define CINCH_FAIL(error, status, ...) CINCH_FAIL_AT(error, status, NULL, 0, __VA_ARGS__)
#define CINCH_OUT_OF_MEMORY(error) CINCH_FAIL(error, CINCH_NO_MEMORY, "out of memory")

/* Returns at once from the calling function, unless `call` gives CINCH_OK. */
#define CINCH_TRY(call)                                                                                                \
  do {                                                                                                                 \
    const cinch_status tried = (call);                                                                                 \
    if (tried != CINCH_OK) return tried;                                                                               \
  } while (0)

/* Puts `path` and `line` in front of a message that names no file. */
void cinch_blame_file(cinch_error *error, const char *path, int64_t line);

/* realloc for `count` items. Gives NULL only on failure, which includes a size that overflows. */
void *cinch_resize(void *array, int64_t count, size_t size);

/* Gives back the room beyond `count` items, where the allocator can. */
void *cinch_shrink(void *array, int64_t count, size_t size);

/* Resizes a list's arrays, without changing its count. They stay valid on failure. */
bool cinch_resize_entries(cinch_entries *entries, int64_t capacity);

typedef struct cinch_range {
  int64_t least, most;
} cinch_range;

/* Of `count` indices, at least one. */
cinch_range cinch_find_range(const void *array, int index_type, int64_t count);

/* a * b for sizes, or -1 if either is negative or the product overflows. */
int64_t cinch_multiply(int64_t a, int64_t b);

/* The product of `dims`, or -1 if it overflows. */
int64_t cinch_volume(const int64_t *dims, int order);

/* Steps to the next position, first mode fastest. */
void cinch_step_coordinates(int64_t *coordinates, const int64_t *dims, int order);

/* Whether the text from `begin` to `end` is the lower-case `word`, in any letter case. */
bool cinch_is_word(const char *begin, const char *end, const char *word);

const char *cinch_type_name(int type);
cinch_status cinch_check_types(const cinch_format *format, cinch_error *error); /* and the order, but no level */
cinch_status cinch_check_format(const cinch_format *format, cinch_error *error);
cinch_status cinch_check_dims(const int64_t *dims, const cinch_format *format, cinch_error *error);
bool cinch_is_dense(const cinch_format *format);

/* Where a dense tensor keeps the value at `coordinates`. */
int64_t cinch_dense_position(const cinch_format *format, const int64_t *dims, const int64_t *coordinates);

static inline bool cinch_has_pos(int kind, int level) {
  return kind == CINCH_COMPRESSED || (kind == CINCH_COO && level == 0);
}

static inline int64_t cinch_index_limit(int index_type) { return index_type == CINCH_I32 ? INT32_MAX : INT64_MAX; }

static inline int64_t cinch_load_index(const void *array, int index_type, int64_t at) {
  return index_type == CINCH_I32 ? ((const int32_t *)array)[at] : ((const int64_t *)array)[at];
}

static inline void cinch_store_index(void *array, int index_type, int64_t at, int64_t index) {
  if (index_type == CINCH_I32)
    ((int32_t *)array)[at] = (int32_t)index;
  else
    ((int64_t *)array)[at] = index;
}

static inline void *cinch_item(const void *array, int64_t at, size_t size) { return (char *)array + (size_t)at * size; }

/* memmove, as a single move for the sizes that values and indices have. */
static inline void cinch_move_item(void *to, const void *from, size_t size) {
  if (size == 8)
    memmove(to, from, 8);
  else if (size == 4)
    memmove(to, from, 4);
  else
    memmove(to, from, size);
}

#endif
