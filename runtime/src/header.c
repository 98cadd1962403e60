#include "header.h"

#include "fields.h"
#include "value.h"

static void skip_line(cinch_source *source) {
  source->next = cinch_next_line(source->next);
  source->line++;
}

/* Sets `line` to the next line's first field or comment, or to NULL at the end of the file. */
static cinch_status peek_line(cinch_source *source, const char **line) {
  if (source->next == source->end) CINCH_TRY(cinch_refill_source(source));
  *line = source->next < source->end ? cinch_skip_blanks(source->next) : NULL;
  return CINCH_OK;
}

/* As peek_line, but passes over blank lines and comments. */
static cinch_status peek_data(cinch_source *source, const char **line) {
  for (;; skip_line(source)) {
    CINCH_TRY(peek_line(source, line));
    if (!*line || !cinch_ends_data(**line)) return CINCH_OK;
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
  skip_line(source);
  return CINCH_OK;
}

static cinch_status read_counts(cinch_source *source, const char *what, int least, int most, int64_t *counts,
                                int *found) {
  const char *line = NULL;
  CINCH_TRY(peek_data(source, &line));
  if (!line) return CINCH_REFUSE(source, source->line - 1, "the file is truncated: it ends before %s", what);
  return parse_counts(source, line, what, least, most, counts, found);
}

/* ---- Matrix Market ---- */

/* What follows "%%MatrixMarket", or NULL if the line is no banner. */
static const char *after_banner_word(const char *line) {
  if (*line != '%') return NULL;
  while (*line == '%') line++;
  line = cinch_skip_blanks(line);
  return cinch_is_word(line, cinch_field_end(line), "matrixmarket") ? cinch_next_field(line) : NULL;
}

/* Finds which of `words`, which end with NULL, stands at `*text`, and moves past it. */
static cinch_status choose_word(const cinch_source *source, const char **text, const char *const *words,
                                const char *expected, int *choice) {
  for (*choice = 0; words[*choice]; ++*choice) {
    if (!cinch_is_word(*text, cinch_field_end(*text), words[*choice])) continue;
    *text = cinch_next_field(*text);
    return CINCH_OK;
  }
  return CINCH_REFUSE(source, source->line, "the banner has %s where it needs %s",
                      cinch_ends_data(**text) ? "nothing" : cinch_quote_field(*text).text, expected);
}

/* Leaves the order at 0 for a "tensor", whose size line decides it. */
static cinch_status parse_banner(cinch_header *header, const cinch_source *source, const char *text) {
  static const char *const objects[] = {"tensor", "vector", "matrix", NULL};
  static const char *const layouts[] = {"coordinate", "array", NULL};
  static const char *const fields[] = {"pattern", "real", "complex", "double", "integer", "unsigned-integer", NULL};
  static const char *const symmetries[] = {"general", "symmetric", "skew-symmetric", "hermitian", NULL};
  int layout = 0;
  int field = 0;
  int symmetry = 0;
  CINCH_TRY(choose_word(source, &text, objects, "the object: matrix, vector or tensor", &header->order));
  CINCH_TRY(choose_word(source, &text, layouts, "the format: coordinate or array", &layout));
  CINCH_TRY(choose_word(source, &text, fields, "the field: real, integer, complex or pattern", &field));
  CINCH_TRY(choose_word(source, &text, symmetries, "the symmetry: general, symmetric, skew-symmetric or hermitian",
                        &symmetry));
  if (!cinch_ends_data(*text))
    return CINCH_REFUSE(source, source->line, "the banner goes on with %s", cinch_quote_field(text).text);
  header->array = layout == 1;
  header->value_fields = field <= 2 ? field : 1;
  header->symmetry = (cinch_symmetry)symmetry;
  if (header->array && header->value_fields == 0)
    return CINCH_REFUSE(source, source->line, "an array cannot be a pattern; use the coordinate format");
  return CINCH_OK;
}

static cinch_status refuse_complex(const cinch_source *source, int64_t line, const cinch_format *format) {
  return CINCH_FAIL_AT(source->error, CINCH_WRONG_TYPE, source->path, line,
                       "the file holds complex values, but the tensor's type is %s; use c64 or c128",
                       cinch_type_name(format->value_type));
}

static cinch_status count_array_values(cinch_header *header, const cinch_source *source) {
  header->count = cinch_volume(header->dims, header->order);
  if (header->count < 0) return CINCH_REFUSE(source, header->line, "the array has more than 2^63 values");
  if (header->symmetry != CINCH_GENERAL)
    header->count = (header->count - header->dims[0]) / 2 + (header->symmetry == CINCH_SKEW ? 0 : header->dims[0]);
  return CINCH_OK;
}

static cinch_status read_matrix_market(cinch_header *header, cinch_source *source, const char *banner,
                                       const cinch_format *format) {
  *header = (cinch_header){.sizes_declared = true};
  CINCH_TRY(parse_banner(header, source, banner));
  if (header->value_fields == 2 && !cinch_is_complex(format->value_type))
    return refuse_complex(source, source->line, format);
  skip_line(source);

  const int extra = !header->array;
  int64_t counts[CINCH_MAX_ORDER + 1] = {0};
  int found = 0;
  CINCH_TRY(read_counts(source, extra ? "the sizes and the entry count" : "the sizes", header->order + extra,
                        (header->order ? header->order : CINCH_MAX_ORDER) + extra, counts, &found));
  header->line = source->line - 1;
  header->order = found - extra;
  memcpy(header->dims, counts, (size_t)header->order * sizeof *counts);
  header->count = counts[header->order];
  if (header->symmetry != CINCH_GENERAL && (header->order != 2 || header->dims[0] != header->dims[1]))
    return CINCH_REFUSE(source, header->line, "the banner claims a symmetry, but this is not a square matrix");
  return header->array ? count_array_values(header, source) : CINCH_OK;
}

/* ---- FROSTT ---- */

/* A line with the order and perhaps the entry count, then a line with the sizes. */
static cinch_status read_order_and_sizes(cinch_header *header, cinch_source *source) {
  int64_t counts[2] = {0, -1};
  int found = 0;
  CINCH_TRY(read_counts(source, "the order", 1, 2, counts, &found));
  header->line = source->line - 1;
  if (counts[0] < 1 || counts[0] > CINCH_MAX_ORDER)
    return CINCH_REFUSE(source, header->line, "a header begins with the order, from 1 to %d, not %" PRId64,
                        CINCH_MAX_ORDER, counts[0]);
  header->order = (int)counts[0];
  header->count = counts[1];
  header->sizes_declared = true;
  return read_counts(source, "the sizes", header->order, header->order, header->dims, &found);
}

static cinch_status read_toolbox_header(cinch_header *header, cinch_source *source) {
  int found = 0;
  skip_line(source);
  CINCH_TRY(read_order_and_sizes(header, source));
  return read_counts(source, "the entry count", 1, 1, &header->count, &found);
}

/* "ORDER COUNT" looks like an entry of a vector, until the next line turns out to hold ORDER sizes. */
static bool starts_with_order(const cinch_source *source, const cinch_format *format) {
  const int fields = cinch_count_fields(source->next);
  if (format->order == 0 || fields != 2) return format->order > 0 && fields == 1;
  int64_t order = 0;
  if (!cinch_scan_count(&order, cinch_skip_blanks(source->next)) || (order == 2 && format->order == 1)) return false;
  for (const char *line = cinch_next_line(source->next); line < source->end; line = cinch_next_line(line))
    if (cinch_count_fields(line) > 0) return cinch_count_fields(line) == order;
  return false;
}

/* The first entry shows how many fields a value has and, without a header, the order. */
static cinch_status measure_entry(cinch_header *header, cinch_source *source, const char *line,
                                  const cinch_format *format) {
  const char *bad = cinch_find_non_number(line);
  if (bad) return CINCH_REFUSE(source, source->line, "%s", cinch_explain_field(bad).text);
  const int fields = cinch_count_fields(line);
  const bool pair = fields == (header->sizes_declared ? header->order : format->order) + 2;
  if (pair && cinch_is_complex(format->value_type))
    header->value_fields = 2;
  else if (pair && header->sizes_declared)
    return refuse_complex(source, source->line, format);
  if (header->sizes_declared) return CINCH_OK;
  header->order = fields - header->value_fields;
  header->line = source->line;
  if (header->value_fields == 2) cinch_note(source, "taking each line's last two fields as one complex value");
  return CINCH_OK;
}

static cinch_status read_frostt(cinch_header *header, cinch_source *source, const cinch_format *format) {
  CINCH_TRY(cinch_refill_source(source)); /* so that the line after the first is in the window too */
  const char *line = cinch_skip_blanks(source->next);
  if (cinch_is_word(line, cinch_field_end(line), "sptensor")) {
    CINCH_TRY(read_toolbox_header(header, source));
  } else if (cinch_find_non_number(line) == line && !cinch_is_digit(*line)) {
    return CINCH_REFUSE(source, source->line, "expected an entry, a size header or 'sptensor', but %s",
                        cinch_explain_field(line).text);
  } else if (!header->sizes_declared && !cinch_find_non_number(line) && starts_with_order(source, format)) {
    CINCH_TRY(read_order_and_sizes(header, source));
  }
  CINCH_TRY(peek_data(source, &line));
  return line ? measure_entry(header, source, line, format) : CINCH_OK;
}

/* ---- Either ---- */

/* The content decides, but a Matrix Market file that lost its banner must not pass for FROSTT. */
static cinch_status read_any_header(cinch_header *header, cinch_source *source, const cinch_format *format) {
  *header = (cinch_header){.value_fields = 1, .may_be_zero_based = true, .count = -1};
  bool needs_banner = cinch_has_ending(source->path, ".mtx") || cinch_has_ending(source->path, ".ttx");
  const char *line = NULL;
  for (;;) {
    CINCH_TRY(peek_line(source, &line));
    if (!line || !cinch_ends_data(*line)) break;
    if (after_banner_word(line)) return read_matrix_market(header, source, after_banner_word(line), format);
    needs_banner |= !strncmp(line, "%%", 2) && !cinch_has_ending(source->path, ".tns");
    if (strncmp(line, CINCH_SIZES_COMMENT, strlen(CINCH_SIZES_COMMENT)) != 0) {
      skip_line(source);
      continue;
    }
    header->sizes_declared = true;
    header->line = source->line;
    CINCH_TRY(parse_counts(source, line + strlen(CINCH_SIZES_COMMENT), "the sizes", 0, CINCH_MAX_ORDER, header->dims,
                           &header->order));
  }
  if (needs_banner && source->line + (line != NULL) > 1)
    return CINCH_REFUSE(source, 1, "expected a banner such as '%%%%MatrixMarket matrix coordinate real general'");
  if (line) return read_frostt(header, source, format);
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
