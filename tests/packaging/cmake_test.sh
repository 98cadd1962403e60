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

# Kernels alone need no OpenMP, no zlib and no pointers of the host's size. They share helpers across folders.
mkdir -p "$scratch/bare/sub"
cd "$scratch/bare"
cat >CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.21)
project(bare LANGUAGES C)
if(NARROW)
  set(CMAKE_SIZEOF_VOID_P 4)
endif()
find_package(cinch 0.1 REQUIRED ${PARTS})
cinch_add_kernel(total EXPRESSION "s = x(i)" HELPERS helpers.h)
add_subdirectory(sub)
END
echo 'cinch_add_kernel(twice EXPRESSION "y(i) = 2 * x(i)" HELPERS ../helpers.h)' >sub/CMakeLists.txt
quietly cmake -B build -DNARROW=ON
grep -q 'runtime is left out: it was built for pointers' "$scratch/log" || fail "the library suited other pointers"
quietly cmake -B build -DNARROW=OFF -DCMAKE_DISABLE_FIND_PACKAGE_{OpenMP,ZLIB}=ON
for round in first second; do
  rm -f build/helpers.h
  quietly cmake --build build -j 8
  expect "runs for the helpers in the $round build" 1 "$(grep -c "Emitting the kernels' helpers" "$scratch/log")"
done
grep -q 'helpers.h"' build/sub/cinch_kernels/twice/twice.c || fail "a kernel holds its own helpers"
! cmake build -DPARTS=runtime >"$scratch/log" 2>&1 || fail "the runtime was found without zlib"
grep -q 'it needs OpenMP' "$scratch/log" || fail "the refusal gave no reason"
