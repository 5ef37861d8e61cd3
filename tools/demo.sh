#!/usr/bin/env bash
# Installs what is missing, builds build/kith, makes up a town, loads it and answers a query.
set -euo pipefail
cd "$(dirname "$0")/.."

show() {
  printf '\n$ %s\n' "$*" >&2
  "$@"
}

tools/setup.sh build
if [[ -f build/CMakeCache.txt ]]; then
  tools/build.sh kith
else
  tools/build.sh kith -DKITH_BUILD_TESTS=OFF
fi

query=(build/kith query build/demo/town.db --user ann -k 4 --max-distance 2mi --min-influence 0.5)
show build/kith generate town build/demo/town --overwrite
show build/kith load build/demo/town.db --folder build/demo/town --overwrite --discard-changes
show "${query[@]}"
show "${query[@]}" --meet 3 --format html >build/demo/ann.html
echo "Open build/demo/ann.html in a browser to see the community."
