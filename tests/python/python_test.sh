#!/usr/bin/env bash
# Builds the wheel around this build's compiler, installs it and tests it. Further arguments go to pytest.
# shellcheck source=tests/support/installed.sh
source "$(dirname "$0")/../support/installed.sh"

python=$build/venv/bin/python
[[ -x $python ]] || fail "there is no $python, which scripts/test makes"
pip=("$python" -m pip --disable-pip-version-check --no-cache-dir)

(
  install_cinch
  quietly "${pip[@]}" wheel "$source_dir" --no-deps --no-build-isolation --wheel-dir wheels \
    --config-settings cmake.source-dir=tests/python/prebuilt
)
rm -r prefix
quietly "${pip[@]}" install --no-deps --no-index --target site wheels/cinch-*-abi3-*.whl

export PYTHONPATH=$scratch/site PATH=$scratch/site/bin:$PATH PYTHONPYCACHEPREFIX=$build/pycache
"$python" -m pytest -q -p no:cacheprovider --basetemp "$scratch/pytest" "$source_dir/tests/python" "${@:2}"
