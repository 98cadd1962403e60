/* A constant matrix that multiplies a vector. Its rows are sorted by length and interleaved eight at a time, so that
 * they are summed side by side, with no branch at the end of each. A long row takes all eight lanes. */
#pragma once

#include "plan.h"
#include "vector_target.h"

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

/* Sums one slice. A lane that sits out reads nothing, so padding never meets an infinity. */
#if CINCH_AVX512 && CINCH_GATHERS && (CINCH_WITH_F64 || CINCH_WITH_F32) && CINCH_WITH_PLUS_TIMES &&                    \
    !CINCH_WITH_MAX_OF && !CINCH_WITH_MIN_OF
#if CINCH_WITH_F64
typedef __m512d cinch_eight;
#define CINCH_EIGHT(operation) _mm512_##operation##_pd
#define CINCH_EIGHT_GATHER(mask, at, from) _mm512_mask_i32gather_pd(_mm512_setzero_pd(), mask, at, from, 8)
#define CINCH_EIGHT_GATHER_WIDE(mask, at, from) _mm512_mask_i64gather_pd(_mm512_setzero_pd(), mask, at, from, 8)
#else
typedef __m256 cinch_eight;
#define CINCH_EIGHT(operation) _mm256_##operation##_ps
#define CINCH_EIGHT_GATHER(mask, at, from) _mm256_mmask_i32gather_ps(_mm256_setzero_ps(), mask, at, from, 4)
#define CINCH_EIGHT_GATHER_WIDE(mask, at, from) _mm512_mask_i64gather_ps(_mm256_setzero_ps(), mask, at, from, 4)
#endif
CINCH_INLINE void cinch_slice_sums(const cinch_slice *slice, int is_narrow, const char *columns,
                                   const cinch_value *values, int stride, const cinch_value *x, cinch_value *sums) {
  const __m128i gaps = _mm_loadl_epi64((const void *)slice->gaps);
  const __m256i wide_gaps = _mm256_cvtepu8_epi32(gaps);
  cinch_eight sum = CINCH_EIGHT(setzero)();
  for (int64_t left = slice->steps; left > 0; left--, values += stride) {
    const __mmask8 mask = _mm256_cmplt_epi32_mask(
        wide_gaps, _mm256_set1_epi32((int)(sizeof(cinch_index) > 4 ? cinch_least(left, 256) : left)));
    cinch_eight picked;
    if (is_narrow)
      picked = CINCH_EIGHT_GATHER(mask, _mm256_cvtepu16_epi32(_mm_loadu_si128((const void *)columns)), x);
    else if (sizeof(cinch_index) == 4)
      picked = CINCH_EIGHT_GATHER(mask, _mm256_loadu_si256((const void *)columns), x);
    else
      picked = CINCH_EIGHT_GATHER_WIDE(mask, _mm512_loadu_si512((const void *)columns), x);
    sum = CINCH_EIGHT(mask3_fmadd)(CINCH_EIGHT(loadu)(values), picked, sum, mask);
    CINCH_PREFETCH(CINCH_OFFSET(values, 256));
    columns += 8 * (is_narrow ? 2 : sizeof(cinch_index));
  }
  CINCH_EIGHT(storeu)(sums, sum);
}
#else
CINCH_INLINE void cinch_slice_sums(const cinch_slice *slice, int is_narrow, const char *columns,
                                   const cinch_value *values, int stride, const cinch_value *x,
                                   cinch_value *restrict sums) {
  const uint16_t *narrow = (const void *)columns;
  const cinch_index *wide = (const void *)columns;
  int64_t left = slice->steps;
  cinch_fill(sums, 8);
  for (; left > slice->gaps[7]; left--, values += stride, narrow += is_narrow ? 8 : 0, wide += is_narrow ? 0 : 8) {
    CINCH_UNROLL(8)
    for (int l = 0; l < 8; l++) sums[l] = cinch_add(sums[l], cinch_mul(values[l], x[is_narrow ? narrow[l] : wide[l]]));
  }
  for (; left > 0; left--, values += stride, narrow += is_narrow ? 8 : 0, wide += is_narrow ? 0 : 8) {
    CINCH_UNROLL(7)
    for (int l = 0; l < 7; l++)
      if (left > slice->gaps[l]) sums[l] = cinch_add(sums[l], cinch_mul(values[l], x[is_narrow ? narrow[l] : wide[l]]));
  }
}
#endif

static void cinch_slices_run(const cinch_slices *matrix, const cinch_slice_run *run, const cinch_value *x,
                             cinch_value *restrict y) {
  const cinch_slice *slice = (const cinch_slice *)(const void *)matrix->slices.items + run->slice;
  const char *columns = matrix->columns.items + run->column_bytes;
  const int stride = matrix->stride;
  const cinch_value *values = (const cinch_value *)(const void *)matrix->values.items + run->step * stride;
  y += run->row;
  for (const cinch_slice *end = slice + (run[1].slice - run->slice); slice < end; slice++) {
    cinch_value sums[8];
    if (slice->base < 0)
      cinch_slice_sums(slice, 0, columns, values, stride, x, sums);
    else
      cinch_slice_sums(slice, 1, columns, values, stride, slice->base ? x + slice->base : x, sums);
    columns += slice->steps * cinch_step_bytes(slice);
    values += (int64_t)slice->steps * stride;
    if (slice->lanes == 8) {
      CINCH_UNROLL(8)
      for (int l = 0; l < 8; l++) y[slice->rows[l]] = sums[l];
    } else if (slice->is_one_row) {
      for (int half = 4; half > 0; half /= 2)
        for (int l = 0; l < half; l++) sums[l] = cinch_add(sums[l], sums[l + half]);
      y[slice->rows[0]] = sums[0];
    } else {
      for (int l = 0; l < slice->lanes; l++) y[slice->rows[l]] = sums[l];
    }
  }
}

/* One of `shares` equal shares of the work. */
static void cinch_slices_share(const cinch_slices *matrix, const cinch_value *x, cinch_value *y, int share,
                               int shares) {
  const cinch_slice_run *runs = (const void *)matrix->runs.items;
  const int64_t count = matrix->runs.bytes / (int64_t)sizeof *runs - 1, each = runs[count].work / shares + 1;
  int64_t first = 0, last = shares > 1 ? 0 : count;
  while (first < count && runs[first].work < share * each) first++;
  while (last < count && runs[last].work < (share + 1) * each) last++;
  for (int64_t n = first; n < last; n++)
    cinch_slices_run(matrix, &runs[matrix->backwards ? first + last - 1 - n : n], x, y);
}

/* Sets all of `y`. */
static void cinch_slices_times(cinch_slices *matrix, const cinch_value *x, cinch_value *y, int with_threads) {
  const cinch_slice_run *end = (const cinch_slice_run *)(void *)(matrix->runs.items + matrix->runs.bytes) - 1;
  const int threads = with_threads ? cinch_threads((double)end->work) : 1;
  matrix->backwards = !matrix->backwards;
  if (threads == 1) {
    cinch_slices_share(matrix, x, y, 0, 1);
    return;
  }
  CINCH_PARALLEL(threads)
  cinch_slices_share(matrix, x, y, cinch_thread(), cinch_team_size());
}
