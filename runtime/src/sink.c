#define _XOPEN_SOURCE 700
#include "sink.h"

#include "source.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { ZLIB_BUFFER = 1 << 14, TEMPORARY_NAME_SIZE = 64, MAX_ATTEMPTS = 1000 };

static void record_failure(cinch_sink *sink, int cause) {
  if (!sink->failure) sink->failure = cause ? cause : EIO;
}

/* Beside the target, since rename does not cross file systems. Unlike mkstemp, open applies the umask. */
static int open_temporary(cinch_sink *sink) {
  const char *target = sink->target ? sink->target : sink->path;
  const char *slash = strrchr(target, '/');
  const int folder = slash ? (int)(slash - target) + 1 : 0;
  const size_t size = (size_t)folder + TEMPORARY_NAME_SIZE;
  char *name = cinch_resize(NULL, (int64_t)size, 1);
  int cause = ENOMEM;
  for (int attempt = 0; name && attempt < MAX_ATTEMPTS; attempt++) {
    (void)snprintf(name, size, "%.*s.cinch-%ld-%d.tmp", folder, target, (long)getpid(), attempt);
    const int descriptor = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor >= 0) {
      sink->temporary = name;
      return descriptor;
    }
    cause = errno;
    if (cause != EEXIST) break;
  }
  free(name);
  errno = cause;
  return -1;
}

static int open_descriptor(cinch_sink *sink) {
  struct stat old;
  if (stat(sink->path, &old) != 0) return open_temporary(sink);
  if (!S_ISREG(old.st_mode)) return open(sink->path, O_WRONLY | O_CLOEXEC);
  sink->target = realpath(sink->path, NULL);
  const int descriptor = sink->target ? open_temporary(sink) : -1;
  if (descriptor >= 0) (void)fchmod(descriptor, old.st_mode & 0777); /* some file systems have no modes */
  return descriptor;
}

void cinch_open_sink(cinch_sink *sink, const char *path) {
  *sink = (cinch_sink){.path = path};
  const int descriptor = open_descriptor(sink);
  if (descriptor < 0) {
    record_failure(sink, errno);
    return;
  }
  sink->file = gzdopen(descriptor, cinch_has_ending(path, ".gz") ? "wb3" : "wbT");
  if (sink->file) {
    gzbuffer(sink->file, ZLIB_BUFFER);
  } else {
    record_failure(sink, ENOMEM);
    close(descriptor);
  }
}

bool cinch_put(cinch_sink *sink, const char *begin, const char *end) {
  if (!sink->failure && gzwrite(sink->file, begin, (unsigned)(end - begin)) != end - begin) record_failure(sink, errno);
  return !sink->failure;
}

cinch_status cinch_close_sink(cinch_sink *sink, cinch_error *error) {
  if (sink->file && gzclose(sink->file) != Z_OK) record_failure(sink, errno);
  if (sink->temporary && !sink->failure && rename(sink->temporary, sink->target ? sink->target : sink->path) != 0)
    record_failure(sink, errno);
  if (sink->temporary && sink->failure) unlink(sink->temporary);
  free(sink->temporary);
  free(sink->target);
  if (!sink->failure) return CINCH_OK;
  return CINCH_FAIL_AT(error, sink->failure == ENOMEM ? CINCH_NO_MEMORY : CINCH_IO_ERROR, sink->path, 0,
                       "cannot write the file: %s", strerror(sink->failure));
}
