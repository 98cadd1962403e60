/* The terms of an assignment as a list: where each lands in the result, and where it finds its operands. */
#pragma once

#include "plan.h"
#include "rowsum_term.h"

/* The result is summed in pieces that stay in the cache, and that threads can take one at a time. */
enum { CINCH_PIECE = 2048 };

typedef struct cinch_terms {
  cinch_store noted;   /* while preparing: for each term, its place and then its columns */
  cinch_store columns; /* one after another, each with a number for each term; negative for a missing entry */
  cinch_store starts;  /* the first term of each piece */
  cinch_store places;  /* of each term within its piece */
  int64_t count;
} cinch_terms;

/* `numbers` are the result's coordinates by level, and then `width` columns. */
static inline void cinch_terms_note(struct cinch_plan *plan, cinch_terms *terms, const cinch_tensor *result, int width,
                                    const int64_t *numbers) {
  const cinch_interval place = cinch_plan_locate(result, result->order, numbers);
  int64_t *term = place.first < place.last ? cinch_store_add(plan, &terms->noted, width + 1, sizeof *term) : NULL;
  if (!term) return;
  term[0] = place.first;
  for (int c = 0; c < width; c++) term[1 + c] = numbers[result->order + c];
  terms->count++;
}

/* Stores a noted term as term `t`. */
static inline void cinch_terms_put(struct cinch_plan *plan, cinch_terms *terms, int64_t t, const int64_t *term,
                                   int width, int wide) {
  void *columns = terms->columns.items;
  for (int c = 0; c < width; c++) {
    if (wide)
      ((int64_t *)columns)[c * terms->count + t] = term[1 + c];
    else
      ((cinch_index *)columns)[c * terms->count + t] = (cinch_index)term[1 + c];
    if (!wide && (cinch_index)term[1 + c] != term[1 + c]) plan->status = CINCH_OVERFLOW;
  }
}

/* For a result that has exactly one term for each entry: puts them in its order. */
static void cinch_terms_by_entry(struct cinch_plan *plan, cinch_terms *terms, int width, int wide) {
  const int64_t *term = (void *)terms->noted.items;
  if (!cinch_store_add(plan, &terms->columns, terms->count * width, wide ? 8 : sizeof(cinch_index))) return;
  for (int64_t t = 0; t < terms->count; t++, term += width + 1) cinch_terms_put(plan, terms, *term, term, width, wide);
  cinch_store_drop(plan, &terms->noted);
}

/* Groups the terms by the piece of the result that they land in. The order within each sum stays. */
static void cinch_terms_by_piece(struct cinch_plan *plan, cinch_terms *terms, int width, int wide, int64_t entries) {
  const int64_t pieces = cinch_pieces(entries, CINCH_PIECE), *term = (void *)terms->noted.items;
  int64_t *starts = cinch_store_add_zeros(plan, &terms->starts, pieces + 2, sizeof *starts);
  uint16_t *places = cinch_store_add(plan, &terms->places, terms->count, sizeof *places);
  if (!cinch_store_add(plan, &terms->columns, terms->count * width, wide ? 8 : sizeof(cinch_index))) return;
  for (int64_t t = 0; t < terms->count; t++) starts[term[t * (width + 1)] / CINCH_PIECE + 2]++;
  for (int64_t piece = 0; piece < pieces; piece++) starts[piece + 2] += starts[piece + 1];
  for (int64_t n = 0; n < terms->count; n++, term += width + 1) {
    const int64_t t = starts[*term / CINCH_PIECE + 1]++;
    places[t] = (uint16_t)(*term % CINCH_PIECE);
    cinch_terms_put(plan, terms, t, term, width, wide);
  }
  cinch_store_drop(plan, &terms->noted);
}

static inline const void *cinch_terms_column(const cinch_terms *terms, int column, int wide) {
  return terms->columns.items + column * terms->count * (wide ? 8 : (int64_t)sizeof(cinch_index));
}

static inline int64_t cinch_terms_start(const cinch_terms *terms, int64_t piece) {
  return ((const int64_t *)(const void *)terms->starts.items)[piece];
}

static inline int64_t cinch_terms_place(const cinch_terms *terms, int64_t t) {
  return ((const uint16_t *)(const void *)terms->places.items)[t];
}

/* A missing entry reads the first value and then drops it, since a branch would be mispredicted. So there must be one.
 */
static inline const void *cinch_some_values(const cinch_tensor *tensor) {
  static const double none[2] = {0, 0};
  return cinch_positions(tensor, tensor->order) > 0 ? tensor->vals : none;
}
