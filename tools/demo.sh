#!/usr/bin/env bash
# Installs what is missing, builds build/kith, makes up a town, loads it and answers a query.
# Then it learns the influence from a made-up log, and asks about a text.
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

show build/kith generate town build/demo/log --actions --times --overwrite
show build/kith load build/demo/log.db --folder build/demo/log --topics none --learn-influence \
  --topic-count 3 --overwrite --discard-changes
show build/kith topics build/demo/log.db
show build/kith query build/demo/log.db --user ann --about "live jazz tonight" --min-influence 0.05
echo
echo "Open build/demo/ann.html in a browser to see the community. To explore the town, run:"
echo "  build/kith serve build/demo/town.db"
