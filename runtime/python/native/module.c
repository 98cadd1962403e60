/* cinch._native: calls kernels and libcinch on Python's arrays, without the GIL. _native.pyi describes each function.
 */
#include "tensors.h"

#include "../cinch/entry.h"

static PyObject *refusal_type;

/* Sets the exception for a status, and returns NULL. */
static PyObject *fail(cinch_status status, const char *message) {
  if (status == CINCH_NO_MEMORY) return PyErr_NoMemory();
  PyObject *arguments = Py_BuildValue("si", message, (int)status);
  if (arguments) PyErr_SetObject(refusal_type, arguments);
  Py_XDECREF(arguments);
  return NULL;
}

static int type_named(const char *name) {
  static const char *const names[] = {
      [CINCH_F64] = "f64",   [CINCH_F32] = "f32", [CINCH_I64] = "i64",  [CINCH_I32] = "i32",
      [CINCH_BOOL] = "bool", [CINCH_C64] = "c64", [CINCH_C128] = "c128"};
  for (int type = CINCH_F64; type <= CINCH_C128; type++)
    if (strcmp(name, names[type]) == 0) return type;
  return 0;
}

static PyObject *encode(PyObject *Py_UNUSED(module), PyObject *arguments) {
  const char *text, *value_type, *index_type;
  int order;
  if (!PyArg_ParseTuple(arguments, "siss", &text, &order, &value_type, &index_type)) return NULL;
  cinch_format format;
  cinch_error error;
  if (cinch_parse_format(&format, text, order, &error) != CINCH_OK) {
    PyErr_SetString(PyExc_ValueError, error.message);
    return NULL;
  }
  format.value_type = type_named(value_type);
  format.index_type = type_named(index_type);
  return PyBytes_FromStringAndSize((const char *)&format, sizeof format);
}

static PyObject *is_canonical(PyObject *Py_UNUSED(module), PyObject *tuple) {
  cinch_tensor tensor;
  loan held;
  PyObject *verdict = NULL;
  if (borrow_tensor(&tensor, &held, tuple, false)) {
    PyThreadState *thread = PyEval_SaveThread();
    const cinch_status status = cinch_validate(&tensor, NULL);
    PyEval_RestoreThread(thread);
    verdict = PyBool_FromLong(status == CINCH_OK);
  }
  end_loan(&held);
  return verdict;
}

static bool borrow_entries(cinch_entries *entries, loan *held, PyObject *coordinates, PyObject *values) {
  const Py_buffer *view = borrow_array(held, values, entries->value_type, false);
  if (!view) return false;
  entries->vals = view->buf;
  entries->count = view->len / view->itemsize;
  for (int mode = 0; mode < entries->order; mode++) {
    view = borrow_array(held, PyTuple_GetItem(coordinates, mode), entries->index_type, false);
    if (!view) return false;
    entries->crd[mode] = view->buf;
    if (view->len / view->itemsize != entries->count) {
      PyErr_SetString(PyExc_ValueError, "the lengths of a tensor's arrays do not agree");
      return false;
    }
  }
  return true;
}

static PyObject *pack(PyObject *Py_UNUSED(module), PyObject *arguments) {
  PyObject *layout, *dims, *coordinates, *values, *packed = NULL;
  double fill;
  cinch_format format;
  if (!PyArg_ParseTuple(arguments, "OOOOd", &layout, &dims, &coordinates, &values, &fill) ||
      !read_format(&format, layout))
    return NULL;
  format.fill = fill;
  cinch_entries entries = {
      .order = format.order, .value_type = format.value_type, .index_type = format.index_type, .sizes_declared = 1};
  loan held = {0};
  if (read_dims(entries.dims, format.order, dims) && borrow_entries(&entries, &held, coordinates, values)) {
    cinch_tensor tensor = CINCH_TENSOR_INIT;
    cinch_error error;
    PyThreadState *thread = PyEval_SaveThread();
    const cinch_status status = cinch_pack(&tensor, &entries, &format, &error);
    PyEval_RestoreThread(thread);
    packed = status == CINCH_OK ? hand_over(&tensor, layout, NULL) : fail(status, error.message);
    cinch_free(&tensor);
  }
  end_loan(&held);
  return packed;
}

