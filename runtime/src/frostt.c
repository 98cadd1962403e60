/* The optional headers of files without a banner: FROSTT's, Tensor Toolbox's and a table's row of names. */
#include "fields.h"
#include "header_parts.h"
#include "value.h"

/* A line with the order and perhaps the entry count, then a line with the sizes. */
static cinch_status read_order_and_sizes(cinch_header *header, cinch_source *source) {
  int64_t counts[2] = {0, -1};
  int found = 0;
  CINCH_TRY(cinch_read_counts(source, "the order", 1, 2, counts, &found));
  header->line = source->line - 1;
  if (counts[0] < 1 || counts[0] > CINCH_MAX_ORDER)
    return CINCH_REFUSE(source, header->line, "a header begins with the order, from 1 to %d, not %" PRId64,
                        CINCH_MAX_ORDER, counts[0]);
  header->order = (int)counts[0];
  header->count = counts[1];
  header->sizes_declared = true;
  return cinch_read_counts(source, "the sizes", header->order, header->order, header->dims, &found);
}

static bool is_field(const char *field, const char *word) { return cinch_is_word(field, cinch_field_end(field), word); }

/* ---- Tensor Toolbox ---- */

static bool is_toolbox_word(const char *field) {
  return is_field(field, "sptensor") || is_field(field, "tensor") || is_field(field, "matrix") ||
         is_field(field, "ktensor") || is_field(field, "ttensor");
}

/* Genten may follow the kind with a word for the base. */
static cinch_status read_toolbox_words(cinch_header *header, cinch_source *source, const char *line) {
  if (is_field(line, "ktensor") || is_field(line, "ttensor"))
    return CINCH_REFUSE(source, source->line, "%s is a tensor in factors; export each factor as a matrix",
                        cinch_quote_field(line).text);
  const char *word = cinch_next_field(line);
  if (is_field(word, "indices-start-at-zero")) header->base = CINCH_BASE_ZERO;
  if (is_field(word, "indices-start-at-one")) header->base = CINCH_BASE_ONE;
  if (header->base) word = cinch_next_field(word);
  if (!cinch_ends_data(*word))
    return CINCH_REFUSE(
        source, source->line,
        "the header goes on with %s, where only indices-start-at-zero or indices-start-at-one may stand",
        cinch_quote_field(word).text);
  cinch_skip_line(source);
  return CINCH_OK;
}

/* A value on each line, first mode fastest, or a row of a matrix on each. */
static cinch_status measure_array(cinch_header *header, cinch_source *source, bool matrix) {
  const int64_t count = header->count;
  header->array = true;
  CINCH_TRY(cinch_count_array_values(header, source));
  if (count >= 0 && count != header->count)
    return CINCH_REFUSE(source, header->line, "the header counts %" PRId64 " values, but its sizes need %" PRId64,
                        count, header->count);
  if (matrix && header->order > 2)
    return CINCH_REFUSE(source, header->line, "the header names a matrix, but gives the order %d", header->order);
  const char *line = NULL;
  CINCH_TRY(cinch_peek_data(source, &line));
  if (!line || header->order != 2 || header->dims[1] < 2) return CINCH_OK;
  if (matrix && cinch_count_fields(line) == header->dims[1]) {
    header->row_length = (int)header->dims[1];
    header->count = header->dims[0];
  } else if (matrix && header->dims[0] > 1) {
    CINCH_NOTE(source, "the values are read column by column, as MATLAB's Tensor Toolbox writes them");
  }
  return CINCH_OK;
}

static cinch_status read_toolbox_header(cinch_header *header, cinch_source *source, const char *line) {
  const bool sparse = is_field(line, "sptensor");
  const bool matrix = is_field(line, "matrix");
  header->usually_from_one = true;
  CINCH_TRY(read_toolbox_words(header, source, line));
  CINCH_TRY(read_order_and_sizes(header, source));
  if (!sparse) return measure_array(header, source, matrix);
  const int64_t first = header->count;
  int found = 0;
  CINCH_TRY(cinch_read_counts(source, "the entry count", 1, 1, &header->count, &found));
  if (first < 0 || first == header->count) return CINCH_OK;
  return CINCH_REFUSE(source, source->line - 1, "the header gives two entry counts, %" PRId64 " and %" PRId64, first,
                      header->count);
}

