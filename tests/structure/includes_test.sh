#!/usr/bin/env bash
# A folder of the compiler includes only from itself and from the folders before it here.
set -euo pipefail
cd "$(dirname "$0")/../../compiler"

allowed=runner # C headers of the runtime
for folder in support notation parse rewrite compose strategy plan lower emit driver cli; do
  allowed+=${allowed:+|}$folder
  if grep -rnE '^#include "[a-z_]+/' "$folder" | grep -vE "#include \"($allowed)/"; then
    echo "error: $folder/ includes from a later folder" >&2
    exit 1
  fi
done
for folder in */; do
  [[ ${folder%/} =~ ^($allowed)$ ]] || { echo "error: $folder has no place in the order" >&2; exit 1; }
done
