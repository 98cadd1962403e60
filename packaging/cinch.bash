# Bash completion for cinch. Options come from the program's own --help, so they are never out of date.

# Adds to COMPREPLY each of the remaining arguments that starts with $1.
_cinch_offer() {
  local word
  for word in "${@:2}"; do
    [[ $word == "$1"* ]] && COMPREPLY+=("$word")
  done
  return 0
}

_cinch() {
  local current=${COMP_WORDS[COMP_CWORD]} option=${COMP_WORDS[COMP_CWORD - 1]} command=() options
  COMPREPLY=()
  ((COMP_CWORD > 1)) && command=("${COMP_WORDS[1]}")
  # Bash splits `-f B:csr` at the colon.
  if [[ $current == : ]] && ((COMP_CWORD > 2)); then
    current='' option=${COMP_WORDS[COMP_CWORD - 2]}:
  elif [[ $option == : ]] && ((COMP_CWORD > 3)); then
    option=${COMP_WORDS[COMP_CWORD - 3]}:
  fi

  if [[ $current == -* ]]; then
    mapfile -t options < <("${COMP_WORDS[0]}" "${command[@]}" --help 2>/dev/null |
      grep -oE '^ +(-[[:alnum:]-]+,? *)+' | grep -oE -- '-[[:alnum:]-]+')
    _cinch_offer "$current" "${options[@]}"
  elif ((COMP_CWORD == 1)); then
    _cinch_offer "$current" compile explain run tune
  else
    case $option in
      -f: | --format:) _cinch_offer "$current" dense csr csc dcsr dcsc csf coo ;;
      -t | -t: | --type | --type:) _cinch_offer "$current" f64 f32 i64 i32 bool c64 c128 ;;
      --functions) _cinch_offer "$current" fused assemble compute prepare ;;
      --for) _cinch_offer "$current" fused compute execute ;;
      --base) _cinch_offer "$current" 0 1 ;;
    esac
  fi
}

# Anything else is a file name.
complete -o default -F _cinch cinch
