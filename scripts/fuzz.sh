#!/usr/bin/env bash
# Fuzzes capflow's own parsers under ASan and UBSan, one run after another.
#   scripts/fuzz.sh [SECONDS [RUN...]]
# Each run takes SECONDS (default 120). The corpus, the logs and any failing input stay in
# build-fuzz/. Needs Clang with libFuzzer: scripts/setup.sh build fuzz
set -euo pipefail
cd "$(dirname "$0")/.."

seconds=${1:-120}
runs=("${@:2}")
[ ${#runs[@]} -gt 0 ] || runs=(tiff description cine norpix photron names video table sheet)
build=build-fuzz
TIMEFORMAT='(CPU: %0U s user, %0S s system)'

cmake -B $build -G Ninja -DCMAKE_C_COMPILER=clang -DCAPFLOW_SANITIZE=ON \
    -DCMAKE_C_FLAGS=-fsanitize=fuzzer-no-link >/dev/null
cmake --build $build -j "${JOBS:-$(nproc)}" --target fuzz_seeds
$build/tests/fuzz/fuzz_seeds $build/corpus

for run in "${runs[@]}"; do
    target=fuzz_$run
    [ -f "tests/fuzz/$target.c" ] || target=fuzz_file
    cmake --build $build -j "${JOBS:-$(nproc)}" --target "$target" >/dev/null
    # A frame within the stated limits may take 1 GiB.
    if ! { time nice "$build/tests/fuzz/$target" -max_total_time="$seconds" -timeout=60 -max_len=16384 \
        -rss_limit_mb=4096 -artifact_prefix="$build/$run-" "$build/corpus/$run"; } \
        2>"$build/$run.log"; then
        tail -n 60 "$build/$run.log"
        exit 1
    fi
    echo "$run: $(tail -n 2 "$build/$run.log" | paste -sd ' ')"
done
