/* The outer product of two vectors of 46,341 entries has just over 2^31. */
#include "outer.h"

#include "support/c/wire.h"

enum { LENGTH = 46341 };

int main(void) {
  static int32_t pos[] = {0, LENGTH}, crd[LENGTH];
  static uint8_t vals[LENGTH];
  for (int32_t n = 0; n < LENGTH; n++) crd[n] = n;
  const cinch_tensor b = {1, CINCH_BOOL, CINCH_I32, 0, {LENGTH}, {{CINCH_COMPRESSED, 0, pos, crd}}, vals, {0}};
  const cinch_tensor empty = CINCH_TENSOR_INIT;
  cinch_tensor A = empty;
  EXPECT(outer(&A, &b, &b) == CINCH_OVERFLOW);
  EXPECT(outer_assemble(&A, &b, &b) == CINCH_OVERFLOW);
  EXPECT(memcmp(&A, &empty, sizeof A) == 0);
  return 0;
}
