/* A constant matrix that multiplies a vector. Its rows are sorted by length and interleaved eight at a time, so that
 * they are summed side by side, with no branch at the end of each. A long row takes all eight lanes. */
#pragma once

#include "plan.h"

/* Rows are sorted within windows, so that they stay near their neighbours. */
enum { CINCH_WINDOW = 1024, CINCH_LONG_ROW = 64 };

typedef struct cinch_slice {
  cinch_index steps, base; /* columns are 16 bits above `base`, or whole if that is negative */
  uint16_t rows[8];        /* in the window */
  uint8_t gaps[8];         /* how many of the last steps each lane sits out */
  uint8_t lanes, is_one_row;
} cinch_slice;

/* Where some slices of one window begin. Threads share these out by `work`, which counts all before. */
typedef struct cinch_slice_run {
  int64_t row, slice, step, column_bytes, work;
} cinch_slice_run;

typedef struct cinch_slices {
  cinch_store runs, slices, columns, values;
  cinch_store marks; /* of the rows that have entries */
  int stride;        /* of the values from step to step: 0 if all are equal */
  int backwards;     /* each product goes the other way, and starts with what is still in the cache */
} cinch_slices;

/* A CSR matrix, without the columns that `wanted` does not mark. */
typedef struct cinch_sliced_source {
  const cinch_index *pos, *crd;
  const cinch_value *vals;
  const uint8_t *wanted;
} cinch_sliced_source;

/* Finds the lengths of a window's rows, and their order, longest first. */
static void cinch_slices_sort(const cinch_sliced_source *from, int64_t row, int count, int64_t *lengths,
                              uint16_t *order) {
  int starts[CINCH_LONG_ROW + 2] = {0};
  for (int r = 0; r < count; r++) {
    lengths[r] = from->pos[row + r + 1] - from->pos[row + r];
    for (int64_t p = from->pos[row + r]; from->wanted && p < from->pos[row + r + 1]; p++)
      lengths[r] -= !from->wanted[from->crd[p]];
    starts[CINCH_LONG_ROW - cinch_least(lengths[r], CINCH_LONG_ROW) + 1]++;
  }
  for (int n = 0; n < CINCH_LONG_ROW; n++) starts[n + 1] += starts[n];
  for (int r = 0; r < count; r++)
    order[starts[CINCH_LONG_ROW - cinch_least(lengths[r], CINCH_LONG_ROW)]++] = (uint16_t)r;
}

/* The slice that begins with the first of the `left` rows in `order`. */
static cinch_slice cinch_slice_of(const cinch_sliced_source *from, int64_t row, const int64_t *lengths,
                                  const uint16_t *order, int left) {
  const int64_t longest = lengths[*order];
  cinch_slice slice = {0, 0, {0}, {0}, 0, longest >= CINCH_LONG_ROW};
  slice.lanes = (uint8_t)(slice.is_one_row ? 1 : cinch_least(left, 8));
  slice.steps = (cinch_index)(slice.is_one_row ? (longest + 7) / 8 : longest);
  int64_t low = CINCH_INDEX_MAX, high = 0;
  for (int l = 0; l < 8; l++) {
    const int64_t length = slice.is_one_row ? (longest + 7 - l) / 8 : l < slice.lanes ? lengths[order[l]] : 0;
    slice.gaps[l] = (uint8_t)(slice.steps - length);
    if (l >= slice.lanes) continue;
    slice.rows[l] = order[l];
    if (!length) continue;
    low = cinch_least(low, from->crd[from->pos[row + order[l]]]);
    high = cinch_most(high, from->crd[from->pos[row + order[l] + 1] - 1]);
  }
  slice.base = (cinch_index)(high - low > UINT16_MAX ? -1 : cinch_least(low, high));
  return slice;
}

static inline int64_t cinch_step_bytes(const cinch_slice *slice) {
  return 8 * (slice->base < 0 ? (int64_t)sizeof(cinch_index) : 2);
}

