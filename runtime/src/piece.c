#include "piece.h"

#include "fields.h"
#include "value.h"

#include <math.h>

typedef struct parser {
  cinch_piece piece; /* a copy, so that threads write to no cache line in common */
  const cinch_entries *entries;
  const cinch_header *header;
  const cinch_source *source;
  size_t value_size;
  cinch_value one;
  int coordinate_fields;
  int64_t line;
  const char *line_begin;
} parser;

/* Records a fault of the current line, and gives NULL. */
#define FAULT(p, code, ...)                                                                                            \
  ((p)->piece.status = CINCH_FAIL_AT(&(p)->piece.error, code, (p)->source->path, (p)->line, __VA_ARGS__), NULL)

static const char *refuse_fields(parser *p) {
  const char *bad = cinch_find_non_number(p->line_begin);
  if (bad) return FAULT(p, CINCH_BAD_DATA, "%s", cinch_explain_field(bad).text);
  static const char *const values[] = {"no value", "a value", "a real and an imaginary part"};
  const int coordinates = p->coordinate_fields;
  const int found = cinch_count_fields(p->line_begin);
  const bool truncated = found < coordinates + p->header->value_fields && p->source->exhausted &&
                         cinch_next_line(p->line_begin) == p->source->end;
  return FAULT(p, CINCH_BAD_DATA, "%san entry has %d coordinate%s and %s, but the line has %d field%s",
               truncated ? "the file is truncated: " : "", coordinates, coordinates == 1 ? "" : "s",
               values[p->header->value_fields], found, found == 1 ? "" : "s");
}

/* Any spelling, with every check. */
static const char *parse_coordinate(parser *p, const char *field, int mode, int64_t *coordinate) {
  const char *end = cinch_scan_count(coordinate, field);
  if (!end && cinch_ends_data(*field)) return refuse_fields(p);
  if (!end) return FAULT(p, CINCH_BAD_DATA, "expected a coordinate, but %s", cinch_explain_field(field).text);
  const bool declared = p->header->sizes_declared;
  const int64_t limit = declared ? p->header->dims[mode] : cinch_index_limit(p->entries->index_type);
  if (*coordinate > limit && !declared)
    return FAULT(p, CINCH_OVERFLOW, "coordinate %" PRId64 " does not fit 32-bit indices; use the index type i64",
                 *coordinate);
  if (*coordinate > limit)
    return FAULT(p, CINCH_BAD_DATA, "coordinate %" PRId64 " in field %d is out of range: the size is %" PRId64,
                 *coordinate, mode + 1, limit);
  if (*coordinate == 0 && p->header->against_zero)
    return FAULT(p, CINCH_BAD_DATA, "coordinate 0 in field %d is out of range: %s", mode + 1, p->header->against_zero);
  cinch_extent *extent = &p->piece.extent;
  if (*coordinate == 0 && !extent->zero_line[mode]) extent->zero_line[mode] = p->line;
  if (*coordinate == limit && !extent->limit_line[mode]) extent->limit_line[mode] = p->line;
  if (*coordinate > extent->largest[mode]) extent->largest[mode] = *coordinate;
  return end;
}

/* A few plain digits, from 1 to the largest coordinate seen, need no more checks. Gives their end, or NULL. */
static inline const char *scan_known_coordinate(const parser *p, const char *field, int mode, int64_t *coordinate) {
  uint64_t plain = 0;
  const char *end = field + cinch_scan_eight(field, &plain);
  *coordinate = (int64_t)plain;
  return plain - 1 < (uint64_t)p->piece.extent.largest[mode] ? end : NULL;
}

static const char *parse_coordinates(parser *p, const char *text, int64_t *coordinates) {
  for (int mode = 0; mode < p->coordinate_fields; mode++) {
    const char *end = scan_known_coordinate(p, text, mode, &coordinates[mode]);
    if (!(end && cinch_ends_field(*end)) && !(end = parse_coordinate(p, text, mode, &coordinates[mode]))) return NULL;
    text = cinch_skip_blanks(end);
  }
  return text;
}

