#!/usr/bin/env bash
# Runs the tests under the sanitizers, each set in a build of its own under build/.
#
#   tools/sanitize.sh                 address, then thread
#   tools/sanitize.sh address         the tests under ASan and UBSan, and each fuzzer briefly
#   tools/sanitize.sh thread          the tests under TSan
#   tools/sanitize.sh fuzz [SECONDS]  each fuzzer for ten minutes, with a new seed
set -euo pipefail
cd "$(dirname "$0")/.."

# Every folder of C++ tests, since nearly all load a database, and a load uses threads.
mapfile -t tests < <(find tests -name '*_test.cpp' -printf '%h\n' | cut -d / -f 2 | sort -u)
mapfile -t fuzzers < <(basename -s _fuzzer.cpp tests/fuzz/*_fuzzer.cpp)
export UBSAN_OPTIONS=print_stacktrace=1
export TSAN_OPTIONS="halt_on_error=1 suppressions=$PWD/tests/reliability/tsan.supp"

# build FOLDER SANITIZERS TARGET..., with any further compiler options in $options
build() {
  cmake -S . -B "$1" -G Ninja --log-level=WARNING -DKITH_SANITIZE="$2" \
    -DCMAKE_C_COMPILER=clang-19 -DCMAKE_CXX_COMPILER=clang++-19 -DCMAKE_BUILD_TYPE=Sanitize \
    -DCMAKE_CXX_FLAGS_SANITIZE="-O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS ${options:-}" \
    -DCMAKE_UNITY_BUILD_BATCH_SIZE=24
  cmake --build "$1" --parallel "$(nproc)" --target "${@:3}" -- -k 0
}

# fuzz FOLDER NAME FLAG...: what it finds is kept in FOLDER/corpus.
fuzz() {
  local corpus=$1/corpus/$2
  mkdir -p "$corpus"
  "$1/tests/fuzz/$2_fuzzer" "$corpus" "tests/fuzz/seeds/$2" -max_len=1024 -timeout=20 \
    -artifact_prefix="$corpus-" -verbosity=0 -print_final_stats=1 "${@:3}"
}

# run_tests FOLDER NAME...
run_tests() {
  local IFS='|'
  ctest --test-dir "$1" --parallel "$(nproc)" --output-on-failure --no-tests=error -R "^(${*:2})$"
}

address() {
  # These guide a long run of a fuzzer, but would slow every test.
  local options=-fno-sanitize-coverage=trace-cmp,stack-depth,indirect-calls
  build build/address address,undefined,fuzzer-no-link "${tests[@]/%/_tests}" "${fuzzers[@]/%/_fuzzer}"
  run_tests build/address "${tests[@]}"
  rm -rf build/address/corpus
  for name in "${fuzzers[@]}"; do fuzz build/address "$name" -seed=1 -max_total_time=30; done
}

thread() {
  build build/thread thread "${tests[@]/%/_tests}"
  run_tests build/thread "${tests[@]}"
}

case ${1:-all} in
  all)
    address
    thread
    ;;
  address | thread) "$1" ;;
  fuzz)
    build build/fuzz address,undefined,fuzzer-no-link "${fuzzers[@]/%/_fuzzer}"
    for name in "${fuzzers[@]}"; do fuzz build/fuzz "$name" -max_total_time="${2:-600}"; done
    ;;
  *)
    echo "usage: $0 [address | thread | fuzz [SECONDS]]" >&2
    exit 2
    ;;
esac
