/* Sorts the last level of an unsorted tensor with qsort, as the paper does. */
#include "validate.h"
#include "value.h"
#include "walk.h"

enum { PARALLEL_COUNT = 1 << 14 };

/* What sorting came upon, as bits. */
enum { NO_ROOM = 1, SUSPECT = 2 };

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

static int sort_row(const cinch_tensor *tensor, int64_t begin, int64_t end, row_buffer *buffer) {
  void *crd = tensor->levels[tensor->order - 1].crd;
  if (end - begin < 2) return 0;
  if (end - begin > buffer->capacity) {
    item *larger = cinch_resize(buffer->items, end - begin, sizeof *larger);
    if (!larger) return NO_ROOM;
    *buffer = (row_buffer){larger, end - begin};
  }
  const size_t size = cinch_type_size(tensor->value_type);
  for (int64_t at = begin; at < end; at++) {
    buffer->items[at - begin].coordinate = cinch_load_index(crd, tensor->index_type, at);
    cinch_move_item(&buffer->items[at - begin].value, cinch_item(tensor->vals, at, size), size);
  }
  qsort(buffer->items, (size_t)(end - begin), sizeof(item), compare_items);
  int found = 0;
  for (int64_t at = begin; at < end; at++) {
    if (at > begin && buffer->items[at - begin].coordinate == buffer->items[at - begin - 1].coordinate) found = SUSPECT;
    cinch_store_index(crd, tensor->index_type, at, buffer->items[at - begin].coordinate);
    cinch_move_item(cinch_item(tensor->vals, at, size), &buffer->items[at - begin].value, size);
  }
  return found;
}

static int sort_compressed_rows(const cinch_tensor *tensor) {
  const void *pos = tensor->levels[tensor->order - 1].pos;
  const int64_t rows = cinch_count_positions(tensor, tensor->order - 1);
  int found = 0;
  CINCH_OMP(omp parallel reduction(| : found) if (cinch_stored_count(tensor) >= PARALLEL_COUNT))
  {
    row_buffer buffer = {NULL, 0};
    CINCH_OMP(omp for schedule(dynamic, 64))
    for (int64_t row = 0; row < rows; row++)
      found |= sort_row(tensor, cinch_load_index(pos, tensor->index_type, row),
                        cinch_load_index(pos, tensor->index_type, row + 1), &buffer);
    free(buffer.items);
  }
  return found;
}

static int sort_coo_rows(const cinch_tensor *tensor) {
  const int64_t count = cinch_stored_count(tensor);
  row_buffer buffer = {NULL, 0};
  int found = 0;
  for (int64_t row = 0, begin = 0, end = 0; begin < count; row++, begin = end) {
    end = cinch_row_end(tensor, row, begin);
    found |= sort_row(tensor, begin, end, &buffer);
  }
  free(buffer.items);
  return found;
}

cinch_status cinch_sort_rows(cinch_tensor *tensor, cinch_error *error) {
  CINCH_TRY(cinch_check_arrays(tensor, error));
  int found = 0;
  if (cinch_has_sparse_rows(tensor))
    found = tensor->levels[0].kind == CINCH_COO ? sort_coo_rows(tensor) : sort_compressed_rows(tensor);
  if (found & NO_ROOM) return CINCH_OUT_OF_MEMORY(error);
  /* Sorting rows neither mends nor sees the levels above them. */
  for (int level = 0; level < tensor->order - 1; level++)
    if (tensor->levels[level].kind != CINCH_DENSE) found |= SUSPECT;
  const cinch_status status = found ? cinch_check_neighbours(tensor, error) : CINCH_OK;
  tensor->flags = status == CINCH_OK ? tensor->flags & ~(unsigned)CINCH_UNSORTED : tensor->flags | CINCH_UNSORTED;
  return status;
}
