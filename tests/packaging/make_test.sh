#!/usr/bin/env bash
# cinch.mk and cinch.pc, from an install that has been moved.
# shellcheck source=tests/packaging/app.sh
source "$(dirname "$0")/app.sh"

install_cinch
! grep -rlIF -e "$source_dir" -e "$build" -e "$scratch" "$prefix" || fail "installed files name absolute paths"

enter_app app
check_rules 'cinch compile' "$prefix/bin/cinch" make -j8
check_app ./main
[[ -f spgemm.c && -f trace.c ]] || fail "make deleted a kernel"
quietly cinch compile -s spgemm.json -o spgemm.c --check

rm trace.h
quietly make -j8 CINCH=cinch
[[ -f trace.h ]] || fail "a deleted header was not made again"

read -ra flags < <(pkg-config --cflags --libs cinch)
quietly cc main.c spgemm.o trace.o "${flags[@]}" -o by_pkg_config
check_app ./by_pkg_config
expect "the compiler in cinch.pc" "$prefix/bin/cinch" "$(realpath "$(pkg-config --variable=cinch cinch)")"
