/* What cinch and the program that it builds around a kernel tell each other. */
#ifndef CINCH_RUNNER_H
#define CINCH_RUNNER_H

#include <stdint.h>

/* The functions that are timed. */
enum { CINCH_TIME_ASSEMBLE, CINCH_TIME_COMPUTE, CINCH_TIME_FUSED, CINCH_TIME_PREPARE, CINCH_TIME_EXECUTE, CINCH_TIMES };

/* Starts the input file. The results' present contents follow, then the operands.
 * The job is done in each way that the kernel has: fused, assembled and computed, prepared and executed. */
typedef struct cinch_job {
  int send_results; /* whether the first run of each way sends its results */
  int runs;         /* the most timed runs of a function, after the first */
  int prepare_once; /* whether preparing is spared those runs */
  double seconds;   /* no further run of a function starts after this long */
} cinch_job;

/* Starts the output file. Each result's entry count follows, then the results that were sent. */
typedef struct cinch_report {
  int status;
  int threads;
  int64_t plan_bytes;
  /* Medians of the timed runs, or the time of the first run if there was no other. */
  double seconds[CINCH_TIMES];
} cinch_report;

#endif
