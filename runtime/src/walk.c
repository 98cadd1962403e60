#include "walk.h"

typedef struct walker {
  const cinch_tensor *tensor;
  cinch_visitor *visit;
  void *context;
  size_t value_size;
  int64_t coordinates[CINCH_MAX_ORDER];
} walker;

static bool walk_under(walker *w, int level, int64_t parent) {
  const cinch_tensor *tensor = w->tensor;
  if (level == tensor->order)
    return w->visit(w->context, w->coordinates, cinch_item(tensor->vals, parent, w->value_size));
  const cinch_level *stored = &tensor->levels[level];
  const bool dense = stored->kind == CINCH_DENSE;
  const int64_t width = dense ? tensor->dims[stored->mode] : 1;
  const bool listed = cinch_has_pos(stored->kind, level);
  const int64_t begin = listed ? cinch_load_index(stored->pos, tensor->index_type, parent) : parent * width;
  const int64_t end = listed ? cinch_load_index(stored->pos, tensor->index_type, parent + 1) : begin + width;
  for (int64_t at = begin; at < end; at++) {
    w->coordinates[stored->mode] = dense ? at - begin : cinch_load_index(stored->crd, tensor->index_type, at);
    if (!walk_under(w, level + 1, at)) return false;
  }
  return true;
}

bool cinch_walk(const cinch_tensor *tensor, cinch_visitor *visit, void *context) {
  walker w = {.tensor = tensor, .visit = visit, .context = context, .value_size = cinch_type_size(tensor->value_type)};
  return cinch_stored_count(tensor) == 0 || walk_under(&w, 0, 0);
}

int64_t cinch_count_positions(const cinch_tensor *tensor, int levels) {
  int64_t positions = 1;
  for (int level = 0; level < levels; level++) {
    const cinch_level *stored = &tensor->levels[level];
    if (stored->kind == CINCH_DENSE) positions = cinch_multiply(positions, tensor->dims[stored->mode]);
    if (cinch_has_pos(stored->kind, level)) positions = cinch_load_index(stored->pos, tensor->index_type, positions);
  }
  return positions;
}

int64_t cinch_stored_count(const cinch_tensor *tensor) {
  return tensor->value_type ? cinch_count_positions(tensor, tensor->order) : 0;
}

static bool in_same_row(const cinch_tensor *tensor, int64_t a, int64_t b) {
  for (int level = 0; level < tensor->order - 1; level++) {
    const void *crd = tensor->levels[level].crd;
    if (cinch_load_index(crd, tensor->index_type, a) != cinch_load_index(crd, tensor->index_type, b)) return false;
  }
  return true;
}

int64_t cinch_row_end(const cinch_tensor *tensor, int64_t row, int64_t begin) {
  const cinch_level *last = &tensor->levels[tensor->order - 1];
  if (last->kind == CINCH_COMPRESSED) return cinch_load_index(last->pos, tensor->index_type, row + 1);
  const int64_t count = cinch_load_index(tensor->levels[0].pos, tensor->index_type, 1);
  int64_t end = begin;
  while (end < count && in_same_row(tensor, begin, end)) end++;
  return end;
}
