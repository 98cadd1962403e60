/* A constant matrix that multiplies a vector. Its rows are sorted by length and interleaved eight at a time, so that
 * they are summed side by side, with no branch at the end of each. A long row takes all eight lanes. A step takes a
 * piece of each row: one entry or, where columns cluster, a quad of four neighbouring columns. */
#pragma once

#include "plan.h"
#include "vector_target.h"

/* Whether four values are summed in one register. */
#if ((CINCH_WITH_F64 && CINCH_SIMD >= 32) || (CINCH_WITH_F32 && CINCH_SIMD)) &&                                        \
    __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && CINCH_WITH_PLUS_TIMES && !CINCH_WITH_MAX_OF && !CINCH_WITH_MIN_OF
#define CINCH_HAS_QUADS 1
#else
#define CINCH_HAS_QUADS 0
#endif

/* Rows are sorted within windows, so that they stay near their neighbours. */
enum { CINCH_WINDOW = 1024, CINCH_LONG_ROW = 64 };

typedef struct cinch_slice {
  cinch_index steps, base; /* columns are 16 bits above `base`, or whole if that is negative */
  uint16_t rows[8];        /* in the window */
  uint8_t gaps[8];         /* how many of the last steps each lane sits out */
  uint8_t lanes, is_one_row;
  uint8_t span; /* the columns of a piece */
} cinch_slice;

/* Where some slices of one window begin. Threads share these out by `work`, which counts all before. */
typedef struct cinch_slice_run {
  int64_t row, slice, values, column_bytes, work;
} cinch_slice_run;

typedef struct cinch_slices {
  cinch_store runs, slices, columns, values;
  cinch_store marks; /* of the rows that have entries */
  int stride;        /* of single values from step to step: 0 if all are equal */
  int backwards;     /* each product goes the other way, and starts with what is still in the cache */
} cinch_slices;

/* A CSR matrix, without the columns that `wanted` does not mark. */
typedef struct cinch_sliced_source {
  const cinch_index *pos, *crd;
  const cinch_value *vals;
  const uint8_t *wanted;
  int64_t rows, columns;
} cinch_sliced_source;

/* Up to CINCH_WINDOW rows from `row` on: how many pieces each has, and their order, longest first. */
typedef struct cinch_window {
  int64_t row, lengths[CINCH_WINDOW];
  int count, span;
  uint16_t order[CINCH_WINDOW];
} cinch_window;

/* Counts the rows' pieces of `span` columns, and returns their total. */
static int64_t cinch_window_cut(cinch_window *window, const cinch_sliced_source *from, int span) {
  const cinch_index *pos = from->pos + window->row;
  int64_t total = 0;
  window->span = span;
  for (int r = 0; r < window->count; total += window->lengths[r++]) {
    int64_t length = span == 1 && !from->wanted ? pos[r + 1] - pos[r] : 0;
    for (int64_t p = pos[r] + length, start = -span; p < pos[r + 1]; p++) {
      const int is_new = (from->crd[p] - span >= start) & (!from->wanted || from->wanted[from->crd[p]]);
      length += is_new, start = is_new ? from->crd[p] : start;
    }
    window->lengths[r] = length;
  }
  return total;
}

/* Cuts and sorts the rows. Quads have twice the values, at most, and each row's total costs about one more. */
static void cinch_window_open(cinch_window *window, const cinch_sliced_source *from, int64_t row, int may_use_quads) {
  window->row = row, window->count = (int)cinch_least(from->rows - row, CINCH_WINDOW);
  const int64_t entries = cinch_window_cut(window, from, 1);
  if (may_use_quads && entries >= 4 * window->count &&
      2 * (cinch_window_cut(window, from, 4) + window->count) > entries)
    cinch_window_cut(window, from, 1);
  int starts[CINCH_LONG_ROW + 2] = {0};
  for (int r = 0; r < window->count; r++)
    starts[CINCH_LONG_ROW - cinch_least(window->lengths[r], CINCH_LONG_ROW) + 1]++;
  for (int n = 0; n < CINCH_LONG_ROW; n++) starts[n + 1] += starts[n];
  for (int r = 0; r < window->count; r++)
    window->order[starts[CINCH_LONG_ROW - cinch_least(window->lengths[r], CINCH_LONG_ROW)]++] = (uint16_t)r;
}

/* The slice that begins with the row in place `first` of the window's order. */
static cinch_slice cinch_slice_of(const cinch_sliced_source *from, const cinch_window *window, int first) {
  const uint16_t *order = window->order + first;
  const cinch_index *pos = from->pos + window->row;
  const int64_t longest = window->lengths[*order];
  cinch_slice slice = {0, 0, {0}, {0}, 0, longest >= CINCH_LONG_ROW, (uint8_t)window->span};
  slice.lanes = (uint8_t)(slice.is_one_row ? 1 : cinch_least(window->count - first, 8));
  slice.steps = (cinch_index)(slice.is_one_row ? (longest + 7) / 8 : longest);
  int64_t low = from->columns - slice.span, high = 0;
  for (int l = 0; l < 8; l++) {
    const int64_t length = slice.is_one_row ? (longest + 7 - l) / 8 : l < slice.lanes ? window->lengths[order[l]] : 0;
    slice.gaps[l] = (uint8_t)(slice.steps - length);
    if (l >= slice.lanes) continue;
    slice.rows[l] = order[l];
    if (!length) continue;
    low = cinch_least(low, from->crd[pos[order[l]]]);
    high = cinch_most(high, from->crd[pos[order[l] + 1] - 1]);
  }
  slice.base = (cinch_index)(!slice.steps ? 0 : high - low > UINT16_MAX ? -1 : low);
  return slice;
}