static void cinch_slice_fill(const cinch_sliced_source *from, const cinch_slices *to, const cinch_slice *slice,
                             const cinch_slice_run *at) {
  void *columns = to->columns.items + at->column_bytes;
  cinch_value *values = (cinch_value *)(void *)to->values.items + at->step * to->stride;
  const cinch_sliced_source own = *from;
  const int64_t base = slice->base, stride = slice->is_one_row ? 1 : 8;
  for (int l = 0; l < slice->lanes; l++) {
    const int64_t row = at->row + slice->rows[l], last = own.pos[row + 1];
    for (int64_t p = own.pos[row], q = l; p < last; p++) {
      if (own.wanted && !own.wanted[own.crd[p]]) continue;
      if (base < 0)
        ((cinch_index *)columns)[q] = own.crd[p];
      else
        ((uint16_t *)columns)[q] = (uint16_t)(own.crd[p] - base);
      if (to->stride) values[q] = own.vals[p];
      q += stride;
    }
    ((uint8_t *)to->marks.items)[row] = slice->gaps[l] < slice->steps;
  }
}

/* Goes through the slices, once to measure them and once to `fill` them in, and returns where they end. */
static cinch_slice_run cinch_slices_lay_out(struct cinch_plan *plan, cinch_slices *to, const cinch_sliced_source *from,
                                            int64_t rows, int fill) {
  const int64_t run_work = cinch_least(from->pos[rows] / 128 + 512, 16384);
  int64_t lengths[CINCH_WINDOW], run_end = 0;
  uint16_t order[CINCH_WINDOW];
  cinch_slice_run at = {0, 0, 0, 0, 0}, *run;
  for (; at.row < rows; at.row += CINCH_WINDOW) {
    const int count = (int)cinch_least(rows - at.row, CINCH_WINDOW);
    cinch_slices_sort(from, at.row, count, lengths, order);
    for (int r = 0; r < count; at.slice++) {
      const cinch_slice slice = cinch_slice_of(from, at.row, lengths, order + r, count - r);
      if (fill && (r == 0 || at.work >= run_end) && (run = cinch_store_add(plan, &to->runs, 1, sizeof *run))) {
        *run = at;
        run_end = at.work + run_work;
      }
      if (fill) {
        ((cinch_slice *)(void *)to->slices.items)[at.slice] = slice;
        cinch_slice_fill(from, to, &slice, &at);
      }
      r += slice.lanes;
      at.step += slice.steps;
      at.column_bytes += slice.steps * cinch_step_bytes(&slice);
      at.work += 8 * (int64_t)slice.steps + 16;
    }
  }
  return at;
}

/* `matrix` is CSR. `wanted` marks the entries that the vector stores, or is NULL for all. */
static void cinch_slices_build(struct cinch_plan *plan, cinch_slices *to, const cinch_tensor *matrix,
                               const uint8_t *wanted) {
  if (plan->status != CINCH_OK) return;
  const cinch_sliced_source from = {matrix->levels[1].pos, matrix->levels[1].crd, matrix->vals, wanted};
  const int64_t rows = matrix->dims[matrix->levels[0].mode], entries = from.pos[rows];
  const int are_equal = entries && !memcmp(from.vals, from.vals + 1, (size_t)(entries - 1) * sizeof *from.vals);
  const cinch_slice_run end = cinch_slices_lay_out(plan, to, &from, rows, 0);
  to->stride = are_equal ? 0 : 8;
  cinch_store_add(plan, &to->slices, end.slice, sizeof(cinch_slice));
  cinch_store_add(plan, &to->marks, rows, 1);
  cinch_store_add_zeros(plan, &to->columns, end.column_bytes, 1);
  cinch_value *values = cinch_store_add_zeros(plan, &to->values, are_equal ? 8 : 8 * end.step, sizeof *values);
  if (plan->status != CINCH_OK) return;
  for (int l = 0; are_equal && l < 8; l++) values[l] = from.vals[0];
  cinch_slices_lay_out(plan, to, &from, rows, 1);
  cinch_slice_run *last = cinch_store_add(plan, &to->runs, 1, sizeof *last);
  if (last) *last = end;
  cinch_store_trim(plan, &to->runs);
}

static inline const uint8_t *cinch_slices_marks(const cinch_slices *slices) {
  return (const uint8_t *)slices->marks.items;
}
