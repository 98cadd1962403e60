/* Workspaces whose size a 32-bit size_t cannot hold are refused, and not wrapped around. */
#include "platform.h"

#undef SIZE_MAX
#define SIZE_MAX UINT32_MAX

#include "rowsum_places.h"
#include "table_pack.h"

int main(void) {
  const int64_t sizes[] = {1 << 16, 1 << 16}, key[] = {65535, 65535};
  cinch_table table;
  cinch_table_open(&table, 2, sizes, CINCH_ARRAY);
  cinch_table_add(&table, 2, key, 1);
  if (cinch_table_close(&table) != CINCH_NO_MEMORY) return 1;

  const cinch_index column = 7;
  const cinch_value value = 1;
  cinch_rowsum sum;
  cinch_rowsum_open(&sum, INT32_MAX, CINCH_ARRAY);
  cinch_rowsum_add(&sum, 1, &column, &value, 0, 1);
  if (!cinch_rowsum_buffer(&sum, 1) || cinch_rowsum_drain(&sum, sum.crd, sum.vals) != 0) return 2;
  return cinch_rowsum_close(&sum) == CINCH_NO_MEMORY ? 0 : 3;
}
