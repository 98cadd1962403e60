/* One thread's access to a builder. Alone, it writes straight into the result. In a team it computes chunks of
 * iterations into a buffer that stays in cache, and copies each out once all earlier chunks have a known size. */
#pragma once

#include "fiber.h"

/* Where one thread appends fibers: to `crd` and `vals`, from `size` on. */
typedef struct cinch_part {
  cinch_builder *builder;
  cinch_status status;
  int team; /* how many threads share the builder, or 0 for one */
  cinch_index *lengths, *crd;
  cinch_value *vals;
  int64_t size, capacity, block, discarded;
#if CINCH_WITH_FIBER_LIST
  int64_t *fibers, fiber_words, fiber_capacity;
#endif
#if CINCH_WITH_THREADS
  int64_t first, last, origin, span; /* the iterations of this chunk, and of the whole loop */
  int64_t chunk, oldest, start;      /* this chunk, the first not copied out, and this chunk's first entry */
#if CINCH_WITH_FIBER_LIST
  int64_t fiber_start;
#endif
#endif
} cinch_part;

static inline void cinch_part_open(cinch_part *part, cinch_builder *b) {
  *part = (cinch_part){.builder = b, .status = b->status, .lengths = b->level && b->pos ? b->pos + 1 : NULL};
  part->crd = b->crd, part->vals = b->vals;
  part->size = b->size, part->capacity = b->capacity, part->block = b->block;
#if CINCH_WITH_FIBER_LIST
  part->fibers = b->fibers, part->fiber_words = b->fiber_words, part->fiber_capacity = b->fiber_capacity;
#endif
}

/* Records a failure, after which nothing more is reserved. */
static inline int cinch_part_fail(cinch_part *part, cinch_status status) {
  part->status = status, part->capacity = -1;
  return 0;
}

CINCH_OUTLINE int cinch_part_grow(cinch_part *part, int64_t count) {
  cinch_builder *b = part->builder;
  if (part->status || !part->block) return 0;
  if (!part->team && !b->counting) {
    cinch_builder_grow(b, part->size + count);
    part->crd = b->crd, part->vals = b->vals, part->capacity = b->capacity;
    if (!b->counting) return b->status ? cinch_part_fail(part, b->status) : 1;
  }
  if (!part->team) part->discarded += part->size, part->size = 0;
  if (part->discarded > CINCH_INDEX_MAX) return cinch_part_fail(part, CINCH_OVERFLOW);
  if (part->size + count <= part->capacity) return 1;
  part->capacity = 2 * part->size + count + 1024 / part->block;
  return cinch_resize_entries(&part->crd, &part->vals, part->capacity, part->block) ||
         cinch_part_fail(part, CINCH_NO_MEMORY);
}

/* Makes room for a fiber of up to `count` entries. Returns 0 if the fiber is to be skipped. */
static inline int cinch_part_reserve(cinch_part *part, int64_t count) {
  return part->size + count <= part->capacity || cinch_part_grow(part, count);
}

/* Ends a fiber under dense levels. */
static inline void cinch_part_end_row(cinch_part *part, int64_t parent, int64_t count) {
  if (part->lengths) part->lengths[parent] += (cinch_index)count;
  part->size += count;
}

#if CINCH_WITH_FIBER_LIST
/* Ends the fiber at the given coordinates of the levels above it. */
static inline void cinch_part_end_fiber(cinch_part *part, const int64_t *coordinates, int64_t count) {
  const int level = part->builder->level;
  if (count == 0) return;
  part->size += count;
  if (part->discarded) return;
  if (part->fiber_words + level >= part->fiber_capacity) {
    int64_t *fibers = cinch_reallocate(part->fibers, 2 * part->fiber_words + 1024, sizeof *fibers);
    if (!fibers) {
      cinch_part_fail(part, CINCH_NO_MEMORY);
      return;
    }
    part->fibers = fibers, part->fiber_capacity = 2 * part->fiber_words + 1024;
  }
  for (int l = 0; l < level; l++) part->fibers[part->fiber_words++] = coordinates[l];
  part->fibers[part->fiber_words++] = count;
}
#endif

