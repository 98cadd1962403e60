#define _POSIX_C_SOURCE 200809L
#include "source.h"

#include "decimal.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/stat.h>
#include <zlib.h>

enum {
  WINDOW_PER_THREAD = 1 << 20,
  SMALL_WINDOW = 1 << 15,
  ZLIB_BUFFER = 1 << 14,
  UTF16_BATCH = 4096,
  UTF8_PER_UNIT = 3
};

static cinch_status cannot_read(const cinch_source *source, int cause) {
  if (cause == ENOMEM || cause == 0) return cinch_source_out_of_memory(source);
  return CINCH_FAIL_AT(source->error, CINCH_IO_ERROR, source->path, 0, "cannot read the file: %s", strerror(cause));
}

/* Fewer bytes than wanted means the end of the file. */
static cinch_status read_bytes(cinch_source *source, void *to, size_t wanted, size_t *got) {
  const int count = gzread(source->file, to, (unsigned)wanted);
  const int cause = errno;
  int code = Z_OK;
  gzerror(source->file, &code);
  if (code == Z_ERRNO || code == Z_MEM_ERROR) return cannot_read(source, code == Z_ERRNO ? cause : ENOMEM);
  if (count < 0 || (code != Z_OK && code != Z_BUF_ERROR)) return CINCH_REFUSE(source, 0, "the gzip data is corrupt");
  *got = (size_t)count;
  source->exhausted = *got < wanted;
  source->cut_short = source->exhausted && code == Z_BUF_ERROR;
  return CINCH_OK;
}

/* Only comments and mistakes go beyond ASCII, so each half of a surrogate pair may be encoded alone. */
static void append_utf16(cinch_source *source, const unsigned char *bytes, size_t count) {
  const size_t high = source->encoding == CINCH_UTF16_LITTLE;
  unsigned char *to = (unsigned char *)source->buffer + source->filled;
  for (size_t at = 0; at + 1 < count; at += 2) {
    const unsigned unit = (unsigned)bytes[at + high] << 8 | bytes[at + 1 - high];
    if (unit >= 0x800) {
      *to++ = (unsigned char)(0xE0 | unit >> 12);
      *to++ = (unsigned char)(0x80 | (unit >> 6 & 0x3F));
    } else if (unit >= 0x80) {
      *to++ = (unsigned char)(0xC0 | unit >> 6);
    }
    *to++ = (unsigned char)(unit < 0x80 ? unit : 0x80 | (unit & 0x3F));
  }
  source->filled = (size_t)((char *)to - source->buffer);
  source->cut_short |= count % 2 != 0;
}

static cinch_status fill_buffer(cinch_source *source) {
  size_t got = 0;
  if (source->encoding == CINCH_BYTES && !source->exhausted && source->filled < source->capacity) {
    CINCH_TRY(read_bytes(source, source->buffer + source->filled, source->capacity - source->filled, &got));
    source->filled += got;
  }
  while (!source->exhausted && source->filled + (size_t)UTF16_BATCH * UTF8_PER_UNIT <= source->capacity) {
    unsigned char bytes[2 * UTF16_BATCH];
    CINCH_TRY(read_bytes(source, bytes, sizeof bytes, &got));
    append_utf16(source, bytes, got);
  }
  return CINCH_OK;
}

/* What a file that is not text is, going by its first bytes; otherwise NULL. */
static const char *foreign_kind(const unsigned char *head, size_t size) {
  static const struct {
    size_t offset, length;
    const char *magic, *kind;
  } kinds[] = {{257, 5, "ustar", "a tar archive; extract the tensor's file from it"},
               {0, 4, "PK\3\4", "a zip archive; extract the tensor's file from it"},
               {0, 3, "BZh", "compressed with bzip2; only gzip is read"},
               {0, 5, "\3757zXZ", "compressed with xz; only gzip is read"},
               {0, 4, "\x28\xB5\x2F\xFD", "compressed with zstd; only gzip is read"},
               {0, 2, "\x1F\x8B", "compressed twice; run gunzip on it"},
               {0, 6, "MATLAB", "a MATLAB file; save it as Matrix Market"},
               {0, 4, "\xFF\xFE\0\0", "in UTF-32; save it as UTF-8"},
               {0, 4, "\0\0\xFE\xFF", "in UTF-32; save it as UTF-8"},
               {0, 23, "version https://git-lfs", "a Git LFS pointer; run git lfs pull"}};
  for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++)
    if (size >= kinds[k].offset + kinds[k].length && !memcmp(head + kinds[k].offset, kinds[k].magic, kinds[k].length))
      return kinds[k].kind;
  return NULL;
}

