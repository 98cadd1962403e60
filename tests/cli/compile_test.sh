#!/usr/bin/env bash
# `cinch compile` and `cinch explain` as a build step sees them.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

spmv='y(i) = A(i,j) * x(j)'
echo '{"expression": "y(i) = A(i,j) * x(j)", "formats": {"A": "csr"}}' >spmv.json

# Usage.
exits 0 cinch --version
prints 'cinch 0.'
for command in '' compile explain run tune; do
  exits 0 cinch ${command:+"$command"} --help
  prints 'Examples:'
done
exits 2 cinch
exits 2 cinch compile
exits 2 cinch compil "$spmv"
says "did you mean 'compile'?"
exits 2 cinch compile "$spmv" --chek
says "did you mean '--check'?"
exits 2 cinch compile "$spmv" --check
exits 2 cinch compile "$spmv" -o spmv.h
exits 2 cinch compile a = b
says 'in quotes'
exits 2 cinch explain "$spmv" --cin --graph
exits 2 cinch run "$spmv" --threads 0
exits 2 cinch tune "$spmv" -o best.json --budget nan
refuses 'put -s before' cinch compile spmv.json
refuses "cannot read 'absent.json'" cinch compile -s absent.json
refuses 'not a folder' cinch compile -s .
refuses '<command line>:1:6: error' cinch compile "$spmv" -f A:crs
refuses '<stdin>:1:2: error' cinch compile -s - <<<'{oops}'
refuses '1 MiB' cinch compile -s /dev/zero

# Silent, the same by every route, and C that compiles.
exits 0 cinch compile -s spmv.json -o spmv.c
[[ ! -s $out && ! -s $err ]] || fail 'compile is not silent'
mkdir other
(cd other && LC_ALL=C.UTF-8 TZ=Asia/Tokyo cinch compile -f A:CSR ' y( i )=A(i,j)*x(j)' -o "$PWD/spmv.c")
cmp spmv.c other/spmv.c
cmp spmv.h other/spmv.h
cinch compile -s - <spmv.json >alone.c
cinch compile -s spmv.json -o '2 my-kernel.c'
gcc -std=c99 -c spmv.c alone.c '2 my-kernel.c'
exits 0 nm spmv.o alone.o '2 my-kernel.o'
prints ' T spmv_assemble'
prints ' T kernel_compute'
prints ' T kernel_2_my_kernel'
refuses '#include' cinch compile -s spmv.json -o 'a"b.c'
refuses 'name' cinch compile -s spmv.json --name free

# A loop order that costs a transposed copy is noted.
exits 0 cinch compile "$spmv" -f A:csr -s - <<<'{"schedule": [{"reorder": ["j", "i"]}]}'
says 'note:'

# --check.
exits 0 cinch compile -s spmv.json -o spmv.c --check
exits 3 cinch compile -s spmv.json -f A:dcsr -o spmv.c --check
says 'spmv.c is stale'
cmp spmv.c other/spmv.c
patch -s -p0 <"$out"
exits 0 cinch compile -s spmv.json -f A:dcsr -o spmv.c --check
exits 3 cinch compile -s spmv.json -o absent.c --check
[[ ! -e absent.c ]]

# A failure leaves both old files whole.
cinch compile -s spmv.json -o spmv.c
refuses 'expected' cinch compile 'y(i) =' -o spmv.c
header_blocks=$(($(wc -c <spmv.h) / 1024 + 1))
(ulimit -f $header_blocks && refuses "cannot write 'spmv.c'" cinch compile -s spmv.json -f A:csc -o spmv.c)
cmp spmv.c other/spmv.c
cmp spmv.h other/spmv.h
mkdir folder.c
refuses 'not a folder' cinch compile -s spmv.json -o folder.c
[[ ! -e folder.h ]]
refuses 'create its folder' cinch compile -s spmv.json -o absent/spmv.c
refuses 'standard output' bash -c 'cinch compile -s spmv.json >/dev/full'

# An input is never overwritten, under any name.
cp spmv.json same.c
ln -s spmv.json soft.h
ln spmv.json hard.c
refuses 'overwrite' cinch compile -s same.c -o ./same.c
refuses 'overwrite' bash -c 'cinch compile -s - -o same.c <same.c'
refuses 'overwrite' cinch compile -s spmv.json -o soft.c
refuses 'overwrite' cinch compile -s spmv.json -o hard.c
cmp spmv.json same.c

# A link is written through, and permissions stay.
ln -s other/spmv.c alias.c
chmod 640 other/spmv.c
cinch compile -s spmv.json -o alias.c
[[ -L alias.c && $(stat -c %a other/spmv.c) == 640 ]]
grep -q alias_compute other/spmv.c
leaves_nothing

# explain.
cat >spgemm.json <<'END'
{"expression": "A(i,j) = B(i,k) * C(k,j)", "formats": {"A": "csr", "B": "csr", "C": "csr"},
 "schedule": [{"reorder": ["i", "k", "j"]}]}
END
exits 0 cinch explain -s spgemm.json
prints 'directive {"reorder": ["i", "k", "j"]}'
prints 'pin it with {"workspace": '
prints 'lowering'
cin=$(cinch explain -s spgemm.json --cin)
[[ $cin == *where* && $(cinch explain "$cin" -f A:csr -f B:csr -f C:csr --cin) == "$cin" ]]
exits 0 cinch explain -s spgemm.json --graph
prints 'digraph'
