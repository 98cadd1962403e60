/* Assembles a Poisson problem, or reads a matrix, and solves it by preconditioned conjugate gradients. */
#define _POSIX_C_SOURCE 200809L
#include <cinch/runtime.h>

#include "assemble.h"
#include "judge.h"
#include "ones.h"
#include "step.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

static const double tolerance = 1e-10;

typedef struct problem {
  cinch_tensor A, exact, load;
  double accuracy; /* how near the discrete solution is to `exact` */
} problem;

static void require(int condition, const char *message) {
  if (condition) return;
  fprintf(stderr, "solver: %s\n", message);
  exit(1);
}

static void run(cinch_status status) { require(status == CINCH_OK, cinch_status_text(status)); }

static void *allocate(int64_t count, size_t size) {
  void *array = calloc((size_t)count + 1, size);
  require(array != NULL, "out of memory");
  return array;
}

static double seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

typedef struct mesh {
  int32_t points, elements, unknowns;
  double *places;
  int32_t *unknown, *corners, *corner_unknowns;
} mesh;

/* The unit square with n by n points, and two triangles in each cell. */
static mesh square(int32_t n) {
  mesh m = {n * n, 2 * (n - 1) * (n - 1), 0, NULL, NULL, NULL, NULL};
  m.places = allocate(2 * (int64_t)m.points, sizeof *m.places);
  m.unknown = allocate(m.points, sizeof *m.unknown);
  m.corners = allocate(3 * (int64_t)m.elements, sizeof *m.corners);
  m.corner_unknowns = allocate(3 * (int64_t)m.elements, sizeof *m.corner_unknowns);
  for (int32_t v = 0; v < m.points; v++) {
    const int32_t row = v / n, column = v % n;
    m.places[2 * v] = row / (n - 1.0);
    m.places[2 * v + 1] = column / (n - 1.0);
    m.unknown[v] = row % (n - 1) && column % (n - 1) ? m.unknowns++ : -1;
  }
  const int32_t offsets[6] = {0, 1, n, n + 1, n, 1};
  for (int32_t corner = 0; corner < 3 * m.elements; corner++) {
    const int32_t cell = corner / 6;
    m.corners[corner] = cell + cell / (n - 1) + offsets[corner % 6];
    m.corner_unknowns[corner] = m.unknown[m.corners[corner]];
  }
  return m;
}

static problem poisson(int32_t n) {
  static const double differences[9] = {0, -1, 1, 1, 0, -1, -1, 1, 0};
  const double half_turn = acos(-1);
  const mesh m = square(n);
  const cinch_tensor opposite = cinch_matrix_f64(3, 3, differences), pi = cinch_scalar_f64(&half_turn);
  const cinch_tensor X = cinch_matrix_f64(m.points, 2, m.places), unknown = cinch_vector_i32(m.points, m.unknown);
  const cinch_tensor p = cinch_matrix_i32(m.elements, 3, m.corners);
  const cinch_tensor u = cinch_matrix_i32(m.elements, 3, m.corner_unknowns);
  problem made = {{0}, {0}, {0}, 2.0 / ((n - 1.0) * (n - 1.0))};
  made.A.dims[0] = made.A.dims[1] = made.exact.dims[0] = made.load.dims[0] = m.unknowns;
  run(assemble(&made.A, &made.exact, &made.load, &opposite, &X, &p, &u, &unknown, &pi));
  free(m.places), free(m.unknown), free(m.corners), free(m.corner_unknowns);
  return made;
}

static problem from_file(const char *path) {
  cinch_format csr;
  cinch_error error;
  problem made = {{0}, {0}, {0}, INFINITY};
  run(cinch_parse_format(&csr, "csr", 2, NULL));
  require(!cinch_read(&made.A, path, &csr, NULL, &error), error.message);
  require(made.A.dims[0] == made.A.dims[1], "the matrix must be square");
  run(ones(&made.exact, &made.load, &made.A));
  return made;
}

/* Returns the number of steps. */
static int solve(cinch_tensor *x, const problem *given) {
  const int64_t n = given->A.dims[0];
  double *work = allocate(3 * n, sizeof *work), product = 1, left = INFINITY, first = 0;
  cinch_tensor z = cinch_vector_f64(n, work), p = cinch_vector_f64(n, work + n), r = cinch_vector_f64(n, work + 2 * n);
  cinch_tensor rho = cinch_scalar_f64(&product), squares = cinch_scalar_f64(&left);
  memcpy(r.vals, given->load.vals, (size_t)n * sizeof *work);
  cinch_plan *plan = NULL;
  run(step_prepare(&plan, &z, &p, &rho, x, &r, &squares, &given->A));
  int steps = 0;
  for (; steps < 10 * n && left > tolerance * tolerance * first; steps++) {
    run(step_execute(plan, &z, &p, &rho, x, &r, &squares, &given->A));
    if (steps == 0) first = left;
  }
  step_release(plan);
  free(work);
  return steps;
}

int main(int argc, char **argv) {
  if (argc != 2) {
    fprintf(stderr, "usage: solver POINTS-A-SIDE | solver MATRIX.mtx\n");
    return 2;
  }
  char *rest = NULL;
  const long n = strtol(argv[1], &rest, 10);
  require(*rest || (n >= 3 && n <= 10000), "a side has from 3 to 10,000 points");
  const double start = seconds();
  problem given = *rest ? from_file(argv[1]) : poisson((int32_t)n);
  const double assembled = seconds();
  cinch_tensor x = cinch_vector_f64(given.A.dims[0], allocate(given.A.dims[0], sizeof(double)));
  const int steps = solve(&x, &given);
  const double solved = seconds();

  double relative = 0, farthest = 0;
  cinch_tensor residual = cinch_scalar_f64(&relative), worst = cinch_scalar_f64(&farthest);
  run(judge(&residual, &worst, &given.load, &given.A, &x, &given.exact));
  printf("%lld unknowns, %d steps, residual %.1e, error %.1e\n", (long long)x.dims[0], steps, relative, farthest);
  printf("%.4f s to make the system, %.4f s to solve it\n", assembled - start, solved - assembled);
  require(relative < 1e-6, "it did not converge: the matrix must be symmetric and positive definite");
  require(farthest <= given.accuracy, "the solution is not the known one");
  free(x.vals);
  cinch_free(&given.A), cinch_free(&given.exact), cinch_free(&given.load);
  return 0;
}
