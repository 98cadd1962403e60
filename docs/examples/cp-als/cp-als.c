/* CP decomposition of an order-3 tensor by alternating least squares, on any number of MPI processes. */
#include <cinch/runtime.h>

#include "gram.h"
#include "mttkrp0.h"
#include "mttkrp1.h"
#include "mttkrp2.h"

#include <lapacke.h>
#include <limits.h>
#include <math.h>
#include <mpi.h>
#include <stdio.h>

enum { MODES = 3, MAX_RANK = 4096 };

static const double TOLERANCE = 1e-9; /* the least gain in fit that is worth another sweep */
static const double RIDGE = 1e-13;    /* keeps the solves possible when the rank asked for is too high */

static const struct {
  const char *format;
  cinch_status (*prepare)(cinch_plan **, cinch_tensor *, const cinch_tensor *, const cinch_tensor *,
                          const cinch_tensor *);
  cinch_status (*execute)(cinch_plan *, cinch_tensor *, const cinch_tensor *, const cinch_tensor *,
                          const cinch_tensor *);
  void (*release)(cinch_plan *);
  int inner, middle; /* the modes of the kernel's two factors */
} modes[MODES] = {{"csf:0,1,2", mttkrp0_prepare, mttkrp0_execute, mttkrp0_release, 2, 1},
                  {"csf:1,0,2", mttkrp1_prepare, mttkrp1_execute, mttkrp1_release, 2, 0},
                  {"csf:2,0,1", mttkrp2_prepare, mttkrp2_execute, mttkrp2_release, 1, 0}};

typedef struct problem {
  int process, processes, rank;
  cinch_tensor share[MODES];   /* this process's entries, stored once for each kernel */
  cinch_tensor factors[MODES]; /* whole, in every process */
  cinch_plan *plans[MODES];
  double *grams[MODES];
  double *system;        /* rank x rank */
  int *counts, *offsets; /* of the values in each process's rows of one factor */
  double norm_squared;
} problem;

static void require(int condition, const char *message) {
  if (condition) return;
  fprintf(stderr, "cp-als: %s\n", message);
  MPI_Abort(MPI_COMM_WORLD, 1);
}

static void run(cinch_status status) { require(status == CINCH_OK, cinch_status_text(status)); }

static void *allocate(int64_t count, size_t size) {
  void *array = calloc((size_t)count + 1, size);
  require(array != NULL, "out of memory");
  return array;
}

static void sum_over_processes(double *values, int count) {
  MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}

static void show_note(void *context, const char *message) {
  if (((const problem *)context)->process == 0) fprintf(stderr, "%s\n", message);
}

static void load(problem *p, const char *path) {
  const cinch_read_options options = {.part = p->process, .parts = p->processes, .note = show_note, .context = p};
  cinch_error error;
  for (int m = 0; m < MODES; m++) {
    cinch_format format;
    run(cinch_parse_format(&format, modes[m].format, MODES, NULL));
    const cinch_status status = m == 0 ? cinch_read(&p->share[0], path, &format, &options, &error)
                                       : cinch_convert(&p->share[m], &p->share[0], &format, &error);
    require(status == CINCH_OK, error.message);
  }
  const double *values = p->share[0].vals;
  const int64_t count = cinch_stored_count(&p->share[0]);
  for (int64_t n = 0; n < count; n++) p->norm_squared += values[n] * values[n];
  sum_over_processes(&p->norm_squared, 1);
  require(p->norm_squared > 0 && isfinite(p->norm_squared), "the tensor must be finite and not all zero");
}

/* Shares out the rows of factor m, and returns a view of this process's. */
static cinch_tensor own_rows(problem *p, int m) {
  const int64_t rows = p->factors[m].dims[0];
  for (int q = 0; q < p->processes; q++) {
    p->offsets[q] = (int)(rows * q / p->processes) * p->rank;
    p->counts[q] = (int)(rows * (q + 1) / p->processes) * p->rank - p->offsets[q];
  }
  return cinch_matrix_f64(p->counts[p->process] / p->rank, p->rank,
                          (double *)p->factors[m].vals + p->offsets[p->process]);
}

static void update_gram(problem *p, int m) {
  const cinch_tensor rows = own_rows(p, m);
  cinch_tensor result = cinch_matrix_f64(p->rank, p->rank, p->grams[m]);
  run(gram(&result, &rows));
  sum_over_processes(p->grams[m], p->rank * p->rank);
}

/* Every process draws the same numbers, so the result does not depend on how many there are. */
static void start_at_random(problem *p) {
  p->system = allocate(p->rank * p->rank, sizeof(double));
  p->counts = allocate(p->processes, sizeof(int));
  p->offsets = allocate(p->processes, sizeof(int));
  uint64_t state = 1;
  for (int m = 0; m < MODES; m++) {
    const int64_t rows = p->share[0].dims[m];
    require(rows * p->rank <= INT_MAX, "a factor has more values than MPI can count; lower the rank");
    double *values = allocate(rows * p->rank, sizeof(double));
    for (int64_t n = 0; n < rows * p->rank; n++) {
      state = state * 6364136223846793005U + 1442695040888963407U;
      values[n] = (double)(state >> 11) * 0x1p-53 - 0.5;
    }
    p->factors[m] = cinch_matrix_f64(rows, p->rank, values);
    p->grams[m] = allocate(p->rank * p->rank, sizeof(double));
    update_gram(p, m);
  }
}

