/* An order of a recurrence's steps that threads can share. A step's level is above that of each earlier step whose
 * entries it reads, or that reads its old ones. A level with enough work is a wave that all threads take a part of.
 * Where levels are too small for that, one thread still gains by taking independent steps one after another. */
#pragma once

#include "plan.h"

/* Steps from `first` on in the order. One thread runs a wave that is not shared, which may span many levels. */
typedef struct cinch_wave {
  int64_t first, is_shared;
} cinch_wave;

typedef struct cinch_waves {
  int64_t count, descends;
  double work;
  cinch_store order, waves; /* no order if the steps run in turn, and no waves if one thread runs them */
  cinch_store steps, later; /* while preparing: each step's level and reads; the later steps that this one reads */
} cinch_waves;

typedef struct cinch_step_level {
  int64_t level, reads;
} cinch_step_level;

static inline void cinch_waves_open(struct cinch_plan *plan, cinch_waves *w, int64_t count, int descends) {
  w->count = count, w->descends = descends;
  cinch_store_add_zeros(plan, &w->steps, count, sizeof(cinch_step_level));
}

static inline void cinch_waves_note(struct cinch_plan *plan, cinch_waves *w, int64_t step, int64_t read) {
  cinch_step_level *steps = (void *)w->steps.items;
  if (plan->status != CINCH_OK) return;
  steps[step].reads++;
  if (read == step) return;
  if (w->descends ? read > step : read < step) {
    steps[step].level = cinch_most(steps[step].level, steps[read].level + 1);
    return;
  }
  int64_t *later = cinch_store_add(plan, &w->later, 1, sizeof *later);
  if (later) *later = read;
}

/* Once all of a step's reads are noted. */
static inline void cinch_waves_end_step(struct cinch_plan *plan, cinch_waves *w, int64_t step) {
  cinch_step_level *steps = (void *)w->steps.items;
  const int64_t *later = (void *)w->later.items;
  for (int64_t n = 0; n < w->later.bytes / (int64_t)sizeof *later; n++)
    steps[later[n]].level = cinch_most(steps[later[n]].level, steps[step].level + 1);
  cinch_store_clear(plan, &w->later);
}

/* Replaces each level's reads with the number of its wave, and says whether sharing pays. */
static int cinch_waves_group(struct cinch_plan *plan, cinch_waves *w, int64_t *levels, int64_t depth, double width) {
  double shared = 0;
  cinch_wave *wave = NULL;
  for (int64_t level = 0, number = -1; level < depth; level++) {
    const double work = (double)levels[level] * width;
    const int is_wide = 8 * work >= CINCH_GRAIN;
    if (!wave || is_wide || wave->is_shared) {
      if (!(wave = cinch_store_add(plan, &w->waves, 1, sizeof *wave))) return 0;
      *wave = (cinch_wave){0, is_wide}, number++;
    }
    levels[level] = number;
    w->work += work, shared += is_wide ? work : 0;
  }
  return 4 * shared > 3 * w->work && cinch_store_add_zeros(plan, &w->waves, 1, sizeof *wave);
}

static inline int64_t cinch_waves_step(const cinch_waves *w, int64_t turn) {
  return w->descends ? w->count - 1 - turn : turn;
}

/* Within a wave, the steps keep their order. */
static void cinch_waves_sort(struct cinch_plan *plan, cinch_waves *w, const int64_t *wave_of_level) {
  const cinch_step_level *steps = (void *)w->steps.items;
  cinch_wave *waves = (void *)w->waves.items;
  cinch_index *order = cinch_store_add(plan, &w->order, w->count, sizeof *order);
  if (!order) return;
  for (int64_t step = 0; step < w->count; step++) waves[wave_of_level[steps[step].level]].first++;
  for (int64_t n = 1; n < w->waves.bytes / (int64_t)sizeof *waves; n++) waves[n].first += waves[n - 1].first;
  for (int64_t turn = w->count - 1; turn >= 0; turn--) {
    const int64_t step = cinch_waves_step(w, turn);
    order[--waves[wave_of_level[steps[step].level]].first] = (cinch_index)step;
  }
}

