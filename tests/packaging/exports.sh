#!/bin/bash
# Checks that the libraries export only Kith's own names, and that kith::storage needs no RocksDB.
#
#   tests/packaging/exports.sh LIBKITH LIBKITH_STORAGE
set -euo pipefail
export LC_ALL=C

# exports_only LIBRARY PATTERN: every exported name starts with the pattern.
exports_only() {
  local names
  names=$(nm --dynamic --defined-only --demangle --format=just-symbols "$1")
  if grep -vE "^((typeinfo|typeinfo name|vtable) for )?($2)" <<<"$names"; then
    echo "$1 must not export the names above" >&2
    return 1
  fi
}

exports_only "$1" 'kith_|kith::'
exports_only "$2" 'kith::'

needed=$(ldd "$2")
if grep -E '^\s*lib(rocksdb|kith\.so)' <<<"$needed"; then
  echo "$2 must not need the libraries above" >&2
  exit 1
fi
