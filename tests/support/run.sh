#!/usr/bin/env bash
# run.sh TEST...: runs cmocka programs and *.sh test files, and adds up their results.
set -uo pipefail
export TZ=UTC G_DEBUG=fatal-criticals G_SLICE=always-malloc
export UBSAN_OPTIONS=print_stacktrace=1 TSAN_OPTIONS=halt_on_error=1:${TSAN_OPTIONS:-}

log=$(mktemp)
trap 'rm -f "$log"' EXIT

# Puts cmocka's report into the harness's words.
reword() {
    sed -E -e '/^\[ RUN +\]|^\[=+\]|^\[ +PASSED +\]/d' -e '/ test\(s\), listed below/,/TEST\(S\)/d' \
        -e 's/^\[ +OK \]/ok   /; s/^\[ +FAILED +\]/FAIL /; s/^\[ +SKIPPED +\]/skip /'
}

passed=0 failed=0 skipped=0 failures=()
for test; do
    echo "== ${test##*tests/}"
    if [[ $test == *.sh ]]; then
        bash "$test"
    else
        timeout "${UNIT_TIMEOUT:-600}" "$test" 2>&1 | reword
    fi | tee "$log"
    status=$?
    ((passed += $(grep -c '^ok  ' "$log"), skipped += $(grep -c '^skip ' "$log")))
    if ((status != 0)); then
        count=$(grep -c '^FAIL ' "$log")
        ((failed += count > 0 ? count : 1))
        failures+=("${test##*tests/}")
    fi
done

echo "== all"
((skipped == 0)) || echo "*** $skipped TESTS WERE SKIPPED; see above ***"
((failed == 0)) || echo "failures in: ${failures[*]}"
echo "$passed passed, $failed failed"
((failed == 0))
