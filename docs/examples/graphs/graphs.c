/* Counts a graph's triangles, and finds the shortest paths from one vertex. */
#include <cinch/runtime.h>

#include "relax.h"
#include "triangles.h"

#include <math.h>
#include <stdio.h>

static cinch_error error;

static void require(int condition, const char *message) {
  if (condition) return;
  fprintf(stderr, "graphs: %s\n", message);
  exit(1);
}

static void run(cinch_status status) { require(status == CINCH_OK, cinch_status_text(status)); }

static void *allocate(int64_t count, size_t size) {
  void *array = calloc((size_t)count + 1, size);
  require(array != NULL, "out of memory");
  return array;
}

static void show_note(void *context, const char *message) {
  (void)context;
  fprintf(stderr, "%s\n", message);
}

static cinch_tensor read_graph(const char *path) {
  cinch_format csr;
  cinch_entries edges;
  cinch_tensor graph;
  run(cinch_parse_format(&csr, "csr", 2, NULL));
  require(!cinch_read_entries(&edges, path, &csr, &(cinch_read_options){.note = show_note}, &error), error.message);
  if (!edges.sizes_declared) /* a list of edges shows only the last vertex on each side */
    edges.dims[0] = edges.dims[1] = edges.dims[0] > edges.dims[1] ? edges.dims[0] : edges.dims[1];
  require(edges.dims[0] == edges.dims[1], "the matrix must be square");
  require(!cinch_pack_and_free(&graph, &edges, &csr, &error), error.message);
  return graph;
}

/* Each edge once, from its higher end to its lower, whatever its direction and weight. Loops are left out. */
static cinch_tensor lower_triangle(const cinch_tensor *graph) {
  cinch_entries edges;
  run(cinch_unpack(&edges, graph, NULL));
  int32_t *from = edges.crd[0];
  int32_t *to = edges.crd[1];
  int64_t kept = 0;
  for (int64_t n = 0; n < edges.count; n++) {
    const int32_t high = from[n] > to[n] ? from[n] : to[n];
    const int32_t low = from[n] > to[n] ? to[n] : from[n];
    from[kept] = high;
    to[kept] = low;
    kept += high != low;
  }
  edges.count = kept;
  memset(edges.vals, 1, (size_t)kept);
  cinch_format format = cinch_format_of(graph);
  format.value_type = edges.value_type = CINCH_BOOL;
  cinch_tensor lower;
  run(cinch_pack_and_free(&lower, &edges, &format, NULL));
  return lower;
}

static int64_t count_triangles(const cinch_tensor *graph) {
  cinch_tensor lower = lower_triangle(graph);
  int64_t count = 0;
  cinch_tensor result = cinch_scalar_i64(&count);
  run(triangles(&result, &lower));
  cinch_free(&lower);
  return count;
}

/* Bellman-Ford, in which each round starts only from the vertices that the one before brought closer. */
static void find_distances(double *distances, const cinch_tensor *graph, int32_t source) {
  const int64_t vertices = graph->dims[0];
  int32_t pos[2] = {0, 1};
  int32_t *members = allocate(vertices, sizeof *members);
  double *lengths = allocate(vertices, sizeof *lengths);
  const cinch_tensor frontier = cinch_sparse_vector_f64(vertices, pos, members, lengths);
  for (int64_t v = 0; v < vertices; v++) distances[v] = INFINITY;
  members[0] = source;
  distances[source] = 0;

  cinch_tensor reached = {0};
  for (int64_t round = 0; pos[1] > 0; round++) {
    require(round < vertices, "a cycle of negative length can be reached, so there are no shortest paths");
    run(relax(&reached, &frontier, graph));
    const int32_t *ends = reached.levels[0].crd;
    const double *offers = reached.vals;
    const int64_t count = cinch_stored_count(&reached);
    pos[1] = 0;
    for (int64_t n = 0; n < count; n++) {
      if (!(offers[n] < distances[ends[n]])) continue;
      members[pos[1]] = ends[n];
      lengths[pos[1]++] = distances[ends[n]] = offers[n];
    }
  }
  cinch_free(&reached);
  free(members);
  free(lengths);
}

static void report_paths(const cinch_tensor *graph, const char *source_text, const char *output) {
  const int64_t vertices = graph->dims[0];
  char *rest = NULL;
  const long source = strtol(source_text, &rest, 10);
  require(!*rest && source >= 1 && source <= vertices, "the source must be a vertex's number, counted from 1");
  double *distances = allocate(vertices, sizeof *distances);
  find_distances(distances, graph, (int32_t)source - 1);
  long long reachable = 0;
  double farthest = 0;
  for (int64_t v = 0; v < vertices; v++) {
    if (distances[v] == INFINITY) continue;
    reachable++;
    farthest = fmax(farthest, distances[v]);
  }
  printf("%lld vertices can be reached from %ld, the farthest at a distance of %g\n", reachable, source, farthest);
  const cinch_tensor vector = cinch_vector_f64(vertices, distances);
  require(!output || !cinch_write(output, &vector, &error), error.message);
  free(distances);
}

int main(int argc, char **argv) {
  if (argc < 2 || argc > 4) {
    fprintf(stderr, "usage: graphs GRAPH.mtx [SOURCE [DISTANCES.mtx]]\n");
    return 2;
  }
  cinch_tensor graph = read_graph(argv[1]);
  printf("%lld triangles\n", (long long)count_triangles(&graph));
  if (argc > 2) report_paths(&graph, argv[2], argv[3]);
  cinch_free(&graph);
  return 0;
}
