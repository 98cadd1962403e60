#!/usr/bin/env bash
# Builds each program of docs/examples outside the checkout, against an installed cinch, and runs its check.
# shellcheck source=tests/support/installed.sh
source "$(dirname "$0")/../support/installed.sh"
install_cinch

for example in cp-als multigrid graphs solver attention; do
  cp -r "$source_dir/docs/examples/$example" .
  make -C "$example" --no-print-directory --silent clean
  make -C "$example" --no-print-directory --silent check CFLAGS='-std=c99 -pedantic -O1 -fopenmp -Wall -Wextra -Werror' ||
    fail "$example"
done
