#!/usr/bin/env bash
# Runs the commands in README.md and docs/*.md, or in the pages given after the build folder, against an install.
# shellcheck source=tests/support/installed.sh
source "$(dirname "$0")/../support/installed.sh"

install_cinch
cd "$source_dir" || exit
pages=("${@:2}")
((${#pages[@]})) || pages=(README.md docs/*.md)
python3 tests/docs/run_pages.py "${pages[@]}"
