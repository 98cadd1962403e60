/* Assembles a sparse result of any format from the fibers of its last sparse level, which arrive in order. */
#pragma once

#include "memory.h"

/* Vector code may write this many entries past the end of a fiber. */
enum { CINCH_SLACK = 32 };

#if CINCH_WITH_THREADS
/* A run of iterations that one thread computed in private. */
typedef struct cinch_chunk {
  const void *owner;
  int64_t size, offset; /* its entries (-1 while it runs), and where in the result they go */
#if CINCH_WITH_FIBER_LIST
  int64_t fiber_words;
#endif
} cinch_chunk;
#endif

/* Assembles a sparse result. If the entries cannot be given room in advance, a first pass only counts them. */
typedef struct cinch_builder {
  cinch_tensor shape;
  cinch_status status;
  int level, with_values, counting, counted; /* `level` is the last sparse one */
  int64_t parents, block, size, capacity;    /* positions above that level, values an entry, and entries */
  cinch_index *pos, *crd;                    /* until the end, `pos` holds each fiber's length */
  cinch_value *vals;
#if CINCH_WITH_FIBER_LIST
  int64_t *fibers, fiber_words, fiber_capacity; /* for each fiber, the coordinates above it and its length */
#endif
#if CINCH_WITH_THREADS
  cinch_chunk *chunks;
  int64_t chunk_capacity, claimed, placed, iterations, copying, mapped;
#ifdef _OPENMP
  omp_lock_t lock;
#endif
#endif
} cinch_builder;

static inline int64_t cinch_level_size(const cinch_tensor *tensor, int level) {
  return tensor->dims[tensor->levels[level].mode];
}

static inline int cinch_last_sparse_level(const cinch_tensor *tensor) {
  int level = tensor->order - 1;
  while (level > 0 && tensor->levels[level].kind == CINCH_DENSE) level--;
  return level;
}

/* a * b, capped far above anything that can be allocated. */
static inline int64_t cinch_capped_product(int64_t a, int64_t b) {
  return b && a > INT64_MAX / 2 / b ? INT64_MAX / 2 : a * b;
}

/* Gives a pair of arrays room for `capacity` entries. On failure they keep their contents. */
CINCH_OUTLINE int cinch_resize_entries(cinch_index **crd, cinch_value **vals, int64_t capacity, int64_t block) {
  void *memory = cinch_reallocate(*vals, cinch_capped_product(capacity, block) + CINCH_SLACK, sizeof **vals);
  if (!memory) return 0;
  *vals = memory;
  if ((memory = cinch_reallocate(*crd, capacity + CINCH_SLACK, sizeof **crd))) *crd = memory;
  return memory != NULL;
}

/* `bound` is at least the number of entries if `exact_bound`, and otherwise a guess. */
CINCH_OUTLINE void cinch_builder_open(cinch_builder *b, const cinch_tensor *shape, int64_t bound, int exact_bound,
                                      int with_values) {
  *b = (cinch_builder){.shape = *shape, .with_values = with_values, .parents = 1, .block = 1, .capacity = -1};
  b->level = cinch_last_sparse_level(shape), b->shape.vals = NULL;
#if CINCH_WITH_BLOCKS
  for (int l = b->level + 1; l < shape->order; l++)
    b->block = cinch_capped_product(b->block, cinch_level_size(shape, l));
#endif
  for (int l = 0; l < b->level; l++)
    b->parents =
        shape->levels[l].kind == CINCH_DENSE ? cinch_capped_product(b->parents, cinch_level_size(shape, l)) : 0;
  if (!(b->pos = cinch_allocate_zeroed(b->parents + 1, sizeof *b->pos))) b->status = CINCH_NO_MEMORY;
  if (!exact_bound) bound = cinch_least(bound, 1 << 20);
  b->counting =
      bound < 0 || bound >= CINCH_INDEX_MAX - CINCH_SLACK || !cinch_resize_entries(&b->crd, &b->vals, bound, b->block);
  if (!b->counting && !b->status && b->block) b->capacity = bound;
#if CINCH_WITH_THREADS
#ifdef _OPENMP
  omp_init_lock(&b->lock);
#endif
#endif
}

/* Makes room for `needed` entries. A result that nears the index type's limit, or memory's, is counted instead. */
CINCH_OUTLINE void cinch_builder_grow(cinch_builder *b, int64_t needed) {
  const int64_t capacity = b->counted ? needed : 2 * needed;
  if ((b->counted || needed < CINCH_INDEX_MAX / 8) && cinch_resize_entries(&b->crd, &b->vals, capacity, b->block))
    b->capacity = capacity;
  else if (b->counted)
    b->status = CINCH_NO_MEMORY;
  else
    b->counting = 1;
}

/* After a pass that only counted: allocates what it found, and asks for one more. */
CINCH_OUTLINE int cinch_builder_again(cinch_builder *b) {
  if (!b->counting || b->status) return 0;
  b->counting = 0, b->counted = 1;
  cinch_builder_grow(b, b->size + cinch_least(b->size / 4, cinch_level_size(&b->shape, b->level)));
  memset(b->pos, 0, (size_t)(b->parents + 1) * sizeof *b->pos);
  if (!b->block) b->capacity = -1;
  b->size = 0;
#if CINCH_WITH_FIBER_LIST
  b->fiber_words = 0;
#endif
#if CINCH_WITH_THREADS
  b->claimed = b->placed = b->iterations = b->mapped = 0;
#endif
  return !b->status;
}

/* Frees whatever was not handed to a result. */
CINCH_OUTLINE cinch_status cinch_builder_discard(cinch_builder *b, cinch_status status) {
  free(b->pos), free(b->crd), free(b->vals);
#if CINCH_WITH_FIBER_LIST
  free(b->fibers);
#endif
#if CINCH_WITH_THREADS
  free(b->chunks);
#ifdef _OPENMP
  omp_destroy_lock(&b->lock);
#endif
#endif
  return status;
}

/* Writes a coordinate `count` times, and up to sixteen more, so that a short run takes no branch on its length. */
CINCH_INLINE void cinch_repeat(cinch_index *to, int64_t coordinate, int64_t count) {
  cinch_index run[16];
  for (int lane = 0; lane < 16; lane++) run[lane] = (cinch_index)coordinate;
  do {
    memcpy(to, run, sizeof run);
  } while (to += 16, (count -= 16) > 0);
}

static inline void cinch_copy_columns(cinch_index *to, const cinch_index *from, int64_t begin, int64_t end) {
  if (begin < end) memcpy(to, from + begin, (size_t)(end - begin) * sizeof *to);
}

/* Turns the lengths in pos[1..parents] into positions. */
static inline void cinch_sum_lengths(cinch_index *pos, int64_t parents) {
  cinch_index sum = 0;
  for (int64_t p = 1; p <= parents; p++) pos[p] = sum += pos[p];
}
