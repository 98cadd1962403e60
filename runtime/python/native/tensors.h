/* Tensors between Python and C.
 *
 * Python's is a tuple (layout, dims, arrays). `layout.code` holds the bytes of a cinch_format. The arrays are pos and
 * crd of each compressed level, or crd of each COO level, and then the values; an empty result has none. */
#pragma once

#include <Python.h>

#include <cinch/runtime.h>
#include <stdbool.h>

enum { MAX_ARRAYS = 2 * CINCH_MAX_ORDER + 1 };

/* Keeps a tensor's arrays in place while C code uses them. */
typedef struct loan {
  int count;
  Py_buffer arrays[MAX_ARRAYS];
  union {
    int32_t narrow[2];
    int64_t wide[2];
  } coo_pos;
} loan;

/* Those of these functions that can fail then set an exception, and return false or NULL. */

bool start_tensors(void);

bool read_format(cinch_format *format, PyObject *layout);
bool read_dims(int64_t *dims, int order, PyObject *tuple);

/* Adds an array of items of `type` to the loan, and returns it. */
const Py_buffer *borrow_array(loan *held, PyObject *array, int type, bool writable);

/* Checks that each array is as long as the levels above it say, but not what it holds. Starts the loan, which must be
 * ended even after a failure. */
bool borrow_tensor(cinch_tensor *tensor, loan *held, PyObject *tuple, bool writable);

void end_loan(loan *held);

/* Gives Python the arrays that `tensor` owns, and returns it as a tuple. The others are those of `kept`, the arrays
 * that it was borrowed from. Whether or not this succeeds, cinch_free then frees what is left. */
PyObject *hand_over(cinch_tensor *tensor, PyObject *layout, PyObject *kept);
