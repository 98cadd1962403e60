#!/usr/bin/env bash
# An attention layer as one kernel, beside the same layer as four.
# shellcheck source=bench/outside/examples.bash
source "$(dirname "$0")/examples.bash"

if [[ $1 == build ]]; then
  build_example attention
  exit
fi

for tokens in 5000 50000; do
  ./attention $tokens >printed
  printf 'generated, %d tokens\tcinch\t%s\tfour kernels\t%s\n' $tokens "$(figure ' s as one' printed)" \
    "$(figure ' s as four' printed)"
done
