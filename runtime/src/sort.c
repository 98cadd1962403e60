/* A radix sort from the most significant digit. A pass moves one array at a time through the spare one, which keeps
 * memory low, and after the first pass most buckets fit the cache. */
#include "sort.h"

enum { MAX_BUCKETS = 1 << 10, SHORT_RUN = 32, PARALLEL_RUN = 1 << 16 };

typedef struct sorter {
  int order;
  int index_type;
  void *arrays[CINCH_MAX_ORDER + 1]; /* each level's coordinates, then the values */
  size_t sizes[CINCH_MAX_ORDER + 1];
  void *spare;
  size_t spare_size;
} sorter;

/* Entries that agree on all levels before `level`. */
typedef struct run {
  int64_t begin, end;
  int level;
} run;

/* A bucket is (key - least) >> shift. */
typedef struct digit {
  int64_t least;
  int shift;
  int buckets;
} digit;

static inline int64_t key(const sorter *s, int level, int64_t at) {
  return cinch_load_index(s->arrays[level], s->index_type, at);
}

static inline int bucket(const sorter *s, int level, digit d, int64_t at) {
  return (int)((key(s, level, at) - d.least) >> d.shift);
}

static inline bool precedes(const sorter *s, int level, int64_t a, int64_t b) {
  for (; level < s->order; level++)
    if (key(s, level, a) != key(s, level, b)) return key(s, level, a) < key(s, level, b);
  return false;
}

static bool is_sorted(const sorter *s, run r) {
  for (int64_t at = r.begin + 1; at < r.end; at++)
    if (precedes(s, r.level, at, at - 1)) return false;
  return true;
}

/* Counts how many entries precede each one, which takes no branch unless keys tie. */
static void sort_short_run(const sorter *s, run r) {
  const int length = (int)(r.end - r.begin);
  int64_t keys[SHORT_RUN];
  int ranks[SHORT_RUN];
  for (int a = 0; a < length; a++) keys[a] = key(s, r.level, r.begin + a);
  for (int a = 0; a < length; a++) {
    int rank = 0;
    int equal = 0;
    for (int b = 0; b < length; b++) {
      rank += keys[b] < keys[a];
      equal += keys[b] == keys[a];
    }
    for (int b = 0; b < length && equal > 1; b++)
      if (keys[b] == keys[a])
        rank += b < a ? !precedes(s, r.level + 1, r.begin + a, r.begin + b)
                      : precedes(s, r.level + 1, r.begin + b, r.begin + a);
    ranks[a] = rank;
  }
  double moved[2 * SHORT_RUN];
  for (int array = r.level; array <= s->order; array++) {
    const size_t size = s->sizes[array];
    void *items = cinch_item(s->arrays[array], r.begin, size);
    for (int a = 0; a < length; a++)
      cinch_move_item(cinch_item(moved, ranks[a], size), cinch_item(items, a, size), size);
    memcpy(items, moved, (size_t)length * size);
  }
}

/* Moves `r` on to the first level whose keys differ, which an unsorted run has, and spreads those over the buckets. */
static digit choose_digit(const sorter *s, run *r) {
  for (;; r->level++) {
    int64_t least = INT64_MAX;
    int64_t most = 0;
    for (int64_t at = r->begin; at < r->end; at++) {
      const int64_t k = key(s, r->level, at);
      least = k < least ? k : least;
      most = k > most ? k : most;
    }
    if (least == most) continue;
    const int64_t wanted = r->end - r->begin < MAX_BUCKETS ? r->end - r->begin : MAX_BUCKETS;
    int shift = 0;
    while ((most - least) >> shift >= wanted) shift++;
    return (digit){least, shift, (int)((most - least) >> shift) + 1};
  }
}

static run share_of(run r, int share, int shares) {
  const int64_t each = (r.end - r.begin) / shares;
  return (run){r.begin + each * share, share + 1 == shares ? r.end : r.begin + each * (share + 1), r.level};
}

static void count_buckets(const sorter *s, run r, digit d, int64_t *counts) {
  memset(counts, 0, (size_t)d.buckets * sizeof *counts);
  for (int64_t at = r.begin; at < r.end; at++) counts[bucket(s, r.level, d, at)]++;
}

static void counts_to_offsets(int64_t (*counts)[MAX_BUCKETS], int shares, int buckets) {
  int64_t offset = 0;
  for (int b = 0; b < buckets; b++) {
    for (int share = 0; share < shares; share++) {
      const int64_t count = counts[share][b];
      counts[share][b] = offset;
      offset += count;
    }
  }
}

