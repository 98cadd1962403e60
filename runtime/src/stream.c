#define _POSIX_C_SOURCE 200809L
#define _FILE_OFFSET_BITS 64
#include "stream.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

enum { AHEAD_SIZE = 1 << 15, GZIP_ONLY = 16 + MAX_WBITS };

static const unsigned char magic[2] = {0x1F, 0x8B};

static cinch_status cannot_read(const cinch_stream *stream, int cause) {
  if (cause == ENOMEM) return CINCH_FAIL_AT(stream->error, CINCH_NO_MEMORY, stream->path, 0, "out of memory");
  return CINCH_FAIL_AT(stream->error, CINCH_IO_ERROR, stream->path, 0, "cannot read the file: %s", strerror(cause));
}

static cinch_status corrupt(const cinch_stream *stream, const char *how) {
  return CINCH_FAIL_AT(stream->error, CINCH_BAD_DATA, stream->path, 0, "the gzip data is corrupt: %s", how);
}

/* Adds to `*got` until it is `wanted` or the file ends. */
static cinch_status read_raw(cinch_stream *stream, unsigned char *to, size_t wanted, size_t *got) {
  while (*got < wanted) {
    const ssize_t count = read(stream->descriptor, to + *got, wanted - *got);
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) return cannot_read(stream, errno);
    if (count == 0) break;
    *got += (size_t)count;
    stream->done += count;
  }
  return CINCH_OK;
}

/* Afterwards there is no input only at the end of the file. */
static cinch_status read_ahead(cinch_stream *stream) {
  if (stream->zlib.avail_in > 0) return CINCH_OK;
  size_t got = 0;
  CINCH_TRY(read_raw(stream, stream->ahead, AHEAD_SIZE, &got));
  stream->zlib.next_in = stream->ahead;
  stream->zlib.avail_in = (uInt)got;
  return CINCH_OK;
}

/* Only another member may follow a member, or the zeros with which some writers fill their last block. */
static cinch_status begin_member(cinch_stream *stream) {
  z_stream *zlib = &stream->zlib;
  stream->in_member = *zlib->next_in == magic[0];
  if (stream->in_member) return inflateReset(zlib) == Z_OK ? CINCH_OK : corrupt(stream, "zlib cannot go on");
  while (zlib->avail_in > 0) {
    if (*zlib->next_in++ != 0) return corrupt(stream, "other bytes follow its end");
    zlib->avail_in--;
    CINCH_TRY(read_ahead(stream));
  }
  return CINCH_OK;
}

static cinch_status read_gzipped(cinch_stream *stream, unsigned char *to, size_t wanted, size_t *got) {
  z_stream *zlib = &stream->zlib;
  zlib->next_out = to;
  zlib->avail_out = (uInt)wanted;
  while (zlib->avail_out > 0) {
    CINCH_TRY(read_ahead(stream));
    if (!stream->in_member && zlib->avail_in > 0) CINCH_TRY(begin_member(stream));
    if (!stream->in_member) break;
    const int code = inflate(zlib, Z_NO_FLUSH);
    if (code == Z_MEM_ERROR) return cannot_read(stream, ENOMEM);
    stream->cut_short = code == Z_BUF_ERROR; /* no progress, though there is room */
    if (stream->cut_short) break;
    if (code != Z_OK && code != Z_STREAM_END) return corrupt(stream, zlib->msg ? zlib->msg : "zlib cannot go on");
    stream->in_member = code == Z_OK;
  }
  *got = wanted - zlib->avail_out;
  return CINCH_OK;
}

cinch_status cinch_read_stream(cinch_stream *stream, void *to, size_t wanted, size_t *got) {
  if (stream->gzipped) return read_gzipped(stream, to, wanted, got);
  z_stream *zlib = &stream->zlib;
  *got = wanted < zlib->avail_in ? wanted : zlib->avail_in;
  memcpy(to, zlib->next_in, *got);
  zlib->next_in += *got;
  zlib->avail_in -= (uInt)*got;
  return read_raw(stream, to, wanted, got);
}

cinch_status cinch_open_stream(cinch_stream *stream, const char *path, cinch_error *error) {
  *stream = (cinch_stream){.path = path, .error = error, .descriptor = open(path, O_RDONLY | O_CLOEXEC)};
  if (stream->descriptor < 0) return cannot_read(stream, errno);
  struct stat facts;
  if (fstat(stream->descriptor, &facts) == 0 && S_ISREG(facts.st_mode)) stream->size = facts.st_size;
  stream->ahead = cinch_resize(NULL, AHEAD_SIZE, 1);
  if (!stream->ahead) return cannot_read(stream, ENOMEM);
  CINCH_TRY(read_ahead(stream));
  if (stream->zlib.avail_in < sizeof magic || memcmp(stream->ahead, magic, sizeof magic) != 0) return CINCH_OK;
  stream->gzipped = inflateInit2(&stream->zlib, GZIP_ONLY) == Z_OK;
  return stream->gzipped ? CINCH_OK : cannot_read(stream, ENOMEM);
}

void cinch_close_stream(cinch_stream *stream) {
  if (stream->gzipped) inflateEnd(&stream->zlib);
  if (stream->descriptor >= 0) close(stream->descriptor);
  free(stream->ahead);
}
