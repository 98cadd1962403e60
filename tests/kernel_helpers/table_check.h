/* Matrices sorted from a table, transposed, and copied between formats, against a dense array. */
#pragma once

#include "harness.h"

#include "dense.h"

#include "transpose.h"

enum { SIDE = 240 };

typedef struct grid {
  char stored[SIDE][SIDE];
  cinch_value vals[SIDE][SIDE];
} grid;

static grid expected_grid;

static const int first_kinds[] = {CINCH_DENSE, CINCH_COMPRESSED, CINCH_COO};

static cinch_tensor matrix_shape(int kind) {
  return (cinch_tensor){.order = 2,
                        .dims = {SIDE, SIDE},
                        .levels = {{.kind = kind}, {.kind = kind == CINCH_COO ? kind : CINCH_COMPRESSED, .mode = 1}}};
}

static void randomize_grid(int64_t sparsity) {
  for (int i = 0; i < SIDE; i++)
    for (int j = 0; j < SIDE; j++)
      expected_grid.stored[i][j] = i % 7 != 3 && !below(sparsity), expected_grid.vals[i][j] = random_value();
}

/* A compressed first level also lists some empty rows, as a user's may. */
static cinch_tensor grid_matrix(int kind, int transposed) {
  cinch_tensor t = matrix_shape(kind);
  cinch_index *top = test_array(2, sizeof *top), *pos = test_array(SIDE + 1, sizeof *pos);
  cinch_index *rows = test_array(SIDE * SIDE, sizeof *rows), *crd = test_array(SIDE * SIDE, sizeof *crd);
  cinch_value *vals = t.vals = test_array(SIDE * SIDE, sizeof *vals);
  cinch_index count = 0, listed = 0;
  for (int i = 0; i < SIDE; i++) {
    for (int j = 0; j < SIDE; j++) {
      const int row = transposed ? j : i, column = transposed ? i : j;
      if (!expected_grid.stored[row][column]) continue;
      if (kind == CINCH_COO) rows[count] = i;
      crd[count] = j, vals[count++] = expected_grid.vals[row][column];
    }
    if (kind == CINCH_COMPRESSED) rows[listed] = i;
    if (kind == CINCH_DENSE || count > pos[listed] || i % 2) pos[++listed] = count;
  }
  top[1] = kind == CINCH_COO ? count : listed;
  t.levels[0].pos = top, t.levels[0].crd = rows, t.levels[1].pos = pos, t.levels[1].crd = crd;
  t.flags = CINCH_OWNS_PATTERN | CINCH_OWNS_VALUES;
  return t;
}

/* Frees the result. */
static void check_matrix(cinch_tensor *t, cinch_status status) {
  CHECK(status == CINCH_OK || (status == CINCH_NO_MEMORY && failing_allocation && !t->vals));
  if (status) return;
  const int kind = t->levels[0].kind;
  const cinch_index *rows = t->levels[0].crd, *pos = t->levels[1].pos, *crd = t->levels[1].crd;
  int64_t p = 0, r = 0;
  for (int i = 0; i < SIDE; i++) {
    const int64_t first = p;
    for (int j = 0; j < SIDE; j++) {
      if (!expected_grid.stored[i][j]) continue;
      CHECK(crd[p] == j && ((cinch_value *)t->vals)[p] == expected_grid.vals[i][j] &&
            (kind != CINCH_COO || rows[p] == i));
      p++;
    }
    if (kind == CINCH_COO || (kind == CINCH_COMPRESSED && p == first)) continue;
    CHECK(pos[r] == first && pos[r + 1] == p && (kind == CINCH_DENSE || rows[r] == i));
    r++;
  }
  CHECK(cinch_positions(t, 1) == (kind == CINCH_COO ? p : r) && cinch_positions(t, 2) == p);
  cinch_free(t);
}

static void check_handed_over(cinch_table *w, int packed, int kind) {
  cinch_tensor result = CINCH_TENSOR_INIT, shape = matrix_shape(kind);
  const cinch_status status = packed ? cinch_table_hand_over(w, &result, &shape, CINCH_OK) : CINCH_NO_MEMORY;
  CHECK(cinch_table_close(w) == (packed ? CINCH_OK : CINCH_NO_MEMORY));
  check_matrix(&result, status);
}

static const int64_t grid_sizes[] = {SIDE, SIDE};

static void check_conversions(int from_kind, int to_kind) {
  cinch_tensor from = grid_matrix(from_kind, 0), result = CINCH_TENSOR_INIT, shape = matrix_shape(to_kind);
  cinch_value *vals = cinch_twin_open(&shape, &from, 3);
  if (vals) cinch_copy_values(vals, from.vals, cinch_positions(&from, 2));
  check_matrix(&result, cinch_twin_close(&result, &shape, &from, 1, CINCH_OK));
  cinch_free(&from);

  from = grid_matrix(from_kind, 1);
  cinch_table w;
  cinch_table_open(&w, 2, grid_sizes, CINCH_ANY);
  check_handed_over(&w, (below(2) ? cinch_table_transpose : cinch_table_transpose_listed)(&w, &from, 1, 3), to_kind);
  cinch_free(&from);
}

