/* The builder against a dense array, for each kind of format, bound and team. */
#pragma once

#include "harness.h"

#include "accumulate.h"

/* A tensor as dense arrays in storage order. `stored` has an item for each place in the last sparse level. */
typedef struct model {
  cinch_tensor shape;
  int level;
  int64_t fibers, width, block, entries;
  char *stored;
  cinch_value *vals;
} model;

/* `format` has a letter for each level: d, s or c. */
static model random_model(const char *format, const int64_t *sizes, int64_t sparsity) {
  model m = {.shape = {.order = (int)strlen(format)}, .fibers = 1, .block = 1};
  for (int l = 0; l < m.shape.order; l++) {
    const int mode = m.shape.levels[l].mode = m.shape.order - 1 - l;
    m.shape.levels[l].kind = format[l] == 'd' ? CINCH_DENSE : format[l] == 's' ? CINCH_COMPRESSED : CINCH_COO;
    m.shape.dims[mode] = sizes[l];
    if (format[l] != 'd') m.level = l;
  }
  for (int l = 0; l < m.shape.order; l++) *(l < m.level ? &m.fibers : &m.block) *= l == m.level ? 1 : sizes[l];
  m.width = sizes[m.level];
  m.stored = test_array(m.fibers * m.width, 1);
  m.vals = test_array(m.fibers * m.width * m.block, sizeof *m.vals);
  for (int64_t f = 0; f < m.fibers; f++)
    for (int64_t j = m.level && below(2) ? m.width : 0; j < m.width; j++)
      m.entries += m.stored[f * m.width + j] = m.block && !below(sparsity);
  for (int64_t p = 0; p < m.fibers * m.width * m.block; p++)
    m.vals[p] = m.stored[p / m.block] ? random_value() : CINCH_ZERO;
  return m;
}

static void fiber_coordinates(const model *m, int64_t fiber, int64_t *coordinates) {
  for (int l = m->level - 1; l >= 0; fiber /= cinch_level_size(&m->shape, l--))
    coordinates[l] = fiber % cinch_level_size(&m->shape, l);
}

/* Appends the fibers from `first` up to `last`, or that part of a vector's only fiber. */
static void append(cinch_part *part, const model *m, int listed, int64_t first, int64_t last) {
  for (int64_t f = m->level ? first : 0; f < (m->level ? last : 1); f++) {
    const int64_t begin = m->level ? 0 : first, end = m->level ? m->width : last;
    int64_t count = 0, coordinates[CINCH_MAX_ORDER];
    for (int64_t j = begin; j < end; j++) count += m->stored[f * m->width + j];
    if ((!count && f % 2) || !cinch_part_reserve(part, count)) continue;
    for (int64_t j = begin, at = part->size; j < end; j++) {
      if (!m->stored[f * m->width + j]) continue;
      memcpy(part->vals + at * m->block, m->vals + (f * m->width + j) * m->block, (size_t)m->block * sizeof *m->vals);
      part->crd[at++] = (cinch_index)j;
    }
    fiber_coordinates(m, f, coordinates);
    listed ? cinch_part_end_fiber(part, coordinates, count) : cinch_part_end_row(part, f, count);
  }
}

enum { EXACT_BOUND, POOR_GUESS, HUGE_BOUND, BOUNDS };

/* Builds the model with `threads` threads, or through the serial interface if that is 0. */
static void build(cinch_builder *b, const model *m, int listed, int bound, int threads, int with_values) {
  for (int l = 0; l < m->level; l++) listed |= m->shape.levels[l].kind != CINCH_DENSE;
  const int64_t span = m->level ? m->fibers : m->width;
  cinch_builder_open(b, &m->shape,
                     bound == EXACT_BOUND  ? m->entries
                     : bound == POOR_GUESS ? 1
                                           : INT64_MAX,
                     bound != POOR_GUESS, with_values);
  do {
    CINCH_OMP(parallel num_threads(threads ? threads : 1))
    {
      cinch_part part;
      if (threads) {
        cinch_part_join(&part, b, 5, 5 + span);
        while (cinch_part_next(&part)) append(&part, m, listed, part.first - 5, part.last - 5);
        cinch_part_leave(&part);
      } else {
        cinch_part_open(&part, b);
        append(&part, m, listed, 0, span);
        cinch_part_close(&part);
      }
    }
  } while (cinch_builder_again(b));
}

/* Checks the order and that no coordinate has nothing under it, below one position. Returns the entries there. */
static int64_t count_below(const cinch_tensor *t, int last, int l, int64_t parent) {
  if (l > last) return 1;
  const cinch_index *pos = t->levels[l].pos, *crd = t->levels[l].crd;
  if (t->levels[l].kind == CINCH_COO) return pos[1];
  const int64_t size = cinch_level_size(t, l), dense = t->levels[l].kind == CINCH_DENSE;
  int64_t total = 0;
  for (int64_t p = dense ? parent * size : pos[parent]; p < (dense ? (parent + 1) * size : pos[parent + 1]); p++) {
    const int64_t count = count_below(t, last, l + 1, p);
    CHECK(dense || (count > 0 && (p == pos[parent] || crd[p - 1] < crd[p])));
    total += count;
  }
  return total;
}

