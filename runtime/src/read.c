/* Reads files, then settles what only the whole of them shows: their bases, their sizes and their orders. */
#include "bases.h"
#include "body.h"
#include "value.h"

/* An array with a symmetry holds the columns of its lower triangle. */
static cinch_status complete_triangle(cinch_entries *entries, const cinch_header *header, const cinch_source *source) {
  const int64_t n = entries->dims[0];
  const size_t size = cinch_type_size(entries->value_type);
  const bool skew = header->symmetry == CINCH_SKEW;
  if (!cinch_resize_entries(entries, n * n)) return cinch_source_out_of_memory(source);
  for (int64_t column = n - 1; column >= 0; column--) { /* backwards, so that nothing is overwritten before it moves */
    const int64_t length = n - column - skew;
    entries->count -= length;
    memmove(cinch_item(entries->vals, (column + 1) * n - length, size), cinch_item(entries->vals, entries->count, size),
            (size_t)length * size);
  }
  entries->count = n * n;
  for (int64_t column = 0; column < n; column++) {
    if (skew) memset(cinch_item(entries->vals, column * n + column, size), 0, size);
    for (int64_t row = column + 1; row < n; row++) {
      void *image = cinch_item(entries->vals, row * n + column, size);
      cinch_move_item(image, cinch_item(entries->vals, column * n + row, size), size);
      if (!cinch_mirror_value(image, entries->value_type, header->symmetry))
        return CINCH_REFUSE(source, 0, "a value's negative does not fit the type %s",
                            cinch_type_name(entries->value_type));
    }
  }
  return CINCH_OK;
}

/* Turns values that were read row by row into columns. */
static cinch_status transpose_rows(cinch_entries *entries, const cinch_source *source) {
  const size_t size = cinch_type_size(entries->value_type);
  void *columns = cinch_resize(NULL, entries->count, size);
  if (!columns) return cinch_source_out_of_memory(source);
  for (int64_t row = 0, at = 0; row < entries->dims[0]; row++)
    for (int64_t column = 0; column < entries->dims[1]; column++)
      cinch_move_item(cinch_item(columns, column * entries->dims[0] + row, size), cinch_item(entries->vals, at++, size),
                      size);
  free(entries->vals);
  entries->vals = columns;
  return CINCH_OK;
}

static cinch_status check_part(const cinch_header *header, const cinch_source *source) {
  const cinch_read_options *options = source->options;
  if (options->parts < 0 || options->part < 0 || (options->part > 0 && options->part >= options->parts))
    return CINCH_FAIL_AT(source->error, CINCH_WRONG_SHAPE, source->path, 0, "there is no part %d of %d", options->part,
                         options->parts);
  if (options->parts > 1 && (options->part_mode < 0 || options->part_mode >= header->order))
    return CINCH_FAIL_AT(source->error, CINCH_WRONG_SHAPE, source->path, 0, "there is no mode %d to split",
                         options->part_mode);
  if (options->parts > 1 && header->array)
    return CINCH_FAIL_AT(source->error, CINCH_WRONG_FORMAT, source->path, 0,
                         "an array cannot be read in parts; use the coordinate format");
  return CINCH_OK;
}

static bool has_size_one(const cinch_reading *file, int mode) {
  if (file->header.sizes_declared) return file->header.dims[mode] == 1;
  const bool from_zero = file->extent.zero_line[mode] || file->header.base == CINCH_BASE_ZERO;
  return file->extent.largest[mode] + from_zero == 1;
}

static void drop_item(void *array, int at, size_t size) {
  memmove(cinch_item(array, at, size), cinch_item(array, at + 1, size), (size_t)(CINCH_MAX_ORDER - 1 - at) * size);
  memset(cinch_item(array, CINCH_MAX_ORDER - 1, size), 0, size);
}

/* Marks modes of size 1, last first, until the rest make the tensor's order. False if there are too few. */
static bool choose_modes(cinch_reading *file) {
  int kept = file->input->format.order;
  for (int mode = file->header.order - 1; mode >= 0; mode--) {
    file->dropped[mode] = mode >= kept && has_size_one(file, mode);
    if (file->dropped[mode]) continue;
    if (kept-- == 0) return false;
    file->indices[mode] = file->input->indices[kept];
    file->sizes[mode] = file->input->sizes[kept];
  }
  return true;
}

static void tell_oddities(const cinch_reading *file, const cinch_source *source) {
  const cinch_header *header = &file->header;
  if (header->value_fields == 0 && !header->matrix_market)
    CINCH_NOTE(source, "the lines have no value column, so each entry is 1");
  if (header->lookalike > 0 && header->lookalike == file->extent.lines)
    CINCH_NOTE(source, "the first two lines are read as entries; if they are a header, leave out its entry count");
  if (file->extent.above_diagonal && file->extent.below_diagonal)
    CINCH_NOTE(source,
               "the banner claims a symmetry, yet there are entries on both sides of the diagonal; each is "
               "mirrored, so a pair that is given twice is %s",
               file->input->join == CINCH_JOIN_SUM ? "summed" : "joined");
}

