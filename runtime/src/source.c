#include "source.h"

#include "fields.h"
#include "foreign.h"

#include <stdarg.h>
#include <stdio.h>

enum { WINDOW_PER_THREAD = 1 << 20, SMALL_WINDOW = 1 << 15, UTF16_BATCH = 4096, UTF8_PER_UNIT = 3 };

static cinch_status read_bytes(cinch_source *source, void *to, size_t wanted, size_t *got) {
  CINCH_TRY(cinch_read_stream(&source->stream, to, wanted, got));
  source->exhausted = *got < wanted;
  source->cut_short = source->stream.cut_short;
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

static cinch_status read_head(cinch_source *source) {
  unsigned char head[CINCH_HEAD_SIZE + 1] = {0};
  size_t size = 0;
  CINCH_TRY(read_bytes(source, head, CINCH_HEAD_SIZE, &size));
  const char *foreign = cinch_foreign_kind(source->path, (const char *)head, size);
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
  cinch_stream *stream = &source->stream;
  CINCH_TRY(cinch_open_stream(stream, path, error));
  const bool small = stream->size > 0 && stream->size < SMALL_WINDOW / 4 && !stream->gzipped;
  source->capacity = small ? SMALL_WINDOW : (size_t)cinch_thread_count() * WINDOW_PER_THREAD;
  source->buffer = cinch_resize(NULL, (int64_t)source->capacity + 1 + CINCH_SCAN_PADDING, 1); /* 1 for a last newline */
  return source->buffer ? read_head(source) : cinch_source_out_of_memory(source);
}

/* A CR before an LF is left as a blank. One that ends the buffer waits until the next byte is known. */
static void convert_lone_returns(char *text, char *end) {
  while ((text = memchr(text, '\r', (size_t)(end - text))) && ++text < end)
    if (*text != '\n') text[-1] = '\n';
}

cinch_status cinch_refill_source(cinch_source *source) {
  char *buffer = source->buffer;
  const size_t seen = (size_t)(source->end - source->next);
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
                        source->stream.cut_short ? "gzip" : "UTF-16");
  if (source->end == buffer && !whole) return CINCH_REFUSE(source, source->line, "the line is too long");
  if (source->options->progress)
    source->options->progress(source->options->context, source->stream.done, source->stream.size);
  return source->table.separator ? cinch_flatten_rows(source, buffer + seen) : CINCH_OK;
}

void cinch_skip_line(cinch_source *source) {
  source->next = cinch_next_line(source->next);
  source->line++;
}

void cinch_close_source(cinch_source *source) {
  cinch_close_stream(&source->stream);
  free(source->buffer);
}

void cinch_note_about(const char *path, const cinch_read_options *options, const char *what, ...) {
  if (!options->note) return;
  char message[CINCH_MESSAGE_SIZE];
  const int used = snprintf(message, sizeof message, "%.512s: note: ", path);
  va_list arguments;
  va_start(arguments, what);
  (void)vsnprintf(message + used, sizeof message - (size_t)used, what, arguments);
  va_end(arguments);
  options->note(options->context, message);
}

static bool ends_with(const char *path, const char *end, const char *ending) {
  return (size_t)(end - path) >= strlen(ending) && cinch_is_word(end - strlen(ending), end, ending);
}

bool cinch_has_ending(const char *path, const char *ending) {
  const char *end = path + strlen(path);
  return ends_with(path, end, ending) || (ends_with(path, end, ".gz") && ends_with(path, end - 3, ending));
}
