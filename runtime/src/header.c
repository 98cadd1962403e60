#include "header_parts.h"

#include "fields.h"

/* Sets `line` to the next line's first field or comment, or to NULL at the end of the file. */
static cinch_status peek_line(cinch_source *source, const char **line) {
  if (source->next == source->end) CINCH_TRY(cinch_refill_source(source));
  *line = source->next < source->end ? cinch_skip_blanks(source->next) : NULL;
  return CINCH_OK;
}

cinch_status cinch_peek_data(cinch_source *source, const char **line) {
  for (;; cinch_skip_line(source)) {
    CINCH_TRY(peek_line(source, line));
    if (!*line || !cinch_ends_data(**line)) return CINCH_OK;
    if (cinch_is_failed_formula(*line)) return CINCH_REFUSE(source, source->line, CINCH_FAILED_FORMULA);
  }
}

/* Parses `least` to `most` counts from `text`, which is the rest of the current line, and moves past that line. */
static cinch_status parse_counts(cinch_source *source, const char *text, const char *what, int least, int most,
                                 int64_t *counts, int *found) {
  *found = 0;
  for (text = cinch_skip_blanks(text); !cinch_ends_data(*text); text = cinch_next_field(text), ++*found) {
    int64_t count = 0;
    if (!cinch_scan_count(&count, text))
      return CINCH_REFUSE(source, source->line, "expected %s, but %s", what, cinch_explain_field(text).text);
    if (*found < most) counts[*found] = count;
  }
  if (*found < least || *found > most)
    return CINCH_REFUSE(source, source->line, "expected %s (%s%d number%s), but the line has %d", what,
                        least < most ? "at most " : "", most, most == 1 ? "" : "s", *found);
  cinch_skip_line(source);
  return CINCH_OK;
}

cinch_status cinch_read_counts(cinch_source *source, const char *what, int least, int most, int64_t *counts,
                               int *found) {
  const char *line = NULL;
  CINCH_TRY(cinch_peek_data(source, &line));
  if (!line) return CINCH_REFUSE(source, source->line - 1, "the file is truncated: it ends before %s", what);
  return parse_counts(source, line, what, least, most, counts, found);
}

cinch_status cinch_refuse_complex(const cinch_source *source, int64_t line, const cinch_format *format) {
  return CINCH_FAIL_AT(source->error, CINCH_WRONG_TYPE, source->path, line,
                       "the file holds complex values, but the tensor's type is %s; use c64 or c128",
                       cinch_type_name(format->value_type));
}

cinch_status cinch_count_array_values(cinch_header *header, const cinch_source *source) {
  header->count = cinch_volume(header->dims, header->order);
  if (header->count < 0) return CINCH_REFUSE(source, header->line, "the array has more than 2^63 values");
  if (header->symmetry != CINCH_GENERAL)
    header->count = (header->count - header->dims[0]) / 2 + (header->symmetry == CINCH_SKEW ? 0 : header->dims[0]);
  return CINCH_OK;
}

/* The content decides, but a Matrix Market file that lost its banner must not pass for FROSTT. */
static cinch_status read_any_header(cinch_header *header, cinch_source *source, const cinch_format *format) {
  *header = (cinch_header){.value_fields = 1, .count = -1};
  bool needs_banner = cinch_has_ending(source->path, ".mtx") || cinch_has_ending(source->path, ".ttx");
  const char *line = NULL;
  for (;;) {
    CINCH_TRY(peek_line(source, &line));
    if (!line || !cinch_ends_data(*line)) break;
    if (cinch_is_failed_formula(line)) return CINCH_REFUSE(source, source->line, CINCH_FAILED_FORMULA);
    if (cinch_after_banner_word(line))
      return cinch_read_matrix_market(header, source, cinch_after_banner_word(line), format);
    needs_banner |= !strncmp(line, "%%", 2) && !cinch_has_ending(source->path, ".tns");
    if (strncmp(line, CINCH_SIZES_COMMENT, strlen(CINCH_SIZES_COMMENT)) != 0) {
      cinch_skip_line(source);
      continue;
    }
    header->sizes_declared = header->usually_from_one = true;
    header->line = source->line;
    CINCH_TRY(parse_counts(source, line + strlen(CINCH_SIZES_COMMENT), "the sizes", 0, CINCH_MAX_ORDER, header->dims,
                           &header->order));
  }
  if (needs_banner && source->line + (line != NULL) > 1)
    return CINCH_REFUSE(source, 1, "expected a banner such as '%%%%MatrixMarket matrix coordinate real general'");
  if (line) return cinch_read_frostt(header, source, format);
  return header->sizes_declared ? CINCH_OK
                                : CINCH_REFUSE(source, 1, "the file is empty: it has no header and no entry");
}

cinch_status cinch_refuse_order(const cinch_header *header, const cinch_source *source, const cinch_format *format) {
  if (header->sizes_declared)
    return CINCH_FAIL_AT(source->error, CINCH_WRONG_FORMAT, source->path, header->line,
                         "the file holds a tensor of order %d, but one of order %d is needed", header->order,
                         format->order);
  return CINCH_FAIL_AT(source->error, CINCH_WRONG_FORMAT, source->path, header->line,
                       "the line has %d fields, but an entry of a tensor of order %d has %d%s",
                       header->order + header->value_fields, format->order, format->order + 1,
                       header->order == format->order + 1 ? "; complex values need the type c64 or c128" : "");
}

cinch_status cinch_read_header(cinch_header *header, cinch_source *source, const cinch_format *format) {
  CINCH_TRY(read_any_header(header, source, format));
  if (header->order < format->order || (header->order > format->order && header->order > 2))
    return cinch_refuse_order(header, source, format);
  const cinch_format as_filed = {.order = header->order, .index_type = format->index_type};
  const cinch_status status = cinch_check_dims(header->dims, &as_filed, source->error);
  if (status != CINCH_OK) cinch_blame_file(source->error, source->path, header->line);
  return status;
}
