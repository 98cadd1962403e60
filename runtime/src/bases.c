#include "bases.h"

#include <stdio.h>

#define NOTE(file, ...) cinch_note_about((file)->input->path, &(file)->input->options, __VA_ARGS__)

cinch_status cinch_state_base(cinch_header *header, const cinch_source *source, int given) {
  if (given < CINCH_BASE_UNKNOWN || given > CINCH_BASE_ONE)
    return CINCH_FAIL_AT(source->error, CINCH_WRONG_FORMAT, source->path, 0, "%d names no base", given);
  if (header->base && given && given != header->base) CINCH_NOTE(source, "the header's base stands, not the one given");
  if (header->base == CINCH_BASE_ONE) header->against_zero = "the header says that indices start at one";
  if (header->matrix_market && given != CINCH_BASE_ZERO)
    header->against_zero = "Matrix Market counts from 1, unless the base is given as 0";
  if (header->base || header->matrix_market) return CINCH_OK;
  header->base = given;
  if (given == CINCH_BASE_ONE) header->against_zero = "the base is given as 1";
  return CINCH_OK;
}

static int modes_of(const cinch_reading *file) { return file->header.array ? 0 : file->header.order; }

static bool has_base(const cinch_reading *file, int base) {
  for (int mode = 0; mode < modes_of(file); mode++)
    if (file->bases[mode] == base) return true;
  return false;
}

static bool holds_zero(const cinch_reading *file) {
  for (int mode = 0; mode < modes_of(file); mode++)
    if (file->extent.zero_line[mode]) return true;
  return false;
}

static void give_base(cinch_reading *file, int base) {
  for (int mode = 0; mode < modes_of(file); mode++)
    if (!file->bases[mode]) file->bases[mode] = base;
}

/* A file that is read twice is read in one way. */
static bool are_linked(const cinch_reading *a, int mode, const cinch_reading *b, int other) {
  if (a->indices[mode] > 0 && a->indices[mode] == b->indices[other]) return true;
  return mode == other && a->input->base == b->input->base && !strcmp(a->input->path, b->input->path);
}

/* Whether the mode has a coordinate as large as the size of its index, wherever that is known from. */
static bool reaches_size(const cinch_reading *files, int count, const cinch_reading *file, int mode) {
  const int64_t largest = file->extent.largest[mode];
  if (largest == 0) return false;
  for (const cinch_reading *other = files; other < files + count; other++)
    for (int m = 0; m < other->header.order; m++)
      if (are_linked(file, mode, other, m) &&
          largest == (other->header.sizes_declared ? other->header.dims[m] : other->sizes[m]))
        return true;
  return file->extent.limit_line[mode] != 0;
}

/* What is stated of a file, or shown by its own coordinates. */
static cinch_status judge_alone(const cinch_reading *files, int count, cinch_reading *file, cinch_error *error) {
  const cinch_extent *extent = &file->extent;
  const bool zero = holds_zero(file);
  give_base(file, file->header.matrix_market && zero ? CINCH_BASE_ZERO : file->header.base);
  for (int mode = 0; mode < modes_of(file); mode++) {
    char reason[80] = "the coordinates count from 0";
    if (extent->zero_line[mode]) {
      file->bases[mode] = CINCH_BASE_ZERO;
      (void)snprintf(reason, sizeof reason, "line %" PRId64 " shows that the field counts from 0",
                     extent->zero_line[mode]);
    }
    if (file->bases[mode] == CINCH_BASE_ZERO && extent->limit_line[mode])
      return CINCH_FAIL_AT(error, CINCH_BAD_DATA, file->input->path, extent->limit_line[mode],
                           "coordinate %" PRId64 " in field %d is out of range, since %s", extent->largest[mode],
                           mode + 1, reason);
    if (!file->bases[mode] && reaches_size(files, count, file, mode)) file->bases[mode] = CINCH_BASE_ONE;
  }
  if (!zero && (file->header.matrix_market || file->header.usually_from_one || has_base(file, CINCH_BASE_ONE)))
    give_base(file, CINCH_BASE_ONE);
  return CINCH_OK;
}

