/* The program that `cinch run` and `cinch tune` build around a kernel: runner INPUT OUTPUT.
 * The build defines CINCH_TENSORS, their number, and the lists CINCH_PARAMETERS and CINCH_ARGUMENTS. */
#define _POSIX_C_SOURCE 200809L

#include "runner.h"
#include "transfer.h"

#include <time.h>
#ifdef _OPENMP
#include <omp.h>
#endif

#ifndef CINCH_TENSORS
#define CINCH_TENSORS 1
#define CINCH_PARAMETERS cinch_tensor *
#define CINCH_ARGUMENTS t
#endif

typedef cinch_status kernel_function(CINCH_PARAMETERS);
kernel_function kernel, kernel_assemble, kernel_compute;

enum { ASSEMBLE, COMPUTE, FUSED, KERNELS };

static cinch_tensor t[CINCH_TENSORS];
static cinch_report report;
static FILE *input, *output;

static void finish(cinch_status status) {
  report.status = (int)status;
  rewind(output);
  exit(fwrite(&report, sizeof report, 1, output) != 1 || fclose(output));
}

static void check(cinch_status status) {
  if (status != CINCH_OK) finish(status);
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static double time_of(kernel_function *function) {
  const double start = now();
  check(function(CINCH_ARGUMENTS));
  return now() - start;
}

/* Every run starts from the same result, and so pays for its allocation. */
static void reset_result(void) {
  cinch_free(t);
  check(fseek(input, sizeof(cinch_job), SEEK_SET) ? CINCH_IO_ERROR : cinch_receive(input, t));
}

static void run_once(const cinch_job *job, double *times[KERNELS], int run) {
  const int send = job->send_results && run == 0;
  reset_result();
  times[FUSED][run] = time_of(kernel);
  report.entries = cinch_layout_of(t).entries;
  if (send) check(cinch_send(output, *t));
  if (!job->separate) return;
  reset_result();
  times[ASSEMBLE][run] = time_of(kernel_assemble);
  times[COMPUTE][run] = time_of(kernel_compute);
  if (send) check(cinch_send(output, *t));
}

static int compare_times(const void *left, const void *right) {
  const double a = *(const double *)left, b = *(const double *)right;
  return (a > b) - (a < b);
}

/* Leaves out the first run, which warms the caches and starts the threads, unless it is the only one. */
static double median(double *times, int runs) {
  if (runs == 1) return times[0];
  const int count = runs - 1;
  qsort(times + 1, (size_t)count, sizeof *times, compare_times);
  return (times[1 + (count - 1) / 2] + times[1 + count / 2]) / 2;
}

int main(int argc, char **argv) {
  static double *times[KERNELS];
  cinch_job job;
  if (argc != 3) return 2;
  input = fopen(argv[1], "rb");
  output = fopen(argv[2], "wb");
  if (!input || !output || fread(&job, sizeof job, 1, input) != 1 || fseek(output, sizeof report, SEEK_SET)) {
    perror("runner");
    return 1;
  }
  report.threads = 1;
#ifdef _OPENMP
  report.threads = omp_get_max_threads();
#endif
  for (int n = 0; n < CINCH_TENSORS; n++) check(cinch_receive(input, t + n));
  for (int k = 0; k < KERNELS; k++) {
    times[k] = calloc((size_t)job.runs + 1, sizeof(double));
    if (!times[k]) finish(CINCH_NO_MEMORY);
  }

  const double start = now();
  int runs = 0;
  do run_once(&job, times, runs++);
  while (runs <= job.runs && (runs < 2 || now() - start < job.seconds));
  report.assemble = median(times[ASSEMBLE], runs);
  report.compute = median(times[COMPUTE], runs);
  report.fused = median(times[FUSED], runs);
  finish(CINCH_OK);
  return 0;
}
