/* The tensor that kernels and the runtime share. Every emitted header carries a copy. */
#if defined(CINCH_ABI) && CINCH_ABI != 1
#error "this file and another cinch header disagree about cinch_tensor: generate both with one release"
#endif
#ifndef CINCH_ABI
#define CINCH_ABI 1

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define CINCH_MAX_ORDER 8

#ifdef __GNUC__
#define CINCH_HEADER_FUNCTION static inline __attribute__((unused))
#else
#define CINCH_HEADER_FUNCTION static inline
#endif

typedef enum cinch_status {
  CINCH_OK = 0,
  CINCH_WRONG_FORMAT = 1,
  CINCH_WRONG_TYPE = 2,
  CINCH_WRONG_SHAPE = 3,
  CINCH_ALIASED = 4,
  CINCH_OVERFLOW = 5,
  CINCH_NO_MEMORY = 6,
  CINCH_NOT_SORTED = 7,
  CINCH_NOT_ASSEMBLED = 8,
  CINCH_IO_ERROR = 9,
  CINCH_BAD_DATA = 10
} cinch_status;

/* Value types; CINCH_I32 and CINCH_I64 are also the index types. */
enum { CINCH_F64 = 1, CINCH_F32 = 2, CINCH_I64 = 3, CINCH_I32 = 4, CINCH_BOOL = 5, CINCH_C64 = 6, CINCH_C128 = 7 };

/* Level kinds. */
enum { CINCH_DENSE = 1, CINCH_COMPRESSED = 2, CINCH_COO = 3 };

/* Flags. Zero means sorted, and owned by the caller. */
enum { CINCH_UNSORTED = 1, CINCH_OWNS_PATTERN = 2, CINCH_OWNS_VALUES = 4 };

typedef struct cinch_level {
  int kind;
  int mode; /* the mode that this level stores */
  void *pos;
  void *crd;
} cinch_level;

typedef struct cinch_tensor {
  int order;
  int value_type;
  int index_type;
  unsigned flags;
  int64_t dims[CINCH_MAX_ORDER]; /* by mode */
  cinch_level levels[CINCH_MAX_ORDER];
  void *vals;
  uint64_t reserved[8]; /* keep zero */
} cinch_tensor;

/* clang-format off */
#ifdef __cplusplus
#define CINCH_TENSOR_INIT {}
#else
#define CINCH_TENSOR_INIT {0}
#endif
/* clang-format on */

CINCH_HEADER_FUNCTION const char *cinch_status_text(cinch_status status) {
  switch (status) {
  case CINCH_OK: return "success";
  case CINCH_WRONG_FORMAT: return "a tensor has the wrong order or format";
  case CINCH_WRONG_TYPE: return "a tensor has the wrong value type or index type";
  case CINCH_WRONG_SHAPE: return "the tensors' sizes do not agree";
  case CINCH_ALIASED: return "the result shares memory with an operand";
  case CINCH_OVERFLOW: return "a size or an entry count does not fit the index type";
  case CINCH_NO_MEMORY: return "out of memory";
  case CINCH_NOT_SORTED: return "an operand is flagged unsorted";
  case CINCH_NOT_ASSEMBLED: return "the result is not assembled for these operands";
  case CINCH_IO_ERROR: return "a file cannot be read or written";
  case CINCH_BAD_DATA: return "the data is malformed";
  }
  return "unknown status";
}

/* Frees what kernels and loaders allocated, and nothing of the caller's. The tensor is then empty. */
CINCH_HEADER_FUNCTION void cinch_free(cinch_tensor *tensor) {
  if (!tensor) return;
  for (int level = 0; level < tensor->order && (tensor->flags & CINCH_OWNS_PATTERN); level++) {
    free(tensor->levels[level].pos);
    free(tensor->levels[level].crd);
  }
  if (tensor->flags & CINCH_OWNS_VALUES) free(tensor->vals);
  memset(tensor, 0, sizeof *tensor);
}

#endif
