/* Packs a list of entries: checks it, gives a full one coordinates, sorts it and builds the levels. */
#include "levels.h"
#include "sort.h"

typedef struct packer {
  cinch_tensor tensor;
  cinch_entries *entries;
  const cinch_format *format;
  cinch_error *error;
  cinch_value fill;
  size_t value_size;
  int join;
} packer;

static cinch_status check_coordinates(const cinch_entries *entries, int mode, cinch_error *error) {
  const cinch_range range = cinch_find_range(entries->crd[mode], entries->index_type, entries->count);
  if (range.least >= 0 && range.most < entries->dims[mode]) return CINCH_OK;
  return CINCH_FAIL(error, CINCH_WRONG_SHAPE,
                    "an entry has the 0-based coordinate %" PRId64 " in mode %d, whose size is %" PRId64,
                    range.least < 0 ? range.least : range.most, mode, entries->dims[mode]);
}

static cinch_status check_entries(const cinch_entries *entries, const cinch_format *format, cinch_error *error) {
  CINCH_TRY(cinch_check_format(format, error));
  if (entries->order != format->order)
    return CINCH_FAIL(error, CINCH_WRONG_FORMAT, "the entries have order %d, but the format has order %d",
                      entries->order, format->order);
  if (entries->value_type != format->value_type || entries->index_type != format->index_type)
    return CINCH_FAIL(error, CINCH_WRONG_TYPE, "the entries and the format differ in value type or index type");
  CINCH_TRY(cinch_check_dims(entries->dims, format, error));
  if (entries->count < 0 || (entries->full && entries->count != cinch_volume(entries->dims, entries->order)))
    return CINCH_FAIL(error, CINCH_WRONG_SHAPE, "the count %" PRId64 " does not suit the sizes", entries->count);
  bool missing = !entries->vals;
  for (int mode = 0; mode < entries->order && !entries->full; mode++) missing |= !entries->crd[mode];
  if (missing && entries->count > 0) return CINCH_FAIL(error, CINCH_BAD_DATA, "an array of the entries is NULL");
  for (int mode = 0; mode < entries->order && !entries->full && entries->count > 0; mode++)
    CINCH_TRY(check_coordinates(entries, mode, error));
  return CINCH_OK;
}

static cinch_status transpose_full_list(packer *p) {
  const cinch_entries *entries = p->entries;
  p->tensor.vals = cinch_resize(NULL, entries->count, p->value_size);
  if (!p->tensor.vals) return CINCH_OUT_OF_MEMORY(p->error);
  int64_t coordinates[CINCH_MAX_ORDER] = {0};
  for (int64_t at = 0; at < entries->count; at++) {
    const int64_t position = cinch_dense_position(p->format, entries->dims, coordinates);
    cinch_move_item(cinch_item(p->tensor.vals, position, p->value_size), cinch_item(entries->vals, at, p->value_size),
                    p->value_size);
    cinch_step_coordinates(coordinates, entries->dims, entries->order);
  }
  return CINCH_OK;
}

static bool is_fill(const packer *p, int64_t at) {
  return !memcmp(cinch_item(p->entries->vals, at, p->value_size), &p->fill, p->value_size);
}

/* Gives coordinates to the values that differ from the fill, and drops the rest. */
static cinch_status thin_full_list(packer *p) {
  cinch_entries *entries = p->entries;
  int64_t kept = 0;
  for (int64_t at = 0; at < entries->count; at++) kept += !is_fill(p, at);
  for (int mode = 0; mode < entries->order; mode++) {
    entries->crd[mode] = cinch_resize(NULL, kept, cinch_type_size(entries->index_type));
    if (!entries->crd[mode]) return CINCH_OUT_OF_MEMORY(p->error);
  }
  int64_t coordinates[CINCH_MAX_ORDER] = {0};
  for (int64_t at = 0, to = 0; to < kept; at++, cinch_step_coordinates(coordinates, entries->dims, entries->order)) {
    if (is_fill(p, at)) continue;
    for (int mode = 0; mode < entries->order; mode++)
      cinch_store_index(entries->crd[mode], entries->index_type, to, coordinates[mode]);
    cinch_move_item(cinch_item(entries->vals, to++, p->value_size), cinch_item(entries->vals, at, p->value_size),
                    p->value_size);
  }
  entries->full = 0;
  entries->count = kept;
  return CINCH_OK;
}