static PyObject *hand_over_all(cinch_tensor *results, Py_ssize_t count, PyObject *tuples) {
  PyObject *list = PyList_New(count);
  for (Py_ssize_t at = 0; list && at < count; at++) {
    PyObject *before = PyList_GetItem(tuples, at);
    PyObject *tensor = hand_over(&results[at], PyTuple_GetItem(before, 0), PyTuple_GetItem(before, 2));
    PyObject *pair = tensor ? PyTuple_Pack(2, tensor, results[at].flags & CINCH_UNSORTED ? Py_True : Py_False) : NULL;
    Py_XDECREF(tensor);
    if (!pair || PyList_SetItem(list, at, pair) != 0) Py_CLEAR(list);
  }
  return list;
}

typedef struct invocation {
  cinch_entry *entry;
  int function;
  cinch_plan_slot *plan;
  Py_ssize_t results;
} invocation;

/* `tensors` and `loans` have room for each item of `tuples`. */
static PyObject *invoke(const invocation *how, PyObject *tuples, cinch_tensor *tensors, loan *loans) {
  PyObject *results = NULL;
  Py_ssize_t count = 0;
  bool borrowed = true;
  for (; borrowed && count < PyList_Size(tuples); count++)
    borrowed = borrow_tensor(&tensors[count], &loans[count], PyList_GetItem(tuples, count), count < how->results);
  if (borrowed) {
    PyThreadState *thread = PyEval_SaveThread();
    const cinch_status status = how->entry(how->function, how->plan, tensors);
    PyEval_RestoreThread(thread);
    results =
        status == CINCH_OK ? hand_over_all(tensors, how->results, tuples) : fail(status, cinch_status_text(status));
  }
  for (Py_ssize_t at = 0; at < count; at++) {
    cinch_free(&tensors[at]);
    end_loan(&loans[at]);
  }
  return results;
}

static PyObject *call(PyObject *Py_UNUSED(module), PyObject *arguments) {
  unsigned long long entry, plan;
  invocation how;
  PyObject *tuples;
  if (!PyArg_ParseTuple(arguments, "KiKnO!", &entry, &how.function, &plan, &how.results, &PyList_Type, &tuples))
    return NULL;
  /* ctypes gives addresses as numbers. */
  how.entry = (cinch_entry *)(uintptr_t)entry;   /* NOLINT(performance-no-int-to-ptr) */
  how.plan = (cinch_plan_slot *)(uintptr_t)plan; /* NOLINT(performance-no-int-to-ptr) */
  const size_t count = (size_t)PyList_Size(tuples);
  cinch_tensor *tensors = PyMem_Malloc(count * sizeof *tensors);
  loan *loans = PyMem_Malloc(count * sizeof *loans);
  PyObject *results = tensors && loans ? invoke(&how, tuples, tensors, loans) : PyErr_NoMemory();
  PyMem_Free(tensors);
  PyMem_Free(loans);
  return results;
}

static bool add_names(PyObject *module) {
  static const struct {
    const char *name;
    int value;
  } constants[] = {
      {"FUSED", CINCH_ENTRY_FUSED},           {"PREPARE", CINCH_ENTRY_PREPARE}, {"EXECUTE", CINCH_ENTRY_EXECUTE},
      {"RELEASE", CINCH_ENTRY_RELEASE},       {"ALIASED", CINCH_ALIASED},       {"OVERFLOW", CINCH_OVERFLOW},
      {"SLOT_BYTES", sizeof(cinch_plan_slot)}};
  for (size_t at = 0; at < sizeof constants / sizeof *constants; at++)
    if (PyModule_AddIntConstant(module, constants[at].name, constants[at].value) != 0) return false;
  refusal_type = PyErr_NewException("cinch._native.Refusal", NULL, NULL);
  return PyModule_AddObjectRef(module, "Refusal", refusal_type) == 0;
}

PyMODINIT_FUNC PyInit__native(void) {
  static PyMethodDef functions[] = {{"encode", encode, METH_VARARGS, NULL},
                                    {"is_canonical", is_canonical, METH_O, NULL},
                                    {"pack", pack, METH_VARARGS, NULL},
                                    {"call", call, METH_VARARGS, NULL},
                                    {NULL, NULL, 0, NULL}};
  static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "cinch._native", .m_size = -1,
                                   .m_methods = functions};
  PyObject *module = PyModule_Create(&definition);
  if (module && !(start_tensors() && add_names(module))) Py_CLEAR(module);
  return module;
}
