/* libcinch: reads, builds, converts, checks and writes the tensors that kernels work on.
 *
 * Every function that can fail returns a status and, unless `error` is NULL, says why there. A function that fills a
 * tensor or a list of entries overwrites it without freeing it, and leaves it untouched on failure. Nothing here keeps
 * state between calls or depends on the locale. */
#ifndef CINCH_RUNTIME_H
#define CINCH_RUNTIME_H

#include "tensor.h"

#ifdef __cplusplus
extern "C" {
#endif

#define CINCH_MESSAGE_SIZE 1024

typedef struct cinch_error {
  int64_t line;                     /* from 1; 0 when no line of a file is to blame */
  char message[CINCH_MESSAGE_SIZE]; /* "FILE:LINE: error: CAUSE", "FILE: error: CAUSE" or "error: CAUSE" */
} cinch_error;

/* ---- Formats ---- */

/* How a tensor is to be stored. */
typedef struct cinch_format {
  int order;
  int value_type;
  int index_type;
  int kinds[CINCH_MAX_ORDER]; /* by level; CINCH_COO at every level or at none */
  int modes[CINCH_MAX_ORDER]; /* by level */
  double fill; /* the value of dense positions that have no entry; an infinity stands for an integer type's extreme */
} cinch_format;

/* Takes a format as schedule files spell it ("csr", "coo", "dss:2,0,1"). Sets f64 values, i32 indices and a fill of 0.
 */
cinch_status cinch_parse_format(cinch_format *format, const char *text, int order, cinch_error *error);

/* The format that `tensor` is stored in, with a fill of 0. */
cinch_format cinch_format_of(const cinch_tensor *tensor);

/* The bytes in one value or index of `type`, or 0 if that is no type. */
size_t cinch_type_size(int type);

/* ---- Lists of entries ---- */

/* A tensor's entries in any order, perhaps with duplicates. */
typedef struct cinch_entries {
  int order;
  int value_type;
  int index_type;
  int sizes_declared; /* 0 when `dims` are only the least that hold a file's entries, and so may be raised */
  int full;           /* 1 when there is no `crd`, and `vals` has every position, first mode fastest */
  int64_t dims[CINCH_MAX_ORDER];
  int64_t count;
  void *crd[CINCH_MAX_ORDER]; /* by mode: `count` 0-based coordinates of `index_type` */
  void *vals;
} cinch_entries;

/* Frees a list whose arrays come from malloc, as those of this library do. The list is then empty. */
void cinch_free_entries(cinch_entries *entries);

/* Builds a tensor of the shape `entries->dims`, summing duplicates. The order and types of `entries` and `format` must
 * agree. Sparse levels leave out those values of a full list that equal the fill. Release the tensor with cinch_free.
 */
cinch_status cinch_pack(cinch_tensor *tensor, const cinch_entries *entries, const cinch_format *format,
                        cinch_error *error);

/* As cinch_pack, but saves memory by reusing the list's arrays. The list is freed, even on failure. */
cinch_status cinch_pack_and_free(cinch_tensor *tensor, cinch_entries *entries, const cinch_format *format,
                                 cinch_error *error);

/* How two values at one place become one: the + of each semiring. Complex values have no least or greatest. */
enum { CINCH_JOIN_SUM = 0, CINCH_JOIN_MIN = 1, CINCH_JOIN_MAX = 2, CINCH_JOIN_OR = 3 };

/* As cinch_pack_and_free, but joins duplicates by `join`. */
cinch_status cinch_pack_joining(cinch_tensor *tensor, cinch_entries *entries, const cinch_format *format, int join,
                                cinch_error *error);

/* Lists every stored entry, in storage order, with coordinates. Each position of a dense level counts as stored. */
cinch_status cinch_unpack(cinch_entries *entries, const cinch_tensor *tensor, cinch_error *error);

/* ---- Tensors ---- */

/* The number of stored values. */
int64_t cinch_stored_count(const cinch_tensor *tensor);

/* Copies every stored entry of `source` into a new tensor. A value that the new type cannot hold is refused. */
cinch_status cinch_convert(cinch_tensor *tensor, const cinch_tensor *source, const cinch_format *format,
                           cinch_error *error);

/* Checks what kernels take on trust: positions rise, and coordinates are in range, distinct and, unless the tensor is
 * flagged CINCH_UNSORTED, in order. */
cinch_status cinch_validate(const cinch_tensor *tensor, cinch_error *error);

/* Sorts the last level's coordinates and their values in place, with qsort, and clears CINCH_UNSORTED. Refuses a
 * tensor that is still not valid then, as one with duplicates is, and leaves it flagged. */
cinch_status cinch_sort_rows(cinch_tensor *tensor, cinch_error *error);

/* Sorts every level, joins duplicates by `join` and clears CINCH_UNSORTED. The arrays stay where they are, whoever owns
 * them, and may end with unused room. A failure changes nothing. */
cinch_status cinch_sort_and_join(cinch_tensor *tensor, int join, cinch_error *error);

/* ---- Files ---- */

/* Zero, or a NULL pointer, gives the defaults. Callbacks run on the calling thread. */
typedef struct cinch_read_options {
  /* With `parts` above 1, keeps only the entries whose coordinate in `part_mode`, as the file writes it, leaves the
   * remainder `part` when divided by `parts`. Every part gets the whole file's sizes and base. */
  int part;
  int parts;
  int part_mode;
  /* Told of each guess, as "FILE: note: WHAT". */
  void (*note)(void *context, const char *message);
  /* Told how many of the file's bytes have been read. `total` is 0 for a pipe. */
  void (*progress)(void *context, int64_t done, int64_t total);
  void *context;
} cinch_read_options;

/* Reads a Matrix Market, .ttx, FROSTT, Tensor Toolbox or CSV file, gzipped or not, whatever its name. Only the order
 * and types of `format` matter here. An n x 1 or 1 x n matrix may be read as a vector, and a 1 x 1 matrix as a scalar.
 */
cinch_status cinch_read_entries(cinch_entries *entries, const char *path, const cinch_format *format,
                                const cinch_read_options *options, cinch_error *error);

/* cinch_read_entries, then cinch_pack_and_free. */
cinch_status cinch_read(cinch_tensor *tensor, const char *path, const cinch_format *format,
                        const cinch_read_options *options, cinch_error *error);

/* Where a file's coordinates count from. */
enum { CINCH_BASE_UNKNOWN = 0, CINCH_BASE_ZERO = 1, CINCH_BASE_ONE = 2 };

/* A file, and all that is known of it. Only `path` and `format` need to be set; zero gives the other defaults. */
typedef struct cinch_input {
  const char *path;
  cinch_format format;
  cinch_read_options options;
  int base; /* for a file that does not state its own */
  int join; /* for duplicates */
  /* These two help to find an unknown base. Modes with one number above 0 range over one index and share a base. */
  int indices[CINCH_MAX_ORDER];
  int64_t sizes[CINCH_MAX_ORDER]; /* by mode, where they are known from elsewhere */
  uint64_t reserved[8];           /* keep zero */
} cinch_input;

/* cinch_read, with more options. */
cinch_status cinch_read_input(cinch_tensor *tensor, const cinch_input *input, cinch_error *error);

/* Reads `count` files into as many lists, and judges their bases together. Duplicates are left for packing to join. */
cinch_status cinch_read_inputs(cinch_entries *lists, const cinch_input *inputs, int count, cinch_error *error);

/* Writes the format that the name's ending says: .mtx, .ttx or .tns, each perhaps followed by .gz. Values read back
 * exactly. The file appears whole or not at all. */
cinch_status cinch_write(const char *path, const cinch_tensor *tensor, cinch_error *error);

/* Refuses what cinch_write would refuse from the name and the order alone, so that a program can ask before it works.
 */
cinch_status cinch_check_output_name(const char *path, int order, cinch_error *error);

#ifdef __cplusplus
}
#endif

#endif
