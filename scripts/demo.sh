#!/usr/bin/env bash
# Installs what is missing, builds, renders the synthetic sample campaign and runs it to a report.
# Usage: scripts/demo.sh [FOLDER]    (default: demo/ in the project)
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
folder=${1:-$root/demo}

"$root/scripts/build.sh"
export CAPFLOW=$root/build/capflow
"$root/data-samples/make.sh" "$folder"
"$CAPFLOW" run "$folder/campaign.csv" -o "$folder/results"
