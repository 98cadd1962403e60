#!/usr/bin/env bash
# Kernels that are built with -DCINCH_CHECK refuse malformed patterns.
here=$(realpath "$(dirname "$0")")
# shellcheck source=tests/cli/common.sh
source "$here/common.sh"

for kernel in rows list add; do
  exits 0 cinch compile -s "$here/check_switch/$kernel.json" -o $kernel.c
done
exits 0 gcc -std=c99 -pedantic -Wall -Wextra -Werror -DCINCH_CHECK -I. rows.c list.c add.c "$here/check_switch/main.c" -lm -o checked
exits 0 ./checked
