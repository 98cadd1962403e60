/* From a tensor back to a list of entries, and on to another format. */
#include "validate.h"
#include "value.h"
#include "walk.h"

typedef struct collector {
  cinch_entries entries;
  int source_type;
  size_t value_size;
} collector;

static bool collect(void *context, const int64_t *coordinates, const void *value) {
  collector *c = context;
  cinch_entries *entries = &c->entries;
  for (int mode = 0; mode < entries->order; mode++)
    cinch_store_index(entries->crd[mode], entries->index_type, entries->count, coordinates[mode]);
  void *to = cinch_item(entries->vals, entries->count++, c->value_size);
  if (c->source_type != entries->value_type) return cinch_convert_value(to, entries->value_type, value, c->source_type);
  cinch_move_item(to, value, c->value_size);
  return true;
}

/* Lists the entries, in the types of `format`, of a tensor that can be walked. */
static cinch_status unpack_as(cinch_entries *entries, const cinch_tensor *tensor, const cinch_format *format,
                              cinch_error *error) {
  CINCH_TRY(cinch_check_dims(tensor->dims, format, error));
  collector c = {.entries = {.order = tensor->order,
                             .value_type = format->value_type,
                             .index_type = format->index_type,
                             .sizes_declared = 1},
                 .source_type = tensor->value_type,
                 .value_size = cinch_type_size(format->value_type)};
  memcpy(c.entries.dims, tensor->dims, (size_t)tensor->order * sizeof *tensor->dims);
  cinch_status status = CINCH_OK;
  if (!cinch_resize_entries(&c.entries, cinch_stored_count(tensor)))
    status = CINCH_OUT_OF_MEMORY(error);
  else if (!cinch_walk(tensor, collect, &c))
    status = CINCH_FAIL(error, CINCH_WRONG_TYPE, "the value at position %" PRId64 " does not fit the type %s",
                        c.entries.count - 1, cinch_type_name(format->value_type));
  if (status == CINCH_OK)
    *entries = c.entries;
  else
    cinch_free_entries(&c.entries);
  return status;
}

cinch_status cinch_unpack(cinch_entries *entries, const cinch_tensor *tensor, cinch_error *error) {
  const cinch_format format = cinch_format_of(tensor);
  CINCH_TRY(cinch_validate(tensor, error));
  return unpack_as(entries, tensor, &format, error);
}

cinch_status cinch_convert(cinch_tensor *tensor, const cinch_tensor *source, const cinch_format *format,
                           cinch_error *error) {
  CINCH_TRY(cinch_check_format(format, error));
  if (tensor == source) return CINCH_FAIL(error, CINCH_ALIASED, "a tensor cannot be converted in place");
  if (source->order != format->order)
    return CINCH_FAIL(error, CINCH_WRONG_FORMAT, "the tensor has order %d, but the format has order %d", source->order,
                      format->order);
  CINCH_TRY(cinch_check_arrays(source, error));
  CINCH_TRY(cinch_check_neighbours(source, error));
  cinch_entries entries;
  CINCH_TRY(unpack_as(&entries, source, format, error));
  return cinch_pack_and_free(tensor, &entries, format, error);
}

static void copy_items(void *to, const void *from, int64_t count, int type) {
  if (count > 0) memcpy(to, from, (size_t)count * cinch_type_size(type));
}

/* Joining never adds a position to a level, so `from` fits into the arrays of `to`. */
static void copy_arrays(const cinch_tensor *to, const cinch_tensor *from) {
  for (int level = 0; level < from->order; level++) {
    const cinch_level *stored = &from->levels[level];
    if (cinch_has_pos(stored->kind, level))
      copy_items(to->levels[level].pos, stored->pos, cinch_count_positions(from, level) + 1, from->index_type);
    if (stored->kind != CINCH_DENSE)
      copy_items(to->levels[level].crd, stored->crd, cinch_count_positions(from, level + 1), from->index_type);
  }
  copy_items(to->vals, from->vals, cinch_stored_count(from), from->value_type);
}

cinch_status cinch_sort_and_join(cinch_tensor *tensor, int join, cinch_error *error) {
  CINCH_TRY(cinch_check_arrays(tensor, error));
  CINCH_TRY(cinch_check_join(join, tensor->value_type, error));
  cinch_tensor unflagged = *tensor;
  unflagged.flags &= ~(unsigned)CINCH_UNSORTED;
  if (cinch_check_neighbours(&unflagged, NULL) != CINCH_OK) {
    const cinch_format format = cinch_format_of(tensor);
    cinch_entries entries;
    cinch_tensor joined;
    CINCH_TRY(unpack_as(&entries, tensor, &format, error));
    CINCH_TRY(cinch_pack_joining(&joined, &entries, &format, join, error));
    copy_arrays(tensor, &joined);
    cinch_free(&joined);
  }
  tensor->flags = unflagged.flags;
  return CINCH_OK;
}
