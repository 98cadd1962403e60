#!/usr/bin/env bash
# The man page and the bash completion know every command and option of --help.
# shellcheck source=tests/support/installed.sh
source "$(dirname "$0")/../support/installed.sh"

install_cinch
manual=$(sed 's/\\f[BIR]//g; s/\\-/-/g' "$prefix/share/man/man1/cinch.1")
# shellcheck source=packaging/cinch.bash
source "$prefix/share/bash-completion/completions/cinch"

# What completion offers for the last word.
offered() {
  COMP_WORDS=(cinch "$@")
  COMP_CWORD=$#
  _cinch
  echo "${COMPREPLY[*]}"
}

mapfile -t commands < <(cinch --help | sed -n '/^Subcommands:/I,/^$/s/^  \([a-z][a-z]*\) .*/\1/p')
expect "the commands" "${commands[*]}" "$(offered '')"

for command in '' "${commands[@]}"; do
  grep -q "cinch $command" <<<"$manual" || fail "the man page lacks $command"
  flags=$(cinch ${command:+"$command"} --help | grep -E '^ +-' | sed 's/ Excludes:.*//' | cut -c1-36 |
    grep -oE -- '[ ,]--?[a-z][a-z-]*' | tr -d ' ,')
  [[ $flags == *--help* ]] || fail "found no options in the help of '$command'"
  for option in $flags; do
    grep -qE -- "(^|[ [])$option([] ,]|$)" <<<"$manual" || fail "the man page lacks $command $option"
    [[ " $(offered ${command:+"$command"} -) " == *" $option "* ]] || fail "completion lacks $command $option"
  done
done

expect "completion of an option" --check "$(offered compile --ch)"
expect "completion of a format" "dcsr dcsc" "$(offered compile -f B : dc)"
expect "completion of a type" "f64 f32" "$(offered run -t f)"
expect "completion of a file" "" "$(offered compile -s sp)"
