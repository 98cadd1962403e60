/* Gives kernels each kind of malformed pattern. Built by check_switch_test.sh. */
#include "add.h"
#include "list.h"
#include "rows.h"

#include <stdio.h>

static struct {
  int32_t pos[3], row[3], column[3];
  cinch_status status;
} cases[] = {{{0, 2, 3}, {0, 0, 1}, {1, 2, 0}, CINCH_OK},        {{0, 3, 3}, {0, 0, 0}, {2, 1, 2}, CINCH_NOT_SORTED},
             {{0, 2, 3}, {0, 0, 1}, {1, 1, 0}, CINCH_BAD_DATA},  {{0, 2, 3}, {0, 0, 1}, {1, 3, 0}, CINCH_BAD_DATA},
             {{0, 2, 3}, {0, 0, 1}, {-1, 2, 0}, CINCH_BAD_DATA}, {{0, 9, 3}, {0, 0, 2}, {0, 1, 2}, CINCH_BAD_DATA},
             {{1, 2, 3}, {-1, 0, 1}, {0, 1, 2}, CINCH_BAD_DATA}};

int main(void) {
  int failures = 0;
  for (size_t n = 0; n < sizeof cases / sizeof *cases; n++) {
    double values[] = {1, 2, 3}, others[] = {4, 5, 6};
    int32_t ends[] = {0, 3};
    cinch_tensor sum = CINCH_TENSOR_INIT;
    cinch_tensor csr = cinch_csr_f64(2, 3, cases[n].pos, cases[n].column, values);
    const cinch_tensor sound = cinch_csr_f64(2, 3, cases[0].pos, cases[0].column, others);
    cinch_tensor coo = csr;
    coo.levels[0] = (cinch_level){CINCH_COO, 0, ends, cases[n].row};
    coo.levels[1].kind = CINCH_COO;
    const cinch_status statuses[] = {rows(&sum, &csr), list(&sum, &coo)};
    const cinch_status filled = add(&csr, &sound);
    if (statuses[0] != cases[n].status || statuses[1] != cases[n].status || filled != cases[n].status)
      failures += fprintf(stderr, "case %zu gave %d, %d and %d\n", n, statuses[0], statuses[1], filled);
    cinch_free(&sum);
    cinch_free(&csr);
  }
  return failures != 0;
}
