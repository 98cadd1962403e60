/* The inner kernel of a product of dense matrices: a block of rows times a packed panel, one vector wide. */
#pragma once

#include "vector.h"

/* A panel fits the first cache. Packing it takes a few percent of the time that this many rows do. */
enum { CINCH_PRODUCT_DEPTH = 128, CINCH_PRODUCT_ROWS = 144 };

/* The sums that stay in registers: this many rows, by as many parts as leave room for the factors. */
enum { CINCH_PRODUCT_HEIGHT = 6 };

#if CINCH_SIMD == 64 || defined(__aarch64__)
enum { CINCH_PRODUCT_WIDTH = 4 * sizeof(cinch_component) / sizeof(cinch_value) };
#else
enum { CINCH_PRODUCT_WIDTH = 2 * sizeof(cinch_component) / sizeof(cinch_value) };
#endif

#define CINCH_EACH_ROW(row)                                                                                            \
  CINCH_UNROLL(6)                                                                                                      \
  for (int row = 0; row < CINCH_PRODUCT_HEIGHT; row++)

/* Parts `first` to `first + width`. Each step also asks for a line of the rows that come next. */
CINCH_INLINE void cinch_product_block(cinch_vector *sums, int adds, const cinch_value *const *left, int64_t stride,
                                      int64_t step, const cinch_vector *panel, int64_t depth, int first, int width) {
  cinch_simd block[CINCH_PRODUCT_HEIGHT][CINCH_PARTS];
  CINCH_EACH_ROW (row)
    CINCH_EACH_PART (v) block[row][v] = cinch_simd_of(CINCH_ZERO);
  for (int64_t n = 0; n < depth; n++) {
    CINCH_PREFETCH(CINCH_OFFSET(left[0], (CINCH_PRODUCT_HEIGHT + (n & 7)) * stride + n * step));
    CINCH_EACH_ROW (row) {
      const cinch_simd factor = cinch_simd_of(left[row][n * step]);
      CINCH_EACH_PART (v)
        if (v < width) block[row][v] = cinch_simd_add_product(block[row][v], factor, panel[n].part[first + v]);
    }
  }
  CINCH_EACH_ROW (row)
    CINCH_EACH_PART (v)
      if (v < width)
        sums[row].part[first + v] = adds ? cinch_simd_add(sums[row].part[first + v], block[row][v]) : block[row][v];
}

/* Sets `sums[row]` to the sum of `left[row * stride + n * step] * panel[n]` over n, or adds that to it, for up to
 * CINCH_PRODUCT_HEIGHT rows. */
CINCH_OUTLINE void cinch_product(cinch_vector *sums, int adds, int64_t rows, const cinch_value *left, int64_t stride,
                                 int64_t step, const cinch_vector *panel, int64_t depth, cinch_lanes lanes) {
  const cinch_value *starts[CINCH_PRODUCT_HEIGHT];
  CINCH_EACH_ROW (row) starts[row] = left + cinch_least(row, rows - 1) * stride;
  for (int first = 0; first < lanes.parts; first += CINCH_PRODUCT_WIDTH) {
    if (CINCH_PRODUCT_WIDTH > 2 && lanes.parts > 2)
      cinch_product_block(sums, adds, starts, stride, step, panel, depth, 0, 4);
    else if (CINCH_PRODUCT_WIDTH > 1 && lanes.parts > first + 1)
      cinch_product_block(sums, adds, starts, stride, step, panel, depth, first, 2);
    else
      cinch_product_block(sums, adds, starts, stride, step, panel, depth, first, 1);
  }
  if (lanes.is_half)
    CINCH_EACH_ROW (row) sums[row] = cinch_vector_done(sums[row]);
}
