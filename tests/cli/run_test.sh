#!/usr/bin/env bash
# `cinch run`: data in, results out, and the C compiler in between.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# holds FILE LINE...: these are the file's last lines.
holds() { diff <(tail -n $(($# - 1)) "$1") <(printf '%s\n' "${@:2}"); }

printf '%s\n' '%%MatrixMarket matrix coordinate real general' '3 3 3' '1 2 2' '2 1 3' '2 2 4' >b.mtx
product=(cinch run 'A(i,j) = B(i,k) * C(k,j)' -f A:csr -f B:csr -f C:csr)
square=("${product[@]}" -i B=b.mtx -i C=b.mtx)

# The main job.
exits 0 "${square[@]}" -o A=a.mtx --verify --time 3 --threads 2
prints 'A: 3 x 3 with 4 entries'
prints 'median of 3 runs on 2 threads: assemble'
prints 'verified'
[[ ! -s $err ]] || fail 'progress is shown off a terminal'
holds a.mtx '3 3 4' '1 1 6' '1 2 8' '2 1 12' '2 2 22'
exits 0 "${square[@]}" -o a.tns.gz --json --verify --time 1
python3 -c 'import json, sys
report = json.load(sys.stdin)
assert (report["shape"], report["entries"], report["verified"]) == ([3, 3], 4, True) and report["seconds"]["fused"] > 0' <"$out"
holds <(zcat a.tns.gz) '2 2 22'
exits 0 env TERM=xterm script -qec "$(printf '%q ' "${square[@]}")" /dev/null
prints 'loading the operands'

# Seeded data.
exits 0 "${product[@]}" -i B=random:300x200:0.02 -i C=random:200x100:0.03 -o first.mtx --verify
exits 0 "${product[@]}" -i C=random:200x100:0.03 -i B=random:300x200:0.02 -o second.mtx
prints 'A: 300 x 100 with'
cmp first.mtx second.mtx
exits 0 "${product[@]}" -i B=b.mtx -i C=random:3x0
prints 'A: 3 x 0 with 0 entries'

# A file without sizes takes them from the others, and a result that accumulates is an input.
echo '1 10' >x.tns
exits 0 cinch run 'y(i) += alpha * B(i,j) * x(j)' -f B:csr -i y=x.tns -i alpha=0.5 -i B=b.mtx -i x=x.tns -o y.tns \
  --verify --time 2
holds y.tns '1 10' '2 15' '3 0'
exits 0 cinch run 'A(i,j) = x(i)' -i x=x.tns --size i=5 --size j=2 --verify
prints 'A: 5 x 2 with 10 entries'

# Types and semirings.
exits 0 cinch run 's = a * b' -t c64 -t b:i32 -i a=1+2i -i b=-3 --verify
prints 's: a scalar, -3-6i'
exits 0 cinch run 's = a + 1' -t i64 -i a=9007199254740992 --json
prints '"value": 9007199254740993'
exits 0 cinch run -s - -i B=b.mtx -i x=x.tns -o y.tns --verify <<<'{"expression": "y(i) = B(i,j) * x(j)",
  "formats": {"B": "coo"}, "semiring": "min_plus", "type": "f32", "index_type": "i64"}'
holds y.tns '1 inf' '2 13' '3 inf'

# Refusals.
refuses "no data for 'C'" "${product[@]}" -i B=b.mtx
refuses "did you mean 'C'?" "${product[@]}" -i B=b.mtx -i c=b.mtx
refuses 'given twice' "${square[@]}" -i B=b.mtx
refuses 'is the result' "${square[@]}" -i A=b.mtx
refuses "index 'k' has size 3 in mode 1 of 'B', but size 4 in mode 0 of 'C'" "${product[@]}" -i B=b.mtx -i C=random:4x4
echo '4 1 1' >long.tns
refuses 'size 4 or more' "${product[@]}" -i B=b.mtx -i C=long.tns
refuses 'add --size j=N' "${product[@]}" -i B=b.mtx -i C=random
refuses 'density' "${product[@]}" -i B=b.mtx -i C=random:3x3:2
refuses 'would have' "${product[@]}" -i B=b.mtx -i C=random:3x999999999999999
refuses 'no number' cinch run 'a = b' -i b=2,5
refuses "no file 'absent.mtx'" "${product[@]}" -i B=b.mtx -i C=absent.mtx
sed '4s/3$/x/' b.mtx >bad.mtx
refuses 'bad.mtx:4' "${product[@]}" -i B=b.mtx -i C=bad.mtx
refuses 'overwrite' "${square[@]}" -o A=./b.mtx
refuses 'not the result' "${square[@]}" -o B=out.mtx
refuses '.mtx' "${square[@]}" -o A=out.txt
refuses 'cannot start the C compiler' env CC=no-such-compiler "${square[@]}"
refuses 'no-such-flag' env CFLAGS=--no-such-flag "${square[@]}"

# The cache, with a compiler that counts its runs.
cat >'counting cc' <<'END'
#!/bin/sh
echo >>builds
exec gcc "$@"
END
chmod +x 'counting cc'
counted() { CC="'./counting cc'" "$@"; }
counted "${square[@]}" >one &
counted "${square[@]}" >two
wait $!
cmp one two
: >builds
exits 0 counted "${square[@]}" --name other
[[ ! -s builds ]] || fail 'a cached kernel was built again'
CFLAGS="-O0 -DWORD=\$(touch\${IFS}expanded);" exits 0 counted "${square[@]}"
[[ $(wc -l <builds) == 1 && ! -e expanded ]] || fail 'new flags must rebuild, and reach no shell'
XDG_CACHE_HOME=$PWD/b.mtx exits 0 cinch run 's = 2'
prints 's: a scalar, 2'

# A wrong kernel fails verification, and its result is not written.
cat >corrupting-cc <<'END'
#!/bin/sh
for word; do
  case $word in */kernel.c) sed -i 's/1234/1235/' "$word" ;; esac
done
exec gcc "$@"
END
chmod +x corrupting-cc
CC=./corrupting-cc refuses 'verification failed' cinch run 'y(i) = 1234 * x(i)' -i x=x.tns --verify -o wrong.tns
[[ ! -e wrong.tns ]]

# An interrupt stops the C compiler and removes what was begun.
mkfifo started
cat >stuck-cc <<'END'
#!/bin/sh
echo $$ >started
exec sleep 1000
END
chmod +x stuck-cc
ulimit -c 0
for signal in INT TERM QUIT; do
  CC=./stuck-cc env --default-signal=INT,QUIT "${square[@]}" &
  read -r compiler <started
  kill -s $signal $!
  exits $((128 + $(kill -l $signal))) wait $!
  exits 1 kill -0 "$compiler"
done
leaves_nothing
