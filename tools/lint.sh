#!/usr/bin/env bash
# Runs the linters, all of them or those named.
#
#   tools/lint.sh [format] [shell] [python] [javascript] [tidy | tidy-changed]
#
# tidy-changed checks the folders that differ from the commit LINT_BASE, by default `linted` below.
set -euo pipefail
cd "$(dirname "$0")/.."

# A commit by which every folder had passed `tidy` since its last change. Move it on after a run.
linted=a05f70e75dd3

# The project's files that match these patterns, committed or not, each ended by a zero byte.
files() {
  git ls-files -z --cached --others --exclude-standard -- "$@" | while IFS= read -rd '' file; do
    [[ ! -f $file ]] || printf '%s\0' "$file"
  done
}

lint_format() {
  files '*.h' '*.c' '*.cpp' | xargs -0 clang-format-19 --dry-run --Werror
}

lint_shell() {
  files '*.sh' '*.bash' '.ci/*' | xargs -0 shellcheck --external-sources
}

# A folder at a time, since scripts in different folders may share a name.
lint_python() {
  local status=0
  files '*.py' | xargs -0 flake8 || status=1
  files '*.py' ':!tests' | xargs -0 dirname -z | sort -zu |
    xargs -0 -I FOLDER find FOLDER -maxdepth 1 -name '*.py' -exec mypy --no-error-summary {} + ||
    status=1
  return $status
}

# A page joins its scripts into one, and so does this: only then does a name show as undefined or
# unused. A Node.js from elsewhere does not look for Debian's modules unless it is told to.
lint_javascript() {
  lint_page tools/formats/page/*.js && lint_page tools/{formats,server}/page/*.js
}

lint_page() {
  local scripts=("$@")
  cat "${scripts[@]}" | NODE_PATH=/usr/share/nodejs eslint --stdin --format unix |
    awk -F : -v OFS=: 'FILENAME != "-" { place[NR] = FILENAME ":" FNR; next }
      $2 in place { $1 = place[$2]; $2 = ""; sub(/::/, ":") } 1' "${scripts[@]}" -
}

# The folders with a file that differs from the base. A public header counts for examples/, whose
# programs use most of them. Where the base is unknown, as in a shallow clone, that is every folder.
changed_folders() {
  {
    git diff -z --name-only "${LINT_BASE:-$linted}" -- || files .
    git ls-files -z --others --exclude-standard
  } | grep -zE '\.(h|c|cpp)$' | sed -zE 's#.*/include/.*#examples/#; s#[^/]*$##' | sort -zu |
    tr '\0' '\n'
}

# choose all|changed: of the compilations on standard input, all or those of changed folders.
choose() {
  local unit folders
  if [[ $1 == all ]]; then
    cat
    return
  fi
  folders=$(changed_folders | sed "s#^#$PWD/#")
  while IFS= read -r unit; do
    if { echo "$unit" && sed -n 's/^#include "\(\/.*\)"$/\1/p' "$unit"; } | sed 's#[^/]*$##' |
      grep -xFf <(echo "$folders") >/dev/null; then
      echo "$unit"
    fi
  done
}

# lint_tidy all|changed. Most of clang-tidy's time goes to the libraries' headers, so it takes the files
# joined, as the build does. The largest go first, to keep every core busy until the end.
lint_tidy() {
  cmake -S . -B build-lint -G Ninja --log-level=WARNING -DKITH_BUILD_BENCHMARKS=ON >/dev/null &&
    sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build-lint/compile_commands.json |
    sort -u | choose "$1" | xargs -r -d '\n' ls -S |
      xargs -r -d '\n' -n 1 -P "$(nproc)" clang-tidy-19 -p build-lint --quiet \
        --config-file=.clang-tidy --extra-arg=-fno-caret-diagnostics
}

tools/setup.sh lint
(($#)) || set -- format shell python javascript tidy
status=0
for linter in "$@"; do
  echo "== $linter"
  case $linter in
    format) lint_format || status=1 ;;
    shell) lint_shell || status=1 ;;
    python) lint_python || status=1 ;;
    javascript) lint_javascript || status=1 ;;
    tidy) lint_tidy all || status=1 ;;
    tidy-changed) lint_tidy changed || status=1 ;;
    *)
      echo "usage: $0 [format] [shell] [python] [javascript] [tidy | tidy-changed]" >&2
      exit 2
      ;;
  esac
done
exit $status
