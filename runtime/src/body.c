#include "body.h"

#include "fields.h"

enum { SMALLEST_PIECE = 1 << 16 };

typedef struct body {
  cinch_entries *entries;
  cinch_extent *extent;
  const cinch_header *header;
  cinch_source *source;
  int64_t capacity;
  int64_t seen;
  int piece_count;
  cinch_piece *pieces;
} body;

/* Fixed batches with a narrow counter let the compiler use vectors. */
static int64_t count_lines(const char *text, const char *end) {
  enum { BATCH = 128 };
  int64_t lines = 0;
  for (; end - text >= BATCH; text += BATCH) {
    unsigned char in_batch = 0;
    for (int at = 0; at < BATCH; at++) in_batch += text[at] == '\n';
    lines += in_batch;
  }
  for (; text < end; text++) lines += *text == '\n';
  return lines;
}

static int64_t lines_allowed(const body *b) { return b->header->count < 0 ? INT64_MAX : b->header->count - b->seen; }

static int64_t most_entries(const cinch_header *header, int64_t lines, int64_t bytes) {
  if (header->row_length > 0) return bytes / 2;
  return header->symmetry == CINCH_GENERAL || header->array ? lines : 2 * lines;
}

/* Shares out the window, and returns how many slots of the list the pieces may reach. */
static int64_t cut_window(body *b) {
  cinch_source *source = b->source;
  const char *window = source->next;
  const int64_t size = source->end - window;
  const int threads = cinch_thread_count();
  b->piece_count = size / SMALLEST_PIECE < threads ? (int)(size / SMALLEST_PIECE) + 1 : threads;
  int64_t slot = b->entries->count;
  for (int n = 0; n < b->piece_count; n++) {
    const char *end = cinch_next_line(window + (size - 1) * (n + 1) / b->piece_count);
    b->pieces[n] = (cinch_piece){
        .begin = source->next, .end = end, .first_line = source->line, .first_slot = slot, .budget = lines_allowed(b)};
    const int64_t lines = count_lines(source->next, end);
    slot += most_entries(b->header, lines, end - source->next);
    source->line += lines;
    source->next = end;
  }
  return slot;
}

static void merge_extent(cinch_extent *whole, const cinch_extent *later) {
  for (int mode = 0; mode < CINCH_MAX_ORDER; mode++) {
    if (later->largest[mode] > whole->largest[mode]) whole->largest[mode] = later->largest[mode];
    if (!whole->zero_line[mode]) whole->zero_line[mode] = later->zero_line[mode];
    if (!whole->limit_line[mode]) whole->limit_line[mode] = later->limit_line[mode];
  }
  whole->above_diagonal |= later->above_diagonal;
  whole->below_diagonal |= later->below_diagonal;
}

static void close_gap(void *array, size_t size, int64_t to, const cinch_piece *piece) {
  if (to == piece->first_slot) return;
  memmove(cinch_item(array, to, size), cinch_item(array, piece->first_slot, size), (size_t)piece->kept * size);
}

/* Pieces are joined in order, so the fault reported is the file's first, however many threads there are. */
static cinch_status join_piece(body *b, cinch_piece *piece) {
  cinch_entries *entries = b->entries;
  if (piece->seen > lines_allowed(b)) { /* only now can the first line too many be found */
    piece->budget = lines_allowed(b);
    cinch_parse_piece(piece, entries, b->header, b->source);
  }
  if (piece->status != CINCH_OK) {
    if (b->source->error) *b->source->error = piece->error;
    return piece->status;
  }
  for (int mode = 0; mode < entries->order && !entries->full; mode++)
    close_gap(entries->crd[mode], cinch_type_size(entries->index_type), entries->count, piece);
  close_gap(entries->vals, cinch_type_size(entries->value_type), entries->count, piece);
  entries->count += piece->kept;
  b->seen += piece->seen;
  merge_extent(b->extent, &piece->extent);
  return CINCH_OK;
}

/* Growing may copy, so room is made at once for a file that goes on as it began. Unused room is never touched. */
static bool make_room(body *b, int64_t needed) {
  const cinch_source *source = b->source;
  const int64_t window = needed - b->entries->count;
  const int64_t so_far = b->entries->count + window / (source->options->parts > 1 ? source->options->parts : 1);
  const double expected = 1.25 * (double)so_far * (double)source->stream.size / (double)(source->stream.done + 1);
  const int64_t least = needed + needed / 2;
  b->capacity = expected > (double)least && expected < 0x1p60 ? (int64_t)expected + window : least;
  if (cinch_resize_entries(b->entries, b->capacity)) return true;
  b->capacity = least;
  return cinch_resize_entries(b->entries, b->capacity);
}

static cinch_status read_window(body *b) {
  const int64_t needed = cut_window(b);
  if (needed > b->capacity && !make_room(b, needed)) return cinch_source_out_of_memory(b->source);
  CINCH_OMP(omp parallel for schedule(static, 1) if (b->piece_count > 1))
  for (int n = 0; n < b->piece_count; n++) cinch_parse_piece(&b->pieces[n], b->entries, b->header, b->source);
  for (int n = 0; n < b->piece_count; n++) CINCH_TRY(join_piece(b, &b->pieces[n]));
  return CINCH_OK;
}

cinch_status cinch_read_body(cinch_entries *entries, cinch_extent *extent, const cinch_header *header,
                             cinch_source *source) {
  cinch_piece pieces[CINCH_MAX_THREADS];
  body b = {.entries = entries, .extent = extent, .header = header, .source = source, .pieces = pieces};
  do {
    if (source->next < source->end) CINCH_TRY(read_window(&b));
    CINCH_TRY(cinch_refill_source(source));
  } while (source->next < source->end);
  extent->lines = b.seen;
  if (b.seen < header->count)
    return CINCH_REFUSE(source, source->line - 1,
                        "the file is truncated: it ends after %" PRId64 " of the %" PRId64
                        " %s that its header declares",
                        b.seen, header->count, header->row_length > 0 ? "rows" : "entries");
  return cinch_resize_entries(entries, entries->count) ? CINCH_OK : cinch_source_out_of_memory(source);
}
