/* Every drain of the row accumulator against a naive sum, on rows shaped to reach each method. */
#pragma once

#include "harness.h"

#include "rowsum_places.h"
#include "rowsum_stage.h"

enum { ROWS = 48 };

typedef struct matrix {
  int64_t width;
  cinch_index pos[ROWS + 1], *crd;
  cinch_value *vals;
} matrix;

typedef struct item {
  cinch_index column;
  cinch_value value;
} item;

/* A sum to compute, and its entries in order. */
typedef struct problem {
  int terms, rows[4 * ROWS];
  cinch_value scales[4 * ROWS];
  int64_t count;
  item *entries;
} problem;

/* Rows of up to `longest` entries, in runs of adjacent columns that are about `run` long. */
static matrix random_matrix(int64_t width, int64_t longest, int64_t run) {
  matrix m = {.width = width};
  cinch_index *crd = test_array(ROWS * (longest + 1), sizeof *crd);
  for (int row = 0; row < ROWS; row++) {
    const int64_t length = below(6) ? below(row % 8 ? longest / 4 + 2 : longest + 1) : 0;
    const int64_t gap = cinch_most(1, 2 * (width / (length / run + 1)));
    int64_t count = 0;
    for (int64_t j = below(4) ? below(gap) : 0; j < width && count < length; j += below(run) ? 1 : 1 + below(gap))
      crd[m.pos[row] + count++] = (cinch_index)j;
    if (count && !below(3)) crd[m.pos[row] + count - 1] = (cinch_index)(width - 1);
    m.pos[row + 1] = m.pos[row] + (cinch_index)count;
  }
  m.crd = memcpy(test_array(m.pos[ROWS], sizeof *crd), crd, (size_t)m.pos[ROWS] * sizeof *crd);
  m.vals = test_array(m.pos[ROWS], sizeof *m.vals);
  for (int64_t p = 0; p < m.pos[ROWS]; p++) m.vals[p] = random_value();
  free(crd);
  return m;
}

static int by_column(const void *a, const void *b) {
  const cinch_index x = ((const item *)a)->column, y = ((const item *)b)->column;
  return (x > y) - (x < y);
}

static problem random_sum(const matrix *m) {
  problem s = {.terms = (int)below(below(3) ? 7 : below(4) ? 24 : 4 * ROWS)};
  int64_t total = 0;
  for (int t = 0; t < s.terms; t++) {
    s.rows[t] = (int)below(ROWS), s.scales[t] = random_value();
    total += m->pos[s.rows[t] + 1] - m->pos[s.rows[t]];
  }
  s.entries = test_array(total, sizeof *s.entries);
  for (int64_t t = 0, at = 0; t < s.terms; t++)
    for (int64_t p = m->pos[s.rows[t]]; p < m->pos[s.rows[t] + 1]; p++)
      s.entries[at++] = (item){m->crd[p], cinch_mul(s.scales[t], m->vals[p])};
  qsort(s.entries, (size_t)total, sizeof *s.entries, by_column);
  for (int64_t p = 0; p < total; p++) {
    if (s.count && s.entries[s.count - 1].column == s.entries[p].column)
      s.entries[s.count - 1].value = cinch_add(s.entries[s.count - 1].value, s.entries[p].value);
    else
      s.entries[s.count++] = s.entries[p];
  }
  return s;
}

/* How rows reach the accumulator. */
enum { REUSED, KEPT, STORED, STAGED, SCATTERED, SOURCES };

/* Copies a row to the end of a list, and returns where it then ends. */
static int64_t stage_row(cinch_list *list, const matrix *m, int row) {
  int64_t at = list->size;
  for (int64_t p = m->pos[row]; p < m->pos[row + 1]; p++, at++) list->crd[at] = m->crd[p], list->vals[at] = m->vals[p];
  return at;
}

