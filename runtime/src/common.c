#define _DEFAULT_SOURCE
#include "common.h"

#include <stdarg.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#ifdef _OPENMP
#include <omp.h>
#endif

int cinch_thread_count(void) {
#ifdef _OPENMP
  const int threads = omp_get_max_threads();
  return threads < CINCH_MAX_THREADS ? threads : CINCH_MAX_THREADS;
#else
  return 1;
#endif
}

void cinch_describe(cinch_error *error, const char *path, int64_t line, const char *cause, ...) {
  if (!error) return;
  /* A long path loses its beginning, so that the cause always fits. */
  const size_t room = CINCH_MESSAGE_SIZE / 2;
  if (path && strlen(path) > room) path += strlen(path) - room;
  int used = 0;
  if (path && line > 0)
    used = snprintf(error->message, CINCH_MESSAGE_SIZE, "%s:%" PRId64 ": error: ", path, line);
  else
    used = snprintf(error->message, CINCH_MESSAGE_SIZE, "%s%serror: ", path ? path : "", path ? ": " : "");
  va_list arguments;
  va_start(arguments, cause);
  (void)vsnprintf(error->message + used, (size_t)(CINCH_MESSAGE_SIZE - used), cause, arguments);
  va_end(arguments);
  error->line = line;
}

void cinch_blame_file(cinch_error *error, const char *path, int64_t line) {
  if (!error) return;
  const cinch_error plain = *error;
  cinch_describe(error, path, line, "%s", plain.message + strlen("error: "));
}

void *cinch_resize(void *array, int64_t count, size_t size) {
  if (count < 0 || (uint64_t)count > (SIZE_MAX / 2) / size) return NULL;
  const size_t bytes = count > 0 ? (size_t)count * size : 1;
  char *resized = realloc(array, bytes);
#ifdef MADV_HUGEPAGE
  /* Huge pages save most of the page faults, and speed up the sort. */
  if (resized && bytes >= 8 << 20) {
    const size_t lead = (uintptr_t)resized % (size_t)sysconf(_SC_PAGESIZE);
    madvise(resized - lead, lead + bytes, MADV_HUGEPAGE);
  }
#endif
  return resized;
}

void *cinch_shrink(void *array, int64_t count, size_t size) {
  void *smaller = cinch_resize(array, count, size);
  return smaller ? smaller : array;
}

bool cinch_resize_entries(cinch_entries *entries, int64_t capacity) {
  for (int mode = 0; mode < entries->order && !entries->full; mode++) {
    void *crd = cinch_resize(entries->crd[mode], capacity, cinch_type_size(entries->index_type));
    if (!crd) return false;
    entries->crd[mode] = crd;
  }
  void *vals = cinch_resize(entries->vals, capacity, cinch_type_size(entries->value_type));
  if (vals) entries->vals = vals;
  return vals != NULL;
}

void cinch_free_entries(cinch_entries *entries) {
  if (!entries) return;
  for (int mode = 0; mode < entries->order && mode < CINCH_MAX_ORDER; mode++) free(entries->crd[mode]);
  free(entries->vals);
  memset(entries, 0, sizeof *entries);
}

cinch_range cinch_find_range(const void *array, int index_type, int64_t count) {
  if (index_type == CINCH_I32) { /* kept narrow, so that it takes vectors */
    const int32_t *narrow = array;
    int32_t least = narrow[0];
    int32_t most = narrow[0];
    for (int64_t at = 0; at < count; at++) {
      least = narrow[at] < least ? narrow[at] : least;
      most = narrow[at] > most ? narrow[at] : most;
    }
    return (cinch_range){least, most};
  }
  const int64_t *wide = array;
  cinch_range range = {wide[0], wide[0]};
  for (int64_t at = 0; at < count; at++) {
    range.least = wide[at] < range.least ? wide[at] : range.least;
    range.most = wide[at] > range.most ? wide[at] : range.most;
  }
  return range;
}

int64_t cinch_multiply(int64_t a, int64_t b) { return a < 0 || b < 0 || (b > 0 && a > INT64_MAX / b) ? -1 : a * b; }

int64_t cinch_volume(const int64_t *dims, int order) {
  int64_t volume = 1;
  for (int mode = 0; mode < order; mode++) {
    if (dims[mode] == 0) return 0;
    volume = cinch_multiply(volume, dims[mode]);
  }
  return volume;
}

void cinch_step_coordinates(int64_t *coordinates, const int64_t *dims, int order) {
  for (int mode = 0; mode < order && ++coordinates[mode] == dims[mode]; mode++) coordinates[mode] = 0;
}

bool cinch_is_word(const char *begin, const char *end, const char *word) {
  for (; begin < end && *word; begin++, word++) {
    const int lower = *begin >= 'A' && *begin <= 'Z' ? *begin - 'A' + 'a' : *begin;
    if (lower != *word) return false;
  }
  return begin == end && !*word;
}
