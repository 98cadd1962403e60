/* Tensors as raw bytes, between cinch and the program that it builds around a kernel. Both run on one machine. */
#ifndef CINCH_TRANSFER_H
#define CINCH_TRANSFER_H

#include <cinch/tensor.h>

#include <stdio.h>

/* A tensor's arrays are numbered: pos and crd of each level, then the values. */
enum { CINCH_VALUES_ARRAY = 2 * CINCH_MAX_ORDER, CINCH_ARRAY_COUNT };

typedef struct cinch_layout {
  int64_t entries;
  size_t bytes[CINCH_ARRAY_COUNT]; /* 0 for an array that the format does not have */
} cinch_layout;

static inline void **cinch_array(cinch_tensor *tensor, int number) {
  if (number == CINCH_VALUES_ARRAY) return &tensor->vals;
  return number % 2 ? &tensor->levels[number / 2].crd : &tensor->levels[number / 2].pos;
}

static inline size_t cinch_width(int type) {
  if (type == CINCH_BOOL) return 1;
  if (type == CINCH_C128) return 16;
  return type == CINCH_F32 || type == CINCH_I32 ? 4 : 8;
}

/* An empty result, which has no type yet, has no arrays. */
static inline cinch_layout cinch_layout_of(const cinch_tensor *tensor) {
  const size_t width = cinch_width(tensor->index_type);
  cinch_layout layout = {tensor->value_type != 0, {0}};
  for (int l = 0; l < tensor->order; l++) {
    const cinch_level *level = &tensor->levels[l];
    if (level->kind == CINCH_DENSE) {
      layout.entries *= tensor->dims[level->mode];
      continue;
    }
    if (level->kind == CINCH_COMPRESSED || l == 0) {
      const int64_t last = layout.entries;
      layout.bytes[2 * l] = (size_t)(last + 1) * width;
      layout.entries = width == 4 ? ((const int32_t *)level->pos)[last] : ((const int64_t *)level->pos)[last];
    }
    layout.bytes[2 * l + 1] = (size_t)layout.entries * width;
  }
  layout.bytes[CINCH_VALUES_ARRAY] = (size_t)layout.entries * cinch_width(tensor->value_type);
  return layout;
}

static inline cinch_status cinch_send(FILE *file, cinch_tensor tensor) {
  const cinch_layout layout = cinch_layout_of(&tensor);
  fwrite(&tensor, sizeof tensor, 1, file);
  fwrite(&layout, sizeof layout, 1, file);
  for (int n = 0; n < CINCH_ARRAY_COUNT; n++)
    if (layout.bytes[n]) fwrite(*cinch_array(&tensor, n), 1, layout.bytes[n], file);
  return fflush(file) || ferror(file) ? CINCH_IO_ERROR : CINCH_OK;
}

/* Overwrites `tensor` with one that owns its arrays. Release it with cinch_free, even after a failure. */
static inline cinch_status cinch_receive(FILE *file, cinch_tensor *tensor) {
  cinch_layout layout;
  if (fread(tensor, sizeof *tensor, 1, file) != 1 || fread(&layout, sizeof layout, 1, file) != 1) {
    memset(tensor, 0, sizeof *tensor);
    return CINCH_IO_ERROR;
  }
  if (!tensor->value_type) return CINCH_OK;
  tensor->flags |= CINCH_OWNS_PATTERN | CINCH_OWNS_VALUES;
  /* NOLINTNEXTLINE(modernize-use-nullptr): C includes this too */
  for (int n = 0; n < CINCH_ARRAY_COUNT; n++) *cinch_array(tensor, n) = NULL;
  for (int n = 0; n < CINCH_ARRAY_COUNT; n++) {
    const size_t bytes = layout.bytes[n];
    if (!bytes && n != CINCH_VALUES_ARRAY && (n >= 2 * tensor->order || tensor->levels[n / 2].kind == CINCH_DENSE))
      continue;
    void *array = *cinch_array(tensor, n) = malloc(bytes ? bytes : 1);
    if (!array) return CINCH_NO_MEMORY;
    if (fread(array, 1, bytes, file) != bytes) return CINCH_IO_ERROR;
  }
  return CINCH_OK;
}

#endif