static inline void cinch_part_close(cinch_part *part) {
  cinch_builder *b = part->builder;
  b->crd = part->crd, b->vals = part->vals, b->capacity = part->capacity, b->size = part->discarded + part->size;
  b->status = !part->status && b->size > CINCH_INDEX_MAX ? CINCH_OVERFLOW : part->status;
#if CINCH_WITH_FIBER_LIST
  b->fibers = part->fibers, b->fiber_words = part->fiber_words, b->fiber_capacity = part->fiber_capacity;
#endif
}

#if CINCH_WITH_THREADS
/* Every thread of a team calls this, to share the iterations from `first` up to `last`. */
static inline void cinch_part_join(cinch_part *part, cinch_builder *b, int64_t first, int64_t last) {
  *part = (cinch_part){.builder = b, .lengths = b->level && b->pos ? b->pos + 1 : NULL, .capacity = -1};
#ifdef _OPENMP
  if (omp_get_num_threads() > 1) part->team = omp_get_num_threads();
#endif
  if (!part->team) cinch_part_open(part, b);
  part->block = b->block, part->origin = first, part->span = last - first, part->chunk = -1;
}

static inline void cinch_builder_lock(cinch_builder *b, int locked) {
#ifdef _OPENMP
  locked ? omp_set_lock(&b->lock) : omp_unset_lock(&b->lock);
#endif
  (void)b, (void)locked;
}

/* Threads that fault on one huge page would each clear it, so one of them maps it ahead of time. Holds the lock. */
CINCH_OUTLINE void cinch_part_map_ahead(cinch_part *part) {
#if CINCH_HUGE_PAGES && defined(MADV_POPULATE_WRITE)
  cinch_builder *b = part->builder;
  const int64_t page = (2 << 20) / (int64_t)sizeof *b->vals, next = b->mapped + page;
  const double expected = (double)b->size * (double)part->span / (double)(b->iterations + 1);
  if (!b->with_values || b->block != 1 || b->counting || next >= b->capacity || (double)next > expected ||
      next > b->size + cinch_least(b->size / 8, part->team * page))
    return;
  void *vals = b->vals + next, *crd = b->crd + next;
  b->mapped = next, b->copying++;
  cinch_builder_lock(b, 0);
  cinch_advise_pages(vals, 1, MADV_POPULATE_WRITE), cinch_advise_pages(crd, 1, MADV_POPULATE_WRITE);
  cinch_builder_lock(b, 1);
  b->copying--;
#endif
  (void)part;
}

/* A copy into memory that is not in cache, which goes much faster with prefetches than memcpy does without. A
 * result that `is_large` would not stay there either, so its lines are written without being read. */
CINCH_OUTLINE void cinch_copy_out(void *to, const void *from, size_t bytes, int is_large) {
  char *out = to;
  const char *in = from;
#if CINCH_AVX2
  if (is_large && bytes >= 2048) {
    const size_t lead = (64 - (uintptr_t)out % 64) % 64;
    memcpy(out, in, lead);
    for (out += lead, in += lead, bytes -= lead; bytes >= 32; out += 32, in += 32, bytes -= 32)
      _mm256_stream_si256((void *)out, _mm256_loadu_si256((const void *)in));
    _mm_sfence();
  }
#endif
  (void)is_large;
  for (; bytes >= 2048; out += 64, in += 64, bytes -= 64) CINCH_PREFETCH(out + 2047), memcpy(out, in, 64);
  memcpy(out, in, bytes);
}

/* Copies out this thread's chunks that have their place. It never waits: the rest stay for the next call. */
CINCH_OUTLINE void cinch_part_flush(cinch_part *part) {
  cinch_builder *b = part->builder;
  const size_t width = b->with_values || b->level + 1 < b->shape.order ? (size_t)b->block * sizeof *b->vals : 0;
  int64_t done = 0;
  cinch_builder_lock(b, 1);
  for (; part->oldest < b->placed && !b->status; part->oldest++) {
    const cinch_chunk chunk = b->chunks[part->oldest];
    if (chunk.owner != part || !chunk.size) continue;
    if (!b->counting && b->size > b->capacity && !b->copying) cinch_builder_grow(b, b->size);
    if (!b->counting && b->size > b->capacity) break;
    if (!b->counting) {
      b->copying++;
      cinch_builder_lock(b, 0);
      const int is_large = chunk.offset * b->block >= 1 << 17;
      cinch_copy_out(b->crd + chunk.offset, part->crd + done, (size_t)chunk.size * sizeof *b->crd, is_large);
      cinch_copy_out(b->vals + chunk.offset * b->block, part->vals + done * b->block, (size_t)chunk.size * width,
                     is_large);
      cinch_builder_lock(b, 1);
      b->copying--;
    }
    done += chunk.size;
  }
  part->discarded = b->counting;
  cinch_builder_lock(b, 0);
  part->size = part->discarded ? 0 : part->size - done;
  if (!done || !part->size) return;
  memmove(part->crd, part->crd + done, (size_t)part->size * sizeof *b->crd);
  memmove(part->vals, part->vals + done * b->block, (size_t)part->size * width);
}

