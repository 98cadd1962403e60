#!/usr/bin/env bash
# Recomputing a coarse operator from a plan, beside its first computation.
# shellcheck source=bench/outside/examples.bash
source "$(dirname "$0")/examples.bash"

if [[ $1 == build ]]; then
  build_example multigrid
  exit
fi

for round in 1 2 3; do ./multigrid 500 5 >"printed.$round"; done
printf 'generated, 1001 x 1001 points\tcinch\t%se-3\tthe first computation\t%se-3\n' \
  "$(grep -h '^step' printed.? | figure ' ms')" "$(grep -h '^without' printed.? | figure ' ms')"
