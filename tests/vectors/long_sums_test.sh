#!/usr/bin/env bash
# Single-precision sums of more than 2^24 terms keep growing, in vectors and in plain C, on one thread and on several.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
cinch=$(realpath "$1/cinch")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

for schedule in "$here"/long_sums/*.json; do
  "$cinch" compile -s "$schedule" -o "$(basename "$schedule" .json).c"
done

for flags in '-march=native -fopenmp' -DCINCH_NO_VECTORS; do
  read -ra words <<<"$flags"
  gcc -O1 "${words[@]}" -I. ./*.c "$here/long_sums/main.c" -lm -o sums
  OMP_NUM_THREADS=2 OMP_WAIT_POLICY=passive ./sums
done
