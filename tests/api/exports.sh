#!/bin/bash
# exports.sh PROGRAM LIBKITH LIBKITH_STORAGE
# The libraries export what this folder's program uses and nothing else. So nothing private leaks,
# and nothing public is left out of the promise.
set -euo pipefail
export LC_ALL=C

symbols() { nm --dynamic --demangle --format=just-symbols "$@" | sort -u; }
# Class data, and the part that is not promised.
functions() { grep -vE '^(typeinfo|typeinfo name|vtable) for kith::|^kith::experimental::'; }

used=$(symbols --undefined-only "$1" | grep -E '^kith(_|::)')
echo "Used but not exported (<), or exported but not used in tests/api (>):"
diff <(echo "$used") <(symbols --defined-only "$2" | functions)
diff <(grep -E '^kith::(storage|Error)::' <<<"$used") <(symbols --defined-only "$3" | functions)
