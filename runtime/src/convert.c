/* From a tensor back to a list of entries, and on to another format. */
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

/* Lists the entries in the types of `format`. */
static cinch_status unpack_as(cinch_entries *entries, const cinch_tensor *tensor, const cinch_format *format,
                              cinch_error *error) {
  CINCH_TRY(cinch_validate(tensor, error));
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
  return unpack_as(entries, tensor, &format, error);
}

cinch_status cinch_convert(cinch_tensor *tensor, const cinch_tensor *source, const cinch_format *format,
                           cinch_error *error) {
  CINCH_TRY(cinch_check_format(format, error));
  if (tensor == source) return CINCH_FAIL(error, CINCH_ALIASED, "a tensor cannot be converted in place");
  if (source->order != format->order)
    return CINCH_FAIL(error, CINCH_WRONG_FORMAT, "the tensor has order %d, but the format has order %d", source->order,
                      format->order);
  cinch_entries entries;
  CINCH_TRY(unpack_as(&entries, source, format, error));
  return cinch_pack_and_free(tensor, &entries, format, error);
}
