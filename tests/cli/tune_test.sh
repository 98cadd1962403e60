#!/usr/bin/env bash
# `cinch tune`: what it writes is a schedule, whichever candidate wins.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

cat >mine.json <<'END'
{"name": "scaled", "expression": "y(i) = 1234 * A(i,j) * x(j)", "formats": {"A": "csr"}, "auto": false,
 "schedule": [{"split": "i", "into": ["i0", "i1"], "by": 77}]}
END
data=(-i A=random:200x200:0.05 -i x=random)
# Without the opening comment, which lists the directives that were written out.
code() { cinch compile "$@" | sed '1,/\*\//d'; }

refuses 'overwrite' cinch tune -s mine.json "${data[@]}" -o mine.json
refuses 'create its folder' cinch tune -s mine.json "${data[@]}" -o absent/best.json
exits 2 cinch tune -s mine.json "${data[@]}"

# With no time at all, the planner's schedule stands.
exits 0 cinch tune -s mine.json "${data[@]}" -o best.json --budget 0
says 'building and checking schedule 1 of'
prints 'untried'
prints "wrote best.json: the planner's schedule"
cmp <(code -s best.json) <(code 'y(i) = 1234 * A(i,j) * x(j)' -f A:csr --name scaled)

# A compiler that edits every kernel but the user's own, which alone has the number 77.
cat >editing-cc <<'END'
#!/bin/sh
for word; do
  case $word in */kernel.c) grep -qw 77 "$word" || sed -i "$EDIT" "$word" ;; esac
done
exec gcc "$@"
END
chmod +x editing-cc
export CC=./editing-cc

# The fastest wins, and its file gives the same C.
export XDG_CACHE_HOME=$scratch/slowed
EDIT='/^cinch_status kernel(.*{$/a for (volatile int n = 0; n < 1000000; n++) {}' \
  exits 0 cinch tune -s mine.json "${data[@]}" -o best.json --budget 600 --threads 1
grep -qE '^ +\*1 .* yours' "$out" || fail "the user's schedule is not ranked first"
prints "times as fast as the planner's"
cmp <(code -s best.json) <(code -s mine.json)

# Results that differ end the search.
export XDG_CACHE_HOME=$scratch/corrupted
EDIT='s/1234/1235/' refuses 'disagree' cinch tune -s mine.json "${data[@]}" -o wrong.json --budget 600
[[ ! -e wrong.json ]]
leaves_nothing