/* Hands over the chunk just computed and claims the next, from `first` up to `last`. Returns 0 when none is left. */
CINCH_OUTLINE int cinch_part_next(cinch_part *part) {
  cinch_builder *b = part->builder;
  if (!part->team) {
    part->first = part->origin, part->last = part->origin + part->span;
    return ++part->chunk == 0 && !part->status;
  }
  /* Aim at a chunk that fits the cache, judging by the last one, and leave enough chunks to balance the load. */
  const int64_t made = part->size - part->start, length = part->last - part->first;
  const double growth = 16384.0 / ((double)made * (double)b->block + 4096);
  int64_t step = cinch_least((int64_t)((double)length * growth), part->span / (32 * part->team)) + 1;
  cinch_builder_lock(b, 1);
  if (part->chunk >= 0) b->chunks[part->chunk].size = made;
#if CINCH_WITH_FIBER_LIST
  if (part->chunk >= 0) b->chunks[part->chunk].fiber_words = part->fiber_words - part->fiber_start;
  part->fiber_start = part->fiber_words;
#endif
  for (; b->placed < b->claimed && b->chunks[b->placed].size >= 0; b->placed++) {
    b->chunks[b->placed].offset = b->size;
    b->size += b->chunks[b->placed].size;
  }
  if (part->status || b->size > CINCH_INDEX_MAX) b->status = part->status ? part->status : CINCH_OVERFLOW;
  cinch_part_map_ahead(part);
  if (b->claimed == b->chunk_capacity) {
    cinch_chunk *chunks = cinch_reallocate(b->chunks, b->chunk_capacity = 2 * b->claimed + 256, sizeof *chunks);
    if (chunks) b->chunks = chunks;
    if (!chunks) b->status = CINCH_NO_MEMORY;
  }
  step = b->status ? 0 : cinch_least(step, (part->span - b->iterations + part->team - 1) / part->team);
  if (step > 0) {
    b->chunks[part->chunk = b->claimed++] = (cinch_chunk){.owner = part, .size = -1};
    part->first = part->origin + b->iterations, part->last = part->first + step;
    b->iterations += step;
  }
  cinch_builder_lock(b, 0);
  cinch_part_flush(part);
  part->start = part->size;
  return step > 0;
}

#if CINCH_WITH_FIBER_LIST
/* Copies this thread's list of fibers to its places in the builder's. */
static void cinch_part_flush_fibers(cinch_part *part) {
  cinch_builder *b = part->builder;
  cinch_builder_lock(b, 1);
  if (!b->status && !b->counting && !b->fiber_words) {
    for (int64_t c = 0; c < b->claimed; c++) b->fiber_words += b->chunks[c].fiber_words;
    free(b->fibers);
    b->fibers = cinch_allocate(b->fiber_capacity = b->fiber_words, sizeof *b->fibers);
    if (!b->fibers) b->status = CINCH_NO_MEMORY;
  }
  const int wanted = !b->status && !b->counting && part->fiber_words;
  cinch_builder_lock(b, 0);
  for (int64_t c = 0, from = 0, to = 0; wanted && c < b->claimed; to += b->chunks[c++].fiber_words) {
    if (b->chunks[c].owner != part) continue;
    memcpy(b->fibers + to, part->fibers + from, (size_t)b->chunks[c].fiber_words * sizeof *b->fibers);
    from += b->chunks[c].fiber_words;
  }
  free(part->fibers);
}
#endif

/* Every thread that joined calls this, once no chunk is left. */
CINCH_OUTLINE void cinch_part_leave(cinch_part *part) {
  if (!part->team) {
    cinch_part_close(part);
    return;
  }
  CINCH_OMP(barrier)
  cinch_part_flush(part);
#if CINCH_WITH_FIBER_LIST
  cinch_part_flush_fibers(part);
#endif
  free(part->crd), free(part->vals);
}
#endif
