#!/usr/bin/env bash
# Writes the documents that tests/fixtures/released/cases.txt names and that are not there yet.
#
# usage: freeze.sh PATH/TO/A/RELEASED/sklar
set -euo pipefail
program=$(realpath "$1")
root=$(realpath "$(dirname "$0")/../..")
fixtures=$root/tests/fixtures/released
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

while read -r name _ arguments; do
    if [ -z "$name" ]; then
        cd "$(mktemp -d -p "$work")"
        cp "$fixtures"/inputs/* .
        cp "$root/models/ecb_rates.csv" rates.csv
    elif [[ $name != '#'* ]]; then
        read -ra words <<<"$arguments"
        document=$("$program" "${words[@]}" --json </dev/null)
        # Without the indentation, which is half of the bytes.
        [ -e "$fixtures/$name.json" ] || sed 's/^ *//' <<<"$document" | tr -d '\n' >"$fixtures/$name.json"
    fi
done <"$fixtures/cases.txt"
