#!/bin/bash
# Loads and queries through every way of installing Kith, from a folder outside the checkout.
#
#   tests/packaging/run.sh [BUILD [STEP...]]
#
# BUILD (default build/) is a finished Release build. Three steps compile the library again. They
# use BUILD's flags and its place in the tree, so that ccache already has most objects.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
build=$(realpath "${1:-$root/build}")
steps=("${@:2}")
((${#steps[@]})) || steps=(find_package pkg_config deb fetch_content wheel pip_from_git)

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset LD_LIBRARY_PATH PYTHONPATH
export CMAKE_GENERATOR=Ninja CMAKE_BUILD_TYPE=Release CMAKE_BUILD_PARALLEL_LEVEL PIP_NO_INDEX=1
CMAKE_BUILD_PARALLEL_LEVEL=$(nproc)
CMAKE_ARGS=-DKITH_WERROR=$(sed -n 's/^KITH_WERROR:BOOL=//p' "$build/CMakeCache.txt")
export CMAKE_ARGS

street_group=$'ann\nbo\ncy\ndi'

fail() {
  echo "$*" >&2
  return 1
}

# expect TEXT COMMAND...: the command succeeds and prints this.
expect() {
  local printed
  printed=$("${@:2}")
  [[ $printed == "$1" ]] || fail "${*:2} printed '$printed', not '$1'"
}

members() { /usr/bin/python3 -c 'import json; print(*json.loads(input())["members"], sep="\n")'; }

prepare() {
  # Moved once installed, since no installed file may hold the prefix.
  cmake --install "$build" --prefix "$work/staging"
  mv staging prefix
  cp -r "$root/examples" examples
  prefix/bin/kith generate town town --users 2000
  prefix/bin/kith load town.db --folder town
  head -1 town/queries.jsonl >query.json
  prefix/bin/kith query town.db --batch query.json --format json | members >town_group
  grep -q . town_group

  # A repository of the files as they are now, committed or not.
  mkdir repository
  git -C "$root" ls-files -z --cached --others --exclude-standard |
    tar -C "$root" --null --ignore-failed-read -cT - | tar -C repository -x
  git -C repository init -q -b main
  git -C repository add -A
  git -C repository -c user.name=test -c user.email= -c commit.gpgsign=false commit -qm snapshot
}

# The service answers from the old load, and then from the new one, in which no one is a friend.
check_service() {
  local kith=$work/prefix/bin/kith reply
  cp -r town.db served.db
  printf 'from,to\n%s,stranger\n' "$(head -1 town_group)" >lonely.csv
  coproc service { "$1" served.db; }
  cat query.json >&"${service[1]}"
  read -r reply <&"${service[0]}"
  expect "$(<town_group)" members <<<"$reply"
  "$kith" load served.db --folder town --friends lonely.csv --learn-influence --overwrite
  echo "{\"user\": \"stranger\", \"k\": 2}" >&"${service[1]}"
  read -r reply <&"${service[0]}"
  expect "stranger"$'\n'"$(head -1 town_group)" members <<<"$reply"
}

step_find_package() {
  cmake -S "$root/tests/packaging/versions" -B versions -DCMAKE_PREFIX_PATH="$work/prefix"
  cmake -S examples -B found -DCMAKE_PREFIX_PATH="$work/prefix" -DCMAKE_CXX_FLAGS_RELEASE=
  cmake --build found
  # Our dependencies stay ours: a user needs none of their headers or development files.
  if grep -riE 'rocksdb|boost|fmt|zstd' found/build.ninja prefix/lib*/pkgconfig ||
    grep -rE '#include <.*[./].*>' prefix/include | grep -v '<std[a-z]*\.h>'; then
    fail "a dependency leaks to users"
  fi
  expect "$street_group" found/from_cpp street.db
  check_service found/service
  # In a pool that holds the whole file, a workload reads less than in the smallest.
  found/pool_sizes town.db <town/queries.jsonl |
    awk -F , 'NR == 2 { small = $3 } END { exit !(0 < $3 && $3 < small) }'
  expect "sum 5050, 200 pins, 100 reads" found/page_store numbers.pages
  if ldd found/page_store | grep -E 'rocksdb|libkith\.so'; then
    fail "kith::storage does not stand alone"
  fi
}

# check_from_c PREFIX
check_from_c() {
  local flags libraries
  PKG_CONFIG_LIBDIR=$(dirname "$(find "$1" -name kith.pc)")
  export PKG_CONFIG_LIBDIR
  read -ra flags < <(pkg-config --cflags --libs kith)
  libraries=$(pkg-config --variable=libdir kith)
  cc -std=c99 -Wall -Wextra -pedantic -Werror examples/from_c.c "${flags[@]}" -o from_c
  LD_LIBRARY_PATH=$libraries expect "$(<town_group)" ./from_c town from_c.db "$(<query.json)"
}

step_pkg_config() {
  local flags
  check_from_c "$work/prefix"
  read -ra flags < <(pkg-config --cflags --libs kith-storage)
  c++ -std=c++20 examples/page_store.cpp "${flags[@]}" -o page_store
  LD_LIBRARY_PATH=$PKG_CONFIG_LIBDIR/.. expect "sum 5050, 200 pins, 100 reads" ./page_store pages
}

# completions WORD...: what Tab offers for the last word.
completions() {
  COMP_WORDS=("$work/unpacked/usr/bin/kith" "$@")
  COMP_CWORD=$#
  _kith
  echo "${COMPREPLY[*]}"
}

step_deb() {
  local kith=unpacked/usr/bin/kith depends command option
  cpack --config "$build/CPackConfig.cmake" -B packages
  dpkg-deb --extract packages/kith_*.deb unpacked
  depends=$(dpkg-deb --field packages/kith_*.deb Depends)
  [[ $depends == *librocksdb* && $depends != *-dev* ]] || fail "wrong dependencies: $depends"
  dpkg-checkbuilddeps -d "$depends" /dev/null

  grep -q Apache unpacked/usr/share/doc/kith/notices/librocksdb-dev.txt
  test -f unpacked/usr/share/doc/kith/notices/common-licenses/Apache-2.0

  $kith load deb.db --folder town
  $kith query deb.db --batch query.json --format json | expect "$(<town_group)" members
  check_from_c "$work/unpacked"

  # shellcheck source=tools/completion.bash
  source unpacked/usr/share/bash-completion/completions/kith
  expect query completions que
  expect town completions generate to
  expect "--max-distance --max-hops --max-size --max-steps" completions query town.db --max-
  expect geojson completions query town.db --format geo
  expect "" completions query tow

  LC_ALL=C man --warnings -l unpacked/usr/share/man/man1/kith.1.gz >manual 2>warnings
  expect "" cat warnings
  while read -ra command; do
    grep -qi "^kith ${command[*]}$" manual
    for option in $($kith "${command[@]}" --help | grep -oE -- '--[a-z-]+'); do
      grep -qe "$option" manual || fail "the man page lacks $option"
    done
  done < <(_kith_commands $kith)
}

step_fetch_content() {
  local fetched=$work/fetching/_deps/kith-src
  local configure=(cmake -S "$root/tests/packaging/fetch" -DKITH_URL="file://$work/repository"
    -DPROGRAM="$work/examples/from_cpp.cpp" -DCMAKE_CXX_FLAGS_RELEASE="-O2 -DNDEBUG" "$CMAKE_ARGS")
  "${configure[@]}" -B fetching
  # The cache knows files by their path from the build folder, so the build is inside the clone.
  CMAKE_CXX_COMPILER_LAUNCHER=$(command -v ccache || true) "${configure[@]}" -B "$fetched/build" \
    -DFETCHCONTENT_SOURCE_DIR_KITH="$fetched"
  CCACHE_BASEDIR=$fetched cmake --build "$fetched/build"
  expect "$street_group" "$fetched/build/app" fetched.db
  expect app find "$fetched/build" -name CMakeFiles -prune -o \
    -type f -executable -not -name 'libkith*' -printf '%f\n'
}

step_wheel() {
  git clone -q repository for_wheel
  # This makes the source archive, and the wheel from that.
  /usr/bin/python3 -m build --no-isolation --outdir dist for_wheel
  /usr/bin/python3 -m venv --system-site-packages --without-pip with_wheel
  with_wheel/bin/python -m pip install dist/kith-*.whl
  expect "$street_group" with_wheel/bin/python examples/from_python.py from_python.db
  with_wheel/bin/kith check from_python.db
  tar -xOf dist/kith-*.tar.gz --wildcards '*/PKG-INFO' | grep -x 'Metadata-Version: 2.2'
  test -f with_wheel/lib/python3*/site-packages/kith/py.typed
  test -f with_wheel/lib/python3*/site-packages/kith/notices/pybind11-dev.txt

  with_wheel/bin/python "$root/tests/packaging/cluster_test.py" town cluster.db
  with_wheel/bin/python examples/on_a_cluster.py town.db |
    awk '{ users += $3 } END { exit users != 2000 }'
}

# Into an environment that has no other package, not even pandas.
step_pip_from_git() {
  /usr/bin/python3 -m venv from_git
  from_git/bin/pip install --no-cache-dir "git+file://$work/repository"
  expect "$(<town_group)" from_git/bin/python -c 'import json, kith
kith.load("from_git.db", folder="town")
print(*kith.Database("from_git.db").query(**json.load(open("query.json"))), sep="\n")'
}

# Runs a function in a shell of its own, and shows its output only if it fails.
run() {
  local start=$SECONDS
  (
    set -x
    "$1"
  ) >"$1.log" 2>&1 &
  if ! wait $!; then
    tail -n 60 "$1.log"
    fail "FAILED: ${1#step_}"
  fi
  echo "ok: ${1#step_} ($((SECONDS - start)) s)"
}

run prepare
for step in "${steps[@]}"; do run "step_$step"; done
