/* What passes between a test and the program that runs its kernels. Also valid C++. */
#ifndef CINCH_TEST_WIRE_H
#define CINCH_TEST_WIRE_H

#include "runner/transfer.h"

#define EXPECT(condition)                                                                                              \
  ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: expected %s\n", __FILE__, __LINE__, #condition), abort()))

/* Comes before a trial's arguments, which follow twice: with the values of round 0 and with those of round 1. */
typedef struct wire_trial {
  int threads;
  int tensors;
  int results;
  unsigned filled;          /* a bit for each result that comes in filled */
  unsigned sized_by_result; /* and for each with an index that has its range only from its `dims` */
  int execute_allocates;    /* values decide the pattern of a temporary */
} wire_trial;

/* Comes before the results. */
typedef struct wire_label {
  int trial;
  int round;
  char calls[48];
} wire_label;

#endif
