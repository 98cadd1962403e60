/* Tests the kernels' helpers as the CINCH_WITH switches on the command line configure them. */
#include "merge_check.h"
#include "rowsum_check.h"
#include "table_check.h"

#if CINCH_WITH_THREADS
#include "builder_check.h"
#endif

int main(void) {
  check_rowsums();
  check_merges();
  check_tables();
#if CINCH_WITH_THREADS
  check_builders();
#endif
  return 0;
}
