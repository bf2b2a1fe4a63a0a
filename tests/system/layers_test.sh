#!/usr/bin/env bash
# scripts/check-layers passes a sound layout, and fails each kind of unsound one.
# shellcheck source=../support/harness.sh
source "$(dirname "$0")/../support/harness.sh"

# object PATH DEFINED [USED]
object() {
    mkdir -p "src/${1%/*}"
    echo "int ${3:-abs}(int); int $2(int n) { return ${3:-abs}(n); }" | cc -xc -c -o "src/$1.o" -
}

check_layers() {
    "$ROOT/scripts/check-layers" src/*/*.o
}

test_uses_that_lead_down_pass() {
    object io/low low
    object tree/one one low
    object tree/two two one
    check_layers
}

test_use_of_a_higher_part_fails() {
    object pack/high high
    object tree/low low high
    expect_status 1 check_layers
    expect_contains "$(check_layers 2>&1 || true)" "src/tree/low.c uses high from src/pack/high.c"
}

test_circle_within_a_part_fails() {
    object tree/one one two
    object tree/two two three
    object tree/three three one
    expect_status 1 check_layers
    expect_contains "$(check_layers 2>&1 || true)" tree/three.c
}

run_tests "$@"
