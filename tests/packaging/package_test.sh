#!/usr/bin/env bash
# The tarball and, where there is dpkg, the .deb: each is unpacked and used.
# shellcheck source=tests/packaging/app.sh
source "$(dirname "$0")/app.sh"

package() {
  quietly cpack --config "$build/CPackConfig.cmake" -G "$1" -B "$scratch/packages"
}

check_files() {
  for file in bin/cinch include/cinch/{runtime,tensor}.h share/cinch/{schedule.schema.json,schedules/spgemm.json} \
    share/man/man1/cinch.1 share/bash-completion/completions/cinch share/doc/cinch/LICENSE; do
    [[ -s $prefix/$file ]] || fail "$prefix has no $file"
  done
}

package TGZ
mkdir tarball
tar -xf packages/cinch-*.tar.gz -C tarball --strip-components=1
use_prefix "$scratch/tarball"
check_files
enter_app "$scratch/from_tarball"
quietly cmake -B build
quietly cmake --build build
check_app build/main

command -v dpkg-deb >/dev/null || exit 0
package DEB
dpkg-deb --extract "$scratch"/packages/cinch_*.deb "$scratch/deb"
[[ $(dpkg-deb --field "$scratch"/packages/cinch_*.deb Depends) == *libgomp* ]] || fail "the .deb lacks its libraries"
use_prefix "$scratch/deb/usr"
check_files
enter_app "$scratch/from_deb"
quietly make
check_app ./main
