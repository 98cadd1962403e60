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

# Other JSON files are left alone, and so are the files beside them.
mkdir -p "$scratch/other/sub"
cd "$scratch/other"
echo '#define ANSWER 0' >config.h
printf '#include "config.h"\nint main(void) { return ANSWER; }\n' >main.c
echo 'int table;' >table.cpp
touch -d yesterday config.h main.c table.cpp
echo '{"expression": "cron"}' | tee config.json >main.json
echo '{"rows": 3}' >table.json
echo '{"expression": "s = x(i)"}' | iconv -t UTF-16 >sub/total.json
cat >Makefile <<'END'
include $(shell pkg-config --variable=makefile cinch)
main: main.o table.o sub/total.o
main.o: config.h
END
quietly make -j8
./main
expect "the header beside a JSON file" '#define ANSWER 0' "$(<config.h)"

# One file of helpers serves all kernels, and is made again when it is missing.
enter_app "$scratch/shared"
sed -i '1i CINCH_HELPERS = generated/helpers.h' Makefile
check_rules 'cinch compile -s' "$prefix/bin/cinch" make -j8
check_app ./main
grep -q '#include "generated/helpers.h"' trace.c || fail "a kernel holds its own helpers"
rm generated/helpers.h
quietly make -j8
expect "runs that make the helpers" 1 "$(grep -c 'compile --helpers' "$scratch/log")"
quietly cinch compile --helpers generated/helpers.h --check
