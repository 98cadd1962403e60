/* A file as a window of whole lines. Its reader meets no compression, encoding, line ending or separator. */
#ifndef CINCH_SRC_SOURCE_H
#define CINCH_SRC_SOURCE_H

#include "stream.h"
#include "table.h"

typedef enum cinch_encoding { CINCH_BYTES, CINCH_UTF16_LITTLE, CINCH_UTF16_BIG } cinch_encoding;

typedef struct cinch_source {
  const char *path;
  const cinch_read_options *options;
  cinch_error *error;
  const char *next; /* the first unread line */
  const char *end;  /* past the last whole line in the window; every line ends with '\n' */
  int64_t line;     /* the number of the line at `next` */

  cinch_stream stream;
  cinch_table table;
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
void cinch_note_about(const char *path, const cinch_read_options *options, const char *what, ...) CINCH_PRINTF(3, 4);

#define CINCH_NOTE(source, ...) cinch_note_about((source)->path, (source)->options, __VA_ARGS__)

/* Passes over the line at `next`. */
void cinch_skip_line(cinch_source *source);

/* Whether `path` ends with the lower-case `ending` in any letter case, perhaps followed by ".gz". */
bool cinch_has_ending(const char *path, const char *ending);

#endif
