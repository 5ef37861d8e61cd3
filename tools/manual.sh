#!/bin/bash
# Prints the man page, made of the command's own help: tools/manual.sh build/kith | man -l -
set -euo pipefail
kith=$1

# Turns one --help into roff. Its headings end in a colon, and what they hold is indented.
# shellcheck disable=SC2016  # The backquotes are the help's own.
to_roff() {
  sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e "s/'/\\\\(aq/g" -e 's/`\([^`]*\)`/\\fB\1\\fR/g' | awk '
    function text(line) { print "\\&" line }
    /^$/ { if (examples) print ".fi\n.RE"; examples = 0; print ".PP"; next }
    /^Usage: / { print "\\fB" substr($0, 8) "\\fR"; next }
    /^Examples:$/ { print "Examples:\n.RS\n.nf"; examples = 1; next }
    examples { text(substr($0, 3)); next }
    /^  [^ ]/ {
      entry = substr($0, 3)
      gap = match(entry, /  +/)
      print ".TP\n\\fB" (gap ? substr(entry, 1, gap - 1) : entry) "\\fR"
      if (gap) text(substr(entry, gap + RLENGTH))
      next
    }
    { sub(/^ +/, ""); text($0) }
    END { if (examples) print ".fi\n.RE" }'
}

cat <<EOF
.TH KITH 1 "" "$("$kith" --version)" "User Commands"
.nh
.ad l
.SH NAME
kith \\- exact community search over spatial-social networks
.SH DESCRIPTION
EOF
"$kith" --help | to_roff

# shellcheck source=tools/completion.bash
source "$(dirname "$0")/completion.bash"
_kith_commands "$kith" | while read -ra command; do
  echo ".SH KITH ${command[*]^^}"
  "$kith" "${command[@]}" --help | to_roff
done
