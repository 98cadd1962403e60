/* Sorts the last level of an unsorted tensor with qsort, as the paper does. */
#include "value.h"
#include "walk.h"

enum { PARALLEL_COUNT = 1 << 14 };

typedef struct item {
  int64_t coordinate;
  cinch_value value;
} item;

typedef struct row_buffer {
  item *items;
  int64_t capacity;
} row_buffer;

static int compare_items(const void *left, const void *right) {
  const int64_t a = ((const item *)left)->coordinate;
  const int64_t b = ((const item *)right)->coordinate;
  return (a > b) - (a < b);
}

static bool sort_row(const cinch_tensor *tensor, int64_t begin, int64_t end, row_buffer *buffer) {
  if (end - begin < 2) return true;
  if (end - begin > buffer->capacity) {
    item *larger = cinch_resize(buffer->items, end - begin, sizeof *larger);
    if (!larger) return false;
    *buffer = (row_buffer){larger, end - begin};
  }
  void *crd = tensor->levels[tensor->order - 1].crd;
  const size_t size = cinch_type_size(tensor->value_type);
  for (int64_t at = begin; at < end; at++) {
    buffer->items[at - begin].coordinate = cinch_load_index(crd, tensor->index_type, at);
    cinch_move_item(&buffer->items[at - begin].value, cinch_item(tensor->vals, at, size), size);
  }
  qsort(buffer->items, (size_t)(end - begin), sizeof(item), compare_items);
  for (int64_t at = begin; at < end; at++) {
    cinch_store_index(crd, tensor->index_type, at, buffer->items[at - begin].coordinate);
    cinch_move_item(cinch_item(tensor->vals, at, size), &buffer->items[at - begin].value, size);
  }
  return true;
}

static bool sort_compressed_rows(const cinch_tensor *tensor) {
  const void *pos = tensor->levels[tensor->order - 1].pos;
  const int64_t rows = cinch_count_positions(tensor, tensor->order - 1);
  int failures = 0;
  CINCH_OMP(omp parallel reduction(+ : failures) if (cinch_stored_count(tensor) >= PARALLEL_COUNT))
  {
    row_buffer buffer = {NULL, 0};
    CINCH_OMP(omp for schedule(dynamic, 64))
    for (int64_t row = 0; row < rows; row++)
      failures |= !sort_row(tensor, cinch_load_index(pos, tensor->index_type, row),
                            cinch_load_index(pos, tensor->index_type, row + 1), &buffer);
    free(buffer.items);
  }
  return failures == 0;
}

static bool in_same_row(const cinch_tensor *tensor, int64_t a, int64_t b) {
  for (int level = 0; level < tensor->order - 1; level++) {
    const void *crd = tensor->levels[level].crd;
    if (cinch_load_index(crd, tensor->index_type, a) != cinch_load_index(crd, tensor->index_type, b)) return false;
  }
  return true;
}

static bool sort_coo_rows(const cinch_tensor *tensor) {
  const int64_t count = cinch_stored_count(tensor);
  row_buffer buffer = {NULL, 0};
  bool sorted = true;
  for (int64_t begin = 0, end = 0; begin < count && sorted; begin = end) {
    while (end < count && in_same_row(tensor, begin, end)) end++;
    sorted = sort_row(tensor, begin, end, &buffer);
  }
  free(buffer.items);
  return sorted;
}

cinch_status cinch_sort_rows(cinch_tensor *tensor, cinch_error *error) {
  const cinch_format format = cinch_format_of(tensor);
  CINCH_TRY(cinch_check_format(&format, error));
  const int kind = format.order > 0 ? format.kinds[format.order - 1] : CINCH_DENSE;
  if (kind == CINCH_COMPRESSED && !sort_compressed_rows(tensor)) return CINCH_OUT_OF_MEMORY(error);
  if (kind == CINCH_COO && !sort_coo_rows(tensor)) return CINCH_OUT_OF_MEMORY(error);
  tensor->flags &= ~(unsigned)CINCH_UNSORTED;
  return CINCH_OK;
}