static cinch_status build(packer *p) {
  const cinch_format *format = p->format;
  cinch_entries *entries = p->entries;
  if (!cinch_make_value(&p->fill, format->value_type, format->fill))
    return CINCH_FAIL(p->error, CINCH_WRONG_TYPE, "the fill does not fit the type %s",
                      cinch_type_name(format->value_type));
  for (int level = 0; level < format->order; level++) {
    p->tensor.dims[level] = entries->dims[level];
    p->tensor.levels[level] = (cinch_level){.kind = format->kinds[level], .mode = format->modes[level]};
  }
  if (entries->full && cinch_is_dense(format)) return transpose_full_list(p);
  if (entries->full) CINCH_TRY(thin_full_list(p));
  if (!cinch_resize_entries(entries, entries->count) || !cinch_sort_entries(entries, format->modes))
    return CINCH_OUT_OF_MEMORY(p->error);
  return cinch_build_levels(&p->tensor, entries, &p->fill, p->join, p->error);
}

/* Uses up the checked `entries`, but leaves what remains of them for the caller to free. */
static cinch_status pack_checked(cinch_tensor *tensor, cinch_entries *entries, const cinch_format *format, int join,
                                 cinch_error *error) {
  packer p = {.tensor = {.order = format->order,
                         .value_type = format->value_type,
                         .index_type = format->index_type,
                         .flags = CINCH_OWNS_PATTERN | CINCH_OWNS_VALUES},
              .entries = entries,
              .format = format,
              .error = error,
              .value_size = cinch_type_size(format->value_type),
              .join = join};
  const cinch_status status = build(&p);
  if (status == CINCH_OK)
    *tensor = p.tensor;
  else
    cinch_free(&p.tensor);
  return status;
}

cinch_status cinch_pack_joining(cinch_tensor *tensor, cinch_entries *entries, const cinch_format *format, int join,
                                cinch_error *error) {
  cinch_status status = check_entries(entries, format, error);
  if (status == CINCH_OK) status = cinch_check_join(join, format->value_type, error);
  if (status == CINCH_OK) status = pack_checked(tensor, entries, format, join, error);
  cinch_free_entries(entries);
  return status;
}

cinch_status cinch_pack_and_free(cinch_tensor *tensor, cinch_entries *entries, const cinch_format *format,
                                 cinch_error *error) {
  return cinch_pack_joining(tensor, entries, format, CINCH_JOIN_SUM, error);
}

cinch_status cinch_pack(cinch_tensor *tensor, const cinch_entries *entries, const cinch_format *format,
                        cinch_error *error) {
  CINCH_TRY(check_entries(entries, format, error));
  cinch_entries copy = *entries;
  memset(copy.crd, 0, sizeof copy.crd);
  copy.vals = NULL;
  cinch_status status = cinch_resize_entries(&copy, copy.count) ? CINCH_OK : CINCH_OUT_OF_MEMORY(error);
  if (status == CINCH_OK && copy.count > 0) {
    for (int mode = 0; mode < copy.order && !copy.full; mode++)
      memcpy(copy.crd[mode], entries->crd[mode], (size_t)copy.count * cinch_type_size(copy.index_type));
    memcpy(copy.vals, entries->vals, (size_t)copy.count * cinch_type_size(copy.value_type));
  }
  if (status == CINCH_OK) status = pack_checked(tensor, &copy, format, CINCH_JOIN_SUM, error);
  cinch_free_entries(&copy);
  return status;
}
