/* Holds a kernel's arguments to what it was compiled for. */
#pragma once

#include "validate.h"

#if CINCH_WITH_INDEX64
#define CINCH_INDEX_TYPE CINCH_I64
#else
#define CINCH_INDEX_TYPE CINCH_I32
#endif

typedef struct cinch_layout {
  int value_type;
  const char *kinds;
  int modes[CINCH_MAX_ORDER], ranges[CINCH_MAX_ORDER];
} cinch_layout;

/* What a kernel expects the result to hold on entry. */
enum { CINCH_EMPTY, CINCH_FILLED, CINCH_FILLED_IN_ANY_ORDER };

static inline int cinch_kind_of(char letter) {
  return letter == 'd' ? CINCH_DENSE : letter == 's' ? CINCH_COMPRESSED : CINCH_COO;
}

/* How many positions the first `depth` levels span: negative if that overflows, or an array is missing. */
static int64_t cinch_positions(const cinch_tensor *tensor, int depth) {
  int64_t count = 1;
  for (int l = 0; l < depth && count >= 0; l++) {
    const cinch_level *level = &tensor->levels[l];
    const int64_t size = tensor->dims[level->mode];
    if (level->kind == CINCH_DENSE) count = size && count > INT64_MAX / 32 / size ? -1 : count * size;
    if (level->kind == CINCH_COMPRESSED || (level->kind == CINCH_COO && l == 0))
      count = level->pos ? ((const cinch_index *)level->pos)[count] : -1;
    if (level->kind != CINCH_DENSE && count > 0 && !level->crd) count = -1;
  }
  return count;
}

/* Checks one tensor, and takes from it the sizes that are still -1. */
static cinch_status cinch_check_tensor(const cinch_layout *layout, const cinch_tensor *tensor, int64_t *sizes) {
  const int dense = layout->kinds[strspn(layout->kinds, "d")] == 0;
  if (!tensor || tensor->order != (int)strlen(layout->kinds)) return CINCH_WRONG_FORMAT;
  if (tensor->value_type != layout->value_type || (!dense && tensor->index_type != CINCH_INDEX_TYPE))
    return CINCH_WRONG_TYPE;
  for (int l = 0; l < tensor->order; l++) {
    const int mode = layout->modes[l];
    int64_t *size = &sizes[layout->ranges[mode]];
    if (tensor->levels[l].kind != cinch_kind_of(layout->kinds[l]) || tensor->levels[l].mode != mode)
      return CINCH_WRONG_FORMAT;
    if (tensor->dims[mode] < 0 || (*size >= 0 && *size != tensor->dims[mode])) return CINCH_WRONG_SHAPE;
    *size = tensor->dims[mode];
  }
  const int64_t count = cinch_positions(tensor, tensor->order);
  if (count < 0 && dense) return CINCH_OVERFLOW;
  return count < 0 || (count > 0 && !tensor->vals) ? CINCH_WRONG_FORMAT : CINCH_OK;
}

static inline uintptr_t cinch_values_end(const cinch_tensor *tensor) {
  static const unsigned char widths[] = {0, 8, 4, 8, 4, 1, 8, 16};
  return (uintptr_t)tensor->vals + (uintptr_t)cinch_positions(tensor, tensor->order) * widths[tensor->value_type];
}

/* Whether writing or freeing the result would change the operand. */
static int cinch_aliases(const cinch_tensor *result, int fits, const cinch_tensor *operand) {
  const uintptr_t first = (uintptr_t)result->vals, last = fits ? cinch_values_end(result) : first + 1;
  for (int l = 0; l < result->order && (result->flags & CINCH_OWNS_PATTERN); l++)
    for (int m = 0; m < operand->order; m++)
      if (operand->levels[m].kind != CINCH_DENSE && operand->levels[m].crd &&
          operand->levels[m].crd == result->levels[l].crd)
        return 1;
  return first < last && first < cinch_values_end(operand) && (uintptr_t)operand->vals < last;
}

