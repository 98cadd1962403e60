/* Multiplies a matrix that `plan_slices.h` has laid out by a vector. */
#pragma once

#include "plan_slices.h"

/* Sums the first `steps` steps of a slice, in which no lane sits out. Loads bound the speed, so values and short
 * columns each come four to a load. */
#if CINCH_HAS_QUADS
CINCH_INLINE void cinch_slice_full_steps(int64_t steps, int is_narrow, const char *columns, const cinch_value *values,
                                         int stride, const cinch_value *x, cinch_value *sums) {
  typedef cinch_value quad __attribute__((vector_size(4 * sizeof *x)));
  quad halves[2] = {{0}, {0}}, factors;
  for (; steps > 0; steps--, values += stride) {
    CINCH_PREFETCH(CINCH_OFFSET(values, 256));
    CINCH_UNROLL(2)
    for (int half = 0; half < 2; half++, columns += 4 * (is_narrow ? 2 : sizeof(cinch_index))) {
      const cinch_index *j = (const void *)columns;
      uint64_t word;
      memcpy(&word, columns, sizeof word), memcpy(&factors, values + 4 * half, sizeof factors);
      if (is_narrow)
        halves[half] +=
            factors * (quad){x[word & 0xffff], x[(uint32_t)word >> 16], x[word >> 32 & 0xffff], x[word >> 48]};
      else
        halves[half] += factors * (quad){x[j[0]], x[j[1]], x[j[2]], x[j[3]]};
    }
  }
  CINCH_UNROLL(8)
  for (int l = 0; l < 8; l++) sums[l] = halves[l / 4][l % 4];
}
#else
CINCH_INLINE void cinch_slice_full_steps(int64_t steps, int is_narrow, const char *columns, const cinch_value *values,
                                         int stride, const cinch_value *x, cinch_value *restrict sums) {
  const uint16_t *narrow = (const void *)columns;
  const cinch_index *wide = (const void *)columns;
  cinch_fill(sums, 8);
  for (int64_t q = 0; q < 8 * steps; q += 8, values += stride) {
    CINCH_UNROLL(8)
    for (int l = 0; l < 8; l++)
      sums[l] = cinch_add(sums[l], cinch_mul(values[l], x[is_narrow ? narrow[q + l] : wide[q + l]]));
  }
}
#endif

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
  int64_t left = slice->gaps[7], q = 8 * (slice->steps - left);
  cinch_slice_full_steps(q / 8, is_narrow, columns, values, stride, x, sums);
  for (values += q / 8 * stride; left > 0; left--, values += stride, q += 8) {
    CINCH_UNROLL(7)
    for (int l = 0; l < 7; l++)
      if (left > slice->gaps[l])
        sums[l] = cinch_add(sums[l], cinch_mul(values[l], x[is_narrow ? narrow[q + l] : wide[q + l]]));
  }
}
#endif

/* Sums a slice of quads. The vector counts as zero where an entry is missing, so padding never meets an infinity. */
#if CINCH_HAS_QUADS
CINCH_INLINE void cinch_slice_quad_sums(int64_t steps, int is_narrow, const void *columns, const cinch_value *values,
                                        const cinch_value *x, cinch_value *sums) {
  typedef cinch_value quad __attribute__((vector_size(4 * sizeof *x)));
  quad lanes[8] = {{0}}, factors, picked;
  typedef __typeof__(factors == picked) bits;
  const uint16_t *narrow = columns;
  const cinch_index *wide = columns;
  for (int64_t q = 0; q < 8 * steps; q += 8) {
    CINCH_UNROLL(8)
    for (int l = 0; l < 8; l++) {
      memcpy(&factors, values + 4 * (q + l), sizeof factors);
      memcpy(&picked, x + (is_narrow ? narrow[q + l] : wide[q + l]), sizeof picked);
#if CINCH_AVX2
      CINCH_SETTLE(factors);
#endif
      lanes[l] += factors * (quad)((bits)picked & ((bits)factors != 0));
    }
  }
  CINCH_UNROLL(8)
  for (int l = 0; l < 8; l++) sums[l] = (lanes[l][0] + lanes[l][2]) + (lanes[l][1] + lanes[l][3]);
}
#endif

CINCH_INLINE void cinch_slice_piece_sums(const cinch_slice *slice, int is_narrow, const char *columns,
                                         const cinch_value *values, int stride, const cinch_value *x,
                                         cinch_value *sums) {
#if CINCH_HAS_QUADS
  if (slice->span > 1) {
    cinch_slice_quad_sums(slice->steps, is_narrow, columns, values, x, sums);
    return;
  }
#endif
  cinch_slice_sums(slice, is_narrow, columns, values, stride, x, sums);
}

static void cinch_slices_run(const cinch_slices *matrix, const cinch_slice_run *run, const cinch_value *x,
                             cinch_value *restrict y) {
  const cinch_slice *slice = (const cinch_slice *)(const void *)matrix->slices.items + run->slice;
  const char *columns = matrix->columns.items + run->column_bytes;
  const int stride = matrix->stride;
  const cinch_value *values = (const cinch_value *)(const void *)matrix->values.items + run->values;
  y += run->row;
  for (const cinch_slice *end = slice + (run[1].slice - run->slice); slice < end; slice++) {
    cinch_value sums[8];
    if (slice->base < 0)
      cinch_slice_piece_sums(slice, 0, columns, values, stride, x, sums);
    else
      cinch_slice_piece_sums(slice, 1, columns, values, stride, slice->base ? x + slice->base : x, sums);
    columns += slice->steps * cinch_step_bytes(slice);
    values += (int64_t)slice->steps * slice->span * stride;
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
