/* Files that people bring and that are not read, each with the way to convert it. */
#ifndef CINCH_SRC_FOREIGN_H
#define CINCH_SRC_FOREIGN_H

#include "common.h"

/* How many of a file's first bytes tell its kind. */
enum { CINCH_HEAD_SIZE = 1024 };

/* What follows "the file is", or NULL. `head` has a NUL after its `size` bytes. */
const char *cinch_foreign_kind(const char *path, const char *head, size_t size);

#endif
