#!/usr/bin/env bash
# <cinch/eigen.hpp> and the owners, from an install. The address sanitizer finds what an owner fails to free.
# shellcheck source=tests/support/installed.sh
source "$(dirname "$0")/../support/installed.sh"

install_cinch
for schedule in "$source_dir"/{schedules/spgemm.json,tests/eigen/*.json}; do
  quietly cinch compile -s "$schedule" -o "$(basename "$schedule" .json).c"
done
quietly cc -c ./*.c
read -ra flags < <(pkg-config --cflags cinch eigen3 | sed 's|-I\([^ ]*eigen3\)|-isystem \1|')
quietly c++ -std=c++17 -Wall -Wextra -Wpedantic -Wshadow -Werror -I. "${flags[@]}" -c "$source_dir/tests/eigen/views.cpp"
quietly c++ -fsanitize=address ./*.o -o views
./views