/* ---- FROSTT ---- */

/* How many fields each of the next three lines with any has; 0 past the end of the window. */
static void count_fields_ahead(const cinch_source *source, int fields[3]) {
  const char *line = source->next;
  for (int n = 0; n < 3; n++)
    for (fields[n] = 0; fields[n] == 0 && line < source->end; line = cinch_next_line(line))
      fields[n] = cinch_count_fields(line);
}

/* "ORDER" and "ORDER COUNT" also look like entries, until a line with ORDER sizes follows, and then a longer one. */
static bool starts_with_order(cinch_header *header, const cinch_source *source, const cinch_format *format) {
  int fields[3];
  count_fields_ahead(source, fields);
  if (format->order == 0 || fields[0] > 2) return false;
  if (fields[0] == 1 && format->order > 1) return true;
  const char *line = cinch_skip_blanks(source->next);
  int64_t order = 0;
  int64_t count = 0;
  if (!cinch_scan_count(&order, line)) return false;
  if (fields[0] == 1) return fields[1] > 1 || fields[2] > 1 || (order == 1 && fields[1] == 1 && fields[2] == 0);
  if (order == 0 || order != fields[1] || (order == 2 && format->order == 1)) return false;
  if (order != 2 || fields[2] > 2 || !cinch_scan_count(&count, cinch_next_field(line)) || count + fields[2] == 0)
    return true;
  header->lookalike = count < INT64_MAX - 2 ? count + 2 : 0;
  return false;
}

static bool has_only_coordinates(const char *line) {
  int64_t coordinate = 0;
  for (; !cinch_ends_data(*line); line = cinch_next_field(line))
    if (!cinch_scan_count(&coordinate, line)) return false;
  return true;
}

/* The first entry shows how many fields a value has and, without a header, the order. */
static cinch_status measure_entry(cinch_header *header, cinch_source *source, const char *line,
                                  const cinch_format *format) {
  const char *bad = cinch_find_non_number(line);
  if (bad) return CINCH_REFUSE(source, source->line, "%s", cinch_explain_field(bad).text);
  const int fields = cinch_count_fields(line);
  const int order = header->sizes_declared ? header->order : format->order;
  if (fields == order && has_only_coordinates(line))
    header->value_fields = 0;
  else if (fields == order + 2 && cinch_is_complex(format->value_type))
    header->value_fields = 2;
  else if (fields == order + 2 && header->sizes_declared)
    return cinch_refuse_complex(source, source->line, format);
  if (header->sizes_declared) return CINCH_OK;
  header->order = fields - header->value_fields;
  header->line = source->line;
  if (header->value_fields == 2) CINCH_NOTE(source, "taking each line's last two fields as one complex value");
  return CINCH_OK;
}

cinch_status cinch_read_frostt(cinch_header *header, cinch_source *source, const cinch_format *format) {
  CINCH_TRY(cinch_refill_source(source)); /* so that the lines after the first are in the window too */
  const char *line = cinch_skip_blanks(source->next);
  if (!is_toolbox_word(line)) CINCH_TRY(cinch_open_table(source, format));
  CINCH_TRY(cinch_peek_data(source, &line));
  if (!line)
    return header->sizes_declared ? CINCH_OK : CINCH_REFUSE(source, 1, "the file is empty: no row has an entry");
  const bool header_may_follow = source->table.field_count == 0;
  if (header_may_follow && is_toolbox_word(line)) {
    CINCH_TRY(read_toolbox_header(header, source, line));
  } else if (cinch_find_non_number(line) == line && !cinch_is_digit(*line)) {
    return CINCH_REFUSE(source, source->line, "expected an entry, a size header or 'sptensor', but %s",
                        cinch_explain_field(line).text);
  } else if (header_may_follow && !header->sizes_declared && !cinch_find_non_number(line) &&
             starts_with_order(header, source, format)) {
    CINCH_TRY(read_order_and_sizes(header, source));
  }
  CINCH_TRY(cinch_peek_data(source, &line));
  return line && !header->array ? measure_entry(header, source, line, format) : CINCH_OK;
}
