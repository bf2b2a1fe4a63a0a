#!/usr/bin/env bash
# run.sh BUILD SECONDS TARGET...: runs each fuzz target in turn, and stops at the first finding.
# The corpus of a target is kept in BUILD/corpus/TARGET, and a finding in BUILD/findings.
set -euo pipefail
export TZ=UTC G_DEBUG=fatal-criticals G_SLICE=always-malloc UBSAN_OPTIONS=print_stacktrace=1

build=$1 seconds=$2
readonly MAX_SIZE=16384
mkdir -p "$build/findings"

# zstd allocates the window that a frame asks for, up to 128 MiB.
for target in "${@:3}"; do
    corpus=$build/corpus/$target
    mkdir -p "$corpus"
    "$build/tests/make-archive" | while read -r name format _; do
        if [[ $format == "$target" ]]; then
            "$build/tests/make-archive" "$name" "$corpus/$name"
        fi
    done
    echo "== $target, for $seconds s"
    "$build/tests/fuzz/${target}_fuzz" -max_total_time="$seconds" -max_len=$MAX_SIZE -timeout=25 \
        -malloc_limit_mb=200 -verbosity=0 -print_funcs=0 -print_final_stats=1 \
        -entropic_scale_per_exec_time=1 -artifact_prefix="$build/findings/$target-" "$corpus"
done
