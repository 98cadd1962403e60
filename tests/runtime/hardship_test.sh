#!/usr/bin/env bash
# Builds the runtime as strict C99, without OpenMP and under the sanitizers, and runs hardship.c with it.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# A locale of our own, since few machines have one with a decimal comma. localedef exits with 1 for the parts it lacks.
printf '%s\n' '<code_set_name> ASCII' '<escape_char> /' CHARMAP '<U0000>..<U007F> /x00' 'END CHARMAP' >charmap
printf '%s\n' LC_NUMERIC 'decimal_point "<U002C>"' 'thousands_sep ""' 'grouping -1' 'END LC_NUMERIC' >numeric
localedef --quiet --force -f ./charmap -i ./numeric ./comma || [[ -f comma/LC_NUMERIC ]]

gcc -std=c99 -pedantic -Wall -Wextra -Wshadow -Werror -g1 -fsanitize=address,undefined -fno-sanitize-recover=all \
  -I"$root/runtime/include" "$root"/runtime/src/*.c "$root/tests/runtime/hardship.c" "$root/tests/fuzz/tensor_fuzzer.c" \
  -Wl,--wrap=realloc,--wrap=calloc -lz -lm -o hardship
LOCPATH=$scratch ./hardship "$root"/tests/fuzz/corpus/tensor/*

if compgen -G '.cinch-*'; then
  echo "a failed write left its temporary file behind" >&2
  exit 1
fi
