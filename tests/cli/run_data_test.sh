#!/usr/bin/env bash
# `cinch run` on the files that people bring.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# Modes that share an index share a base.
printf '%s\n' '0 1 1' '0 2 1' '1 2 1' >triangle.tns
exits 0 cinch run 's = B(i,k) * B(k,j) * B(i,j)' -f B:csr -i B=triangle.tns
prints 's: a scalar, 1'
product=(cinch run 'y(i) = B(i,j) * x(j)' -f B:csr -i B=triangle.tns -o y.tns)
printf '%s\n' '0 100' '1 10' '2 1' >zero.tns
exits 0 "${product[@]}" -i x=zero.tns
diff y.tns <(printf '%s\n' '1 11' '2 1')
printf '%s\n' '2 10' '3 1' >one.tns
exits 0 "${product[@]}" -i x=one.tns
says 'triangle.tns: note: the base is ambiguous'
exits 0 "${product[@]}" -i x=one.tns --base x=1 --base 0
[[ ! -s $err ]] || fail 'a given base needs no note'
diff y.tns <(printf '%s\n' '1 11' '2 1')
refuses 'the base is given as 1' "${product[@]}" -i x=one.tns --base 1
refuses "unknown base '2'" "${product[@]}" -i x=one.tns --base 2
refuses 'not read from a file' "${product[@]}" -i x=random --base x=0

# Duplicates are joined by the semiring's +.
printf '%s\n' from,to,km 1,2,100 1,2,110 >roads.csv
for pair in min_plus:100 max_plus:110 plus_times:210; do
  exits 0 cinch run -s - -i B=roads.csv <<<"{\"expression\": \"s = B(i,j)\", \"semiring\": \"${pair%:*}\"}"
  prints "s: a scalar, ${pair#*:}"
done

# Options.
exits 0 "${product[@]}" -i x=random --shape B=5x7 --time 010
prints 'y: 5 with 5 entries'
prints 'median of 10 runs'
refuses 'size 1 in mode 0' "${product[@]}" -i x=random --shape y=1
refuses 'has order 2' "${product[@]}" -i x=random --shape B=5
refuses "'dsdd'" cinch run 's = B(i,j)' -f B:bsr -i B=random
leaves_nothing
