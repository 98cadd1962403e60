#include "levels.h"

enum { BATCH = 1 << 12, PARALLEL_COUNT = 1 << 16 };

typedef struct builder {
  cinch_tensor *tensor;
  cinch_entries *entries;
  cinch_error *error;
  size_t value_size;
  int join;
  /* For each entry, the first level in which it differs from the one before: the order, for a duplicate. */
  uint8_t *opens;
  int64_t distinct[CINCH_MAX_ORDER + 1];  /* coordinates down to each level, after 1 for the root */
  int64_t positions[CINCH_MAX_ORDER + 1]; /* of the root, then of each level */
} builder;

static void mark_differences(uint8_t *restrict opens, const void *crd, int type, int level, int64_t begin,
                             int64_t end) {
  for (int64_t at = begin > 0 ? begin : 1; at < end; at++)
    opens[at] = cinch_load_index(crd, type, at) != cinch_load_index(crd, type, at - 1) ? (uint8_t)level : opens[at];
}

static void find_openings(builder *b) {
  const cinch_tensor *tensor = b->tensor;
  const int64_t count = b->entries->count;
  int64_t distinct[CINCH_MAX_ORDER] = {0};
  CINCH_OMP(omp parallel for reduction(+ : distinct) if (count >= PARALLEL_COUNT))
  for (int64_t begin = 0; begin < count; begin += BATCH) {
    const int length = count - begin < BATCH ? (int)(count - begin) : BATCH;
    uint8_t *opens = b->opens + begin;
    memset(opens, tensor->order, (size_t)length);
    if (begin == 0) opens[0] = 0;
    for (int level = tensor->order - 1; level >= 0; level--)
      mark_differences(b->opens, b->entries->crd[tensor->levels[level].mode], tensor->index_type, level, begin,
                       begin + length);
    for (uint8_t level = 0; level < tensor->order; level++) {
      uint16_t opened = 0;
      for (int at = 0; at < length; at++) opened += opens[at] <= level;
      distinct[level] += opened;
    }
  }
  b->distinct[0] = count > 0;
  memcpy(b->distinct + 1, distinct, sizeof distinct);
}

static cinch_status join_duplicates(builder *b) {
  cinch_entries *entries = b->entries;
  const int type = entries->index_type;
  int64_t last = 0;
  for (int64_t at = 1; at < entries->count; at++) {
    const void *value = cinch_item(entries->vals, at, b->value_size);
    if (b->opens[at] == entries->order) {
      if (cinch_join_value(cinch_item(entries->vals, last, b->value_size), value, entries->value_type, b->join))
        continue;
      return CINCH_FAIL(b->error, CINCH_OVERFLOW, "the sum of duplicate entries does not fit the type %s",
                        cinch_type_name(entries->value_type));
    }
    b->opens[++last] = b->opens[at];
    for (int mode = 0; mode < entries->order; mode++)
      cinch_store_index(entries->crd[mode], type, last, cinch_load_index(entries->crd[mode], type, at));
    cinch_move_item(cinch_item(entries->vals, last, b->value_size), value, b->value_size);
  }
  entries->count = last + 1;
  return CINCH_OK;
}

static cinch_status count_positions(builder *b) {
  const cinch_tensor *tensor = b->tensor;
  b->positions[0] = 1;
  for (int level = 0; level < tensor->order; level++) {
    const cinch_level *stored = &tensor->levels[level];
    int64_t positions = b->distinct[stored->kind == CINCH_COO ? tensor->order : level + 1];
    if (stored->kind == CINCH_DENSE)
      positions = cinch_multiply(b->positions[level], tensor->dims[stored->mode]);
    else if (positions > cinch_index_limit(tensor->index_type))
      return CINCH_FAIL(b->error, CINCH_OVERFLOW,
                        "%" PRId64 " entries do not fit 32-bit indices; use the index type i64", positions);
    if (positions < 0 || positions == INT64_MAX)
      return CINCH_FAIL(b->error, CINCH_OVERFLOW, "the dense levels have too many positions; use compressed levels");
    b->positions[level + 1] = positions;
  }
  return CINCH_OK;
}

static bool has_dense_values(const cinch_tensor *tensor) {
  return tensor->order == 0 || tensor->levels[tensor->order - 1].kind == CINCH_DENSE;
}

static cinch_status allocate_zeros(const builder *b, void **array, int64_t count, size_t size) {
  *array = (uint64_t)count <= SIZE_MAX / 2 / size ? calloc(count > 0 ? (size_t)count : 1, size) : NULL;
  if (*array) return CINCH_OK;
  return CINCH_FAIL(b->error, CINCH_NO_MEMORY,
                    "out of memory for %" PRId64 " positions; compressed levels need room only for the entries", count);
}