/* Whether most steps are short, and wait for the one before. */
static int cinch_waves_stall(const cinch_waves *w, int64_t width) {
  const cinch_step_level *steps = (void *)w->steps.items;
  int64_t reads = 0, waits = 0;
  for (int64_t turn = 1; turn < w->count; turn++) {
    const cinch_step_level *step = &steps[cinch_waves_step(w, turn)];
    reads += step->reads, waits += step->level == steps[cinch_waves_step(w, turn - 1)].level + 1;
  }
  return width <= 2 && reads <= 8 * w->count && 4 * waits > 3 * w->count;
}

/* Sorts the steps by level within stretches that stay in the cache, each as long as it takes to hold four steps a
 * level. `starts` has room for each level. */
static void cinch_waves_interleave(struct cinch_plan *plan, cinch_waves *w, int64_t *starts) {
  enum { STEPS_A_LEVEL = 4, LONGEST_STRETCH = 1 << 14 };
  const cinch_step_level *steps = (void *)w->steps.items;
  cinch_index *order = cinch_store_add(plan, &w->order, w->count, sizeof *order);
  int64_t spanned = 0;
  for (int64_t first = 0, last = 0; order && first < w->count && spanned <= w->count / 2; first = last) {
    int64_t low = INT64_MAX, high = 0;
    do {
      const int64_t level = steps[cinch_waves_step(w, last++)].level;
      low = cinch_least(low, level), high = cinch_most(high, level);
    } while (last < cinch_least(w->count, first + LONGEST_STRETCH) && last - first < STEPS_A_LEVEL * (high - low + 1));
    spanned += high - low + 1;
    memset(starts + low, 0, (size_t)(high - low + 1) * sizeof *starts);
    for (int64_t turn = first; turn < last; turn++) starts[steps[cinch_waves_step(w, turn)].level]++;
    for (int64_t level = low; level < high; level++) starts[level + 1] += starts[level];
    for (int64_t turn = last - 1; turn >= first; turn--) {
      const int64_t step = cinch_waves_step(w, turn);
      order[first + --starts[steps[step].level]] = (cinch_index)step;
    }
  }
  if (spanned > w->count / 2) cinch_store_drop(plan, &w->order);
}

/* Each step writes `width` values. */
static void cinch_waves_close(struct cinch_plan *plan, cinch_waves *w, int64_t width) {
  const cinch_step_level *steps = (void *)w->steps.items;
  int64_t depth = 0;
  for (int64_t step = 0; plan->status == CINCH_OK && step < w->count; step++)
    depth = cinch_most(depth, steps[step].level + 1);
  int64_t *levels = cinch_store_add_zeros(plan, &w->later, depth, sizeof *levels);
  if (plan->status == CINCH_OK && w->count <= CINCH_INDEX_MAX) {
    for (int64_t step = 0; step < w->count; step++) levels[steps[step].level] += steps[step].reads + 1;
    if (cinch_waves_group(plan, w, levels, depth, (double)width)) {
      cinch_waves_sort(plan, w, levels);
      cinch_store_trim(plan, &w->waves);
    } else {
      cinch_store_drop(plan, &w->waves);
      if (cinch_waves_stall(w, width)) cinch_waves_interleave(plan, w, levels);
    }
  }
  cinch_store_drop(plan, &w->steps);
  cinch_store_drop(plan, &w->later);
}

static inline int cinch_waves_threads(const cinch_waves *w) { return w->waves.bytes ? cinch_threads(w->work) : 1; }

/* The steps by their turn; NULL to take them as they come, as a thread does that is alone with waves. */
static inline const cinch_index *cinch_waves_order(const cinch_waves *w) {
  return cinch_team_size() > 1 || !w->waves.bytes ? (const void *)w->order.items : NULL;
}

/* Waits for the other threads, and gives this one its turns of the next wave. Returns 0 when none is left. */
static inline int cinch_waves_next(const cinch_waves *w, cinch_interval *turns) {
  const int64_t team = cinch_team_size(), thread = cinch_thread(), number = turns->dealt++;
  turns->first = 0, turns->last = w->count;
  if (team == 1) return number == 0;
  if (number + 1 == w->waves.bytes / (int64_t)sizeof(cinch_wave)) return 0;
  const cinch_wave *wave = (const cinch_wave *)(const void *)w->waves.items + number;
  const int64_t length = wave[1].first - wave->first, shares = wave->is_shared ? team : 1;
  turns->first = wave->first + length * cinch_least(thread, shares) / shares;
  turns->last = wave->first + length * cinch_least(thread + 1, shares) / shares;
  CINCH_OMP(barrier)
  return 1;
}
