# shellcheck shell=bash
# Sourced by the experiments that time a program of docs/examples. They are called as README.md says.
set -euo pipefail
here=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
root=$here/../..
cd "$2"
read -ra flags <<<"$CFLAGS"

# build_example NAME
build_example() {
  local schedule
  for schedule in "$root/docs/examples/$1"/*.json; do
    cinch compile -s "$schedule" -o "$(basename "$schedule" .json).c"
  done
  "$CC" "${flags[@]}" -I. -I"$root/runtime/include" "$root/docs/examples/$1/$1.c" ./*.c "$CINCH_BUILD_DIR/libcinch.a" \
    -lz -lm -o "$1"
}

# figure PATTERN FILE...: the median of the numbers that stand just before PATTERN.
figure() {
  grep -ohP "[0-9.]+(?=$1)" "${@:2}" | sort -g | awk '{ all[NR] = $1 } END { print all[int((NR + 1) / 2)] }'
}
