#!/usr/bin/env bash
# The programs that `cinch run` starts: their threads, their folders and their end.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

job=(cinch run 's = 2')

# eventually WHAT COMMAND...
eventually() {
  for _ in {1..400}; do
    if "${@:2}"; then return; fi
    sleep 0.05
  done
  fail "$1"
}
is_in_state() { [[ $(cut -d' ' -f3 "/proc/$1/stat" 2>/dev/null || echo Z) == "$2" ]]; }
is_empty() { [[ -z $(find "$scratch" -name '.cinch-*' 2>&1) ]]; }

OMP_THREAD_LIMIT=2 exits 0 "${job[@]}" --threads 3 --json
prints '"threads": 2'
says 'got 2 of the 3 threads'

# A cached program that may not run where it lies, as on a noexec mount, runs from a copy.
chmod -x "$XDG_CACHE_HOME"/cinch/kernel-*
exits 0 "${job[@]}"
prints 's: a scalar, 2'
[[ -z $(find "$XDG_CACHE_HOME" -type f -perm -u+x) ]] || fail 'the kernel was built again'

[[ -d /proc/self ]] || exit 0
# This compiler builds a runner that tells where it may run, and then waits.
mkfifo started
cat >waiting-cc <<'END'
#!/bin/sh
while [ "$1" != -o ]; do shift; done
printf '#!/bin/sh\ngrep Cpus_allowed: /proc/$$/status >allowed\necho $$ >started\nexec sleep 1000\n' >"$2"
chmod +x "$2"
END
chmod +x waiting-cc

set -m # as in a terminal: a process whose group has no job control cannot be stopped
CC=./waiting-cc OMP_PROC_BIND=true env --default-signal=TSTP "${job[@]}" &
parent=$!
read -r runner <started
set +m
diff allowed <(grep Cpus_allowed: /proc/$$/status)
kill -s TSTP $parent
eventually 'the runner went on after SIGTSTP' is_in_state "$runner" T
eventually 'cinch went on after SIGTSTP' is_in_state $parent T
kill -s CONT $parent
eventually 'the runner stayed stopped' is_in_state "$runner" S
kill -s KILL -- -$parent
eventually 'the runner outlived cinch' is_in_state "$runner" Z
eventually 'a folder outlived cinch' is_empty