static cinch_status allocate_arrays(const builder *b, const cinch_value *fill) {
  static const unsigned char zeros[sizeof *fill];
  cinch_tensor *tensor = b->tensor;
  for (int level = 0; level < tensor->order; level++)
    if (cinch_has_pos(tensor->levels[level].kind, level))
      CINCH_TRY(
          allocate_zeros(b, &tensor->levels[level].pos, b->positions[level] + 1, cinch_type_size(tensor->index_type)));
  if (!has_dense_values(tensor)) return CINCH_OK;
  const int64_t count = b->positions[tensor->order];
  CINCH_TRY(allocate_zeros(b, &tensor->vals, count, b->value_size));
  if (!memcmp(fill, zeros, b->value_size)) return CINCH_OK;
  for (int64_t at = 0; at < count; at++)
    cinch_move_item(cinch_item(tensor->vals, at, b->value_size), fill, b->value_size);
  return CINCH_OK;
}

/* Lets `parent`, and the empty ones between it and `*done`, begin at `position`. */
static inline void begin_parent(void *pos, int type, int64_t *done, int64_t parent, int64_t position) {
  while (*done < parent) cinch_store_index(pos, type, ++*done, position);
}

/* Writes each `pos`, and compacts the list's coordinates in place. A compressed last level is right as it stands, so
 * only entries that open an earlier level take any work. */
static void place_entries(const builder *b) {
  const cinch_tensor *tensor = b->tensor;
  const cinch_entries *entries = b->entries;
  const int type = tensor->index_type;
  const int last = tensor->order - 1;
  const bool dense_values = has_dense_values(tensor);
  int64_t current[CINCH_MAX_ORDER + 1] = {0};
  int64_t used[CINCH_MAX_ORDER] = {0};
  int64_t done[CINCH_MAX_ORDER] = {0};
  for (int64_t at = 0; at < entries->count; at++) {
    if (b->opens[at] == last && !dense_values) continue;
    for (int level = b->opens[at]; level <= last; level++) {
      const cinch_level *stored = &tensor->levels[level];
      const int64_t coordinate = cinch_load_index(entries->crd[stored->mode], type, at);
      if (stored->kind == CINCH_DENSE) {
        current[level + 1] = current[level] * tensor->dims[stored->mode] + coordinate;
        continue;
      }
      current[level + 1] = level == last ? at : used[level]++;
      cinch_store_index(entries->crd[stored->mode], type, current[level + 1], coordinate);
      begin_parent(stored->pos, type, &done[level], current[level], current[level + 1]);
    }
    if (dense_values)
      cinch_move_item(cinch_item(tensor->vals, current[last + 1], b->value_size),
                      cinch_item(entries->vals, at, b->value_size), b->value_size);
  }
  for (int level = 0; level <= last; level++)
    if (tensor->levels[level].pos)
      begin_parent(tensor->levels[level].pos, type, &done[level], b->positions[level], b->positions[level + 1]);
}

static void *take_array(void **array, int64_t count, size_t size) {
  void *taken = cinch_shrink(*array, count, size);
  *array = NULL;
  return taken;
}

static cinch_status build(builder *b, const cinch_value *fill) {
  cinch_tensor *tensor = b->tensor;
  find_openings(b);
  if (b->distinct[tensor->order] < b->entries->count) CINCH_TRY(join_duplicates(b));
  CINCH_TRY(count_positions(b));
  CINCH_TRY(allocate_arrays(b, fill));
  if (tensor->levels[0].kind == CINCH_COO)
    cinch_store_index(tensor->levels[0].pos, tensor->index_type, 1, b->entries->count);
  else
    place_entries(b);
  for (int level = 0; level < tensor->order; level++) {
    cinch_level *stored = &tensor->levels[level];
    if (stored->kind != CINCH_DENSE)
      stored->crd =
          take_array(&b->entries->crd[stored->mode], b->positions[level + 1], cinch_type_size(tensor->index_type));
  }
  if (!has_dense_values(tensor)) tensor->vals = take_array(&b->entries->vals, b->entries->count, b->value_size);
  return CINCH_OK;
}

cinch_status cinch_build_levels(cinch_tensor *tensor, cinch_entries *entries, const cinch_value *fill, int join,
                                cinch_error *error) {
  builder b = {.tensor = tensor,
               .entries = entries,
               .error = error,
               .value_size = cinch_type_size(tensor->value_type),
               .join = join,
               .opens = cinch_resize(NULL, entries->count, 1)};
  const cinch_status status = b.opens ? build(&b, fill) : CINCH_OUT_OF_MEMORY(error);
  free(b.opens);
  return status;
}
