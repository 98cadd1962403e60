# shellcheck shell=bash
# The sample project in app/, which has two kernels and uses libcinch.
# shellcheck source=tests/support/installed.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/installed.sh"

# Copies the project to $1, and goes there.
enter_app() {
  cp -r "$source_dir/tests/packaging/app" "$1"
  cp "$source_dir/schedules/spgemm.json" "$1"
  cd "$1" || exit
}

# The Laplacian of a 4 x 4 grid, squared, joins the 132 pairs of points that are at most two steps apart. Its trace is
# the sum of the Laplacian's squared entries: 16 of 4, and 48 of -1.
check_app() {
  expect "the output of $1" "132 entries, trace 304" "$("$1" "$source_dir/scripts/demo.mtx")"
}

# check_rules PATTERN COMPILER COMMAND...: COMMAND emits each kernel once, and again exactly when its schedule or
# the compiler changes. PATTERN matches the line that the build prints for each run.
check_rules() {
  local pattern=$1 compiler=$2 command=("${@:3}")
  runs() {
    quietly "${command[@]}"
    expect "runs of cinch $2" "$1" "$(grep -c "$pattern" "$scratch/log")"
  }
  runs 2 "in the first build"
  runs 0 "with nothing changed"
  touch spgemm.json
  runs 1 "after one schedule changed"
  runs 0 "once that was rebuilt"
  touch "$compiler"
  runs 2 "after the compiler changed"
  runs 0 "once that was rebuilt"

  mv spgemm.json good.json
  echo '{"expression": "A(i,j) = "}' >spgemm.json
  for attempt in first second; do
    ! "${command[@]}" >/dev/null 2>&1 || fail "the $attempt build of a bad schedule passed"
  done
  cp good.json spgemm.json
  runs 1 "after the schedule was mended"
}
