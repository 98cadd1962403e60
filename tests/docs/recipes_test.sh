#!/usr/bin/env bash
# Runs each line of docs/recipes.md, and compares it with SciPy or NumPy.
# shellcheck source=tests/support/installed.sh
source "$(dirname "$0")/../support/installed.sh"

python=$build/venv/bin/python
[[ -x $python ]] || fail "there is no $python, which scripts/test makes"
# tcc builds a kernel in milliseconds.
CC=tcc CFLAGS='' "$python" "$source_dir/tests/docs/check_recipes.py" "$build/cinch" "$source_dir/docs/recipes.md"
