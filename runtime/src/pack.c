/* Builds a tensor from a list of entries. The sorted list's own arrays become the tensor's wherever they can. */
#include "sort.h"
#include "value.h"

typedef struct packer {
  cinch_tensor tensor;
  cinch_entries *entries;
  const cinch_format *format;
  cinch_error *error;
  cinch_value fill;
  size_t value_size;
  int64_t positions[CINCH_MAX_ORDER + 1]; /* of the root, then of each level */
} packer;

static cinch_status check_coordinates(const cinch_entries *entries, int mode, cinch_error *error) {
  for (int64_t at = 0; at < entries->count; at++) {
    const int64_t coordinate = cinch_load_index(entries->crd[mode], entries->index_type, at);
    if (coordinate < 0 || coordinate >= entries->dims[mode])
      return CINCH_FAIL(error, CINCH_WRONG_SHAPE,
                        "entry %" PRId64 " has the 0-based coordinate %" PRId64 " in mode %d, whose size is %" PRId64,
                        at, coordinate, mode, entries->dims[mode]);
  }
  return CINCH_OK;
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
  for (int mode = 0; mode < entries->order && !entries->full; mode++)
    CINCH_TRY(check_coordinates(entries, mode, error));
  return CINCH_OK;
}

/* ---- Full lists ---- */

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

/* ---- Sorted lists ---- */

/* Loads an entry's coordinates, by level, over those of the one before. Returns the first level that it opens a new
 * position in, which is the order for a duplicate. */
static inline int load_entry(const packer *p, int64_t at, int64_t *coordinates) {
  const cinch_format *format = p->format;
  int first = format->order;
  for (int level = format->order - 1; level >= 0; level--) {
    const int64_t coordinate = cinch_load_index(p->entries->crd[format->modes[level]], format->index_type, at);
    first = coordinate != coordinates[level] ? level : first;
    coordinates[level] = coordinate;
  }
  return first < format->order && format->kinds[0] == CINCH_COO ? 0 : first;
}

static cinch_status count_positions(packer *p) {
  const cinch_format *format = p->format;
  int64_t opened[CINCH_MAX_ORDER + 1] = {0};
  int64_t coordinates[CINCH_MAX_ORDER] = {-1};
  for (int64_t at = 0; at < p->entries->count; at++) opened[load_entry(p, at, coordinates)]++;
  int64_t distinct = 0;
  p->positions[0] = 1;
  for (int level = 0; level < format->order; level++) {
    distinct += opened[level];
    const bool dense = format->kinds[level] == CINCH_DENSE;
    p->positions[level + 1] =
        dense ? cinch_multiply(p->positions[level], p->entries->dims[format->modes[level]]) : distinct;
    if (p->positions[level + 1] < 0 || p->positions[level + 1] == INT64_MAX)
      return CINCH_FAIL(p->error, CINCH_OVERFLOW, "the dense levels have too many positions; use compressed levels");
    if (!dense && distinct > cinch_index_limit(format->index_type))
      return CINCH_FAIL(p->error, CINCH_OVERFLOW,
                        "%" PRId64 " entries do not fit 32-bit indices; use the index type i64", distinct);
  }
  return CINCH_OK;
}

static bool has_dense_values(const cinch_format *format) {
  return format->order == 0 || format->kinds[format->order - 1] == CINCH_DENSE;
}

static cinch_status allocate_zeros(const packer *p, void **array, int64_t count, size_t size) {
  *array = (uint64_t)count <= SIZE_MAX / 2 / size ? calloc(count > 0 ? (size_t)count : 1, size) : NULL;
  if (*array) return CINCH_OK;
  return CINCH_FAIL(p->error, CINCH_NO_MEMORY,
                    "out of memory for %" PRId64 " positions; compressed levels need room only for the entries", count);
}

static cinch_status allocate_arrays(packer *p) {
  const cinch_format *format = p->format;
  for (int level = 0; level < format->order; level++)
    if (cinch_has_pos(format->kinds[level], level))
      CINCH_TRY(allocate_zeros(p, &p->tensor.levels[level].pos, p->positions[level] + 1,
                               cinch_type_size(format->index_type)));
  if (!has_dense_values(format)) return CINCH_OK;
  const int64_t count = p->positions[format->order];
  CINCH_TRY(allocate_zeros(p, &p->tensor.vals, count, p->value_size));
  for (int64_t at = 0; at < count && format->fill != 0; at++)
    cinch_move_item(cinch_item(p->tensor.vals, at, p->value_size), &p->fill, p->value_size);
  return CINCH_OK;
}

