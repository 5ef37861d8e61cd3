#!/usr/bin/env bash
# Installs what is missing, builds everything in build/ and runs the tests.
#
#   tools/test.sh [-DOPTION=VALUE...]
set -euo pipefail
cd "$(dirname "$0")/.."

tools/setup.sh test
tools/build.sh all -DKITH_BUILD_TESTS=ON "$@"
ctest --test-dir build --parallel "$(nproc)" --output-on-failure --no-tests=error --timeout 900
