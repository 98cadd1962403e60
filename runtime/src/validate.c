/* Checks a tensor level by level, so that no array is read before its length is known. */
#include "validate.h"

#include "walk.h"

static cinch_status check_positions(const cinch_tensor *tensor, int level, int64_t parents, cinch_error *error) {
  const void *pos = tensor->levels[level].pos;
  if (!pos) return CINCH_FAIL(error, CINCH_BAD_DATA, "level %d has no pos", level);
  if (cinch_load_index(pos, tensor->index_type, 0) != 0)
    return CINCH_FAIL(error, CINCH_BAD_DATA, "level %d: pos[0] is not 0; arrays are 0-based", level);
  for (int64_t at = 1; at <= parents; at++)
    if (cinch_load_index(pos, tensor->index_type, at) < cinch_load_index(pos, tensor->index_type, at - 1))
      return CINCH_FAIL(error, CINCH_BAD_DATA, "level %d: pos[%" PRId64 "] is less than the one before", level, at);
  return CINCH_OK;
}

static cinch_status check_range(const cinch_tensor *tensor, int level, int64_t count, cinch_error *error) {
  const cinch_level *stored = &tensor->levels[level];
  if (!stored->crd && count > 0) return CINCH_FAIL(error, CINCH_BAD_DATA, "level %d has no crd", level);
  if (count == 0) return CINCH_OK;
  const cinch_range range = cinch_find_range(stored->crd, tensor->index_type, count);
  if (range.least >= 0 && range.most < tensor->dims[stored->mode]) return CINCH_OK;
  for (int64_t at = 0; at < count; at++) {
    const int64_t coordinate = cinch_load_index(stored->crd, tensor->index_type, at);
    if (coordinate < 0 || coordinate >= tensor->dims[stored->mode])
      return CINCH_FAIL(error, CINCH_BAD_DATA, "level %d: crd[%" PRId64 "] is %" PRId64 ", but the size is %" PRId64,
                        level, at, coordinate, tensor->dims[stored->mode]);
  }
  return CINCH_OK;
}

/* Compares the coordinates at `at` with those before, over the levels `first` to `last`. */
static cinch_status check_step(const cinch_tensor *tensor, int first, int last, int64_t at, cinch_error *error) {
  const bool any_order = tensor->flags & CINCH_UNSORTED;
  for (int level = first; level <= last; level++) {
    const int64_t before = cinch_load_index(tensor->levels[level].crd, tensor->index_type, at - 1);
    const int64_t here = cinch_load_index(tensor->levels[level].crd, tensor->index_type, at);
    if (here > before || (here < before && any_order && level == tensor->order - 1)) return CINCH_OK;
    if (here < before)
      return CINCH_FAIL(error, CINCH_NOT_SORTED, "level %d: crd[%" PRId64 "] is less than the one before", level, at);
  }
  return CINCH_FAIL(error, CINCH_BAD_DATA, "level %d: crd[%" PRId64 "] is a duplicate", last, at);
}

static cinch_status check_sorted(const cinch_tensor *tensor, int first, int last, cinch_error *error) {
  const void *pos = tensor->levels[first].pos;
  const int64_t parents = cinch_count_positions(tensor, first);
  for (int64_t parent = 0; parent < parents; parent++) {
    const int64_t end = cinch_load_index(pos, tensor->index_type, parent + 1);
    for (int64_t at = cinch_load_index(pos, tensor->index_type, parent); at + 1 < end; at++)
      CINCH_TRY(check_step(tensor, first, last, at + 1, error));
  }
  return CINCH_OK;
}

static int compare_coordinates(const void *left, const void *right) {
  const int64_t a = *(const int64_t *)left;
  const int64_t b = *(const int64_t *)right;
  return (a > b) - (a < b);
}

/* In an unsorted row, duplicates need not be neighbours. `copy` has room for the last level. */
static cinch_status check_distinct(const cinch_tensor *tensor, int64_t *copy, cinch_error *error) {
  const int last = tensor->order - 1;
  const int64_t count = cinch_stored_count(tensor);
  for (int64_t at = 0; at < count; at++) copy[at] = cinch_load_index(tensor->levels[last].crd, tensor->index_type, at);
  for (int64_t row = 0, begin = 0, end = 0; begin < count; row++, begin = end) {
    end = cinch_row_end(tensor, row, begin);
    qsort(copy + begin, (size_t)(end - begin), sizeof *copy, compare_coordinates);
    for (int64_t at = begin + 1; at < end; at++)
      if (copy[at] == copy[at - 1])
        return CINCH_FAIL(error, CINCH_BAD_DATA, "level %d: the row from crd[%" PRId64 "] has a duplicate of %" PRId64,
                          last, begin, copy[at]);
  }
  return CINCH_OK;
}

cinch_status cinch_check_arrays(const cinch_tensor *tensor, cinch_error *error) {
  const cinch_format format = cinch_format_of(tensor);
  CINCH_TRY(cinch_check_format(&format, error));
  CINCH_TRY(cinch_check_dims(tensor->dims, &format, error));
  int64_t positions = 1;
  for (int level = 0; level < tensor->order; level++) {
    const int kind = tensor->levels[level].kind;
    if (cinch_has_pos(kind, level)) CINCH_TRY(check_positions(tensor, level, positions, error));
    positions = cinch_count_positions(tensor, level + 1);
    if (positions < 0) return CINCH_FAIL(error, CINCH_OVERFLOW, "level %d has more than 2^63 positions", level);
    if (kind != CINCH_DENSE) CINCH_TRY(check_range(tensor, level, positions, error));
  }
  return tensor->vals || positions == 0 ? CINCH_OK : CINCH_FAIL(error, CINCH_BAD_DATA, "the tensor has no vals");
}

cinch_status cinch_check_neighbours(const cinch_tensor *tensor, cinch_error *error) {
  for (int level = 0; level < tensor->order; level++) {
    if (tensor->levels[level].kind == CINCH_COO) return check_sorted(tensor, 0, tensor->order - 1, error);
    if (tensor->levels[level].kind == CINCH_COMPRESSED) CINCH_TRY(check_sorted(tensor, level, level, error));
  }
  return CINCH_OK;
}

cinch_status cinch_validate(const cinch_tensor *tensor, cinch_error *error) {
  CINCH_TRY(cinch_check_arrays(tensor, error));
  CINCH_TRY(cinch_check_neighbours(tensor, error));
  if (!(tensor->flags & CINCH_UNSORTED) || !cinch_has_sparse_rows(tensor)) return CINCH_OK;
  int64_t *copy = cinch_resize(NULL, cinch_stored_count(tensor), sizeof *copy);
  const cinch_status status = copy ? check_distinct(tensor, copy, error) : CINCH_OUT_OF_MEMORY(error);
  free(copy);
  return status;
}
