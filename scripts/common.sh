# shellcheck shell=bash
# Shared by the scripts: installing what is missing, and building. Leaves the shell at the top of the checkout.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

build=$(realpath -m "${CINCH_BUILD_DIR:-build}")
jobs=$(getconf _NPROCESSORS_ONLN)

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# need PACKAGE...: installs those of these Debian packages that are missing. Where there is no apt, it names them.
need() {
  if ! command -v apt-get >/dev/null; then
    echo "note: this needs what Debian calls: $*" >&2
    return
  fi
  local package missing=()
  for package; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)) && ! command -v sudo >/dev/null; then
    echo "error: packages are missing and there is no sudo; as root, run: apt-get install ${missing[*]}" >&2
    return 1
  fi
  echo "Installing ${missing[*]}" >&2
  as_root apt-get update -qq || echo "warning: some package lists could not be updated" >&2
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

need_build_tools() {
  need cmake g++ gcc libc6-dev libcli11-dev libfmt-dev make ninja-build nlohmann-json3-dev zlib1g-dev
}

# need_python PACKAGE...: makes these PyPI packages available to $python, installing only into the build folder.
python=$build/venv/bin/python
need_python() {
  need python3 python3-venv
  [[ -x $build/venv/bin/pip ]] || python3 -m venv --system-site-packages "$build/venv"
  "$python" -m pip install --quiet --disable-pip-version-check "$@"
}

# configure FOLDER [CMAKE ARGUMENT...]: a folder that is already configured keeps its generator and settings.
configure() {
  local generator=()
  if [[ ! -f $1/CMakeCache.txt ]] && command -v ninja >/dev/null; then generator=(-G Ninja); fi
  cmake -S . -B "$1" "${generator[@]}" "${@:2}" --log-level=WARNING >/dev/null
}

# build_cinch [CMAKE ARGUMENT...]: builds only the compiler and libcinch.
# shellcheck disable=SC2120
build_cinch() {
  local tests=()
  [[ -f $build/CMakeCache.txt ]] || tests=(-DCINCH_TESTS=OFF)
  configure "$build" "${tests[@]}" "$@"
  cmake --build "$build" -j "$jobs" --target cinch
}
