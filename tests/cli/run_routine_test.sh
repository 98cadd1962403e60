#!/usr/bin/env bash
# `cinch run` and `cinch tune` on several statements, subscripts and recurrences.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

holds() { diff "$1" <(printf '%s\n' "${@:2}"); }
reports() { python3 -c "import json, sys; r = json.load(sys.stdin); assert $1, r" <"$out"; }

printf '%s\n' '1 1 2' '2 1 1' '2 2 4' >l.tns
printf '%s\n' '1 2' '2 9' >x.tns

# Several results, one of which comes in filled.
step=(cinch run 'y(i) = L(i,j) * x(j); s = x(i) * y(i); p(i) = y(i) + beta * p(i)' -f L:csr -i L=l.tns -i x=x.tns -i beta=10)
exits 0 "${step[@]}" -i p=x.tns -o y=y.tns -o p=p.tns --verify --time 3 --json
reports '[x["result"] for x in r["results"]] == ["y", "s", "p"] and r["results"][1]["value"] == 350 and r["verified"]'
holds y.tns '1 4' '2 38'
holds p.tns '1 24' '2 128'
refuses "no data for 'p', which comes in filled" "${step[@]}"
refuses 'must name one' "${step[@]}" -i p=x.tns -o y.tns
refuses "the results are 'y', 's', 'p'" "${step[@]}" -i p=x.tns -o x=z.tns
refuses 'are one file' "${step[@]}" -i p=x.tns -o y=z.tns -o p=./z.tns
[[ ! -e z.tns ]]

exits 0 cinch run 'ascending i: z(i) = (x(i) - L(i,j) * z(j) * (j < i)) / L(i,i)' -f L:csr -i L=l.tns -i x=x.tns \
  -i z=random -o z.tns --verify
holds z.tns '1 1' '2 2'

# Subscripts: a result's own shape, integer scalars, and random coordinates that cover their mode.
window=(cinch run 'A(i,j) = L(i + top, j)' -f A:csr -f L:csr -t top:i32 -i L=l.tns -i top=1)
exits 0 "${window[@]}" --shape A=1x2 -o a.tns --verify
holds a.tns '1 1 1' '1 2 4'
refuses '--shape A=NxN' "${window[@]}"
scatter=(cinch run 'y(p(e)) = w(e)' -f y:s -t p:i32 -i p=random:2000 -i w=random)
exits 0 "${scatter[@]}" --shape y=30 --verify
prints 'y: 30 with 30 entries'
refuses "size of mode 0 of 'y'" "${scatter[@]}"

# Timing takes in a plan, and tuning can be for one.
spmv=('y(i) += L(i,j) * x(j)' -f L:csr --constant L -i L=l.tns -i x=x.tns -i y=x.tns)
exits 0 cinch run "${spmv[@]}" --time 4 --verify --json
reports 'r["seconds"]["prepare"] > 0 and r["seconds"]["execute"] > 0 and r["plan_bytes"] > 0'
exits 0 cinch run "${spmv[@]}" --functions prepare --time 4 -o y.tns
prints ': prepare '
holds y.tns '1 6' '2 47'
exits 0 cinch tune "${spmv[@]}" -o best.json --budget 0
cinch compile -s best.json >best.c
grep -q kernel_execute best.c

# A pattern that depends on values leaves only the fused kernel.
filter=('A(i,j) = L(i,j) * (L(i,j) > 1.5)' -f A:csr -f L:csr -i L=l.tns)
exits 0 cinch run "${filter[@]}" --verify --time 2 --json
reports 'r["entries"] == 2 and list(r["seconds"]) == ["fused"]'
exits 1 cinch tune "${filter[@]}" --for execute -o best.json

# An entry that comes in true and is not reached verifies, whatever its value.
echo '{"semiring": "or_and"}' >logic.json
exits 0 cinch run 'A(i,j) += x(j) * (i < j)' -s logic.json -f A:csr -i x=random:6 -i A=random:6x6:0.5 --verify

# Each stage's directives are pinned to it, though the stages share their indices' names.
softmax=('let m(i) = maxof(j, B(i,j)); let E(i,j) = stored(B(i,j)) * exp(B(i,j) - m(i));
  A(i,j) = E(i,j) / sum(k, E(i,k)); c(j) = A(i,j)' -f A:csr -f B:csr)
exits 0 cinch tune "${softmax[@]}" -i B=random:40x40:0.2 -o best.json --budget 0 --for compute
cmp <(cinch explain --cin -s best.json) <(cinch explain --cin "${softmax[@]}")
exits 0 cinch run -s best.json -i B=random:40x40:0.2 --verify
leaves_nothing
