#include "foreign.h"

#include "source.h"

#define MATLAB_FILE "a MATLAB .mat file; convert it with scipy.io.mmwrite('b.mtx', scipy.io.loadmat(FILE)[NAME])"
#define HDF5_FILE "in HDF5; read its arrays with h5py, and write them with scipy.io.mmwrite"
#define NPZ_FILE "a NumPy .npz archive; convert it with scipy.io.mmwrite('b.mtx', scipy.sparse.load_npz(FILE))"

static const struct {
  size_t offset, length;
  const char *magic, *kind;
} kinds[] = {{257, 5, "ustar", "a tar archive; extract the tensor's file from it"},
             {0, 3, "BZh", "compressed with bzip2; only gzip is read"},
             {0, 5, "\3757zXZ", "compressed with xz; only gzip is read"},
             {0, 4, "\x28\xB5\x2F\xFD", "compressed with zstd; only gzip is read"},
             {0, 2, "\x1F\x8B", "compressed twice; run gunzip on it"},
             {0, 6, "\x93NUMPY", "a NumPy .npy array; convert it with scipy.io.mmwrite('b.mtx', numpy.load(FILE))"},
             {0, 10, "MATLAB 7.3", "a MATLAB 7.3 .mat file, which is " HDF5_FILE},
             {0, 10, "MATLAB 5.0", MATLAB_FILE},
             {0, 8, "\x89HDF\r\n\x1A\n", HDF5_FILE},
             {512, 8, "\x89HDF\r\n\x1A\n", HDF5_FILE},
             {0, 5, "PAR1\x15", "in Parquet; convert it with pandas.read_parquet(FILE).to_csv('b.csv')"},
             {0, 4, "\xD0\xCF\x11\xE0", "an Excel .xls workbook; save the sheet as CSV"},
             {0, 4, "\xFF\xFE\0\0", "in UTF-32; save it as UTF-8"},
             {0, 4, "\0\0\xFE\xFF", "in UTF-32; save it as UTF-8"},
             {0, 23, "version https://git-lfs", "a Git LFS pointer; run git lfs pull"}};

static bool holds(const char *head, size_t size, const char *text) {
  const size_t length = strlen(text);
  for (size_t at = 0; at + length <= size; at++)
    if (!memcmp(head + at, text, length)) return true;
  return false;
}

/* The name of the first member shows what made the archive. */
static const char *kind_of_zip(const char *head, size_t size) {
  if (holds(head, size, ".npy")) return NPZ_FILE;
  if (holds(head, size, "[Content_Types]") || holds(head, size, ".rels") || holds(head, size, "docProps/") ||
      holds(head, size, "opendocument.spreadsheet"))
    return "a spreadsheet's workbook; save the sheet as CSV";
  return "a zip archive; extract the tensor's file from it";
}

static bool is_one_of(char c, const char *letters) { return c && strchr(letters, c | ' '); }

/* The third line starts with the matrix's type in three letters, and the fourth with a Fortran format. */
static bool is_rutherford_boeing(const char *head) {
  const char *lines[4] = {head};
  for (int n = 1; n < 4; n++) {
    const char *end = strchr(lines[n - 1], '\n');
    if (!end) return false;
    lines[n] = end + 1 + strspn(end + 1, " ");
  }
  const char *type = lines[2];
  return is_one_of(type[0], "rcipq") && is_one_of(type[1], "suhzr") && is_one_of(type[2], "ae") && type[3] == ' ' &&
         *lines[3] == '(';
}

const char *cinch_foreign_kind(const char *path, const char *head, size_t size) {
  for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++)
    if (size >= kinds[k].offset + kinds[k].length && !memcmp(head + kinds[k].offset, kinds[k].magic, kinds[k].length))
      return kinds[k].kind;
  if (!strncmp(head, "PK\3\4", 4)) return kind_of_zip(head, size);
  /* The first version of the format has no mark. */
  if (cinch_has_ending(path, ".mat") && memchr(head, '\0', size)) return MATLAB_FILE;
  if (!is_rutherford_boeing(head)) return NULL;
  return "in the Rutherford-Boeing or Harwell-Boeing format; get its Matrix Market version, or convert a real "
         "unsymmetric one with scipy.io.mmwrite('b.mtx', scipy.io.hb_read(FILE))";
}
