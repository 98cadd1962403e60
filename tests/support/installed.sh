# shellcheck shell=bash
# Sourced by tests that use cinch from outside. $1 is the build folder. Leaves the shell in an empty scratch folder.
set -euo pipefail
build=$(realpath "${1:?give the build folder}")
# shellcheck disable=SC2034
source_dir=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export XDG_CACHE_HOME=$scratch/cache
unset MAKEFLAGS

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# expect WHAT WANTED GOT
expect() {
  [[ $3 == "$2" ]] || fail "$1: wanted '$2', got '$3'"
}

# quietly COMMAND...: shows the output only if the command fails.
quietly() {
  "$@" >"$scratch/log" 2>&1 || fail "$*"$'\n'"$(cat "$scratch/log")"
}

use_prefix() {
  prefix=$1
  PKG_CONFIG_PATH=$(dirname "$(find "$prefix" -name cinch.pc)")
  export PATH=$prefix/bin:$PATH PKG_CONFIG_PATH CMAKE_PREFIX_PATH=$prefix
}

# Installs, and then moves the tree, so that nothing can depend on where it was put.
install_cinch() {
  quietly cmake --install "$build" --prefix "$scratch/first"
  mv "$scratch/first" "$scratch/prefix"
  use_prefix "$scratch/prefix"
}
