#!/usr/bin/env bash
# Installs what is missing and builds the program, build/capflow.
# Usage: scripts/build.sh [TARGET]    ("all" adds the library and the tests; "package" makes a .deb)
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/setup.sh build
[ -f build/CMakeCache.txt ] || cmake -B build -G Ninja --log-level=WARNING
cmake --build build --parallel "$(nproc)" --target "${1:-capflow}"
