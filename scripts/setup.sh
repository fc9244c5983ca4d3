#!/usr/bin/env bash
# Installs the missing Debian packages of the groups named, from scripts/packages.txt.
# Usage: scripts/setup.sh [GROUP...]    (default: build)
set -euo pipefail
list=$(dirname "$0")/packages.txt

if ! command -v apt-get >/dev/null; then
    echo "This is not Debian: install the equivalents of $list yourself." >&2
    exit 0
fi

missing=()
for group in "${@:-build}"; do
    packages=$(sed -n "s/^$group://p" "$list")
    [ -n "$packages" ] || { echo "$list has no group \"$group\"" >&2; exit 2; }
    for package in $packages; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing+=("$package")
    done
done
[ ${#missing[@]} -gt 0 ] || exit 0

echo "Installing ${missing[*]}" >&2
as_root=(env DEBIAN_FRONTEND=noninteractive)
[ "$(id -u)" -eq 0 ] || as_root=(sudo "${as_root[@]}")
"${as_root[@]}" apt-get update -qq >&2
"${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