/* Checks tensors[first..count), which follow the results. */
static cinch_status cinch_check_operands(const cinch_layout *layouts, const cinch_tensor *const *tensors, int first,
                                         int count, int64_t *sizes) {
  for (int r = 0; r < first; r++)
    if (!tensors[r]) return CINCH_WRONG_FORMAT;
  for (int t = first; t < count; t++) {
    for (int r = 0; r < first; r++)
      if (tensors[t] == tensors[r]) return CINCH_ALIASED;
    cinch_status status = cinch_check_tensor(&layouts[t], tensors[t], sizes);
    if (status == CINCH_OK)
      status = tensors[t]->flags & CINCH_UNSORTED ? CINCH_NOT_SORTED : cinch_check_pattern(tensors[t]);
    if (status != CINCH_OK) return status;
  }
  return CINCH_OK;
}

/* Describes a tensor that is yet to be made. The sizes that are still -1 are taken from `dims`. */
static cinch_status cinch_describe(const cinch_layout *layout, const int64_t *dims, int64_t *sizes,
                                   cinch_tensor *shape) {
  *shape = (cinch_tensor){.value_type = layout->value_type, .index_type = CINCH_INDEX_TYPE};
  for (int l = 0; layout->kinds[l]; shape->order = ++l) {
    const int mode = layout->modes[l];
    int64_t *size = &sizes[layout->ranges[mode]];
    if (*size < 0 && (*size = dims[mode]) < 0) return CINCH_WRONG_SHAPE;
    if (layout->kinds[l] != 'd' && *size > CINCH_INDEX_MAX) return CINCH_OVERFLOW;
    shape->dims[mode] = *size;
    shape->levels[l] = (cinch_level){cinch_kind_of(layout->kinds[l]), mode, NULL, NULL};
  }
  return CINCH_OK;
}

/* Checks a result against the operands, and describes the result-to-be in `shape`, with its own `vals` if they fit. */
static cinch_status cinch_check_result(const cinch_layout *layout, const cinch_tensor *result, int expected,
                                       const cinch_tensor *const *operands, int count, int64_t *sizes,
                                       cinch_tensor *shape) {
  const cinch_status described = cinch_describe(layout, result->dims, sizes, shape);
  if (described != CINCH_OK || (!result->vals && expected == CINCH_EMPTY)) return described;
  if (!result->vals && !result->value_type) return CINCH_NOT_ASSEMBLED;
  const cinch_status fit = cinch_check_tensor(layout, result, sizes);
  if (fit != CINCH_OK && (expected != CINCH_EMPTY || !(result->flags & CINCH_OWNS_VALUES))) return fit;
  if (expected == CINCH_FILLED && (result->flags & CINCH_UNSORTED)) return CINCH_NOT_SORTED;
  for (int t = 0; t < count; t++)
    if (cinch_aliases(result, fit == CINCH_OK, operands[t])) return CINCH_ALIASED;
  if (fit == CINCH_OK) shape->vals = result->vals;
  if (expected != CINCH_EMPTY) return cinch_check_pattern(result);
  return CINCH_OK;
}

/* Checks the result, tensors[0], and the operands, and finds the sizes. */
static cinch_status cinch_check(const cinch_layout *layouts, const cinch_tensor *const *tensors, int count,
                                int expected, int64_t *sizes, cinch_tensor *shape) {
  const cinch_status status = cinch_check_operands(layouts, tensors, 1, count, sizes);
  if (status != CINCH_OK) return status;
  return cinch_check_result(layouts, tensors[0], expected, tensors + 1, count - 1, sizes, shape);
}

static inline void cinch_flag_unsorted(cinch_tensor *shape) { shape->flags |= CINCH_UNSORTED; }

/* One more than the entries that the sparse operands store. */
static inline double cinch_entries(const cinch_tensor *const *tensors, int count) {
  double entries = 1;
  for (int t = 0; t < count; t++) {
    int sparse = 0;
    for (int l = 0; l < tensors[t]->order; l++) sparse |= tensors[t]->levels[l].kind != CINCH_DENSE;
    if (sparse) entries += (double)cinch_positions(tensors[t], tensors[t]->order);
  }
  return entries;
}
