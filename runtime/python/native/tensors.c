#include "tensors.h"

/* An allocation of cinch's, freed with the last array that views it. */
typedef struct buffer {
  PyObject head;
  void *memory;
  Py_ssize_t bytes;
} buffer;

static PyObject *buffer_type, *from_buffer, *code_name, *dtype_name, *index_name;

static int view_buffer(PyObject *self, Py_buffer *view, int flags) {
  static double nothing;
  const buffer *owner = (buffer *)self;
  return PyBuffer_FillInfo(view, self, owner->memory ? owner->memory : &nothing, owner->bytes, 0, flags);
}

static void free_buffer(PyObject *self) {
  free(((buffer *)self)->memory);
  PyObject_Free(self);
  Py_DECREF(buffer_type);
}

bool start_tensors(void) {
  static PyType_Slot slots[] = {{Py_bf_getbuffer, __extension__(void *) view_buffer},
                                {Py_tp_dealloc, __extension__(void *) free_buffer},
                                {0, NULL}};
  static PyType_Spec spec = {"cinch._native.Buffer", sizeof(buffer), 0,
                             Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION, slots};
  PyObject *numpy = PyImport_ImportModule("numpy");
  if (!numpy) return false;
  from_buffer = PyObject_GetAttrString(numpy, "frombuffer");
  Py_DECREF(numpy);
  buffer_type = from_buffer ? PyType_FromSpec(&spec) : NULL;
  code_name = buffer_type ? PyUnicode_InternFromString("code") : NULL;
  dtype_name = code_name ? PyUnicode_InternFromString("dtype") : NULL;
  index_name = dtype_name ? PyUnicode_InternFromString("index") : NULL;
  return index_name != NULL;
}

static bool refuse(const char *cause) {
  PyErr_SetString(PyExc_ValueError, cause);
  return false;
}

bool read_format(cinch_format *format, PyObject *layout) {
  PyObject *code = PyObject_GetAttr(layout, code_name);
  if (!code) return false;
  const bool whole = PyBytes_Check(code) && PyBytes_Size(code) == sizeof *format;
  if (whole) memcpy(format, PyBytes_AsString(code), sizeof *format);
  Py_DECREF(code);
  return whole || refuse("expected a layout");
}

bool read_dims(int64_t *dims, int order, PyObject *tuple) {
  if (!PyTuple_Check(tuple) || PyTuple_Size(tuple) != order) return refuse("expected a size for each mode");
  for (int mode = 0; mode < order; mode++) {
    dims[mode] = PyLong_AsLongLong(PyTuple_GetItem(tuple, mode));
    if (dims[mode] < 0) return !PyErr_Occurred() && refuse("a size is negative");
  }
  return true;
}

const Py_buffer *borrow_array(loan *held, PyObject *array, int type, bool writable) {
  Py_buffer *view = &held->arrays[held->count];
  if (!array || PyObject_GetBuffer(array, view, PyBUF_ANY_CONTIGUOUS | (writable ? PyBUF_WRITABLE : 0)) != 0)
    return NULL;
  held->count++;
  return (size_t)view->itemsize == cinch_type_size(type) || refuse("an array has items of the wrong size") ? view
                                                                                                           : NULL;
}

void end_loan(loan *held) {
  while (held->count > 0) PyBuffer_Release(&held->arrays[--held->count]);
}

static int64_t index_at(const void *array, int type, int64_t at) {
  return type == CINCH_I32 ? ((const int32_t *)array)[at] : ((const int64_t *)array)[at];
}

/* Points `start` at the next of the arrays, which has at least `count` items. */
static bool borrow_next(void **start, loan *held, PyObject *arrays, int type, int64_t count, bool writable) {
  const Py_buffer *view = borrow_array(held, PyTuple_GetItem(arrays, held->count), type, writable);
  if (!view) return false;
  *start = view->buf;
  return (count >= 0 && view->len / view->itemsize >= count) || refuse("the lengths of a tensor's arrays do not agree");
}

/* Turns `positions`, those of the level above, into those of this one. */
static bool borrow_level(cinch_tensor *tensor, int depth, loan *held, PyObject *arrays, int64_t *positions) {
  cinch_level *level = &tensor->levels[depth];
  const int type = tensor->index_type;
  if (level->kind == CINCH_DENSE)
    return !__builtin_mul_overflow(*positions, tensor->dims[level->mode], positions) || refuse("a tensor is too large");
  if (level->kind == CINCH_COMPRESSED) {
    if (!borrow_next(&level->pos, held, arrays, type, *positions < INT64_MAX ? *positions + 1 : -1, false))
      return false;
    *positions = index_at(level->pos, type, *positions);
  }
  const bool counts = level->kind == CINCH_COO && depth == 0;
  if (!borrow_next(&level->crd, held, arrays, type, counts ? 0 : *positions, false)) return false;
  if (!counts) return true;
  *positions = held->arrays[0].len / held->arrays[0].itemsize;
  memset(&held->coo_pos, 0, sizeof held->coo_pos);
  if (type == CINCH_I32)
    held->coo_pos.narrow[1] = (int32_t)*positions;
  else
    held->coo_pos.wide[1] = *positions;
  level->pos = &held->coo_pos;
  return type == CINCH_I64 || *positions <= INT32_MAX || refuse(cinch_status_text(CINCH_OVERFLOW));
}

