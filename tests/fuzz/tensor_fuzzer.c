/* Any bytes are either refused with a message, or read as a valid tensor that survives being written and read again. */
#define _XOPEN_SOURCE 700
#include <cinch/runtime.h>

#include <math.h>
#include <stdio.h>
#include <unistd.h>

enum { PATH_SIZE = 4096 };

static char folder[PATH_SIZE / 2];
static char paths[3][PATH_SIZE]; /* the input, then an output of each kind */

static void require(int condition) {
  if (!condition) abort();
}

static void remove_files(void) {
  for (int n = 0; n < 3; n++) unlink(paths[n]);
  rmdir(folder);
}

static void name_files(void) {
  static const char *const names[] = {"in", "out.tns", "out.ttx"};
  const char *parent = getenv("TMPDIR");
  snprintf(folder, sizeof folder, "%s/cinch-fuzz-XXXXXX", parent ? parent : "/tmp");
  require(mkdtemp(folder) && atexit(remove_files) == 0);
  for (int n = 0; n < 3; n++) snprintf(paths[n], PATH_SIZE, "%s/%s", folder, names[n]);
}

/* Bit for bit, except that a NaN's sign and payload are not kept. */
static int same_values(const cinch_entries *a, const cinch_entries *b) {
  const int type = a->value_type;
  const int doubles = type == CINCH_F64 || type == CINCH_C128;
  const int floats = type == CINCH_F32 || type == CINCH_C64;
  const size_t size = doubles ? sizeof(double) : floats ? sizeof(float) : 1;
  for (size_t at = 0; at < (size_t)a->count * cinch_type_size(type) / size; at++) {
    if (doubles && isnan(((double *)a->vals)[at]) && isnan(((double *)b->vals)[at])) continue;
    if (floats && isnan(((float *)a->vals)[at]) && isnan(((float *)b->vals)[at])) continue;
    if (memcmp((char *)a->vals + at * size, (char *)b->vals + at * size, size) != 0) return 0;
  }
  return 1;
}

/* Frees `again`. */
static void require_equal(const cinch_tensor *tensor, cinch_tensor *again) {
  cinch_entries before;
  cinch_entries after;
  require(!cinch_unpack(&before, tensor, NULL) && !cinch_unpack(&after, again, NULL));
  require(before.count == after.count && !memcmp(before.dims, after.dims, sizeof before.dims));
  for (int mode = 0; mode < before.order; mode++)
    require(!memcmp(before.crd[mode], after.crd[mode], (size_t)before.count * cinch_type_size(before.index_type)));
  require(same_values(&before, &after));
  cinch_free_entries(&before);
  cinch_free_entries(&after);
  cinch_free(again);
}

/* f64 values with i32 indices have a quicker way through the parser, which must give what the general one gives. */
static void compare_parsers(void) {
  cinch_format narrow;
  require(!cinch_parse_format(&narrow, "csf", 2, NULL));
  cinch_format wide = narrow;
  wide.index_type = CINCH_I64;
  cinch_tensor quick = {0};
  cinch_tensor general = {0};
  const cinch_status status = cinch_read(&quick, paths[0], &narrow, NULL, NULL);
  cinch_tensor widened;
  if (!status) {
    require(!cinch_read(&general, paths[0], &wide, NULL, NULL) && !cinch_convert(&widened, &quick, &wide, NULL));
    require_equal(&general, &widened);
  }
  cinch_free(&quick);
  cinch_free(&general);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (!*folder) name_files();
  FILE *file = fopen(paths[0], "wb");
  require(file && fwrite(data, 1, size, file) == size && fclose(file) == 0);

  /* The length picks the types, so that an input stays an ordinary file. Dense levels would only test malloc. */
  const int orders[] = {0, 1, 2, 3 + (int)(size % 6)};
  for (int n = 0; n < 4; n++) {
    cinch_format format;
    require(!cinch_parse_format(&format, size % 5 ? "csf" : "coo", orders[n], NULL));
    format.value_type = CINCH_F64 + (int)(size % 7);
    format.index_type = size / 7 % 2 ? CINCH_I32 : CINCH_I64;
    cinch_tensor tensor;
    cinch_error error;
    if (cinch_read(&tensor, paths[0], &format, NULL, &error)) {
      require(!strncmp(error.message, paths[0], strlen(paths[0])) && strstr(error.message, ": error: "));
      continue;
    }
    const char *path = paths[1 + size / 14 % 2];
    cinch_tensor again;
    require(!cinch_write(path, &tensor, NULL) && !cinch_read(&again, path, &format, NULL, NULL));
    require_equal(&tensor, &again);
    cinch_free(&tensor);
  }
  compare_parsers();
  return 0;
}