/* A factor that already has values keeps them. */
static void prepare(problem *p) {
  for (int m = 0; m < MODES; m++)
    run(modes[m].prepare(&p->plans[m], &p->factors[m], &p->share[m], &p->factors[modes[m].inner],
                         &p->factors[modes[m].middle]));
}

/* Replaces factor m by the best one for the other two. */
static void update_factor(problem *p, int m) {
  const int rank = p->rank;
  const int inner = modes[m].inner;
  const int middle = modes[m].middle;
  run(modes[m].execute(p->plans[m], &p->factors[m], &p->share[m], &p->factors[inner], &p->factors[middle]));

  /* Each process gets the sums for its own rows, which MPI leaves at the front, solves for them, and hands them round.
   */
  double *all = p->factors[m].vals;
  const cinch_tensor rows = own_rows(p, m);
  MPI_Reduce_scatter(MPI_IN_PLACE, all, p->counts, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  memmove(rows.vals, all, (size_t)p->counts[p->process] * sizeof *all);

  for (int n = 0; n < rank * rank; n++) p->system[n] = p->grams[inner][n] * p->grams[middle][n];
  for (int r = 0; r < rank; r++) p->system[r * rank + r] *= 1 + RIDGE;
  /* To LAPACK, which goes by columns, each row is one right-hand side. */
  require(LAPACKE_dposv(LAPACK_COL_MAJOR, 'U', rank, (lapack_int)rows.dims[0], p->system, rank, rows.vals, rank) == 0,
          "the factors' columns have become dependent; lower the rank");

  MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DOUBLE, all, p->counts, p->offsets, MPI_DOUBLE, MPI_COMM_WORLD);
  update_gram(p, m);
}

/* 1 - |X - model| / |X|. After a least-squares step the residual is orthogonal to the model, so their squares add up.
 */
static double fit(const problem *p) {
  double model_squared = 0;
  for (int n = 0; n < p->rank * p->rank; n++) model_squared += p->grams[0][n] * p->grams[1][n] * p->grams[2][n];
  double value = 1 - sqrt(fmax(0, 1 - model_squared / p->norm_squared));
  MPI_Bcast(&value, 1, MPI_DOUBLE, 0, MPI_COMM_WORLD); /* all must stop after the same sweep */
  return value;
}

static void save(const problem *p, const char *prefix) {
  for (int m = 0; m < MODES; m++) {
    char path[FILENAME_MAX];
    cinch_error error;
    require(snprintf(path, sizeof path, "%s%d.mtx", prefix, m) < (int)sizeof path, "the prefix is too long");
    require(cinch_write(path, &p->factors[m], &error) == CINCH_OK, error.message);
  }
}

static void release(problem *p) {
  for (int m = 0; m < MODES; m++) {
    modes[m].release(p->plans[m]);
    cinch_free(&p->share[m]);
    free(p->factors[m].vals); /* a view owns nothing */
    free(p->grams[m]);
  }
  free(p->system);
  free(p->counts);
  free(p->offsets);
}

/* 0 unless `text` is a number from 1 to `most`. */
static int parse_count(const char *text, int most) {
  char *end = NULL;
  const long count = strtol(text, &end, 10);
  return *end || count < 1 || count > most ? 0 : (int)count;
}

int main(int argc, char **argv) {
  int threading = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &threading);
  problem p = {0};
  MPI_Comm_rank(MPI_COMM_WORLD, &p.process);
  MPI_Comm_size(MPI_COMM_WORLD, &p.processes);
  const int sweeps = argc == 4 || argc == 5 ? parse_count(argv[3], INT_MAX) : 0;
  p.rank = sweeps ? parse_count(argv[2], MAX_RANK) : 0;
  if (!p.rank) {
    if (p.process == 0) fprintf(stderr, "usage: cp-als TENSOR.tns RANK SWEEPS [OUTPUT_PREFIX]\n");
    MPI_Finalize();
    return 2;
  }

  load(&p, argv[1]);
  start_at_random(&p);
  prepare(&p);
  double before = -1;
  for (int sweep = 0; sweep < sweeps; sweep++) {
    for (int m = 0; m < MODES; m++) update_factor(&p, m);
    const double after = fit(&p);
    if (p.process == 0) printf("sweep %d: fit %.9f\n", sweep + 1, after);
    if (after - before < TOLERANCE) break;
    before = after;
  }
  if (argc == 5 && p.process == 0) save(&p, argv[4]);
  release(&p);
  MPI_Finalize();
  return 0;
}
