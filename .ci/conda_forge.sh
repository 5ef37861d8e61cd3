#!/usr/bin/env bash
# Builds the Python package for conda-forge's newest Python that has pandas and NumPy, and runs its
# tests there. The other libraries of frames may lag behind that Python, and Debian lacks them, so
# they get a second environment.
#
#   .ci/conda_forge.sh [FOLDER]
#
# It needs micromamba. The environments are made anew in FOLDER (default build/conda-forge).
set -euo pipefail
folder=$(realpath --canonicalize-missing "${1:-$(dirname "$0")/../build/conda-forge}")
cd "$(dirname "$0")/.."
trap 'rm -f build-wheel/CMakeCache.txt' EXIT

# test_in NAME PACKAGE...
test_in() {
  local python=$folder/$1/bin/python
  micromamba create --yes --quiet --prefix "$folder/$1" --override-channels --channel conda-forge \
    python numpy pandas networkx pytest pip pybind11 "${@:2}"
  micromamba list --prefix "$folder/$1" |
    grep -E '^ *(python|numpy|pandas|pyarrow|polars|python-duckdb) '
  # The build folder remembers its interpreter, and Debian's pybind11 is too old for this one.
  rm -f build-wheel/CMakeCache.txt
  CMAKE_ARGS="${CMAKE_ARGS:-} -Dpybind11_DIR=$("$python" -m pybind11 --cmakedir)" \
    "$python" -m pip install --quiet --no-index --no-deps .
  "$python" -B -m pytest -q -rs -p no:cacheprovider tests/python
}

test_in newest
test_in frames pyarrow polars python-duckdb geopandas-base pyproj distributed
