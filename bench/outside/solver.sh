#!/usr/bin/env bash
# The finite-element solver, beside the same method in Eigen.
# shellcheck source=bench/outside/examples.bash
source "$(dirname "$0")/examples.bash"

if [[ $1 == build ]]; then
  build_example solver
  "${CXX:-g++}" -std=c++17 "${flags[@]}" -DNDEBUG -isystem /usr/include/eigen3 "$here/solver_eigen.cpp" -o solver_eigen
  exit
fi

for side in 100 300; do
  for round in 1 2 3; do
    ./solver $side >"ours.$round"
    ./solver_eigen $side >"theirs.$round"
  done
  for phase in 'make the system' 'solve it'; do
    printf 'generated, %d x %d points: %s\tcinch\t%s\tEigen\t%s\n' $side $side "$phase" \
      "$(figure " s to $phase" ours.?)" "$(figure " s to $phase" theirs.?)"
  done
done
