/* Reads a file, then settles what only the whole of it shows: its base, its sizes and its order. */
#include "body.h"
#include "value.h"

#include <stdio.h>

/* Only a 0 shows that a mode counts from 0. The other modes follow it if declared sizes allow that; with no sizes to go
 * by, each mode is judged alone. */
static cinch_status infer_bases(bool *zero_based, const cinch_extent *extent, const cinch_header *header,
                                const cinch_source *source) {
  bool any = false;
  bool all_alike = header->sizes_declared;
  for (int mode = 0; mode < header->order; mode++) {
    if (extent->zero_line[mode] && extent->limit_line[mode])
      return CINCH_REFUSE(source, extent->limit_line[mode],
                          "coordinate %" PRId64 " in field %d is out of range, since line %" PRId64
                          " shows that the field counts from 0",
                          extent->largest[mode], mode + 1, extent->zero_line[mode]);
    any |= extent->zero_line[mode] != 0;
    all_alike &= !extent->limit_line[mode];
  }
  if (!any) return CINCH_OK;
  char others[4 * CINCH_MAX_ORDER] = "";
  int used = 0;
  for (int mode = 0; mode < header->order; mode++) {
    zero_based[mode] = all_alike || extent->zero_line[mode];
    if (!zero_based[mode])
      used += snprintf(others + used, sizeof others - (size_t)used, "%s%d", used ? ", " : "", mode + 1);
  }
  if (!used)
    cinch_note(source, "a coordinate is 0, so the file is read as 0-based");
  else
    cinch_note(source, "fields that hold a 0 are read as 0-based, and the others (%s) as 1-based%s", others,
               header->sizes_declared ? "" : "; if all are 0-based, add a size header");
  return CINCH_OK;
}

static cinch_status settle_sizes(cinch_entries *entries, const cinch_extent *extent, const cinch_header *header,
                                 const cinch_source *source) {
  bool zero_based[CINCH_MAX_ORDER] = {false};
  CINCH_TRY(infer_bases(zero_based, extent, header, source));
  for (int mode = 0; mode < entries->order; mode++) {
    entries->dims[mode] = header->sizes_declared ? header->dims[mode] : extent->largest[mode] + zero_based[mode];
    void *crd = entries->crd[mode];
    for (int64_t at = 0; at < entries->count && zero_based[mode]; at++)
      cinch_store_index(crd, entries->index_type, at, cinch_load_index(crd, entries->index_type, at) + 1);
  }
  return CINCH_OK;
}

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

/* Drops modes of size 1, last first, until the order is `order`. False if there are too few. */
static bool squeeze(cinch_entries *entries, int order) {
  for (int mode = entries->order - 1; mode >= 0 && entries->order > order; mode--) {
    if (entries->dims[mode] != 1) continue;
    free(entries->crd[mode]);
    entries->order--;
    for (int later = mode; later < entries->order; later++) {
      entries->crd[later] = entries->crd[later + 1];
      entries->dims[later] = entries->dims[later + 1];
    }
    entries->crd[entries->order] = NULL;
    entries->dims[entries->order] = 0;
  }
  return entries->order == order;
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

static cinch_status read_source(cinch_entries *entries, cinch_source *source, const cinch_format *format) {
  cinch_header header;
  CINCH_TRY(cinch_read_header(&header, source, format));
  CINCH_TRY(check_part(&header, source));
  *entries = (cinch_entries){.order = header.order,
                             .value_type = format->value_type,
                             .index_type = format->index_type,
                             .sizes_declared = header.sizes_declared,
                             .full = header.array};
  cinch_extent extent = {.above_diagonal = false};
  CINCH_TRY(cinch_read_body(entries, &extent, &header, source));
  CINCH_TRY(settle_sizes(entries, &extent, &header, source));
  if (header.array && header.symmetry != CINCH_GENERAL) CINCH_TRY(complete_triangle(entries, &header, source));
  if (extent.above_diagonal && extent.below_diagonal)
    cinch_note(source, "the banner claims a symmetry, yet there are entries on both sides of the diagonal; each is "
                       "mirrored, so a pair that is given twice is summed");
  return squeeze(entries, format->order) ? CINCH_OK : cinch_refuse_order(&header, source, format);
}

cinch_status cinch_read_entries(cinch_entries *entries, const char *path, const cinch_format *format,
                                const cinch_read_options *options, cinch_error *error) {
  static const cinch_read_options defaults = {0};
  CINCH_TRY(cinch_check_types(format, error));
  cinch_source source;
  cinch_entries list = {0};
  cinch_status status = cinch_open_source(&source, path, options ? options : &defaults, error);
  if (status == CINCH_OK) status = read_source(&list, &source, format);
  cinch_close_source(&source);
  if (status == CINCH_OK)
    *entries = list;
  else
    cinch_free_entries(&list);
  return status;
}

cinch_status cinch_read(cinch_tensor *tensor, const char *path, const cinch_format *format,
                        const cinch_read_options *options, cinch_error *error) {
  cinch_entries entries;
  CINCH_TRY(cinch_check_format(format, error));
  CINCH_TRY(cinch_read_entries(&entries, path, format, options, error));
  const cinch_status status = cinch_pack_and_free(tensor, &entries, format, error);
  if (status != CINCH_OK) cinch_blame_file(error, path, 0);
  return status;
}
