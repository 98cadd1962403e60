#!/usr/bin/env bash
# FetchContent from a git URL. The repository is made from the working tree, so that uncommitted changes are tested.
# shellcheck source=tests/packaging/app.sh
source "$(dirname "$0")/app.sh"

mkdir repository
cp -r "$source_dir"/{CMakeLists.txt,compiler,packaging,runtime} repository
quietly git -C repository init --initial-branch=main
quietly git -C repository add .
quietly git -C repository -c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false commit -m Snapshot

enter_app app
quietly cmake -B build -DCINCH_URL="file://$scratch/repository" -DCMAKE_BUILD_TYPE=Debug -DCMAKE_{C,CXX}_FLAGS_DEBUG=-O0
quietly cmake --build build -j 2
check_app build/main

quietly cmake --install build --prefix "$scratch/installed"
[[ ! -e $scratch/installed ]] || fail "cinch added itself to the project's install"
