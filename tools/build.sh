#!/usr/bin/env bash
# Configures build/ with these CMake options and builds one target.
#
#   tools/build.sh TARGET [-DOPTION=VALUE...]
set -euo pipefail
cd "$(dirname "$0")/.."

target=${1:?usage: $0 TARGET [-DOPTION=VALUE...]}
shift
# A directory that someone configured already keeps its generator.
[[ -f build/CMakeCache.txt ]] || set -- -G Ninja -DCMAKE_BUILD_TYPE=Release "$@"
cmake -S . -B build --log-level=WARNING "$@"

# One compiler can take a gigabyte.
jobs=$(awk -v cores="$(nproc)" '/^MemAvailable:/ {
  fit = int($2 / 1e6); print (fit < 1 ? 1 : fit < cores ? fit : cores) }' /proc/meminfo)
cmake --build build --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$jobs}" --target "$target"
