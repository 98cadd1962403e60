/* A file as a window of whole lines. Compression, encodings and line endings are dealt with here and nowhere else. */
#ifndef CINCH_SRC_SOURCE_H
#define CINCH_SRC_SOURCE_H

#include "common.h"

typedef enum cinch_encoding { CINCH_BYTES, CINCH_UTF16_LITTLE, CINCH_UTF16_BIG } cinch_encoding;

typedef struct cinch_source {
  const char *path;
  const cinch_read_options *options;
  cinch_error *error;
  const char *next; /* the first unread line */
  const char *end;  /* past the last whole line in the window; every line ends with '\n' */
  int64_t line;     /* the number of the line at `next` */

  struct gzFile_s *file;
  int64_t file_size; /* 0 for a pipe */
  int64_t file_done; /* how many of those bytes have been read */
  cinch_encoding encoding;
  bool exhausted;
  bool cut_short; /* compressed data or a character stops halfway */
  char *buffer;
  size_t capacity;
  size_t filled;
} cinch_source;

#define CINCH_REFUSE(source, line, ...)                                                                                \
  CINCH_FAIL_AT((source)->error, CINCH_BAD_DATA, (source)->path, line, __VA_ARGS__)

static inline cinch_status cinch_source_out_of_memory(const cinch_source *source) {
  return CINCH_FAIL_AT(source->error, CINCH_NO_MEMORY, source->path, 0, "out of memory");
}

/* Close it whatever this returns. The window starts empty. */
cinch_status cinch_open_source(cinch_source *source, const char *path, const cinch_read_options *options,
                               cinch_error *error);

/* Slides the window so that it starts at `next`. It is empty afterwards only at the end of the file. */
cinch_status cinch_refill_source(cinch_source *source);

void cinch_close_source(cinch_source *source);

/* Tells the caller's `note` function, if there is one. */
void cinch_note(const cinch_source *source, const char *what, ...) CINCH_PRINTF(2, 3);

/* Whether `path` ends with the lower-case `ending` in any letter case, perhaps followed by ".gz". */
bool cinch_has_ending(const char *path, const char *ending);

#endif