static void add_row(cinch_rowsum *w, const matrix *m, int row, cinch_value scale, int with_values, int source) {
  const cinch_value *vals = with_values ? m->vals : NULL;
  const int64_t begin = m->pos[row], end = m->pos[row + 1];
  if (source == SCATTERED) {
    for (int64_t p = end - 1; p >= begin; p--) cinch_rowsum_put(w, m->crd[p], cinch_mul(scale, m->vals[p]));
  } else if (source == STORED || row % 11 == 0) {
    cinch_rowsum_add(w, scale, m->crd, vals, begin, end);
  } else if (source == REUSED) {
    cinch_rowsum_add_reused(w, scale, m->crd, vals, begin, end, row);
#if CINCH_WITH_REUSED_ROWS
  } else if (source == KEPT) {
    if (!cinch_rowsum_recall(w, scale, row) && cinch_rowsum_stage_kept(w, end - begin))
      cinch_rowsum_keep(w, scale, row, stage_row(&w->kept, m, row));
#endif
  } else if (cinch_rowsum_stage(w, end - begin, with_values)) {
    cinch_rowsum_add_staged(w, scale, stage_row(&w->staged, m, row));
  }
}

static void add_terms(cinch_rowsum *w, const matrix *m, const problem *s, int with_values, int source) {
  cinch_rowsum_clear(w);
  for (int t = 0; t < s->terms; t++)
    add_row(w, m, s->rows[t], with_values ? s->scales[t] : CINCH_ONE, with_values, source);
  if (source == SCATTERED) cinch_rowsum_seal(w);
}

static void check_drain(cinch_rowsum *w, const problem *s, int sorted, int with_values) {
  const int64_t room = cinch_rowsum_bound(w) + CINCH_SLACK;
  cinch_index *crd = test_array(room, sizeof *crd);
  cinch_value *vals = test_array(room, sizeof *vals);
  item *got = test_array(room, sizeof *got);
  const int64_t count = (sorted ? cinch_rowsum_drain : cinch_rowsum_drain_unsorted)(w, crd, with_values ? vals : NULL);
  for (int64_t p = 0; p < count; p++) got[p] = (item){crd[p], vals[p]};
  if (!sorted) qsort(got, (size_t)count, sizeof *got, by_column);
  CHECK(w->status || count == s->count);
  for (int64_t p = 0; !w->status && p < count; p++)
    CHECK(got[p].column == s->entries[p].column && (!with_values || got[p].value == s->entries[p].value));
  free(crd), free(vals), free(got);
}

static void check_gather(cinch_rowsum *w, const problem *s) {
  cinch_index *crd = test_array(s->count, sizeof *crd);
  cinch_value *vals = test_array(s->count, sizeof *vals);
  const int64_t turn = below(2) ? below(s->count + 1) : 0;
  for (int64_t p = 0; p < s->count; p++) crd[p] = s->entries[(p + turn) % s->count].column;
  cinch_rowsum_gather(w, crd, s->count, vals);
  for (int64_t p = 0; !w->status && p < s->count; p++) CHECK(vals[p] == s->entries[(p + turn) % s->count].value);
  free(crd), free(vals);
}

static void check_masked(cinch_rowsum *w, const matrix *m, const problem *s, int with_values) {
  const int64_t row = below(ROWS), begin = m->pos[row];
  const int64_t length = cinch_least(m->pos[row + 1] - begin, below(4) ? INT32_MAX : 2);
  if (!cinch_rowsum_buffer(w, length)) return;
  const int64_t count = cinch_rowsum_drain_masked(w, m->crd + begin, with_values ? m->vals + begin : NULL, length,
                                                  w->crd, with_values ? w->vals : NULL);
  int64_t found = 0;
  for (int64_t p = begin; !w->status && p < begin + length; p++) {
    const item key = {.column = m->crd[p]}, *hit = bsearch(&key, s->entries, (size_t)s->count, sizeof key, by_column);
    if (!hit) continue;
    CHECK(found < count && w->crd[found] == key.column);
    CHECK(!with_values || w->vals[found] == cinch_mul(m->vals[p], hit->value));
    found++;
  }
  CHECK(w->status || found == count);
}

