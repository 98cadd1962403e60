/* The program that `cinch run` and `cinch tune` build around a kernel: runner INPUT OUTPUT.
 * The build defines the numbers CINCH_RESULTS and CINCH_TENSORS, the lists CINCH_PARAMETERS and CINCH_ARGUMENTS, and
 * whether the kernel has each way to run. */
#define _POSIX_C_SOURCE 200809L

#include "runner.h"
#include "transfer.h"

#include <time.h>

#ifndef CINCH_TENSORS
#define CINCH_RESULTS 1
#define CINCH_TENSORS 1
#define CINCH_PARAMETERS cinch_tensor *
#define CINCH_ARGUMENTS t
#define CINCH_HAS_FUSED 1
#define CINCH_HAS_COMPUTE 1
#define CINCH_HAS_PLAN 1
#endif

static cinch_tensor t[CINCH_TENSORS];
static cinch_job job;
static cinch_report report;
static int64_t entries[CINCH_RESULTS];
static double *times[CINCH_TIMES];
static FILE *input, *output;

static void finish(cinch_status status) {
  report.status = (int)status;
  rewind(output);
  exit(fwrite(&report, sizeof report, 1, output) != 1 || fwrite(entries, sizeof entries, 1, output) != 1 ||
       fclose(output));
}

static void check(cinch_status status) {
  if (status != CINCH_OK) finish(status);
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

#define TIME(function, run, call)                                                                                      \
  do {                                                                                                                 \
    const double start = now();                                                                                        \
    check(call);                                                                                                       \
    times[function][run] = now() - start;                                                                              \
  } while (0)

/* Every run starts from the same results, and so pays for their allocation. */
static void reset_results(void) {
  if (fseek(input, sizeof job, SEEK_SET)) finish(CINCH_IO_ERROR);
  for (int n = 0; n < CINCH_RESULTS; n++) {
    cinch_free(t + n);
    check(cinch_receive(input, t + n));
  }
}

static void send_results(void) {
  for (int n = 0; n < CINCH_RESULTS; n++) {
    entries[n] = cinch_layout_of(t + n).entries;
    if (job.send_results) check(cinch_send(output, t[n]));
  }
}

/* Gives the number of runs. */
static int repeat(void (*step)(int run), int timed_runs) {
  const double start = now();
  int runs = 0;
  do step(runs++);
  while (runs <= timed_runs && (runs < 2 || now() - start < job.seconds));
  return runs;
}

static int compare_times(const void *left, const void *right) {
  const double a = *(const double *)left, b = *(const double *)right;
  return (a > b) - (a < b);
}

/* Leaves out the first run, which warms the caches and starts the threads, unless it is the only one. */
static void report_median(int function, int runs) {
  double *timed = times[function] + (runs > 1);
  const int count = runs - (runs > 1);
  qsort(timed, (size_t)count, sizeof *timed, compare_times);
  report.seconds[function] = (timed[(count - 1) / 2] + timed[count / 2]) / 2;
}

#if CINCH_HAS_FUSED
cinch_status kernel(CINCH_PARAMETERS);

static void run_fused(int run) {
  reset_results();
  TIME(CINCH_TIME_FUSED, run, kernel(CINCH_ARGUMENTS));
  if (run == 0) send_results();
}
#endif

#if CINCH_HAS_COMPUTE
cinch_status kernel_assemble(CINCH_PARAMETERS);
cinch_status kernel_compute(CINCH_PARAMETERS);

static void run_separately(int run) {
  reset_results();
  TIME(CINCH_TIME_ASSEMBLE, run, kernel_assemble(CINCH_ARGUMENTS));
  TIME(CINCH_TIME_COMPUTE, run, kernel_compute(CINCH_ARGUMENTS));
  if (run == 0) send_results();
}
#endif

#if CINCH_HAS_PLAN
struct cinch_plan;
cinch_status kernel_prepare(struct cinch_plan **, CINCH_PARAMETERS);
cinch_status kernel_execute(struct cinch_plan *, CINCH_PARAMETERS);
size_t kernel_plan_bytes(const struct cinch_plan *);
void kernel_release(struct cinch_plan *);

static struct cinch_plan *plan;
static int filled[CINCH_RESULTS];
static void *prepared_values[CINCH_RESULTS];

static size_t bytes_of_values(int result) { return cinch_layout_of(t + result).bytes[CINCH_VALUES_ARRAY]; }

static void run_prepare(int run) {
  kernel_release(plan);
  plan = NULL;
  reset_results();
  for (int n = 0; n < CINCH_RESULTS; n++) filled[n] = t[n].value_type != 0;
  TIME(CINCH_TIME_PREPARE, run, kernel_prepare(&plan, CINCH_ARGUMENTS));
}

/* A result that is read starts from the same values each time, so that they cannot run to infinity or to nothing. */
static void run_execute(int run) {
  for (int n = 0; n < CINCH_RESULTS; n++) {
    if (!filled[n] || job.runs == 0 || bytes_of_values(n) == 0) continue;
    if (run == 0 && !(prepared_values[n] = malloc(bytes_of_values(n)))) finish(CINCH_NO_MEMORY);
    memcpy(run == 0 ? prepared_values[n] : t[n].vals, run == 0 ? t[n].vals : prepared_values[n], bytes_of_values(n));
  }
  TIME(CINCH_TIME_EXECUTE, run, kernel_execute(plan, CINCH_ARGUMENTS));
  if (run == 0) send_results();
}
#endif

/* OpenMP may give fewer than were asked for, as under OMP_THREAD_LIMIT. */
static int threads_given(void) {
  int threads = 0;
#ifdef _OPENMP
#pragma omp parallel reduction(+ : threads)
#endif
  threads++;
  return threads;
}

static void run_every_way(void) {
#if CINCH_HAS_FUSED
  report_median(CINCH_TIME_FUSED, repeat(run_fused, job.runs));
#endif
#if CINCH_HAS_COMPUTE
  const int runs = repeat(run_separately, job.runs);
  report_median(CINCH_TIME_ASSEMBLE, runs);
  report_median(CINCH_TIME_COMPUTE, runs);
#endif
#if CINCH_HAS_PLAN
  report_median(CINCH_TIME_PREPARE, repeat(run_prepare, job.prepare_once ? 0 : job.runs));
  report_median(CINCH_TIME_EXECUTE, repeat(run_execute, job.runs));
  report.plan_bytes = (int64_t)kernel_plan_bytes(plan);
  kernel_release(plan);
#endif
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  input = fopen(argv[1], "rb");
  output = fopen(argv[2], "wb");
  if (!input || !output || fread(&job, sizeof job, 1, input) != 1 ||
      fseek(output, sizeof report + sizeof entries, SEEK_SET)) {
    perror("runner");
    return 1;
  }
  report.threads = threads_given();
  for (int n = 0; n < CINCH_TENSORS; n++) check(cinch_receive(input, t + n));
  for (int function = 0; function < CINCH_TIMES; function++) {
    times[function] = calloc((size_t)job.runs + 1, sizeof(double));
    if (!times[function]) finish(CINCH_NO_MEMORY);
  }
  run_every_way();
  finish(CINCH_OK);
  return 0;
}