static bool store_decimal(cinch_value *value, int type, int part, const cinch_decimal *decimal) {
  if (type == CINCH_BOOL)
    return cinch_store_integer(value, type, decimal->kind != CINCH_FINITE || decimal->digits != 0);
  int64_t integer = 0;
  if (cinch_is_integral(type))
    return cinch_decimal_to_integer(decimal, &integer) && cinch_store_integer(value, type, integer);
  const double real = cinch_decimal_to_real(decimal, cinch_is_single(type));
  return (!isinf(real) || decimal->kind == CINCH_INFINITE) && cinch_store_part(value, type, part, real);
}

static const char *parse_part(parser *p, const char *field, int part, cinch_value *value) {
  const int type = p->entries->value_type;
  cinch_decimal decimal;
  const char *end = cinch_scan_field(&decimal, field);
  if (!end) return refuse_fields(p);
  if (store_decimal(value, type, part, &decimal)) return end;
  return FAULT(p, CINCH_WRONG_TYPE, "the value %s is %s the type %s", cinch_quote_field(field).text,
               cinch_is_integral(type) ? "not a whole number in the range of" : "too large for", cinch_type_name(type));
}

static inline void keep_entry(parser *p, const int64_t *coordinates, const cinch_value *value) {
  const cinch_read_options *options = p->source->options;
  if (options->parts > 1 && coordinates[options->part_mode] % options->parts != options->part) return;
  const cinch_entries *entries = p->entries;
  const int64_t slot = p->piece.first_slot + p->piece.kept++;
  const int order = p->coordinate_fields;
  const int index_type = entries->index_type;
  for (int mode = 0; mode < order; mode++)
    cinch_store_index(entries->crd[mode], index_type, slot, coordinates[mode] - 1);
  cinch_move_item(cinch_item(entries->vals, slot, p->value_size), value, p->value_size);
}

bool cinch_mirror_value(void *value, int type, cinch_symmetry symmetry) {
  if (symmetry == CINCH_HERMITIAN) cinch_conjugate_value(value, type);
  return symmetry != CINCH_SKEW || cinch_negate_value(value, type);
}

static const char *keep_mirror_image(parser *p, const int64_t *coordinates, cinch_value *value, const char *end) {
  const int type = p->entries->value_type;
  if (coordinates[0] == coordinates[1]) {
    if (p->header->symmetry != CINCH_SKEW || cinch_is_zero(value, type)) return end;
    return FAULT(p, CINCH_BAD_DATA, "a skew-symmetric matrix has only zeros on its diagonal");
  }
  p->piece.extent.above_diagonal |= coordinates[0] < coordinates[1];
  p->piece.extent.below_diagonal |= coordinates[0] > coordinates[1];
  if (!cinch_mirror_value(value, type, p->header->symmetry))
    return FAULT(p, CINCH_WRONG_TYPE, "the value's negative does not fit the type %s", cinch_type_name(type));
  const int64_t mirrored[CINCH_MAX_ORDER] = {coordinates[1], coordinates[0]};
  keep_entry(p, mirrored, value);
  return end;
}

static const char *parse_row(parser *p, const char *text, const int64_t *coordinates) {
  const int fields = cinch_count_fields(text);
  if (fields != p->header->row_length)
    return FAULT(p, CINCH_BAD_DATA, "a row has %d values, but the line has %d", p->header->row_length, fields);
  for (int column = 0; column < fields; column++) {
    cinch_value value = p->one;
    if (!(text = parse_part(p, text, 0, &value))) return NULL;
    text = cinch_skip_blanks(text);
    keep_entry(p, coordinates, &value);
  }
  return text;
}

/* Gives the end of the entry's fields, or NULL after a fault. */
static const char *parse_entry(parser *p, const char *text, int64_t *coordinates) {
  const cinch_header *header = p->header;
  if (p->piece.seen++ == p->piece.budget)
    return FAULT(p, CINCH_BAD_DATA, "the file has more %s than the %" PRId64 " that its header declares",
                 header->row_length > 0 ? "rows" : "entries", header->count);
  if (header->row_length > 0) return parse_row(p, text, coordinates);
  if (!(text = parse_coordinates(p, text, coordinates))) return NULL;
  cinch_value value = p->one;
  for (int part = 0; part < header->value_fields; part++) {
    if (!(text = parse_part(p, text, part, &value))) return NULL;
    text = cinch_skip_blanks(text);
  }
  if (!cinch_ends_data(*text)) return refuse_fields(p);
  keep_entry(p, coordinates, &value);
  return header->symmetry == CINCH_GENERAL || header->array ? text : keep_mirror_image(p, coordinates, &value, text);
}

