/* A radix sort. Long runs are split by their most significant digit, one array at a time through the spare one, which
 * keeps memory low. A run that fits the cache is then sorted from its least significant digit. */
#include "sort.h"

enum {
  MAX_BUCKETS = 1 << 10,
  SHORT_RUN = 1 << 14,
  BUCKET_LENGTH = 1 << 11,
  MAX_DIGIT_BITS = 11,
  PARALLEL_RUN = 1 << 16
};

enum { CACHE_LINE = 64 };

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

static bool is_sorted(const sorter *s, run r) {
  for (int64_t at = r.begin + 1; at < r.end; at++) {
    int level = r.level;
    while (level < s->order && key(s, level, at) == key(s, level, at - 1)) level++;
    if (level < s->order && key(s, level, at) < key(s, level, at - 1)) return false;
  }
  return true;
}

static cinch_range range_of(const sorter *s, run r) {
  return cinch_find_range(cinch_item(s->arrays[r.level], r.begin, s->sizes[r.level]), s->index_type, r.end - r.begin);
}

static int bit_width(int64_t number) {
  int width = 0;
  while (number >> width) width++;
  return width;
}

/* ---- Short runs ---- */

/* Orders the entries listed in `from` by one digit, into `to`. */
static void order_by_digit(const sorter *s, run r, digit d, const uint16_t *restrict from, uint16_t *restrict to) {
  const void *keys = cinch_item(s->arrays[r.level], r.begin, s->sizes[r.level]);
  const int type = s->index_type;
  const int length = (int)(r.end - r.begin);
  const int64_t mask = d.buckets - 1;
  uint32_t next[1 << MAX_DIGIT_BITS];
  memset(next, 0, (size_t)d.buckets * sizeof *next);
  for (int at = 0; at < length; at++) next[(cinch_load_index(keys, type, at) - d.least) >> d.shift & mask]++;
  for (uint32_t b = 0, offset = 0; b <= mask; b++) {
    const uint32_t count = next[b];
    next[b] = offset;
    offset += count;
  }
  for (int at = 0; at < length; at++)
    to[next[(cinch_load_index(keys, type, from[at]) - d.least) >> d.shift & mask]++] = from[at];
}

static void gather(const sorter *s, run r, int array, const uint16_t *order, void *spare) {
  const size_t size = s->sizes[array];
  void *items = cinch_item(s->arrays[array], r.begin, size);
  for (int64_t at = 0; at < r.end - r.begin; at++)
    cinch_move_item(cinch_item(spare, at, size), cinch_item(items, order[at], size), size);
  memcpy(items, spare, (size_t)(r.end - r.begin) * size);
}

static CINCH_NOT_INLINED void sort_short_run(const sorter *s, run r, void *spare) {
  uint16_t orders[2][SHORT_RUN];
  int current = 0;
  for (int at = 0; at < r.end - r.begin; at++) orders[0][at] = (uint16_t)at;
  const int length_bits = bit_width(r.end - r.begin);
  const int widest = length_bits < MAX_DIGIT_BITS ? length_bits : MAX_DIGIT_BITS;
  /* Later levels that are in order already, as in a file sorted by column, need no pass. */
  run pass = {r.begin, r.end, r.level + 1};
  while (!is_sorted(s, pass)) pass.level++;
  while (--pass.level >= r.level) {
    const cinch_range range = range_of(s, pass);
    const int bits = bit_width(range.most - range.least);
    for (int shift = 0, passes = (bits + widest - 1) / widest; passes > 0; passes--, current = !current) {
      const int width = (bits - shift) / passes;
      order_by_digit(s, pass, (digit){range.least, shift, 1 << width}, orders[current], orders[!current]);
      shift += width;
    }
  }
  for (int array = r.level; array <= s->order; array++) gather(s, r, array, orders[current], spare);
}

/* ---- Long runs ---- */

