/* Views of a user's arrays. A kernel's header gets a copy for each of its value types, with the types replaced. */
#pragma once

#include "cinch/tensor.h"

#ifndef CINCH_VIEWS
#define CINCH_VIEWS
/* A view copies nothing and owns nothing. */
CINCH_HEADER_FUNCTION cinch_tensor cinch_view(int value_type, int order, int64_t rows, int64_t cols, const void *vals) {
  cinch_tensor view;
  memset(&view, 0, sizeof view);
  view.order = order;
  view.value_type = value_type;
  view.index_type = CINCH_I32;
  view.dims[0] = rows;
  view.dims[1] = cols;
  for (int level = 0; level < order; level++) {
    view.levels[level].kind = CINCH_DENSE;
    view.levels[level].mode = level;
  }
  view.vals = (void *)vals;
  return view;
}

/* Compresses a view along `mode`, or makes it COO. */
CINCH_HEADER_FUNCTION cinch_tensor cinch_sparse_view(cinch_tensor view, int index_type, int mode, const void *pos,
                                                     int kind, const void *outer_crd, const void *crd) {
  const int last = view.order - 1;
  view.index_type = index_type;
  view.levels[0].kind = kind == CINCH_COO ? CINCH_COO : CINCH_DENSE;
  view.levels[0].mode = 1 - mode;
  view.levels[0].crd = (void *)outer_crd;
  view.levels[last].kind = kind;
  view.levels[last].mode = mode;
  view.levels[last].crd = (void *)crd;
  view.levels[kind == CINCH_COO ? 0 : last].pos = (void *)pos;
  return view;
}
#endif

#ifndef CINCH_DENSE_VIEWS_F64
#define CINCH_DENSE_VIEWS_F64
CINCH_HEADER_FUNCTION cinch_tensor cinch_scalar_f64(const double *value) {
  return cinch_view(CINCH_F64, 0, 0, 0, value);
}
CINCH_HEADER_FUNCTION cinch_tensor cinch_vector_f64(int64_t size, const double *vals) {
  return cinch_view(CINCH_F64, 1, size, 0, vals);
}
CINCH_HEADER_FUNCTION cinch_tensor cinch_matrix_f64(int64_t rows, int64_t cols, const double *vals) {
  return cinch_view(CINCH_F64, 2, rows, cols, vals);
}
#endif

#ifndef CINCH_SPARSE_VIEWS_F64
#define CINCH_SPARSE_VIEWS_F64
CINCH_HEADER_FUNCTION cinch_tensor cinch_csr_f64(int64_t rows, int64_t cols, const int32_t *pos, const int32_t *crd,
                                                 const double *vals) {
  return cinch_sparse_view(cinch_matrix_f64(rows, cols, vals), CINCH_I32, 1, pos, CINCH_COMPRESSED, NULL, crd);
}
CINCH_HEADER_FUNCTION cinch_tensor cinch_csc_f64(int64_t rows, int64_t cols, const int32_t *pos, const int32_t *crd,
                                                 const double *vals) {
  return cinch_sparse_view(cinch_matrix_f64(rows, cols, vals), CINCH_I32, 0, pos, CINCH_COMPRESSED, NULL, crd);
}
/* `pos` is {0, entries}. */
CINCH_HEADER_FUNCTION cinch_tensor cinch_coo_f64(int64_t rows, int64_t cols, const int32_t *pos, const int32_t *row_crd,
                                                 const int32_t *col_crd, const double *vals) {
  return cinch_sparse_view(cinch_matrix_f64(rows, cols, vals), CINCH_I32, 1, pos, CINCH_COO, row_crd, col_crd);
}
/* `pos` is {0, entries}. */
CINCH_HEADER_FUNCTION cinch_tensor cinch_sparse_vector_f64(int64_t size, const int32_t *pos, const int32_t *crd,
                                                           const double *vals) {
  return cinch_sparse_view(cinch_vector_f64(size, vals), CINCH_I32, 0, pos, CINCH_COMPRESSED, NULL, crd);
}
#endif
