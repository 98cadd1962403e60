#!/usr/bin/env bash
# Single-precision sums of more than 2^24 terms keep growing, in vectors and in plain C, on one thread and on several.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
cinch=$(realpath "$1/cinch")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

emit() {
  "$cinch" compile --type f32 -o "$1.c" "${@:2}"
}

emit dense 's = x(i)'
emit merged 's = x(i) + y(i) - y(i)' -f x:s -f y:s
emit row 'y(i) = A(i,j) * x(j)' -f A:csr
emit rows 'Y(i,r) = A(i,j) * X(j,r)' -f A:csr
emit columns 'y(j) = A(i,j)' -f A:csr
emit blocks 'y(i,a) = A(i,j,a,b) * x(j,b)' -f A:dsdd --size a=1 --size b=1
emit gram 'G(r,s) = X(i,r) * X(i,s)'

for flags in '-march=native -fopenmp' -DCINCH_NO_VECTORS; do
  read -ra words <<<"$flags"
  gcc -O1 "${words[@]}" -I. ./*.c "$here/long_sums.c" -lm -o sums
  OMP_NUM_THREADS=2 OMP_WAIT_POLICY=passive ./sums
done
