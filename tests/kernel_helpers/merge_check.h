/* The union and the intersection of two rows, against a step-by-step merge. */
#pragma once

#include "rowsum_check.h"

/* The arrays have room for `room` entries and no more, which may be fewer than the sum has. */
static void check_pair(const matrix *m, int left, int right, int with_values) {
  const cinch_value *from = with_values ? m->vals : NULL;
  const cinch_term a = cinch_term_of(random_value(), m->crd, from, m->pos[left], m->pos[left + 1]);
  const cinch_term b = cinch_term_of(random_value(), m->crd, from, m->pos[right], m->pos[right + 1]);
  const int64_t room = below(4) ? a.count + b.count : below(a.count + 1);
  cinch_index *crd = test_array(room, sizeof *crd);
  cinch_value *vals = test_array(room, sizeof *vals);
  const int64_t count = cinch_add_rows(a, b, m->width, crd, with_values ? vals : NULL, room);
  int64_t at = 0;
  for (int64_t p = 0, q = 0; (p < a.count || q < b.count) && at < room; at++) {
    const int64_t j = cinch_least(cinch_peek(a.crd, p, a.count), cinch_peek(b.crd, q, b.count));
    cinch_value sum = CINCH_ZERO;
    if (cinch_peek(a.crd, p, a.count) == j) sum = cinch_add(sum, cinch_mul(a.scale, m->vals[m->pos[left] + p++]));
    if (cinch_peek(b.crd, q, b.count) == j) sum = cinch_add(sum, cinch_mul(b.scale, m->vals[m->pos[right] + q++]));
    CHECK(at < count && crd[at] == j && (!with_values || vals[at] == sum));
  }
  CHECK(at == count);
  free(crd), free(vals);
}

static int match(int as_rows, cinch_matches *m, const cinch_index *left, const cinch_index *right) {
  return as_rows ? cinch_match_rows(m, left, right) : cinch_match(m, left, right);
}

static void check_matches(const matrix *m, int left, int right, int as_rows) {
  int64_t p = m->pos[left], q = m->pos[right];
  const int64_t p_end = m->pos[left + 1], q_end = m->pos[right + 1];
  cinch_matches matches;
  cinch_matches_open(&matches, p, p_end, q, q_end);
  for (int64_t next = matches.count = 0; p < p_end; p++) {
    q = cinch_scan(m->crd, q, q_end, m->crd[p]);
    if (cinch_peek(m->crd, q, q_end) != m->crd[p]) continue;
    if (next == matches.count) CHECK(match(as_rows, &matches, m->crd, m->crd)), next = 0;
    CHECK(cinch_may_match(cinch_sieve(m->crd, m->pos[left], p_end), m->crd, m->pos[right], q_end));
    CHECK(matches.left[next] == p && matches.right[next] == q);
    matches.left[next++] = -1;
  }
  CHECK(!matches.count || matches.left[matches.count - 1] == -1);
  CHECK(!match(as_rows, &matches, m->crd, m->crd));
}

static void check_merges(void) {
  const int64_t widths[] = {1, 20, 700, 5000, INT32_MAX, CINCH_INDEX_MAX / 8};
  for (size_t w = 0; w < sizeof widths / sizeof *widths; w++) {
    for (int64_t longest = 5; longest < 1000; longest *= 11) {
      matrix m = random_matrix(widths[w], longest, below(3) ? 1 + below(9) : 1000);
      for (int round = 0; round < 200; round++) {
        const int left = (int)below(ROWS), right = round % 8 ? (int)below(ROWS) : left;
        check_pair(&m, left, right, round % 3), check_matches(&m, left, right, round % 2);
      }
      free(m.crd), free(m.vals);
    }
  }
}