static cinch_status read_head(cinch_source *source) {
  unsigned char head[512] = {0};
  size_t size = 0;
  CINCH_TRY(read_bytes(source, head, sizeof head, &size));
  const char *foreign = foreign_kind(head, size);
  if (foreign) return CINCH_REFUSE(source, 0, "the file is %s", foreign);
  /* Without a byte-order mark, UTF-16 shows in the zero half of the first character. */
  if (size >= 2 && ((head[0] == 0xFF && head[1] == 0xFE) || head[1] == 0)) source->encoding = CINCH_UTF16_LITTLE;
  if (size >= 2 && ((head[0] == 0xFE && head[1] == 0xFF) || head[0] == 0)) source->encoding = CINCH_UTF16_BIG;
  if (source->encoding == CINCH_BYTES) {
    memcpy(source->buffer, head, size);
    source->filled = size;
  } else {
    append_utf16(source, head, size);
  }
  if (memchr(source->buffer, '\0', source->filled)) return CINCH_REFUSE(source, 0, "the file is binary, not text");
  source->next = source->buffer;
  while (source->next + 3 <= source->buffer + source->filled && !memcmp(source->next, "\xEF\xBB\xBF", 3))
    source->next += 3;
  source->end = source->next;
  return CINCH_OK;
}

cinch_status cinch_open_source(cinch_source *source, const char *path, const cinch_read_options *options,
                               cinch_error *error) {
  *source = (cinch_source){.path = path, .options = options, .error = error, .line = 1};
  errno = 0;
  source->file = gzopen(path, "rbe");
  if (!source->file) return cannot_read(source, errno);
  gzbuffer(source->file, ZLIB_BUFFER);
  struct stat facts;
  if (stat(path, &facts) == 0 && S_ISREG(facts.st_mode)) source->file_size = facts.st_size;
  const bool small = source->file_size > 0 && source->file_size < SMALL_WINDOW / 4 && gzdirect(source->file);
  source->capacity = small ? SMALL_WINDOW : (size_t)cinch_thread_count() * WINDOW_PER_THREAD;
  source->buffer = cinch_resize(NULL, (int64_t)source->capacity + 1 + CINCH_SCAN_PADDING, 1); /* 1 for a last newline */
  return source->buffer ? read_head(source) : cannot_read(source, ENOMEM);
}

/* A CR before an LF is left as a blank. One that ends the buffer waits until the next byte is known. */
static void convert_lone_returns(char *text, char *end) {
  while ((text = memchr(text, '\r', (size_t)(end - text))) && ++text < end)
    if (*text != '\n') text[-1] = '\n';
}

cinch_status cinch_refill_source(cinch_source *source) {
  char *buffer = source->buffer;
  source->filled -= (size_t)(source->next - buffer);
  memmove(buffer, source->next, source->filled);
  source->next = source->end = buffer;
  CINCH_TRY(fill_buffer(source));
  const bool whole = source->exhausted && !source->cut_short;
  if (whole && source->filled > 0 && buffer[source->filled - 1] != '\n') buffer[source->filled++] = '\n';
  memset(buffer + source->filled, 0, CINCH_SCAN_PADDING);
  convert_lone_returns(buffer, buffer + source->filled);
  source->end = buffer + source->filled;
  while (source->end > buffer && source->end[-1] != '\n') source->end--;
  if (source->end == buffer && source->cut_short)
    return CINCH_REFUSE(source, source->line, "the file is truncated: its %s data stops halfway",
                        gzdirect(source->file) ? "UTF-16" : "gzip");
  if (source->end == buffer && !whole) return CINCH_REFUSE(source, source->line, "the line is too long");
  source->file_done = gzdirect(source->file) ? gztell(source->file) : gzoffset(source->file);
  if (source->options->progress)
    source->options->progress(source->options->context, source->file_done, source->file_size);
  return CINCH_OK;
}

void cinch_close_source(cinch_source *source) {
  if (source->file) gzclose(source->file);
  free(source->buffer);
}

void cinch_note(const cinch_source *source, const char *what, ...) {
  if (!source->options->note) return;
  char message[CINCH_MESSAGE_SIZE];
  const int used = snprintf(message, sizeof message, "%.512s: note: ", source->path);
  va_list arguments;
  va_start(arguments, what);
  (void)vsnprintf(message + used, sizeof message - (size_t)used, what, arguments);
  va_end(arguments);
  source->options->note(source->options->context, message);
}

static bool ends_with(const char *path, const char *end, const char *ending) {
  return (size_t)(end - path) >= strlen(ending) && cinch_is_word(end - strlen(ending), end, ending);
}

bool cinch_has_ending(const char *path, const char *ending) {
  const char *end = path + strlen(path);
  return ends_with(path, end, ending) || (ends_with(path, end, ".gz") && ends_with(path, end - 3, ending));
}
