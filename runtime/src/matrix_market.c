/* The banner and the size line of Matrix Market and .ttx files. */
#include "fields.h"
#include "header_parts.h"
#include "value.h"

const char *cinch_after_banner_word(const char *line) {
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
  static const char *const fields[] = {"pattern", "real",    "complex",          "double",
                                       "float",   "integer", "unsigned-integer", NULL};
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

cinch_status cinch_read_matrix_market(cinch_header *header, cinch_source *source, const char *banner,
                                      const cinch_format *format) {
  *header = (cinch_header){.sizes_declared = true, .matrix_market = true};
  CINCH_TRY(parse_banner(header, source, banner));
  if (header->value_fields == 2 && !cinch_is_complex(format->value_type))
    return cinch_refuse_complex(source, source->line, format);
  cinch_skip_line(source);

  const int extra = !header->array;
  int64_t counts[CINCH_MAX_ORDER + 1] = {0};
  int found = 0;
  CINCH_TRY(cinch_read_counts(source, extra ? "the sizes and the entry count" : "the sizes", header->order + extra,
                              (header->order ? header->order : CINCH_MAX_ORDER) + extra, counts, &found));
  header->line = source->line - 1;
  header->order = found - extra;
  memcpy(header->dims, counts, (size_t)header->order * sizeof *counts);
  header->count = counts[header->order];
  if (header->symmetry != CINCH_GENERAL && (header->order != 2 || header->dims[0] != header->dims[1]))
    return CINCH_REFUSE(source, header->line, "the banner claims a symmetry, but this is not a square matrix");
  return header->array ? cinch_count_array_values(header, source) : CINCH_OK;
}
