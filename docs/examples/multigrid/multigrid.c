/* Multigrid set-up for diffusion on a square grid: the coarse operator P' A P is prepared once, and computed again
 * whenever the conductivity changes. A and P stay in this program's own arrays. */
#include <cinch/runtime.h>

#include "galerkin.h"

#include <math.h>
#include <omp.h>
#include <stdio.h>

enum { MAX_COARSE = 10000, MAX_STEPS = 1000000, STENCIL = 5 };

typedef struct csr {
  int32_t rows, columns;
  int32_t *starts, *indices;
  double *values;
} csr;

static void require(int condition, const char *message) {
  if (condition) return;
  fprintf(stderr, "multigrid: %s\n", message);
  exit(1);
}

static void run(cinch_status status) { require(status == CINCH_OK, cinch_status_text(status)); }

static csr allocate(int32_t rows, int32_t columns) {
  const size_t room = (size_t)rows * STENCIL;
  const csr m = {rows, columns, calloc((size_t)rows + 1, sizeof(int32_t)), malloc(room * sizeof(int32_t)),
                 malloc(room * sizeof(double))};
  require(m.starts && m.indices && m.values, "out of memory");
  return m;
}

static void release(csr *m) {
  free(m->starts);
  free(m->indices);
  free(m->values);
}

/* Bilinear interpolation. Coarse point c lies on fine point 2c + 1. */
static void fill_interpolation(csr *p, int coarse, int fine) {
  int32_t count = 0;
  for (int row = 0; row < p->rows; row++) {
    const int y = row / fine;
    const int x = row % fine;
    for (int cy = y > 0 ? (y - 1) / 2 : 0; cy <= y / 2 && cy < coarse; cy++) {
      for (int cx = x > 0 ? (x - 1) / 2 : 0; cx <= x / 2 && cx < coarse; cx++) {
        p->indices[count] = cy * coarse + cx;
        p->values[count++] = (y % 2 ? 1 : 0.5) * (x % 2 ? 1 : 0.5);
      }
    }
    p->starts[row + 1] = count;
  }
}

/* 1 everywhere at step 0; after that, a wave passes through. */
static double conductivity(double x, double y, int step) { return 1 + 0.5 * sin(step) * sin(0.3 * x + 0.2 * y + step); }

/* The five-point operator, with zero on the boundary. Every step gives the same pattern. */
static void fill_operator(csr *a, int fine, int step) {
  static const int dx[STENCIL] = {0, -1, 0, 1, 0};
  static const int dy[STENCIL] = {-1, 0, 0, 0, 1};
  int32_t count = 0;
  for (int row = 0; row < a->rows; row++) {
    const int y = row / fine;
    const int x = row % fine;
    double weights[STENCIL] = {0};
    for (int n = 0; n < STENCIL; n++) {
      if (n == STENCIL / 2) continue;
      weights[n] = -conductivity(x + 0.5 * dx[n], y + 0.5 * dy[n], step);
      weights[STENCIL / 2] -= weights[n];
    }
    for (int n = 0; n < STENCIL; n++) {
      if (x + dx[n] < 0 || x + dx[n] == fine || y + dy[n] < 0 || y + dy[n] == fine) continue;
      a->indices[count] = row + dy[n] * fine + dx[n];
      a->values[count++] = weights[n];
    }
    a->starts[row + 1] = count;
  }
}

static void save(const char *prefix, const char *name, const cinch_tensor *matrix) {
  char path[FILENAME_MAX];
  cinch_error error;
  require(snprintf(path, sizeof path, "%s%s.mtx", prefix, name) < (int)sizeof path, "the prefix is too long");
  require(cinch_write(path, matrix, &error) == CINCH_OK, error.message);
}

int main(int argc, char **argv) {
  char *rest[2] = {NULL, NULL};
  const long coarse = argc == 3 || argc == 4 ? strtol(argv[1], &rest[0], 10) : 0;
  const long steps = coarse ? strtol(argv[2], &rest[1], 10) : 0;
  if (coarse < 1 || coarse > MAX_COARSE || steps < 1 || steps > MAX_STEPS || *rest[0] || *rest[1]) {
    fprintf(stderr, "usage: multigrid COARSE_WIDTH STEPS [OUTPUT_PREFIX]\n");
    return 2;
  }
  const int fine = 2 * (int)coarse + 1;
  csr p = allocate(fine * fine, (int32_t)(coarse * coarse));
  csr a = allocate(fine * fine, fine * fine);
  fill_interpolation(&p, (int)coarse, fine);
  fill_operator(&a, fine, 0);

  /* Views copy nothing, so the kernel sees each change to a.values. */
  const cinch_tensor P = cinch_csr_f64(p.rows, p.columns, p.starts, p.indices, p.values);
  const cinch_tensor A = cinch_csr_f64(a.rows, a.columns, a.starts, a.indices, a.values);
  cinch_tensor C = {0};
  double start = omp_get_wtime();
  run(galerkin(&C, &P, &A));
  printf("without a plan: %d rows into %d, with %lld entries, in %.1f ms\n", a.rows, p.columns,
         (long long)cinch_stored_count(&C), 1e3 * (omp_get_wtime() - start));

  cinch_plan *plan = NULL;
  start = omp_get_wtime();
  run(galerkin_prepare(&plan, &C, &P, &A));
  printf("prepared a plan of %.1f MB in %.1f ms\n", 1e-6 * (double)galerkin_plan_bytes(plan),
         1e3 * (omp_get_wtime() - start));

  for (int step = 0; step < steps; step++) {
    if (step > 0) fill_operator(&a, fine, step);
    start = omp_get_wtime();
    run(galerkin_execute(plan, &C, &P, &A));
    printf("step %d: computed in %.1f ms\n", step, 1e3 * (omp_get_wtime() - start));
  }

  if (argc == 4) {
    save(argv[3], "P", &P);
    save(argv[3], "A", &A);
    save(argv[3], "C", &C);
  }
  galerkin_release(plan);
  cinch_free(&C);
  release(&p);
  release(&a);
  return 0;
}
