/* A sparse attention layer as one kernel, timed beside the same layer as four. */
#define _POSIX_C_SOURCE 200809L
#include <cinch/runtime.h>

#include "inputs.h"
#include "layer.h"
#include "mix.h"
#include "row_max.h"
#include "scores.h"
#include "weights.h"
#include "window.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

enum { WIDTH = 32, REACH = 32, FIRST = 4, ROUNDS = 7 };

static cinch_error error;

typedef struct operands {
  cinch_tensor M, scale, Q, K, V;
} operands;

static void require(int condition, const char *message) {
  if (condition) return;
  fprintf(stderr, "attention: %s\n", message);
  exit(1);
}

static void run(cinch_status status) { require(status == CINCH_OK, cinch_status_text(status)); }

static double seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* A window over a number of tokens, or a file's pattern. */
static cinch_tensor mask_for(const char *argument) {
  char *rest = NULL;
  const long tokens = strtol(argument, &rest, 10);
  cinch_tensor M = {0};
  if (*rest) {
    cinch_format csr;
    run(cinch_parse_format(&csr, "csr", 2, NULL));
    require(!cinch_read(&M, argument, &csr, NULL, &error), error.message);
    M.value_type = CINCH_BOOL; /* only its pattern is read */
    return M;
  }
  require(tokens >= 1 && tokens <= 10000000, "there are from 1 to 10,000,000 tokens");
  const int32_t numbers[] = {REACH, FIRST};
  const cinch_tensor reach = cinch_scalar_i32(numbers), first = cinch_scalar_i32(numbers + 1);
  M.dims[0] = M.dims[1] = tokens;
  run(window(&M, &reach, &first));
  return M;
}

static cinch_tensor features_for(int64_t tokens, float number) {
  const cinch_tensor seed = cinch_scalar_f32(&number);
  cinch_tensor F = {.dims = {tokens, WIDTH}};
  run(inputs(&F, &seed));
  return F;
}

static void as_one(cinch_tensor *Y, const operands *in) { run(layer(Y, &in->M, &in->scale, &in->Q, &in->K, &in->V)); }

static void as_four(cinch_tensor *Y, const operands *in) {
  cinch_tensor S = {0}, m = {0}, E = {0};
  run(scores(&S, &in->M, &in->scale, &in->Q, &in->K));
  run(row_max(&m, &S));
  run(weights(&E, &S, &m));
  run(mix(Y, &E, &in->V));
  cinch_free(&S), cinch_free(&m), cinch_free(&E);
}

/* Returns the best time of a few. */
static double run_layer(void (*way)(cinch_tensor *, const operands *), const operands *in, const char *output) {
  cinch_tensor Y = {0};
  double best = INFINITY;
  for (int round = 0; round < ROUNDS; round++) {
    const double start = seconds();
    way(&Y, in);
    best = fmin(best, seconds() - start);
  }
  require(!output || !cinch_write(output, &Y, &error), error.message);
  cinch_free(&Y);
  return best;
}

int main(int argc, char **argv) {
  if (argc != 2 && argc != 4) {
    fprintf(stderr, "usage: attention TOKENS|MASK.mtx [AS-ONE.mtx AS-FOUR.mtx]\n");
    return 2;
  }
  const float factor = 1 / sqrtf(WIDTH);
  operands in = {.M = mask_for(argv[1]), .scale = cinch_scalar_f32(&factor)};
  in.Q = features_for(in.M.dims[0], 1);
  in.K = features_for(in.M.dims[1], 2);
  in.V = features_for(in.M.dims[1], 3);
  const double one = run_layer(as_one, &in, argc > 2 ? argv[2] : NULL);
  const double four = run_layer(as_four, &in, argc > 2 ? argv[3] : NULL);
  printf("%lld pairs: %.6f s as one kernel, %.6f s as four\n", (long long)cinch_stored_count(&in.M), one, four);
  cinch_free(&in.M), cinch_free(&in.Q), cinch_free(&in.K), cinch_free(&in.V);
  return 0;
}
