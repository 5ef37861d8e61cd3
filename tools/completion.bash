# Bash completion for kith. It reads the command's own help, so it knows whatever that knows.
# shellcheck shell=bash

# Prints the subcommands, one a line. Some have two words.
_kith_commands() {
  "$1" --help 2>/dev/null | awk -F '  +' '/^Commands:/ { on = 1; next } !NF { on = 0 } on { print $2 }'
}

# Prints the options of a subcommand, one a line, each with the name of its value if it takes one.
_kith_options() {
  "$@" --help 2>/dev/null | awk -F '  +' '/^  -/ {
    value = match($2, / [^-][^ ]*$/) ? substr($2, RSTART) : ""
    count = split(substr($2, 1, length($2) - length(value)), names, ", ")
    for (i = 1; i <= count; ++i) print names[i] value
  }'
}

# Prints what may follow the words before the cursor. With nothing, bash offers file names.
_kith_choices() {
  local program=${COMP_WORDS[0]/#\~/$HOME} before=${COMP_WORDS[*]:1:COMP_CWORD-1}
  local command chosen=() name value
  while read -r command; do
    if [[ "$before " == "$command "* ]]; then
      read -ra chosen <<<"$command"
    elif [[ -z $before ]]; then
      echo "${command%% *}"
    elif [[ $command == "$before "* ]]; then
      echo "${command#* }"
    fi
  done < <(_kith_commands "$program")
  ((${#chosen[@]})) || return 0

  if [[ ${COMP_WORDS[COMP_CWORD]} == -* ]]; then
    _kith_options "$program" "${chosen[@]}" | cut -d ' ' -f 1
    echo --help
    return
  fi
  while read -r name value; do
    if [[ $name == "${COMP_WORDS[COMP_CWORD - 1]}" && $value == *'|'* ]]; then
      tr '|' '\n' <<<"$value" | grep -x '[[:lower:]][[:lower:][:digit:]-]*'
    fi
  done < <(_kith_options "$program" "${chosen[@]}")
}

_kith() {
  mapfile -t COMPREPLY < <(compgen -W "$(_kith_choices | sort -u)" -- "${COMP_WORDS[COMP_CWORD]}")
}

complete -o default -F _kith kith
