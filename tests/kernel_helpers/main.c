/* Tests the kernels' helpers as the CINCH_WITH switches on the command line configure them. */
#include "rowsum_check.h"

#if CINCH_WITH_THREADS
#include "builder_check.h"
#endif

int main(void) {
  check_rowsums();
#if CINCH_WITH_THREADS
  check_builders();
#endif
  return 0;
}
