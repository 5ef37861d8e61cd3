#!/usr/bin/env bash
# Installs the packages that are missing on Debian 12 or 13 or Ubuntu 24.04, as root or through sudo.
#
#   tools/setup.sh [build] [package] [test] [lint] [bootstrap]
#
# Each of the first four groups holds those before it, and the default is lint.
set -euo pipefail

# ccache is part of each compiler's command, so everything would be built again if it came later.
build=(
  g++ cmake ninja-build pkg-config ccache
  librocksdb-dev libboost-dev libarchive-dev nettle-dev libosmium2-dev libexpat1-dev
  libzstd-dev zlib1g-dev libbz2-dev liblzma-dev liblz4-dev libsnappy-dev libgflags-dev
  nlohmann-json3-dev libfmt-dev libxxhash-dev libfast-float-dev libutf8proc-dev
  libboost-iostreams-dev libabsl-dev liburing-dev tzdata
)
# After Debian 12, names such as US/Eastern have a package of their own.
grep -qs '^12\.' /etc/debian_version || build+=(tzdata-legacy)
package=("${build[@]}" git file dpkg-dev python3-dev python3-venv pybind11-dev)
test=(
  "${package[@]}" curl man-db strace time zstd
  libgtest-dev libgmock-dev libbenchmark-dev libigraph-dev
  python3-pytest python3-numpy python3-scipy python3-matplotlib python3-pandas python3-networkx
  python3-pip python3-build python3-setuptools python3-wheel
  python3-pybind11 python3-distributed python3-selenium
)
# Ubuntu's Chromium is a snap, which cannot open the tests' files. Without one they skip the page.
grep -qsE '^ID(_LIKE)?=.*ubuntu' /etc/os-release || test+=(chromium chromium-driver)
lint=(
  "${test[@]}" clang-19 libclang-rt-19-dev llvm-19 clang-format-19 clang-tidy-19
  shellcheck eslint flake8 mypy python3-pyosmium
)

(($#)) || set -- lint
wanted=()
for group in "$@"; do
  case $group in
    build) wanted+=("${build[@]}") ;;
    package) wanted+=("${package[@]}") ;;
    test) wanted+=("${test[@]}") ;;
    lint) wanted+=("${lint[@]}") ;;
    bootstrap) wanted+=(debootstrap rsync) ;;
    *)
      echo "usage: $0 [build] [package] [test] [lint] [bootstrap]" >&2
      exit 2
      ;;
  esac
done

if ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian or Ubuntu, so nothing is installed. Kith needs the likes of: ${wanted[*]}" >&2
  exit 0
fi

installed=$(dpkg-query --show --showformat '${db:Status-Status} ${Package}\n' |
  sed -n 's/^installed //p')
mapfile -t missing < <(printf '%s\n' "${wanted[@]}" | sort -u | grep -vxFf <(echo "$installed"))
((${#missing[@]})) || exit 0

as_root=(env DEBIAN_FRONTEND=noninteractive)
if ((EUID != 0)); then
  if ! command -v sudo >/dev/null; then
    echo "There is no sudo. As root, run: apt-get install ${missing[*]}" >&2
    exit 1
  fi
  as_root=(sudo "${as_root[@]}")
fi
echo "Installing ${missing[*]}" >&2
"${as_root[@]}" apt-get update -qq || echo "Going on with the package lists as they are." >&2
"${as_root[@]}" apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=300 \
  "${missing[@]}" >&2
