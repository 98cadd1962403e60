/* What cinch and the program that it builds around a kernel tell each other. */
#ifndef CINCH_RUNNER_H
#define CINCH_RUNNER_H

#include <stdint.h>

/* Starts the input file. The result's present contents follow, then the operands. */
typedef struct cinch_job {
  int separate;     /* whether the assembly and compute kernels run too, after each run of the fused one */
  int send_results; /* whether the report is followed by the results of the first run */
  int runs;         /* the most timed runs, after the first */
  double seconds;   /* no further run starts after this long */
} cinch_job;

/* Starts the output file. */
typedef struct cinch_report {
  int status;
  int threads;
  int64_t entries;
  /* Medians of the timed runs in seconds, or the times of the first run if there was no other. */
  double assemble;
  double compute;
  double fused;
} cinch_report;

#endif