/* The bases, as bits, of the modes in `other` that belong with this one. A format's own rule says nothing of others. */
static int bases_shown(const cinch_reading *file, int mode, const cinch_reading *other) {
  const cinch_header *header = &other->header;
  if (header->matrix_market || (header->usually_from_one && !has_base(other, CINCH_BASE_ZERO))) return 0;
  int shown = 0;
  for (int m = 0; m < modes_of(other); m++)
    if (are_linked(file, mode, other, m)) shown |= other->bases[m];
  return shown;
}

/* The file's own modes have the first say. */
static int bases_linked(const cinch_reading *files, int count, const cinch_reading *file, int mode) {
  int shown = bases_shown(file, mode, file);
  if (shown) return shown;
  for (int n = 0; n < count; n++) shown |= bases_shown(file, mode, &files[n]);
  return shown;
}

static bool spread_by_index(cinch_reading *files, int count) {
  bool changed = false;
  for (cinch_reading *file = files; file < files + count; file++)
    for (int mode = 0; mode < modes_of(file); mode++) {
      const int shown = file->bases[mode] ? 0 : bases_linked(files, count, file, mode);
      if (shown != CINCH_BASE_ZERO && shown != CINCH_BASE_ONE) continue;
      file->bases[mode] = shown;
      changed = true;
    }
  return changed;
}

/* Where sizes are declared and allow it, the other modes follow one that counts from 0. */
static bool spread_in_files(cinch_reading *files, int count) {
  bool changed = false;
  for (cinch_reading *file = files; file < files + count; file++) {
    if (!file->header.sizes_declared || !has_base(file, CINCH_BASE_ZERO) || has_base(file, CINCH_BASE_ONE)) continue;
    changed |= has_base(file, CINCH_BASE_UNKNOWN);
    give_base(file, CINCH_BASE_ZERO);
  }
  return changed;
}

static void note_mixture(const cinch_reading *file) {
  char others[4 * CINCH_MAX_ORDER] = "";
  int used = 0;
  bool shared = false;
  for (int mode = 0; mode < modes_of(file); mode++) {
    shared |= file->bases[mode] == CINCH_BASE_ZERO && !file->extent.zero_line[mode];
    if (file->bases[mode] != CINCH_BASE_ZERO)
      used += snprintf(others + used, sizeof others - (size_t)used, "%s%d", used ? ", " : "", mode + 1);
  }
  const bool ambiguous = has_base(file, CINCH_BASE_UNKNOWN);
  NOTE(file, "%sfields that hold a 0%s are read as 0-based, and the others (%s) as 1-based%s",
       ambiguous ? "the base is ambiguous unless it is given, as with --base 0: " : "",
       shared ? " or share an index with one" : "", others,
       ambiguous && !file->header.sizes_declared ? "; if all are 0-based, add a size header" : "");
}

static void tell_guesses(const cinch_reading *files, int count, const cinch_reading *file) {
  if (file->header.base || file->extent.lines == 0 || modes_of(file) == 0) return;
  if (!has_base(file, CINCH_BASE_ZERO)) {
    bool disputed = false;
    for (int mode = 0; mode < modes_of(file); mode++)
      disputed |= !file->bases[mode] && bases_linked(files, count, file, mode);
    if (disputed)
      NOTE(file, "the base is ambiguous unless it is given, as with --base 0: files that share an index with this one "
                 "differ, and it is read as 1-based");
    if (file->header.matrix_market && file->input->base == CINCH_BASE_ZERO)
      NOTE(file, "Matrix Market counts from 1 and no coordinate is 0, so the file is read as 1-based");
  } else if (has_base(file, CINCH_BASE_ONE) || has_base(file, CINCH_BASE_UNKNOWN)) {
    note_mixture(file);
  } else if (holds_zero(file)) {
    NOTE(file, "a coordinate is 0, so the file is read as 0-based");
  } else {
    NOTE(file, "it shares an index with a 0-based file, so it is read as 0-based too, unless the base is given");
  }
}

cinch_status cinch_infer_bases(cinch_reading *files, int count, cinch_error *error) {
  for (int n = 0; n < count; n++) CINCH_TRY(judge_alone(files, count, &files[n], error));
  while (spread_in_files(files, count) || spread_by_index(files, count)) {
  }
  for (int n = 0; n < count; n++) tell_guesses(files, count, &files[n]);
  return CINCH_OK;
}
