/* An output file that appears whole or not at all, gzipped if its name says so. */
#ifndef CINCH_SRC_SINK_H
#define CINCH_SRC_SINK_H

#include "common.h"

typedef struct cinch_sink {
  const char *path;
  char *target;    /* `path` with its links followed */
  char *temporary; /* NULL for a pipe or a device, which is written directly */
  struct gzFile_s *file;
  int failure; /* the first errno */
} cinch_sink;

/* A failure to open or write is kept until cinch_close_sink reports it. */
void cinch_open_sink(cinch_sink *sink, const char *path);

/* False once anything has failed. */
bool cinch_put(cinch_sink *sink, const char *begin, const char *end);

/* Puts the file in place, or removes it after a failure. */
cinch_status cinch_close_sink(cinch_sink *sink, cinch_error *error);

#endif
