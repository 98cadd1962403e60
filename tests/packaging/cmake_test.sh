#!/usr/bin/env bash
# The CMake package, from an install that has been moved, in a folder whose name has a space.
# shellcheck source=tests/packaging/app.sh
source "$(dirname "$0")/app.sh"

install_cinch
enter_app 'my app'
quietly cmake -B build -G 'Unix Makefiles'
check_rules 'Emitting kernel' "$prefix/bin/cinch" cmake --build build -j 8
check_app build/main

# The semicolon of a sequence must reach cinch, although CMake takes it for a list's separator.
echo 'cinch_add_kernel(both EXPRESSION "(forall i: a(i) = b(i)); (forall i: a(i) += c(i))")' >>CMakeLists.txt
quietly cmake build
quietly cmake --build build --target both
grep -q 'cinch_tensor \*c)' build/cinch_kernels/both/both.h || fail "the sequence lost its second step"

echo 'cinch_add_kernel(nothing)' >>CMakeLists.txt
! cmake build >"$scratch/log" 2>&1 || fail "a kernel with no schedule and no expression was accepted"
grep -q 'give a SCHEDULE' "$scratch/log" || fail "the refusal gave no remedy"
