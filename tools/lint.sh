#!/usr/bin/env bash
# Runs the linters, all of them or those named.
#
#   tools/lint.sh [format] [shell] [python] [tidy]
#   TIDY_ONLY=kith_storage tools/lint.sh tidy      only the targets whose path matches
set -euo pipefail
cd "$(dirname "$0")/.."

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
  files '*.sh' '*.bash' .ci/run | xargs -0 shellcheck --external-sources
}

# A folder at a time, since scripts in different folders may share a name.
lint_python() {
  local status=0
  files '*.py' | xargs -0 flake8 || status=1
  files '*.py' | xargs -0 dirname -z | sort -zu |
    xargs -0 -I FOLDER find FOLDER -maxdepth 1 -name '*.py' -exec mypy --no-error-summary {} + ||
    status=1
  return $status
}

# Most of clang-tidy's time goes to the libraries' headers, so each target's files are joined and
# checked together. The largest go first, to keep every core busy until the end.
lint_tidy() {
  cmake -S . -B build-lint -G Ninja --log-level=WARNING -DKITH_BUILD_BENCHMARKS=ON \
    -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=32 >/dev/null &&
    sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build-lint/compile_commands.json |
    sort -u | grep -e "${TIDY_ONLY:-.}" | xargs -d '\n' ls -S |
      xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy-19 -p build-lint --quiet --config-file=.clang-tidy \
        --extra-arg=-fno-caret-diagnostics
}

tools/setup.sh lint
(($#)) || set -- format shell python tidy
status=0
for linter in "$@"; do
  echo "== $linter"
  case $linter in
    format) lint_format || status=1 ;;
    shell) lint_shell || status=1 ;;
    python) lint_python || status=1 ;;
    tidy) lint_tidy || status=1 ;;
    *)
      echo "usage: $0 [format] [shell] [python] [tidy]" >&2
      exit 2
      ;;
  esac
done
exit $status
