# shellcheck shell=bash
# Sourced by the command's tests: puts the build in $1 on the PATH, and moves to a scratch folder.
set -euo pipefail

PATH=$(realpath "$1"):$PATH
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
trap 'echo "FAILED at line $LINENO: $BASH_COMMAND" >&2' ERR
mkdir "$scratch"/{work,tmp}
cd "$scratch/work"
export XDG_CACHE_HOME=$scratch/cache TMPDIR=$scratch/tmp CFLAGS='-O0 -fopenmp' OMP_WAIT_POLICY=passive
unset CC
out=$scratch/out
err=$scratch/err

fail() {
  echo "FAILED at line ${BASH_LINENO[-2]}: $*" >&2
  head -c 3000 "$out" "$err" >&2
  exit 1
}

# exits STATUS COMMAND...: runs it, leaving what it prints in $out and $err.
exits() {
  local status=0
  "${@:2}" >"$out" 2>"$err" || status=$?
  ((status == $1)) || fail "exit status $status, not $1"
}

prints() { grep -qF -- "$1" "$out" || fail "standard output lacks: $1"; }

says() { grep -qF -- "$1" "$err" || fail "standard error lacks: $1"; }

# refuses TEXT COMMAND...
refuses() {
  exits 1 "${@:2}"
  says error
  says "$1"
}

leaves_nothing() {
  local left
  left=$(find "$scratch" -name '.cinch-*' -o -path "$TMPDIR/*")
  [[ -z $left ]] || fail "left behind: $left"
}
