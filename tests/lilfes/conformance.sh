#!/bin/sh
# Runs each NAME.lil in a folder on both engines, and compares its output with NAME.out byte for byte.
set -eu
folder=${1:?usage: conformance.sh FOLDER [INFIMUM]}
infimum=${2:-target/release/infimum}
output=$(mktemp)
trap 'rm -f "$output"' EXIT
runs=0 failures=0
for program in "$folder"/*.lil; do
    for options in "--engine interp" "--engine jit" "--engine jit --compile-after 0"; do
        runs=$((runs + 1))
        # shellcheck disable=SC2086
        if ! "$infimum" run "$program" $options </dev/null >"$output" 2>/dev/null ||
            ! cmp -s "$output" "${program%.lil}.out"; then
            echo "differs: $program $options"
            failures=$((failures + 1))
        fi
    done
done
echo "$((runs - failures)) of $runs runs match"
[ "$failures" -eq 0 ]