/* Moves `r` on to the first level whose keys differ, which an unsorted run has, and spreads those over the buckets. */
static digit choose_digit(const sorter *s, run *r) {
  cinch_range range = range_of(s, *r);
  while (range.least == range.most) {
    r->level++;
    range = range_of(s, *r);
  }
  const int64_t wanted = (r->end - r->begin) / BUCKET_LENGTH;
  int shift = 0;
  while ((range.most - range.least) >> shift >= (wanted < MAX_BUCKETS ? wanted : MAX_BUCKETS)) shift++;
  return (digit){range.least, shift, (int)((range.most - range.least) >> shift) + 1};
}

static run share_of(run r, int share, int shares) {
  const int64_t each = (r.end - r.begin) / shares;
  return (run){r.begin + each * share, share + 1 == shares ? r.end : r.begin + each * (share + 1), r.level};
}

static inline int64_t bucket(const void *keys, int index_type, digit d, int64_t at) {
  return (cinch_load_index(keys, index_type, at) - d.least) >> d.shift;
}

static void count_buckets(const sorter *s, run r, digit d, int64_t *restrict counts) {
  memset(counts, 0, (size_t)d.buckets * sizeof *counts);
  for (int64_t at = r.begin; at < r.end; at++) counts[bucket(s->arrays[r.level], s->index_type, d, at)]++;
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
  const void *keys = s->arrays[r.level];
  const void *items = s->arrays[array];
  const int type = s->index_type;
  const size_t size = s->sizes[array];
  int64_t next[MAX_BUCKETS];
  memcpy(next, offsets, (size_t)d.buckets * sizeof *next);
  for (int64_t at = r.begin; at < r.end; at++) {
    char *to = cinch_item(spare, next[bucket(keys, type, d, at)]++, size);
    CINCH_PREFETCH_FOR_WRITE(to + CACHE_LINE); /* the processor cannot follow so many streams itself */
    cinch_move_item(to, cinch_item(items, at, size), size);
  }
}

static void copy_back(const sorter *s, run r, int array, const void *spare, int64_t first) {
  const size_t size = s->sizes[array];
  memcpy(cinch_item(s->arrays[array], r.begin, size), cinch_item(spare, r.begin - first, size),
         (size_t)(r.end - r.begin) * size);
}

/* The keys move last, since they steer the other arrays. */
static CINCH_NOT_INLINED void distribute(const sorter *s, run r, digit d, void *spare) {
  int64_t offsets[1][MAX_BUCKETS];
  count_buckets(s, r, d, offsets[0]);
  counts_to_offsets(offsets, 1, d.buckets);
  for (int array = s->order; array >= r.level; array--) {
    scatter(s, r, d, offsets[0], array, spare);
    copy_back(s, r, array, spare, r.begin);
  }
}

/* Passes over `r` may use `spare`, which has room for its entries. The passes are not inlined, to keep their large
 * frames out of the recursion. */
static void sort_run(const sorter *s, run r, void *spare) {
  if (is_sorted(s, r)) return;
  if (r.end - r.begin <= SHORT_RUN) {
    sort_short_run(s, r, spare);
    return;
  }
  const digit d = choose_digit(s, &r);
  distribute(s, r, d, spare);
  for (run part = {r.begin, r.begin, r.level}; part.begin < r.end; part.begin = part.end) {
    const void *keys = s->arrays[r.level];
    const int64_t b = bucket(keys, s->index_type, d, part.begin);
    while (part.end < r.end && bucket(keys, s->index_type, d, part.end) == b) part.end++;
    sort_run(s, part, spare);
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
  s.spare = cinch_resize(NULL, entries->count + CACHE_LINE, s.spare_size);
  bool sorted = s.spare != NULL;
  if (sorted && entries->count >= PARALLEL_RUN)
    sorted = sort_with_threads(&s, all, cinch_thread_count());
  else if (sorted)
    sort_run(&s, all, s.spare);
  free(s.spare);
  return sorted;
}
