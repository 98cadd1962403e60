#!/usr/bin/env bash
# The vector functions are within 2 units in the last place, for each real type and instruction set.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
runtime=$here/../../runtime
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# check "COMPILER FLAG..." [LAUNCHER...]
check() {
  local compiler type
  read -ra compiler <<<"$1"
  for type in F64 F32; do
    echo "$1, $type:"
    "${compiler[@]}" -std=c99 -pedantic -Wall -Wextra -Wshadow -Werror -Wno-unused-function "-DCINCH_WITH_$type=1" \
      -DCINCH_WITH_PLUS_TIMES=1 -I"$runtime/include" -I"$runtime/kernel" "$here/math/check.c" -o "$scratch/test" -lm
    "${@:2}" "$scratch/test"
  done
}

check 'gcc -O1 -march=native -ffp-contract=fast'
check 'gcc -O1'
if grep -qsw avx2 /proc/cpuinfo; then check 'clang -O1 -mavx2 -mfma'; else echo 'not run: the processor has no AVX2'; fi
check 'aarch64-linux-gnu-gcc -O1 -DSAMPLES=2000' qemu-aarch64 -L /usr/aarch64-linux-gnu