/* Each entry comes in two pieces, in no order. A low `expected` makes the table index them halfway. */
static void check_repeats(int kind, int64_t expected) {
  cinch_table w;
  cinch_table_open(&w, 2, grid_sizes, CINCH_ANY);
  cinch_table_expect(&w, expected, 1);
  for (int n = 0; n < 2 * SIDE * SIDE; n++) {
    const int64_t key[] = {n * 7 % SIDE, n / SIDE * 11 % SIDE};
    if (!expected_grid.stored[key[0]][key[1]]) continue;
    cinch_value *sum = &expected_grid.vals[key[0]][key[1]];
    const cinch_value piece = random_value();
    *sum = n < SIDE * SIDE ? piece : cinch_add(*sum, piece);
    cinch_table_insert(&w, 2, key, piece);
  }
  check_handed_over(&w, (below(2) ? cinch_table_pack_rows : cinch_table_pack_listed_rows)(&w), kind);
}

/* A vector with a value for each row of a matrix, some of which are listed and empty. */
static void check_pruned_prefix(void) {
  cinch_tensor from = grid_matrix(CINCH_COMPRESSED, 0), result = CINCH_TENSOR_INIT;
  cinch_tensor shape = {.order = 1, .dims = {SIDE}, .levels = {{.kind = CINCH_COMPRESSED}}};
  const cinch_index *rows = from.levels[0].crd;
  cinch_status status = CINCH_OK;
  for (int column = 0; column < 2; column++) {
    cinch_value *vals = column ? cinch_twin_values(&result, &from, 1, &status) : cinch_twin_open(&shape, &from, 3);
    for (int64_t r = 0; r < cinch_positions(&from, 1); r++) vals[r] = expected_grid.vals[rows[r]][column];
    column ? cinch_twin_store(&result, &from, vals)
           : (void)(status = cinch_twin_close(&result, &shape, &from, 1, status));
    int64_t p = 0;
    for (int i = 0; i < SIDE; i++) {
      if (!memchr(expected_grid.stored[i], 1, SIDE)) continue;
      CHECK(((cinch_index *)result.levels[0].crd)[p] == i &&
            ((cinch_value *)result.vals)[p] == expected_grid.vals[i][column]);
      p++;
    }
    CHECK(status == CINCH_OK && p == cinch_positions(&result, 1));
  }
  cinch_free(&from), cinch_free(&result);
}

#if defined(_OPENMP) && CINCH_WITH_F64 && CINCH_WITH_PLUS_TIMES
/* Only the threads' own order gives 0: the later a thread's number, the sooner it is ready. */
static void check_merge_order(void) {
  const double pieces[] = {1, 1e30, -1e30};
  const int64_t key[] = {1, 2};
  cinch_table shared;
  cinch_table_open(&shared, 2, grid_sizes, CINCH_ANY);
  CINCH_OMP(critical)
  CINCH_OMP(parallel num_threads(3))
  {
    cinch_table own;
    cinch_table_open(&own, 2, grid_sizes, CINCH_ANY);
    cinch_table_add(&own, 2, key, pieces[omp_get_thread_num()]);
    for (const double until = omp_get_wtime() + 0.005 * (2 - omp_get_thread_num()); omp_get_wtime() < until;) continue;
    cinch_table_merge(&shared, &own, 0);
    cinch_table_close(&own);
  }
  CHECK(shared.count == 1 && shared.vals[0] == 0 && cinch_table_close(&shared) == CINCH_OK);
}
#endif

static void table_attempt(void) { check_conversions(CINCH_COO, CINCH_COMPRESSED), check_repeats(CINCH_COO, 0); }

static void check_tables(void) {
  const int64_t sparsities[] = {1, 9, 5000, INT32_MAX};
  for (size_t s = 0; s < sizeof sparsities / sizeof *sparsities; s++) {
    randomize_grid(sparsities[s]);
    for (int n = 0; n < 9; n++) check_conversions(first_kinds[n / 3], first_kinds[n % 3]);
    for (int n = 0; n < 3; n++) check_repeats(first_kinds[n], n % 2 * SIDE * SIDE);
    check_pruned_prefix();
  }
#if defined(_OPENMP) && CINCH_WITH_F64 && CINCH_WITH_PLUS_TIMES
  check_merge_order();
#endif
  randomize_grid(20);
  fail_each_allocation(table_attempt);
}