static void scatter(const sorter *s, run r, digit d, const int64_t *offsets, int array, void *spare) {
  const sorter local = *s; /* or each store would make the compiler load its fields again */
  const size_t size = local.sizes[array];
  int64_t next[MAX_BUCKETS];
  memcpy(next, offsets, (size_t)d.buckets * sizeof *next);
  for (int64_t at = r.begin; at < r.end; at++)
    cinch_move_item(cinch_item(spare, next[bucket(&local, r.level, d, at)]++, size),
                    cinch_item(local.arrays[array], at, size), size);
}

static void copy_back(const sorter *s, run r, int array, const void *spare, int64_t first) {
  const size_t size = s->sizes[array];
  memcpy(cinch_item(s->arrays[array], r.begin, size), cinch_item(spare, r.begin - first, size),
         (size_t)(r.end - r.begin) * size);
}

/* The keys move last, since they steer the other arrays. */
static void distribute(const sorter *s, run r, digit d, void *spare) {
  int64_t offsets[1][MAX_BUCKETS];
  count_buckets(s, r, d, offsets[0]);
  counts_to_offsets(offsets, 1, d.buckets);
  for (int array = s->order; array >= r.level; array--) {
    scatter(s, r, d, offsets[0], array, spare);
    copy_back(s, r, array, spare, r.begin);
  }
}

/* Passes over `r` may use `spare`, which has room for its entries. */
static void sort_run(const sorter *s, run r, void *spare) {
  if (is_sorted(s, r)) return;
  if (r.end - r.begin <= SHORT_RUN) {
    sort_short_run(s, r);
    return;
  }
  const digit d = choose_digit(s, &r);
  distribute(s, r, d, spare);
  for (run part = r; part.begin < r.end; part.begin = part.end) {
    const int b = bucket(s, r.level, d, part.begin);
    for (part.end = part.begin + 1; part.end < r.end && bucket(s, r.level, d, part.end) == b;) part.end++;
    if (part.end - part.begin > 1) sort_run(s, part, spare);
  }
}

/* Threads share the first pass over the whole list, and then take a bucket each. */
static bool sort_with_threads(const sorter *s, run r, int shares) {
  int64_t(*offsets)[MAX_BUCKETS] = cinch_resize(NULL, shares, sizeof *offsets);
  if (!offsets) return false;
  const digit d = choose_digit(s, &r);
  CINCH_OMP(omp parallel)
  {
    CINCH_OMP(omp for)
    for (int share = 0; share < shares; share++) count_buckets(s, share_of(r, share, shares), d, offsets[share]);
    CINCH_OMP(omp single)
    counts_to_offsets(offsets, shares, d.buckets);
    for (int array = s->order; array >= r.level; array--) {
      CINCH_OMP(omp for)
      for (int share = 0; share < shares; share++)
        scatter(s, share_of(r, share, shares), d, offsets[share], array, s->spare);
      CINCH_OMP(omp for)
      for (int share = 0; share < shares; share++) copy_back(s, share_of(r, share, shares), array, s->spare, 0);
    }
    CINCH_OMP(omp for schedule(dynamic))
    for (int b = 0; b < d.buckets; b++) {
      const run part = {offsets[0][b], b + 1 < d.buckets ? offsets[0][b + 1] : r.end, r.level};
      sort_run(s, part, cinch_item(s->spare, part.begin, s->spare_size));
    }
  }
  free(offsets);
  return true;
}

bool cinch_sort_entries(cinch_entries *entries, const int *modes) {
  sorter s = {.order = entries->order, .index_type = entries->index_type};
  for (int array = 0; array <= s.order; array++) {
    s.arrays[array] = array < s.order ? entries->crd[modes[array]] : entries->vals;
    s.sizes[array] = cinch_type_size(array < s.order ? entries->index_type : entries->value_type);
    if (s.sizes[array] > s.spare_size) s.spare_size = s.sizes[array];
  }
  const run all = {0, entries->count, 0};
  if (is_sorted(&s, all)) return true;
  s.spare = cinch_resize(NULL, entries->count, s.spare_size);
  bool sorted = s.spare != NULL;
  if (sorted && entries->count >= PARALLEL_RUN)
    sorted = sort_with_threads(&s, all, cinch_thread_count());
  else if (sorted)
    sort_run(&s, all, s.spare);
  free(s.spare);
  return sorted;
}