static cinch_status read_source(cinch_reading *file, cinch_source *source) {
  const cinch_format *format = &file->input->format;
  cinch_header *header = &file->header;
  cinch_entries *entries = &file->entries;
  CINCH_TRY(cinch_read_header(header, source, format));
  CINCH_TRY(check_part(header, source));
  CINCH_TRY(cinch_state_base(header, source, file->input->base));
  *entries = (cinch_entries){.order = header->order,
                             .value_type = format->value_type,
                             .index_type = format->index_type,
                             .sizes_declared = header->sizes_declared,
                             .full = header->array};
  memcpy(entries->dims, header->dims, sizeof entries->dims);
  CINCH_TRY(cinch_read_body(entries, &file->extent, header, source));
  CINCH_TRY(cinch_check_decimal_marks(source));
  if (header->array && header->symmetry != CINCH_GENERAL) CINCH_TRY(complete_triangle(entries, header, source));
  if (header->row_length > 0) CINCH_TRY(transpose_rows(entries, source));
  if (!choose_modes(file)) return cinch_refuse_order(header, source, format);
  tell_oddities(file, source);
  return CINCH_OK;
}

static cinch_status read_file(cinch_reading *file, cinch_error *error) {
  CINCH_TRY(cinch_check_types(&file->input->format, error));
  cinch_source source;
  cinch_status status = cinch_open_source(&source, file->input->path, &file->input->options, error);
  if (status == CINCH_OK) status = read_source(file, &source);
  cinch_close_source(&source);
  return status;
}

/* Coordinates were stored as if they counted from 1. */
static void settle_modes(cinch_reading *file) {
  cinch_entries *entries = &file->entries;
  for (int mode = entries->order - 1; mode >= 0; mode--) {
    const bool from_zero = file->bases[mode] == CINCH_BASE_ZERO;
    if (!entries->sizes_declared) entries->dims[mode] = file->extent.largest[mode] + from_zero;
    void *crd = entries->crd[mode];
    for (int64_t at = 0; at < entries->count && from_zero; at++)
      cinch_store_index(crd, entries->index_type, at, cinch_load_index(crd, entries->index_type, at) + 1);
    if (!file->dropped[mode]) continue;
    free(crd);
    drop_item(entries->crd, mode, sizeof *entries->crd);
    drop_item(entries->dims, mode, sizeof *entries->dims);
    entries->order--;
  }
}

cinch_status cinch_read_inputs(cinch_entries *lists, const cinch_input *inputs, int count, cinch_error *error) {
  cinch_reading *files = cinch_resize(NULL, count, sizeof *files);
  if (!files) return CINCH_OUT_OF_MEMORY(error);
  for (int n = 0; n < count; n++) files[n] = (cinch_reading){.input = &inputs[n]};
  cinch_status status = CINCH_OK;
  for (int n = 0; n < count && status == CINCH_OK; n++) status = read_file(&files[n], error);
  if (status == CINCH_OK) status = cinch_infer_bases(files, count, error);
  for (int n = 0; n < count; n++) {
    if (status == CINCH_OK) {
      settle_modes(&files[n]);
      lists[n] = files[n].entries;
    } else {
      cinch_free_entries(&files[n].entries);
    }
  }
  free(files);
  return status;
}

cinch_status cinch_read_input(cinch_tensor *tensor, const cinch_input *input, cinch_error *error) {
  cinch_entries entries;
  CINCH_TRY(cinch_check_format(&input->format, error));
  CINCH_TRY(cinch_check_join(input->join, input->format.value_type, error));
  CINCH_TRY(cinch_read_inputs(&entries, input, 1, error));
  const cinch_status status = cinch_pack_joining(tensor, &entries, &input->format, input->join, error);
  if (status != CINCH_OK) cinch_blame_file(error, input->path, 0);
  return status;
}

static cinch_input plain_input(const char *path, const cinch_format *format, const cinch_read_options *options) {
  cinch_input input = {.path = path, .format = *format};
  if (options) input.options = *options;
  return input;
}

cinch_status cinch_read_entries(cinch_entries *entries, const char *path, const cinch_format *format,
                                const cinch_read_options *options, cinch_error *error) {
  const cinch_input input = plain_input(path, format, options);
  return cinch_read_inputs(entries, &input, 1, error);
}

cinch_status cinch_read(cinch_tensor *tensor, const char *path, const cinch_format *format,
                        const cinch_read_options *options, cinch_error *error) {
  const cinch_input input = plain_input(path, format, options);
  return cinch_read_input(tensor, &input, error);
}