static void check_equal(const cinch_tensor *t, const model *m) {
  const cinch_index *crd = t->levels[m->level].crd;
  const cinch_value *vals = t->vals;
  CHECK(t->flags == (CINCH_OWNS_PATTERN | CINCH_OWNS_VALUES) && crd && vals);
  int64_t at = 0, coordinates[CINCH_MAX_ORDER], begin, end;
  for (int64_t f = 0; f < m->fibers; f++) {
    const int64_t first = at;
    for (int64_t j = 0; j < m->width; j++) {
      if (!m->stored[f * m->width + j]) continue;
      CHECK(crd[at] == j);
      for (int64_t v = 0; v < m->block; v++)
        CHECK(vals[at * m->block + v] == m->vals[(f * m->width + j) * m->block + v]);
      at++;
    }
    fiber_coordinates(m, f, coordinates);
    CHECK(cinch_find_fiber(t, coordinates, &begin, &end) == (at > first));
    CHECK(at > first ? begin == first && end == at : begin == end);
  }
  CHECK(count_below(t, m->level, 0, 0) == at);
}

static int succeeded(cinch_status status) {
  CHECK(status == CINCH_OK || (status == CINCH_NO_MEMORY && failing_allocation));
  return status == CINCH_OK;
}

/* Adds `added` to `m`: its pattern, and its values if asked. Returns whether the pattern grew. */
static int add_model(model *m, const model *added, int with_values) {
  int grew = 0;
  for (int64_t p = 0; p < m->fibers * m->width; p++)
    grew |= added->stored[p] > m->stored[p], m->stored[p] |= added->stored[p];
  for (int64_t p = 0; with_values && p < m->fibers * m->width * m->block; p++)
    m->vals[p] = cinch_add(m->vals[p], added->vals[p]);
  return grew;
}

/* Builds a tensor, and adds another to it: in one step, or by widening its pattern and then adding in place. */
static void check_builder(const char *format, const int64_t *sizes, int bound, int threads) {
  model m = random_model(format, sizes, 1 + below(6)), added = random_model(format, sizes, 1 + below(6));
  const int fused = (int)below(2);
  cinch_tensor t = CINCH_TENSOR_INIT;
  cinch_builder b;
  build(&b, &m, 0, bound, threads, 1);
  if (succeeded(cinch_builder_finish(&b, &t, CINCH_OK))) {
    build(&b, &added, 1, bound, threads, 1);
    int missing = 0;
    for (int64_t p = 0; p < m.fibers * m.width; p++) missing |= added.stored[p] > m.stored[p];
    const cinch_status status = cinch_builder_add_in_place(&b, &t, missing ? CINCH_OK : CINCH_NOT_ASSEMBLED);
    CHECK(status == CINCH_NOT_ASSEMBLED || !succeeded(status));
    check_equal(&t, &m);
    build(&b, &added, 1, bound, threads, fused);
    const int merged = succeeded(cinch_builder_merge(&b, &t, CINCH_OK));
    if (merged) add_model(&m, &added, fused);
    check_equal(&t, &m);
    if (merged) build(&b, &added, 1, bound, threads, 1);
    if (merged && succeeded(cinch_builder_add_in_place(&b, &t, CINCH_OK))) add_model(&m, &added, 1);
    check_equal(&t, &m);
  } else {
    CHECK(t.order == 0 && !t.vals);
  }
  cinch_free(&t);
  free(m.stored), free(m.vals), free(added.stored), free(added.vals);
}

/* Rows that add up to more than 32-bit positions can hold; they are never written. */
static void check_overflow(int threads) {
  const cinch_tensor shape = {
      .order = 2, .dims = {1 << 20, 1 << 16}, .levels = {{.kind = CINCH_DENSE}, {.kind = CINCH_COMPRESSED, .mode = 1}}};
  cinch_tensor t = CINCH_TENSOR_INIT;
  cinch_builder b;
  cinch_builder_open(&b, &shape, (int64_t)1 << 36, 1, 1);
  CINCH_OMP(parallel num_threads(threads))
  {
    cinch_part part;
    cinch_part_join(&part, &b, 0, 1 << 20);
    while (cinch_part_next(&part))
      for (int64_t i = part.first; i < part.last; i++)
        if (cinch_part_reserve(&part, 1 << 16)) cinch_part_end_row(&part, i, 1 << 16);
    cinch_part_leave(&part);
  }
  CHECK(!cinch_builder_again(&b) && cinch_builder_finish(&b, &t, CINCH_OK) == CINCH_OVERFLOW && t.order == 0);
  (void)threads;
}

static void builder_attempt(void) {
  const int64_t sizes[] = {9, 30, 12};
  check_builder("ds", sizes, POOR_GUESS, 0);
  check_builder("sss", sizes, HUGE_BOUND, 2);
  check_builder("cc", sizes, POOR_GUESS, 2);
}

static void check_builders(void) {
  const char *formats[] = {"s", "c", "ds", "ss", "sd", "cc", "dds", "dss", "sds", "sss", "ssd", "dsd", "ccc", "sdsd"};
  const int64_t sizes[][4] = {{1, 1, 1, 1}, {0, 3, 3, 2}, {3, 0, 3, 2}, {4, 3, 0, 2}, {5, 4, 6, 3}, {70, 5, 6, 2}};
  for (int threads = 0; threads < 4; threads++)
    for (size_t f = 0; f < sizeof formats / sizeof *formats; f++)
      for (size_t s = 0; s < sizeof sizes / sizeof *sizes; s++)
        for (int bound = 0; bound < BOUNDS; bound++) check_builder(formats[f], sizes[s], bound, threads);
  for (int bound = 0; bound < BOUNDS; bound++) check_builder("ds", (const int64_t[]){500, 400}, bound, 3);
  if (CINCH_INDEX_MAX == INT32_MAX) check_overflow(1), check_overflow(2);
  fail_each_allocation(builder_attempt);
}
