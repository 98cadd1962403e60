#!/usr/bin/env bash
# The JSON Schema accepts every schedule file, and refuses what cinch refuses for its form.
# shellcheck source=tests/support/installed.sh
source "$(dirname "$0")/../support/installed.sh"

# The distribution's package serves its own Python, which need not be the first on PATH.
python=python3
$python -c 'import jsonschema' 2>/dev/null || python=/usr/bin/python3
$python "$source_dir/tests/docs/check_schema.py" "$build/cinch" "$source_dir"