static const char *pass_comment(parser *p, const char *text) {
  return cinch_is_failed_formula(text) ? FAULT(p, CINCH_BAD_DATA, CINCH_FAILED_FORMULA) : text;
}

/* ---- The usual file: a pattern or reals, read whole as f64 with i32 indices, one blank between fields ---- */

static bool is_usual(const parser *p) {
  const cinch_header *header = p->header;
  return p->entries->value_type == CINCH_F64 && p->entries->index_type == CINCH_I32 && p->source->options->parts <= 1 &&
         p->coordinate_fields > 0 && header->symmetry <= CINCH_SYMMETRIC;
}

/* Writes to `slot` without claiming it. Gives the next line, or NULL if this one has anything unusual. */
static inline const char *parse_usual_line(const parser *p, const cinch_entries *entries, bool pattern,
                                           const char *text, int64_t slot) {
  for (int mode = 0;;) {
    int64_t coordinate = 0;
    if (!(text = scan_known_coordinate(p, text, mode, &coordinate))) return NULL;
    ((int32_t *)entries->crd[mode])[slot] = (int32_t)coordinate - 1;
    if (++mode == entries->order && pattern) break;
    if (*text != ' ' && *text != '\t') return NULL;
    text++;
    if (mode == entries->order) break;
  }
  double value = 1;
  if (!pattern && !(text = cinch_scan_finite_double(&value, text))) return NULL;
  ((double *)entries->vals)[slot] = value;
  if (*text == '\n') return text + 1;
  return cinch_is_blank(text[0]) && text[1] == '\n' ? text + 2 : NULL;
}

/* Takes lines with fewer questions than parse_entry, and stops at the first that it must leave to it. */
static CINCH_NOT_INLINED const char *parse_usual_lines(parser *p, const char *text) {
  const cinch_entries *entries = p->entries;
  const bool pattern = p->header->value_fields == 0;
  const bool symmetric = p->header->symmetry == CINCH_SYMMETRIC;
  const char *end = p->piece.end;
  const int64_t allowed = p->piece.budget - p->piece.seen;
  int64_t slot = p->piece.first_slot + p->piece.kept;
  int64_t lines = 0;
  for (const char *next = NULL;
       text < end && lines < allowed && (next = parse_usual_line(p, entries, pattern, text, slot));
       text = next, lines++, slot++) {
    int32_t *rows = entries->crd[0];
    int32_t *columns = entries->crd[1];
    if (!symmetric || rows[slot] == columns[slot]) continue;
    p->piece.extent.above_diagonal |= rows[slot] < columns[slot];
    p->piece.extent.below_diagonal |= rows[slot] > columns[slot];
    rows[slot + 1] = columns[slot];
    columns[slot + 1] = rows[slot];
    ((double *)entries->vals)[slot + 1] = ((double *)entries->vals)[slot];
    slot++;
  }
  p->piece.kept = slot - p->piece.first_slot;
  p->piece.seen += lines;
  p->line += lines;
  return text;
}

void cinch_parse_piece(cinch_piece *piece, const cinch_entries *entries, const cinch_header *header,
                       const cinch_source *source) {
  parser p = {.piece = {.begin = piece->begin,
                        .end = piece->end,
                        .first_line = piece->first_line,
                        .first_slot = piece->first_slot,
                        .budget = piece->budget},
              .entries = entries,
              .header = header,
              .source = source,
              .value_size = cinch_type_size(entries->value_type),
              .coordinate_fields = header->array ? 0 : header->order,
              .line = piece->first_line};
  cinch_make_value(&p.one, entries->value_type, 1);
  int64_t coordinates[CINCH_MAX_ORDER] = {0};
  const bool usual = is_usual(&p);
  for (const char *text = p.piece.begin; text < p.piece.end; p.line++) {
    if (usual && (text = parse_usual_lines(&p, text)) == p.piece.end) break;
    p.line_begin = text = cinch_skip_blanks(text);
    if (!(text = cinch_ends_data(*text) ? pass_comment(&p, text) : parse_entry(&p, text, coordinates))) break;
    text = *text == '\n' ? text + 1 : cinch_next_line(text);
  }
  *piece = p.piece;
}