bool borrow_tensor(cinch_tensor *tensor, loan *held, PyObject *tuple, bool writable) {
  held->count = 0;
  memset(tensor, 0, sizeof *tensor);
  if (!PyTuple_Check(tuple) || PyTuple_Size(tuple) != 3 || !PyTuple_Check(PyTuple_GetItem(tuple, 2)))
    return refuse("expected a layout, sizes and arrays");
  PyObject *arrays = PyTuple_GetItem(tuple, 2);
  cinch_format format;
  if (!read_format(&format, PyTuple_GetItem(tuple, 0)) ||
      !read_dims(tensor->dims, format.order, PyTuple_GetItem(tuple, 1)))
    return false;
  if (PyTuple_Size(arrays) == 0) return true;
  tensor->order = format.order;
  tensor->value_type = format.value_type;
  tensor->index_type = format.index_type;
  int64_t positions = 1;
  for (int depth = 0; depth < format.order; depth++) {
    tensor->levels[depth] = (cinch_level){.kind = format.kinds[depth], .mode = format.modes[depth]};
    if (!borrow_level(tensor, depth, held, arrays, &positions)) return false;
  }
  return borrow_next(&tensor->vals, held, arrays, format.value_type, positions, writable);
}

/* A NumPy array that owns the `bytes` at `*memory`, which is then NULL. */
static PyObject *adopt(void **memory, size_t bytes, PyObject *layout, PyObject *type_name) {
  buffer *owner = PyObject_New(buffer, (PyTypeObject *)buffer_type);
  if (!owner) return NULL;
  owner->memory = *memory;
  owner->bytes = (Py_ssize_t)bytes;
  *memory = NULL;
  PyObject *dtype = PyObject_GetAttr(layout, type_name);
  PyObject *array = dtype ? PyObject_CallFunctionObjArgs(from_buffer, owner, dtype, NULL) : NULL;
  Py_XDECREF(dtype);
  Py_DECREF(&owner->head);
  return array;
}

typedef struct extent {
  void **memory;
  size_t bytes;
} extent;

/* Lists a tensor's arrays in Python's order, and returns how many there are. */
static int list_arrays(extent *arrays, cinch_tensor *tensor) {
  const size_t width = cinch_type_size(tensor->index_type);
  int count = 0;
  int64_t positions = 1;
  for (int depth = 0; depth < tensor->order; depth++) {
    cinch_level *level = &tensor->levels[depth];
    if (level->kind == CINCH_DENSE) {
      positions *= tensor->dims[level->mode];
      continue;
    }
    if (level->kind == CINCH_COMPRESSED) arrays[count++] = (extent){&level->pos, (size_t)(positions + 1) * width};
    if (level->kind == CINCH_COMPRESSED || depth == 0) positions = index_at(level->pos, tensor->index_type, positions);
    arrays[count++] = (extent){&level->crd, (size_t)positions * width};
  }
  arrays[count++] = (extent){&tensor->vals, (size_t)positions * cinch_type_size(tensor->value_type)};
  return count;
}

static PyObject *arrays_of(cinch_tensor *tensor, PyObject *layout, PyObject *kept) {
  extent extents[MAX_ARRAYS];
  const int count = list_arrays(extents, tensor);
  PyObject *arrays = PyTuple_New(count);
  for (int at = 0; arrays && at < count; at++) {
    const bool values = at == count - 1;
    PyObject *array = tensor->flags & (values ? CINCH_OWNS_VALUES : CINCH_OWNS_PATTERN)
                          ? adopt(extents[at].memory, extents[at].bytes, layout, values ? dtype_name : index_name)
                          : PySequence_GetItem(kept, at);
    if (!array || PyTuple_SetItem(arrays, at, array) != 0) Py_CLEAR(arrays);
  }
  return arrays;
}

static PyObject *dims_of(const cinch_tensor *tensor) {
  PyObject *dims = PyTuple_New(tensor->order);
  for (int mode = 0; dims && mode < tensor->order; mode++) {
    PyObject *size = PyLong_FromLongLong(tensor->dims[mode]);
    if (!size || PyTuple_SetItem(dims, mode, size) != 0) Py_CLEAR(dims);
  }
  return dims;
}

PyObject *hand_over(cinch_tensor *tensor, PyObject *layout, PyObject *kept) {
  PyObject *dims = dims_of(tensor), *arrays = dims ? arrays_of(tensor, layout, kept) : NULL;
  PyObject *tuple = arrays ? PyTuple_Pack(3, layout, dims, arrays) : NULL;
  Py_XDECREF(dims);
  Py_XDECREF(arrays);
  return tuple;
}
