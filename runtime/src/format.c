/* Storage formats and types: their names, sizes and rules. */
#include "common.h"

static const struct {
  const char *name;
  size_t size;
} types[] = {[CINCH_F64] = {"f64", 8},   [CINCH_F32] = {"f32", 4}, [CINCH_I64] = {"i64", 8},   [CINCH_I32] = {"i32", 4},
             [CINCH_BOOL] = {"bool", 1}, [CINCH_C64] = {"c64", 8}, [CINCH_C128] = {"c128", 16}};

size_t cinch_type_size(int type) { return type >= CINCH_F64 && type <= CINCH_C128 ? types[type].size : 0; }

const char *cinch_type_name(int type) { return types[type].name; }

static cinch_status check_order(int order, cinch_error *error) {
  if (order >= 0 && order <= CINCH_MAX_ORDER) return CINCH_OK;
  return CINCH_FAIL(error, CINCH_WRONG_FORMAT, "the order is %d, but must be from 0 to %d", order, CINCH_MAX_ORDER);
}

cinch_status cinch_check_types(const cinch_format *format, cinch_error *error) {
  CINCH_TRY(check_order(format->order, error));
  if (cinch_type_size(format->value_type) == 0)
    return CINCH_FAIL(error, CINCH_WRONG_TYPE, "%d is not a value type", format->value_type);
  if (format->index_type != CINCH_I32 && format->index_type != CINCH_I64)
    return CINCH_FAIL(error, CINCH_WRONG_TYPE, "the index type must be CINCH_I32 or CINCH_I64");
  return CINCH_OK;
}

cinch_status cinch_check_format(const cinch_format *format, cinch_error *error) {
  CINCH_TRY(cinch_check_types(format, error));
  bool stored[CINCH_MAX_ORDER] = {false};
  for (int level = 0; level < format->order; level++) {
    const int kind = format->kinds[level];
    const int mode = format->modes[level];
    if (kind < CINCH_DENSE || kind > CINCH_COO)
      return CINCH_FAIL(error, CINCH_WRONG_FORMAT, "level %d has the unknown kind %d", level, kind);
    if ((kind == CINCH_COO) != (format->kinds[0] == CINCH_COO))
      return CINCH_FAIL(error, CINCH_WRONG_FORMAT, "either every level is COO or none is");
    if (mode < 0 || mode >= format->order || stored[mode])
      return CINCH_FAIL(error, CINCH_WRONG_FORMAT, "the levels must store each mode from 0 to %d once",
                        format->order - 1);
    stored[mode] = true;
  }
  return CINCH_OK;
}

cinch_status cinch_check_dims(const int64_t *dims, const cinch_format *format, cinch_error *error) {
  for (int mode = 0; mode < format->order; mode++) {
    if (dims[mode] < 0) return CINCH_FAIL(error, CINCH_WRONG_SHAPE, "mode %d has a negative size", mode);
    if (dims[mode] > cinch_index_limit(format->index_type))
      return CINCH_FAIL(error, CINCH_OVERFLOW,
                        "the size %" PRId64 " does not fit 32-bit indices; use the index type i64", dims[mode]);
  }
  return CINCH_OK;
}

bool cinch_is_dense(const cinch_format *format) {
  for (int level = 0; level < format->order; level++)
    if (format->kinds[level] != CINCH_DENSE) return false;
  return true;
}

int64_t cinch_dense_position(const cinch_format *format, const int64_t *dims, const int64_t *coordinates) {
  int64_t position = 0;
  for (int level = 0; level < format->order; level++)
    position = position * dims[format->modes[level]] + coordinates[format->modes[level]];
  return position;
}

cinch_format cinch_format_of(const cinch_tensor *tensor) {
  cinch_format format = {.order = tensor->order, .value_type = tensor->value_type, .index_type = tensor->index_type};
  for (int level = 0; level < tensor->order && level < CINCH_MAX_ORDER; level++) {
    format.kinds[level] = tensor->levels[level].kind;
    format.modes[level] = tensor->levels[level].mode;
  }
  return format;
}

static bool parse_kinds(cinch_format *format, const char *begin, const char *end) {
  static const struct {
    const char *name;
    int first, rest;
    bool matrix, by_column;
  } named[] = {{"dense", CINCH_DENSE, CINCH_DENSE, false, false},
               {"csf", CINCH_COMPRESSED, CINCH_COMPRESSED, false, false},
               {"coo", CINCH_COO, CINCH_COO, false, false},
               {"csr", CINCH_DENSE, CINCH_COMPRESSED, true, false},
               {"csc", CINCH_DENSE, CINCH_COMPRESSED, true, true},
               {"dcsr", CINCH_COMPRESSED, CINCH_COMPRESSED, true, false},
               {"dcsc", CINCH_COMPRESSED, CINCH_COMPRESSED, true, true}};
  for (size_t n = 0; n < sizeof named / sizeof *named; n++) {
    if (!cinch_is_word(begin, end, named[n].name)) continue;
    for (int level = 0; level < format->order; level++) {
      format->kinds[level] = level == 0 ? named[n].first : named[n].rest;
      format->modes[level] = named[n].by_column ? 1 - level : level;
    }
    return !named[n].matrix || format->order == 2;
  }
  if (end - begin != format->order) return false;
  for (int level = 0; level < format->order; level++, begin++) {
    const bool dense = cinch_is_word(begin, begin + 1, "d");
    if (!dense && !cinch_is_word(begin, begin + 1, "s")) return false;
    format->kinds[level] = dense ? CINCH_DENSE : CINCH_COMPRESSED;
    format->modes[level] = level;
  }
  return true;
}

/* `text` is empty, or a colon and then the modes with commas between them. */
static bool parse_modes(cinch_format *format, const char *text) {
  if (!*text) return true;
  for (int level = 0; level < format->order; level++) {
    if (*text++ != (level == 0 ? ':' : ',')) return false;
    text += strspn(text, " ");
    if (*text < '0' || *text > '9') return false;
    format->modes[level] = *text++ - '0';
  }
  return !*text;
}

cinch_status cinch_parse_format(cinch_format *format, const char *text, int order, cinch_error *error) {
  CINCH_TRY(check_order(order, error));
  cinch_format parsed = {.order = order, .value_type = CINCH_F64, .index_type = CINCH_I32};
  const char *colon = text + strcspn(text, ":");
  if (cinch_is_word(text, colon, "bsr") || cinch_is_word(text, colon, "bcsr"))
    return CINCH_FAIL(error, CINCH_WRONG_FORMAT,
                      "a matrix of blocks is a tensor of order 4 in the format dsdd: the block's row and column, then "
                      "the row and column inside it");
  if (!parse_kinds(&parsed, text, colon) || !parse_modes(&parsed, colon))
    return CINCH_FAIL(error, CINCH_WRONG_FORMAT,
                      "'%.60s' is not a format of order %d; use dense, csf, coo, a matrix's csr, csc, dcsr or dcsc, or "
                      "one d or s for each level, and perhaps the modes, as in ds:1,0",
                      text, order);
  CINCH_TRY(cinch_check_format(&parsed, error));
  *format = parsed;
  return CINCH_OK;
}
