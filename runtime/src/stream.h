/* A file's bytes, inflated if it is gzipped. zlib's own gzread passes some kinds of damage for the end of the file. */
#ifndef CINCH_SRC_STREAM_H
#define CINCH_SRC_STREAM_H

#include "common.h"

#include <zlib.h>

typedef struct cinch_stream {
  int64_t size; /* of the file; 0 for a pipe */
  int64_t done; /* how many of those bytes have been read */
  bool gzipped;
  bool cut_short; /* the file ends inside a gzip member */

  const char *path;
  cinch_error *error;
  int descriptor;
  bool in_member;
  z_stream zlib; /* its input is the unused part of `ahead`, in a plain file too */
  unsigned char *ahead;
} cinch_stream;

/* Close it whatever this returns. It must not move while it is open. */
cinch_status cinch_open_stream(cinch_stream *stream, const char *path, cinch_error *error);

/* Fewer bytes than wanted means the end of the file. */
cinch_status cinch_read_stream(cinch_stream *stream, void *to, size_t wanted, size_t *got);

void cinch_close_stream(cinch_stream *stream);

#endif
