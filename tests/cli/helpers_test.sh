#!/usr/bin/env bash
# `cinch compile --helpers`, `--functions` and `--constant` as a build step sees them.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

spmv=('y(i) = A(i,j) * x(j)' -f A:csr)
spgemm=('A(i,j) = B(i,k) * C(k,j)' -f A:csr -f B:csr -f C:csr -t f32)

# One file serves every kernel, from any folder, however many write it at once.
mkdir deep
for n in 1 2 3 4 5 6; do cinch compile "${spmv[@]}" -o "spmv$n.c" --helpers all.h & done
wait
touch -d 2001-01-01 all.h
cinch compile "${spgemm[@]}" -o deep/spgemm.c --helpers all.h
[[ $(date -r all.h +%Y) == 2001 ]] || fail 'the helpers were written again'
grep -qF '#include "../all.h"' deep/spgemm.c
! grep -q 'static inline' deep/spgemm.c || fail 'the kernel holds a helper'
gcc -std=c99 -pedantic -Wall -Wextra -Werror -fPIC -shared spmv1.c deep/spgemm.c -lm -o both.so
leaves_nothing

# --check covers it.
exits 0 cinch compile "${spmv[@]}" -o spmv1.c --helpers all.h --check
echo '/* edited */' >>all.h
exits 3 cinch compile "${spmv[@]}" -o spmv1.c --helpers all.h --check
[[ $(cat "$out") == 'all.h: the helpers differ (+0 -1 lines)' ]] || fail 'no summary'
says 'all.h is stale'
cinch compile "${spmv[@]}" -o spmv1.c --helpers all.h
exits 0 cinch compile "${spmv[@]}" -o spmv1.c --helpers all.h --check

exits 2 cinch compile "${spmv[@]}" --helpers all.h
refuses 'own header' cinch compile "${spmv[@]}" -o spmv1.c --helpers ./spmv1.h
refuses 'end in .h' cinch compile "${spmv[@]}" -o spmv1.c --helpers spmv1.c
refuses '#include' cinch compile "${spmv[@]}" -o spmv1.c --helpers 'a"b.h'
refuses 'create its folder' cinch compile "${spmv[@]}" -o fresh.c --helpers absent/all.h
[[ ! -e fresh.c ]]

refuses "did you mean 'prepare'?" cinch compile "${spmv[@]}" --functions fused,prepar
refuses 'is empty' cinch compile "${spmv[@]}" -s - <<<'{"functions": []}'
exits 0 cinch compile "${spmv[@]}" -s - --functions 'Prepare, fused' --constant A <<<'{"functions": ["compute"]}'
prints ' * functions: fused, prepare'
prints ' * constant: A'
