/* The main loop of a program that runs kernels: `PROGRAM KERNEL_NUMBER < trials > results`. The file that includes
 * this defines `run_trial`. The kernels' headers come from the command line, and their calls from kernels.inc. */
#include "wire.h"

#ifdef _OPENMP
#include <omp.h>
#endif

enum { FUSED, ASSEMBLE, COMPUTE, PREPARE, EXECUTE, RELEASE };
enum { MOST_TENSORS = 32 };

static int kernel_number;
static wire_trial trial;
static int trial_number;
static long round_starts[2];
static struct cinch_plan *plan;

/* Operands, and in every other trial the results, are the caller's. `held` frees them. */
typedef struct arguments {
  cinch_tensor passed[MOST_TENSORS];
  cinch_tensor held[MOST_TENSORS];
} arguments;

static void load(arguments *args, int round) {
  memset(args, 0, sizeof *args);
  EXPECT(trial.tensors <= MOST_TENSORS && fseek(stdin, round_starts[round], SEEK_SET) == 0);
  for (int n = 0; n < trial.tensors; n++) {
    EXPECT(cinch_receive(stdin, &args->passed[n]) == CINCH_OK);
    if (n < trial.results && !((trial.filled | trial.sized_by_result) >> n & 1))
      memset(args->passed[n].dims, 0, sizeof args->passed[n].dims);
    if (n < trial.results && trial_number % 2) continue;
    args->held[n] = args->passed[n];
    args->passed[n].flags = 0;
  }
}

static void release(arguments *args) {
  for (int n = 0; n < trial.results; n++) cinch_free(&args->passed[n]);
  for (int n = 0; n < trial.tensors; n++) cinch_free(&args->held[n]);
}

static int has(int entry) {
#define CALL(number, function, call)                                                                                   \
  if (kernel_number == (number) && entry == (function)) return 1;
#include "kernels.inc"
#undef CALL
  return 0;
}

static cinch_status call(int entry, cinch_tensor *results, const arguments *args) {
  const cinch_tensor *operands = args->passed;
  (void)operands;
#define CALL(number, function, call)                                                                                   \
  if (kernel_number == (number) && entry == (function)) return call;
#include "kernels.inc" /* NOLINT(readability-duplicate-include) */
  return CINCH_BAD_DATA;
}

static void succeed(int entry, cinch_tensor *results, const arguments *args) {
  const cinch_status status = call(entry, results, args);
  if (status == CINCH_OK) return;
  static const char *const names[] = {"the fused kernel", "assemble", "compute", "prepare", "execute", "release"};
  fprintf(stderr, "trial %d, %s: %s\n", trial_number, names[entry], cinch_status_text(status));
  abort();
}

static void report(const cinch_tensor *results, int round, const char *calls) {
  wire_label label = {trial_number, round, ""};
  snprintf(label.calls, sizeof label.calls, "%s", calls);
  EXPECT(fwrite(&label, sizeof label, 1, stdout) == 1);
  for (int n = 0; n < trial.results; n++) EXPECT(cinch_send(stdout, results[n]) == CINCH_OK);
}

static void use_threads(int threads) {
#ifdef _OPENMP
  omp_set_num_threads(threads);
#endif
  (void)threads;
}

static void run_trial(void);

int main(int argc, char **argv) {
  EXPECT(argc == 2);
  kernel_number = atoi(argv[1]);
  for (; fread(&trial, sizeof trial, 1, stdin) == 1; trial_number++) {
    for (int round = 0; round < 2; round++) {
      arguments skipped;
      round_starts[round] = ftell(stdin);
      load(&skipped, round);
      release(&skipped);
    }
    const long end = ftell(stdin);
    use_threads(trial.threads);
    run_trial();
    EXPECT(plan == NULL);
    EXPECT(fseek(stdin, end, SEEK_SET) == 0);
  }
  return 0;
}
