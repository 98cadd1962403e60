/* Runs the runtime where things go wrong: with each allocation failing in turn, a full disk, and a decimal comma in the
 * locale. Then replays the files named as arguments through the fuzzer. Built by hardship_test.sh. */
#define _XOPEN_SOURCE 700
#include <cinch/runtime.h>

#include <locale.h>
#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>

#define EXPECT(condition) ((condition) ? (void)0 : fail(__LINE__, #condition))

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
void *__real_realloc(void *old, size_t size);
void *__real_calloc(size_t count, size_t size);

static long until_failure = -1;

void *__wrap_realloc(void *old, size_t size) { return until_failure-- == 0 ? NULL : __real_realloc(old, size); }
void *__wrap_calloc(size_t count, size_t size) { return until_failure-- == 0 ? NULL : __real_calloc(count, size); }

static void fail(int line, const char *condition) {
  fprintf(stderr, "hardship.c:%d: failed: %s\n", line, condition);
  exit(1);
}

static void put(const char *path, const char *text) {
  FILE *file = fopen(path, "w");
  EXPECT(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static size_t get(const char *path, char *bytes, size_t room) {
  FILE *file = fopen(path, "rb");
  EXPECT(file);
  const size_t size = fread(bytes, 1, room, file);
  EXPECT(feof(file) && fclose(file) == 0);
  return size;
}

static int holds(const char *path, const char *text) {
  char bytes[256] = "";
  get(path, bytes, sizeof bytes - 1);
  return strcmp(bytes, text) == 0;
}

/* Reads, converts, sorts and writes. */
static cinch_status copy(const char *from, const char *via, const char *to) {
  cinch_format first;
  cinch_format second;
  EXPECT(!cinch_parse_format(&first, via, 2, NULL) && !cinch_parse_format(&second, "csr", 2, NULL));
  cinch_tensor read = {0};
  cinch_tensor converted = {0};
  cinch_tensor packed = {0};
  cinch_entries entries = {0};
  cinch_status status = cinch_read(&read, from, &first, NULL, NULL);
  if (!status) status = cinch_convert(&converted, &read, &second, NULL);
  if (!status) status = cinch_unpack(&entries, &converted, NULL);
  if (!status) status = cinch_pack(&packed, &entries, &second, NULL);
  if (!status) status = cinch_sort_rows(&packed, NULL);
  if (!status) status = cinch_write(to, &packed, NULL);
  cinch_free_entries(&entries);
  cinch_free(&read);
  cinch_free(&converted);
  cinch_free(&packed);
  return status;
}

/* A failure to shrink an array or to reserve ahead is no error, so success may come before the last allocation's turn.
 */
static void fail_each_allocation(const char *file, const char *via) {
  put("in.mtx", file);
  int failures = 0;
  for (long turn = 0, reached = 1; reached; turn++) {
    put("out.tns", "old");
    until_failure = turn;
    const cinch_status status = copy("in.mtx", via, "out.tns");
    reached = until_failure < 0;
    until_failure = -1;
    failures += status != CINCH_OK;
    EXPECT(status == CINCH_OK || (status == CINCH_NO_MEMORY && reached));
    EXPECT(holds("out.tns", status ? "old" : "1 1 1.5\n1 2 2\n2 1 2\n2 2 3\n"));
  }
  EXPECT(failures > 20);
}

static void use_decimal_comma(void) {
  EXPECT(setlocale(LC_NUMERIC, "comma") && !strcmp(localeconv()->decimal_point, ","));
  put("in.tns", "1 1 0.1\n1 2 4.9406564584124654e-324\n");
  EXPECT(copy("in.tns", "csr", "out.tns") == CINCH_OK);
  EXPECT(holds("out.tns", "1 1 0.1\n1 2 4.94065645841247e-324\n"));
}

static void fill_disk(void) {
  put("in.tns", "1 1 1\n2 2 2\n");
  put("out.tns", "old");
  struct rlimit usual;
  EXPECT(signal(SIGXFSZ, SIG_IGN) != SIG_ERR && getrlimit(RLIMIT_FSIZE, &usual) == 0);
  EXPECT(setrlimit(RLIMIT_FSIZE, &(struct rlimit){8, usual.rlim_max}) == 0);
  const cinch_status status = copy("in.tns", "csr", "out.tns");
  EXPECT(setrlimit(RLIMIT_FSIZE, &usual) == 0);
  EXPECT(status == CINCH_IO_ERROR && holds("out.tns", "old"));
}

int main(int argc, char **argv) {
  const char *coordinates = "%%MatrixMarket matrix coordinate real symmetric\n2 2 4\n2 2 3\n2 1 2\n1 1 1\n1 1 .5\n";
  const char *array = "%%MatrixMarket matrix array real symmetric\n2 2\n1.5\n2\n3\n";
  fail_each_allocation(coordinates, "dcsc");
  fail_each_allocation(coordinates, "dense");
  fail_each_allocation(array, "coo");
  fail_each_allocation(array, "dense");
  fill_disk();
  use_decimal_comma();
  EXPECT(argc > 1);
  for (int n = 1; n < argc; n++) {
    static char bytes[1 << 16];
    LLVMFuzzerTestOneInput((const uint8_t *)bytes, get(argv[n], bytes, sizeof bytes));
  }
  return 0;
}