static void check_outside(cinch_rowsum *w, const matrix *m, const problem *s, int with_values) {
  const int64_t row = below(ROWS), begin = m->pos[row], end = m->pos[row + 1];
  if (!cinch_rowsum_buffer(w, cinch_rowsum_bound(w))) return;
  const int64_t count =
      cinch_rowsum_drain_outside(w, m->crd + begin, end - begin, w->crd, with_values ? w->vals : NULL);
  int64_t found = 0;
  for (int64_t e = 0, p = begin; !w->status && e < s->count; e++) {
    p = cinch_scan(m->crd, p, end, s->entries[e].column);
    if (cinch_peek(m->crd, p, end) == s->entries[e].column) continue;
    CHECK(found < count && w->crd[found] == s->entries[e].column);
    CHECK(!with_values || w->vals[found] == s->entries[e].value);
    found++;
  }
  CHECK(w->status || found == count);
}

static void check_places(cinch_rowsum *w, const problem *s) {
  cinch_index *crd = test_array(s->count, sizeof *crd);
  cinch_value *vals = test_array(2 * s->count, sizeof *vals);
  for (int64_t p = 0; p < s->count; p++) crd[p] = s->entries[p].column, vals[2 * p + 1] = CINCH_ONE;
  cinch_rowsum_place(w, crd, s->count, vals, 2);
  for (int64_t p = 0; p < s->count; p++) {
    CHECK(cinch_find_place(w->places, crd, s->count, crd[p]) == p && vals[2 * p + 1] == CINCH_ZERO);
    if (crd[p] > (p ? crd[p - 1] + 1 : 0)) CHECK(cinch_find_place(w->places, crd, s->count, crd[p] - 1) == -1);
  }
  free(crd), free(vals);
}

static void check_rowsum(int64_t width, int64_t longest, int64_t run, int storage, int sums) {
  matrix m = random_matrix(width, longest, run);
  cinch_rowsum w;
  cinch_rowsum_open(&w, width, storage);
  const int source = (int)below(run > 1 && below(2) ? KEPT + 1 : SOURCES);
#if CINCH_WITH_REUSED_ROWS
  if (source == REUSED) cinch_rowsum_reuse(&w, m.pos, m.crd, ROWS);
  if (source == KEPT) cinch_rowsum_memorize(&w, below(2) ? ROWS : ROWS / 4, below(100));
#endif
  for (int round = 0; round < sums; round++) {
    const problem s = random_sum(&m);
    for (int with_values = 0; with_values < 2; with_values++) {
      add_terms(&w, &m, &s, with_values, source), check_drain(&w, &s, 1, with_values);
      add_terms(&w, &m, &s, with_values, source), check_drain(&w, &s, 0, with_values);
      add_terms(&w, &m, &s, with_values, source), check_outside(&w, &m, &s, with_values);
      if (source != SCATTERED) add_terms(&w, &m, &s, with_values, source), check_masked(&w, &m, &s, with_values);
    }
    add_terms(&w, &m, &s, 1, source), check_gather(&w, &s);
    check_places(&w, &s);
    free(s.entries);
  }
  const cinch_status status = cinch_rowsum_close(&w);
  CHECK(status == CINCH_OK || (status == CINCH_NO_MEMORY && failing_allocation));
  free(m.crd), free(m.vals);
}

#if CINCH_WITH_HASH_ONLY
static const int storages[] = {CINCH_HASH};
#elif CINCH_WITH_DENSE_ONLY
static const int storages[] = {CINCH_ARRAY};
#else
static const int storages[] = {CINCH_ANY, CINCH_ARRAY, CINCH_HASH};
#endif