static inline int64_t cinch_step_bytes(const cinch_slice *slice) {
  return 8 * (slice->base < 0 ? (int64_t)sizeof(cinch_index) : 2);
}

/* A quad never reaches past the last column. Its missing entries are zero bits, so a stored zero becomes -0. */
static void cinch_slice_fill(const cinch_sliced_source *from, const cinch_slices *to, const cinch_slice *slice,
                             const cinch_slice_run *at) {
  void *columns = to->columns.items + at->column_bytes;
  cinch_value *values = (cinch_value *)(void *)to->values.items + at->values;
  const cinch_sliced_source own = *from;
  const int64_t base = slice->base, span = slice->span, stride = slice->is_one_row ? 1 : 8;
  for (int l = 0; l < slice->lanes; l++) {
    const int64_t row = at->row + slice->rows[l], last = own.pos[row + 1];
    for (int64_t p = own.pos[row], q = l - stride, start = -span; p < last; p++) {
      if (own.wanted && !own.wanted[own.crd[p]]) continue;
      if (own.crd[p] >= start + span) q += stride, start = cinch_least(own.crd[p], own.columns - span);
      if (base < 0)
        ((cinch_index *)columns)[q] = (cinch_index)start;
      else
        ((uint16_t *)columns)[q] = (uint16_t)(start - base);
      cinch_value value = own.vals[p];
#if CINCH_HAS_QUADS
      if (value == 0) value = -0.0f;
#endif
      if (to->stride) values[q * span + own.crd[p] - start] = value;
    }
    ((uint8_t *)to->marks.items)[row] = slice->gaps[l] < slice->steps;
  }
}

/* Goes through the slices, once to measure them and once to `fill` them in, and returns where they end. */
static cinch_slice_run cinch_slices_lay_out(struct cinch_plan *plan, cinch_slices *to, const cinch_sliced_source *from,
                                            int fill) {
  const int64_t run_work = cinch_least(from->pos[from->rows] / 128 + 512, 16384);
  int64_t run_end = 0;
  cinch_window window;
  cinch_slice_run at = {0, 0, 0, 0, 0}, *run;
  for (; at.row < from->rows; at.row += CINCH_WINDOW) {
    cinch_window_open(&window, from, at.row, CINCH_HAS_QUADS && to->stride);
    for (int r = 0; r < window.count; at.slice++) {
      const cinch_slice slice = cinch_slice_of(from, &window, r);
      if (fill && (r == 0 || at.work >= run_end) && (run = cinch_store_add(plan, &to->runs, 1, sizeof *run))) {
        *run = at;
        run_end = at.work + run_work;
      }
      if (fill) {
        ((cinch_slice *)(void *)to->slices.items)[at.slice] = slice;
        cinch_slice_fill(from, to, &slice, &at);
      }
      r += slice.lanes;
      at.values += (int64_t)slice.steps * slice.span * to->stride;
      at.column_bytes += slice.steps * cinch_step_bytes(&slice);
      at.work += (slice.span > 1 ? 12 : 8) * (int64_t)slice.steps + 16;
    }
  }
  return at;
}

/* `matrix` is CSR. `wanted` marks the entries that the vector stores, or is NULL for all. */
static void cinch_slices_build(struct cinch_plan *plan, cinch_slices *to, const cinch_tensor *matrix,
                               const uint8_t *wanted) {
  if (plan->status != CINCH_OK) return;
  const int64_t rows = matrix->dims[matrix->levels[0].mode], columns = matrix->dims[matrix->levels[1].mode];
  const cinch_sliced_source from = {matrix->levels[1].pos, matrix->levels[1].crd, matrix->vals, wanted, rows, columns};
  const int64_t entries = from.pos[rows];
  const int are_equal = entries && !memcmp(from.vals, from.vals + 1, (size_t)(entries - 1) * sizeof *from.vals);
  to->stride = are_equal ? 0 : 8;
  const cinch_slice_run end = cinch_slices_lay_out(plan, to, &from, 0);
  cinch_store_add(plan, &to->slices, end.slice, sizeof(cinch_slice));
  cinch_store_add(plan, &to->marks, rows, 1);
  cinch_store_add_zeros(plan, &to->columns, end.column_bytes, 1);
  cinch_value *values = cinch_store_add_zeros(plan, &to->values, are_equal ? 8 : end.values, sizeof *values);
  if (plan->status != CINCH_OK) return;
  for (int l = 0; are_equal && l < 8; l++) values[l] = from.vals[0];
  cinch_slices_lay_out(plan, to, &from, 1);
  cinch_slice_run *last = cinch_store_add(plan, &to->runs, 1, sizeof *last);
  if (last) *last = end;
  cinch_store_trim(plan, &to->runs);
}

static inline const uint8_t *cinch_slices_marks(const cinch_slices *slices) {
  return (const uint8_t *)slices->marks.items;
}
