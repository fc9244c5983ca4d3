#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests. Arguments go to ctest.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/setup.sh build test
scripts/build.sh all
ctest --test-dir build --parallel "$(nproc)" --output-on-failure --no-tests=error "$@"

# ctest hides the output of a test that passes, and with it the cases that were skipped.
grep -h '^skipped: ' build/Testing/Temporary/LastTest.log | sort -u || true
