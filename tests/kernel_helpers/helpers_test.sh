#!/usr/bin/env bash
# Builds and runs the helpers' tests for each instruction set, over a spread of types, semirings and index widths.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
runtime=$here/../../runtime
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export OMP_WAIT_POLICY=passive ASAN_OPTIONS=quarantine_size_mb=8:malloc_context_size=2

# check "COMPILER FLAG..." SWITCH...
check() {
  local compiler
  read -ra compiler <<<"$1"
  shift
  if ! command -v "${compiler[0]}" >/dev/null; then
    echo "skipped, for lack of ${compiler[0]}: $*"
    return
  fi
  echo "${compiler[*]}: $*"
  local switches=("${@/#/-DCINCH_WITH_}")
  "${compiler[@]}" -std=c99 -pedantic -Wall -Wextra -Wshadow -Werror -Wno-unused-function "${switches[@]/%/=1}" \
    -I"$runtime/include" -I"$runtime/kernel" "$here/main.c" -o "$scratch/test" -lm
  "$scratch/test"
}

# The flags for an instruction set, or none if this processor lacks it.
if_supported() {
  if grep -qsw "$1" /proc/cpuinfo; then echo "$2"; else echo "no $1 here: testing plain C instead" >&2; fi
}

avx512=$(if_supported avx512vl -march=skylake-avx512)
avx2=$(if_supported avx2 -march=haswell)
builder=(THREADS FIBER_LIST COO BLOCKS)

check "gcc -O1 -fsanitize=address -fopenmp $avx512" F64 PLUS_TIMES REUSED_ROWS "${builder[@]}"
check "gcc -O0 -fsanitize=address,undefined -fno-sanitize-recover=all" I32 MIN_PLUS INDEX64 REUSED_ROWS "${builder[@]}"
check "gcc -O2 -ffp-contract=fast $avx512" F64 PLUS_TIMES REUSED_ROWS
check "gcc -O1 $avx512" F32 MIN_PLUS INDEX64 REUSED_ROWS
check "gcc -O0 -fsanitize=address $avx512" F64 MAX_MIN
check "gcc -O0 $avx2" F64 MAX_PLUS REUSED_ROWS
check "clang -O0 $avx512" C128 PLUS_TIMES REUSED_ROWS
check "gcc -O0 $avx512" C64 PLUS_TIMES REUSED_ROWS
check "gcc -O0 $avx512" BOOL OR_AND REUSED_ROWS
check "clang -O0 $avx512" I32 PLUS_TIMES REUSED_ROWS
check "gcc -O0 $avx512" I64 PLUS_TIMES INDEX64 REUSED_ROWS
check "gcc -O0 $avx512" F32 PLUS_TIMES MAX_OF REUSED_ROWS
check "clang -O0 $avx2" BOOL OR_AND INDEX64 DENSE_ONLY REUSED_ROWS
check "gcc -O0" F32 PLUS_TIMES QSORT
check "gcc -O0" I64 PLUS_TIMES HASH_ONLY
check tcc I32 MAX_PLUS
check tcc F64 PLUS_TIMES INDEX64

# Without huge pages, nothing may call madvise.
echo '#include "part.h"' | gcc -std=c99 -fopenmp -DCINCH_NO_HUGE_PAGES -DCINCH_WITH_F64=1 -DCINCH_WITH_THREADS=1 \
  -fkeep-inline-functions -I"$runtime/include" -I"$runtime/kernel" -x c -c - -o "$scratch/plain.o"
nm "$scratch/plain.o" >"$scratch/symbols"
grep -q cinch_part_map_ahead "$scratch/symbols"
if grep madvise "$scratch/symbols"; then exit 1; fi

# A size_t of 32 bits, as far as the helpers can tell.
gcc -std=c99 -DCINCH_WITH_F64=1 -I"$runtime/include" -I"$runtime/kernel" "$here/narrow_size.c" -o "$scratch/test"
"$scratch/test"
