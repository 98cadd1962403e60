#!/usr/bin/env bash
# Kernels that are built with -DCINCH_CHECK refuse malformed patterns.
here=$(realpath "$(dirname "$0")")
# shellcheck source=tests/cli/common.sh
source "$here/common.sh"

exits 0 cinch compile 's = B(i,j)' -f B:csr -o rows.c
exits 0 cinch compile 's = B(i,j)' -f B:coo -o list.c
exits 0 cinch compile 'A(i,j) += B(i,j)' -f A:csr -f B:csr -o add.c
exits 0 gcc -std=c99 -pedantic -Wall -Wextra -Werror -DCINCH_CHECK -I. rows.c list.c add.c "$here/check_switch.c" -lm -o checked
exits 0 ./checked