/* Compacts the list's arrays in place, and leaves in `pos` the end of each parent that has children. */
static cinch_status place_entries(packer *p) {
  const cinch_format *format = p->format;
  const cinch_entries *entries = p->entries;
  void *vals = has_dense_values(format) ? p->tensor.vals : entries->vals;
  int64_t coordinates[CINCH_MAX_ORDER] = {-1};
  int64_t current[CINCH_MAX_ORDER + 1] = {0};
  int64_t used[CINCH_MAX_ORDER] = {0};
  for (int64_t at = 0; at < entries->count; at++) {
    const int first = load_entry(p, at, coordinates);
    for (int level = first; level < format->order; level++) {
      const int mode = format->modes[level];
      void *pos = p->tensor.levels[level].pos;
      if (format->kinds[level] == CINCH_DENSE) {
        current[level + 1] = current[level] * entries->dims[mode] + coordinates[level];
        continue;
      }
      current[level + 1] = used[level]++;
      cinch_store_index(entries->crd[mode], format->index_type, current[level + 1], coordinates[level]);
      if (pos) cinch_store_index(pos, format->index_type, current[level] + 1, used[level]);
    }
    void *to = cinch_item(vals, current[format->order], p->value_size);
    const void *from = cinch_item(entries->vals, at, p->value_size);
    if (first < format->order || at == 0)
      cinch_move_item(to, from, p->value_size);
    else if (!cinch_add_value(to, from, format->value_type))
      return CINCH_FAIL(p->error, CINCH_OVERFLOW, "the sum of duplicate entries does not fit the type %s",
                        cinch_type_name(format->value_type));
  }
  return CINCH_OK;
}

static void close_empty_parents(void *pos, int index_type, int64_t parents) {
  int64_t end = 0;
  for (int64_t parent = 1; parent <= parents; parent++) {
    const int64_t own = cinch_load_index(pos, index_type, parent);
    if (own < end)
      cinch_store_index(pos, index_type, parent, end);
    else
      end = own;
  }
}

static void *take_array(void **array, int64_t count, size_t size) {
  void *taken = cinch_shrink(*array, count, size);
  *array = NULL;
  return taken;
}

static cinch_status pack_sorted(packer *p) {
  const cinch_format *format = p->format;
  CINCH_TRY(count_positions(p));
  CINCH_TRY(allocate_arrays(p));
  CINCH_TRY(place_entries(p));
  for (int level = 0; level < format->order; level++) {
    cinch_level *stored = &p->tensor.levels[level];
    if (stored->pos) close_empty_parents(stored->pos, format->index_type, p->positions[level]);
    if (stored->kind != CINCH_DENSE)
      stored->crd =
          take_array(&p->entries->crd[stored->mode], p->positions[level + 1], cinch_type_size(format->index_type));
  }
  if (!has_dense_values(format))
    p->tensor.vals = take_array(&p->entries->vals, p->positions[format->order], p->value_size);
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
  return pack_sorted(p);
}

/* Uses up the checked `entries`, but leaves what remains of them for the caller to free. */
static cinch_status pack_checked(cinch_tensor *tensor, cinch_entries *entries, const cinch_format *format,
                                 cinch_error *error) {
  packer p = {.tensor = {.order = format->order,
                         .value_type = format->value_type,
                         .index_type = format->index_type,
                         .flags = CINCH_OWNS_PATTERN | CINCH_OWNS_VALUES},
              .entries = entries,
              .format = format,
              .error = error,
              .value_size = cinch_type_size(format->value_type)};
  const cinch_status status = build(&p);
  if (status == CINCH_OK)
    *tensor = p.tensor;
  else
    cinch_free(&p.tensor);
  return status;
}

cinch_status cinch_pack_and_free(cinch_tensor *tensor, cinch_entries *entries, const cinch_format *format,
                                 cinch_error *error) {
  cinch_status status = check_entries(entries, format, error);
  if (status == CINCH_OK) status = pack_checked(tensor, entries, format, error);
  cinch_free_entries(entries);
  return status;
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
  if (status == CINCH_OK) status = pack_checked(tensor, &copy, format, error);
  cinch_free_entries(&copy);
  return status;
}