#if CINCH_WITH_F64 && CINCH_WITH_REUSED_ROWS
/* The method that a row gets depends on the rows before it, and so on the threads. Its sums must not. */
static void check_same_rounding(int64_t run) {
  matrix m = random_matrix(2000, 300, run);
  for (int64_t p = 0; p < m.pos[ROWS]; p++) m.vals[p] /= 7;
  cinch_rowsum w[3];
  for (int storage = 0; storage < 3; storage++)
    cinch_rowsum_open(&w[storage], m.width, storage), cinch_rowsum_reuse(&w[storage], m.pos, m.crd, ROWS);
  for (int round = 0; round < 40; round++) {
    const problem s = random_sum(&m);
    for (int storage = 0; storage < 3; storage++) {
      add_terms(&w[storage], &m, &s, 1, REUSED);
      CHECK(cinch_rowsum_buffer(&w[storage], m.width));
      CHECK(cinch_rowsum_drain(&w[storage], w[storage].crd, w[storage].vals) == s.count);
      /* The smallest rows always go one way, which adds in another order. */
      for (int64_t p = 0; w->products > 16 && p < s.count; p++) CHECK(w[storage].vals[p] == w->vals[p]);
    }
    free(s.entries);
  }
  for (int storage = 0; storage < 3; storage++) CHECK(cinch_rowsum_close(&w[storage]) == CINCH_OK);
  free(m.crd), free(m.vals);
}
#endif

/* However many products are staged, the room that they take follows the sum's entries. */
static void check_folding(int source) {
  matrix m = random_matrix(900, 600, 3);
  cinch_value expected[900];
  cinch_fill(expected, m.width);
  cinch_rowsum w;
  cinch_rowsum_open(&w, m.width, storages[0]);
  for (int round = 0; round < 4000; round++) {
    const int row = round % ROWS;
    add_row(&w, &m, row, CINCH_ONE, 1, source);
    for (int64_t p = m.pos[row]; p < m.pos[row + 1]; p++) expected[m.crd[p]] = cinch_add(expected[m.crd[p]], m.vals[p]);
  }
  if (source == SCATTERED) cinch_rowsum_seal(&w);
  CHECK(w.is_folded && w.staged.capacity < 1 << 17 && cinch_rowsum_buffer(&w, m.width));
  const int64_t count = cinch_rowsum_drain(&w, w.crd, w.vals);
  for (int64_t p = 0; p < count; p++) CHECK(w.vals[p] == expected[w.crd[p]]), expected[w.crd[p]] = CINCH_ZERO;
  for (int64_t j = 0; j < m.width; j++) CHECK(expected[j] == CINCH_ZERO);
  CHECK(cinch_rowsum_close(&w) == CINCH_OK);
  free(m.crd), free(m.vals);
}

static void rowsum_attempt(void) {
  for (int round = 0; round < 3; round++) check_rowsum(3000, 200, 8, storages[0], 2);
  check_rowsum(storages[0] == CINCH_ARRAY ? 40000 : INT32_MAX, 40, 1, storages[0], 6);
}

static void check_rowsums(void) {
  const int64_t widths[] = {1, 7, 64, 500, 4096, 65535, 65536, 400000, (1 << 26) - 1, INT32_MAX, CINCH_INDEX_MAX / 8};
  const int64_t lengths[] = {4, 40, 600};
  for (size_t s = 0; s < sizeof storages / sizeof *storages; s++)
    for (size_t w = 0; w < sizeof widths / sizeof *widths; w++)
      for (size_t l = 0; l < sizeof lengths / sizeof *lengths; l++)
        for (int run = 1; run < 20 && (storages[s] != CINCH_ARRAY || widths[w] < 1000000); run += 12)
          check_rowsum(widths[w], lengths[l], run, storages[s], s ? 4 : 20);
#if CINCH_WITH_F64 && CINCH_WITH_REUSED_ROWS
  check_same_rounding(1), check_same_rounding(13);
#endif
  check_folding(STAGED), check_folding(SCATTERED);
  fail_each_allocation(rowsum_attempt);
}
