/* A graph's triangles, trusses and similarities, and the paths from one vertex. */
#include <cinch/runtime.h>

#include "jaccard.h"
#include "relax.h"
#include "search.h"
#include "triangles.h"
#include "truss.h"
#include "undirected.h"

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
  /* Both ends of an edge are vertices. Of parallel edges, the shortest counts. */
  cinch_input input = {.path = path, .options = {.note = show_note}, .indices = {1, 1}};
  cinch_entries edges;
  cinch_tensor graph;
  run(cinch_parse_format(&input.format, "csr", 2, NULL));
  require(!cinch_read_inputs(&edges, &input, 1, &error), error.message);
  if (!edges.sizes_declared) /* a list of edges shows only the last vertex on each side */
    edges.dims[0] = edges.dims[1] = edges.dims[0] > edges.dims[1] ? edges.dims[0] : edges.dims[1];
  require(edges.dims[0] == edges.dims[1], "the matrix must be square");
  require(!cinch_pack_joining(&graph, &edges, &input.format, CINCH_JOIN_MIN, &error), error.message);
  return graph;
}

static void report_triangles(const cinch_tensor *edges) {
  int64_t count = 0;
  cinch_tensor result = cinch_scalar_i64(&count);
  run(triangles(&result, edges));
  printf("%lld triangles\n", (long long)count);
}

static void report_similarity(const cinch_tensor *edges) {
  double similarity = 0;
  cinch_tensor each = {0}, mean = cinch_scalar_f64(&similarity);
  run(jaccard(&each, &mean, edges));
  printf("%.9f is the mean Jaccard similarity of an edge's ends\n", similarity);
  cinch_free(&each);
}

/* Drops edges until each that is left lies in k - 2 triangles. */
static void report_truss(cinch_tensor *edges, int32_t k) {
  const int32_t needed = k - 2;
  const cinch_tensor least = cinch_scalar_i32(&needed);
  for (int64_t before = -1; before != cinch_stored_count(edges);) {
    before = cinch_stored_count(edges);
    run(truss(edges, &least));
  }
  printf("%lld edges in the %d-truss\n", (long long)cinch_stored_count(edges) / 2, (int)k);
}

static void write_vector(const char *folder, const char *name, const cinch_tensor *vector) {
  char path[4096];
  require(snprintf(path, sizeof path, "%s/%s.mtx", folder, name) < (int)sizeof path, "the folder's name is too long");
  require(!cinch_write(path, vector, &error), error.message);
}

static void write_levels(const cinch_tensor *graph, int32_t source, const char *folder) {
  const int64_t vertices = graph->dims[0];
  int32_t *levels = allocate(vertices, sizeof *levels), *parents = allocate(vertices, sizeof *parents);
  int32_t pos[2] = {0, 1}, no_parent = 0, current = levels[source] = 1;
  cinch_tensor frontier = cinch_sparse_vector_i32(vertices, pos, &source, &no_parent);
  cinch_tensor level = cinch_vector_i32(vertices, levels), parent = cinch_vector_i32(vertices, parents);
  const cinch_tensor depth = cinch_scalar_i32(&current);
  while (cinch_stored_count(&frontier) > 0) {
    current++;
    run(search(&frontier, &parent, &level, graph, &depth));
  }
  printf("%d levels\n", (int)current - 1);
  write_vector(folder, "levels", &level);
  write_vector(folder, "parents", &parent);
  cinch_free(&frontier);
  free(levels), free(parents);
}

static void write_distances(const cinch_tensor *graph, int32_t source, const char *folder) {
  int32_t pos[2] = {0, 1};
  double start = 0;
  cinch_tensor frontier = cinch_sparse_vector_f64(graph->dims[0], pos, &source, &start), distance;
  cinch_format dense;
  run(cinch_parse_format(&dense, "dense", 1, NULL));
  dense.fill = INFINITY;
  run(cinch_convert(&distance, &frontier, &dense, NULL));
  for (int64_t round = 0; cinch_stored_count(&frontier) > 0; round++) {
    require(round < graph->dims[0], "a cycle of negative length can be reached, so there are no shortest paths");
    run(relax(&frontier, &distance, graph));
  }
  write_vector(folder, "distances", &distance);
  cinch_free(&frontier), cinch_free(&distance);
}

int main(int argc, char **argv) {
  if (argc != 2 && argc != 4) {
    fprintf(stderr, "usage: graphs GRAPH.mtx [SOURCE FOLDER]\n");
    return 2;
  }
  cinch_tensor graph = read_graph(argv[1]), edges = {0};
  run(undirected(&edges, &graph));
  report_triangles(&edges);
  report_similarity(&edges);
  report_truss(&edges, 4);
  if (argc > 2) {
    char *rest = NULL;
    const long source = strtol(argv[2], &rest, 10);
    require(!*rest && source >= 1 && source <= graph.dims[0], "the source must be a vertex's number, counted from 1");
    write_levels(&graph, (int32_t)source - 1, argv[3]);
    write_distances(&graph, (int32_t)source - 1, argv[3]);
  }
  cinch_free(&graph), cinch_free(&edges);
  return 0;
}
