/* Writes tensors as Matrix Market, .ttx or FROSTT text. */
#include "decimal.h"
#include "header.h"
#include "sink.h"
#include "value.h"
#include "walk.h"

#include <stdio.h>

enum { LINE_SIZE = (CINCH_MAX_ORDER + 2) * (CINCH_DECIMAL_SIZE + 1) };

typedef struct writer {
  cinch_sink sink;
  const cinch_tensor *tensor;
  int order; /* in the file; the tensor's own modes are followed by modes of size 1 */
  int64_t largest[CINCH_MAX_ORDER];
} writer;

static bool put_text(writer *w, const char *text) { return cinch_put(&w->sink, text, text + strlen(text)); }

static char *print_counts(char *text, const int64_t *counts, int count, int64_t plus) {
  for (int n = 0; n < count; n++) {
    text = cinch_print_integer(text, counts[n] + plus);
    *text++ = ' ';
  }
  return text;
}

static void put_counts(writer *w, const int64_t *counts, int count) {
  char line[LINE_SIZE];
  char *end = print_counts(line, counts, count, 0);
  end[-1] = '\n';
  cinch_put(&w->sink, line, end);
}

static bool put_line(writer *w, const int64_t *coordinates, int order, const void *value) {
  const int type = w->tensor->value_type;
  char line[LINE_SIZE];
  char *end = print_counts(line, coordinates, order, 1);
  for (int part = 0; part <= cinch_is_complex(type); part++) {
    end = cinch_is_integral(type) ? cinch_print_integer(end, cinch_load_integer(value, type))
                                  : cinch_print_real(end, cinch_load_part(value, type, part), cinch_is_single(type));
    *end++ = ' ';
  }
  end[-1] = '\n';
  return cinch_put(&w->sink, line, end);
}

static bool put_entry(void *context, const int64_t *coordinates, const void *value) {
  writer *w = context;
  return put_line(w, coordinates, w->order, value);
}

static void put_array(writer *w, const cinch_format *format) {
  const cinch_tensor *tensor = w->tensor;
  const size_t size = cinch_type_size(tensor->value_type);
  int64_t coordinates[CINCH_MAX_ORDER] = {0};
  for (int64_t left = cinch_stored_count(tensor); left > 0; left--) {
    if (!put_line(w, NULL, 0, cinch_item(tensor->vals, cinch_dense_position(format, tensor->dims, coordinates), size)))
      return;
    cinch_step_coordinates(coordinates, tensor->dims, tensor->order);
  }
}

static const char *field_name(int type) {
  if (cinch_is_complex(type)) return "complex";
  return cinch_is_integral(type) ? "integer" : "real";
}

static void put_matrix_market(writer *w) {
  const cinch_tensor *tensor = w->tensor;
  const cinch_format format = cinch_format_of(tensor);
  const bool array = cinch_is_dense(&format);
  char banner[LINE_SIZE];
  (void)snprintf(banner, sizeof banner, "%%%%MatrixMarket %s %s %s general\n", w->order == 2 ? "matrix" : "tensor",
                 array ? "array" : "coordinate", field_name(tensor->value_type));
  put_text(w, banner);
  int64_t counts[CINCH_MAX_ORDER + 1] = {0};
  for (int mode = 0; mode < w->order; mode++) counts[mode] = mode < tensor->order ? tensor->dims[mode] : 1;
  counts[w->order] = cinch_stored_count(tensor);
  put_counts(w, counts, w->order + !array);
  if (array)
    put_array(w, &format);
  else
    cinch_walk(tensor, put_entry, w);
}

static bool note_largest(void *context, const int64_t *coordinates, const void *value) {
  writer *w = context;
  (void)value;
  for (int mode = 0; mode < w->order; mode++)
    if (coordinates[mode] >= w->largest[mode]) w->largest[mode] = coordinates[mode] + 1;
  return true;
}

/* Not every program skips comments, so the sizes are written only where the entries would not show them. */
static void put_frostt(writer *w) {
  const cinch_tensor *tensor = w->tensor;
  cinch_walk(tensor, note_largest, w);
  const bool shown = cinch_stored_count(tensor) > 0 && !cinch_is_complex(tensor->value_type) &&
                     !memcmp(w->largest, tensor->dims, (size_t)w->order * sizeof *w->largest);
  if (!shown && w->order > 0) {
    put_text(w, CINCH_SIZES_COMMENT " ");
    put_counts(w, tensor->dims, w->order);
  }
  cinch_walk(tensor, put_entry, w);
}

cinch_status cinch_check_output_name(const char *path, int order, cinch_error *error) {
  if (cinch_has_ending(path, ".tns") || cinch_has_ending(path, ".ttx")) return CINCH_OK;
  if (!cinch_has_ending(path, ".mtx"))
    return CINCH_FAIL_AT(error, CINCH_WRONG_FORMAT, path, 0,
                         "the name must end with .mtx, .ttx or .tns, perhaps followed by .gz");
  if (order <= 2) return CINCH_OK;
  return CINCH_FAIL_AT(error, CINCH_WRONG_FORMAT, path, 0,
                       "a .mtx file cannot hold a tensor of order %d; use .tns or .ttx", order);
}

cinch_status cinch_write(const char *path, const cinch_tensor *tensor, cinch_error *error) {
  CINCH_TRY(cinch_check_output_name(path, tensor->order, error));
  CINCH_TRY(cinch_validate(tensor, error));
  writer w = {.tensor = tensor, .order = tensor->order};
  cinch_open_sink(&w.sink, path);
  if (cinch_has_ending(path, ".tns")) {
    put_frostt(&w);
  } else {
    if (w.order == 0 || cinch_has_ending(path, ".mtx")) w.order = 2;
    put_matrix_market(&w);
  }
  return cinch_close_sink(&w.sink, error);
}
