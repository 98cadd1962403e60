/* Squares a matrix and takes the trace. Compiles as C and as C++. */
#include "spgemm.h"
#include "trace.h"

#include <cinch/runtime.h>
#include <stdio.h>

int main(int argc, char **argv) {
  cinch_tensor matrix = CINCH_TENSOR_INIT, square = CINCH_TENSOR_INIT, sum = CINCH_TENSOR_INIT;
  cinch_format csr;
  cinch_error error;
  if (argc != 2) return 2;
  if (cinch_parse_format(&csr, "csr", 2, &error) || cinch_read(&matrix, argv[1], &csr, NULL, &error)) {
    fprintf(stderr, "%s\n", error.message);
    return 1;
  }
  if (spgemm(&square, &matrix, &matrix) || trace(&sum, &square)) return 1;
  printf("%d entries, trace %g\n", (int)cinch_stored_count(&square), *(double *)sum.vals);
  cinch_free(&matrix);
  cinch_free(&square);
  cinch_free(&sum);
  return 0;
}
