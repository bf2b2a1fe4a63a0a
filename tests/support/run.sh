#!/usr/bin/env bash
# run.sh TEST...: runs cmocka programs and *.sh test files, TEST_JOBS at a time, and adds up their
# results. Each file's report is printed whole, when it ends.
set -uo pipefail
export TZ=UTC G_DEBUG=fatal-criticals G_SLICE=always-malloc
export UBSAN_OPTIONS=print_stacktrace=1 TSAN_OPTIONS=halt_on_error=1:${TSAN_OPTIONS:-}

# Mount tests wait much of their time, so twice the processors keeps them busy.
limit=${TEST_JOBS:-$((2 * $(nproc)))}
logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT
trap abandon INT TERM

abandon() {
    jobs -p | while read -r job; do kill -- "-$job"; done
    wait
    exit 130
}

# Puts cmocka's report into the harness's words.
reword() {
    sed -E -e '/^\[ RUN +\]|^\[=+\]|^\[ +PASSED +\]/d' -e '/ test\(s\), listed below/,/TEST\(S\)/d' \
        -e 's/^\[ +OK \]/ok   /; s/^\[ +FAILED +\]/FAIL /; s/^\[ +SKIPPED +\]/skip /'
}

# run_file TEST LOG
run_file() {
    local start=$SECONDS
    if [[ $1 == *.sh ]]; then
        bash "$1"
    else
        timeout "${UNIT_TIMEOUT:-600}" "$1" 2>&1 | reword
    fi >"$2" 2>&1
    echo $? >"$2.status"
    (
        flock 9
        echo "== ${1##*tests/} ($((SECONDS - start)) s)"
        cat "$2"
    ) 9>"$logs/lock"
}

tests=("$@")
for i in "${!tests[@]}"; do
    ((i < limit)) || wait -n
    # Without job control, bash would start the file with SIGINT and SIGQUIT ignored.
    set -m
    run_file "${tests[i]}" "$logs/$i" </dev/null &
    set +m
done
wait

passed=0 failed=0 skipped=0 failures=()
for i in "${!tests[@]}"; do
    ((passed += $(grep -c '^ok  ' "$logs/$i"), skipped += $(grep -c '^skip ' "$logs/$i")))
    if [[ $(<"$logs/$i.status") != 0 ]]; then
        count=$(grep -c '^FAIL ' "$logs/$i")
        ((failed += count > 0 ? count : 1))
        failures+=("${tests[i]##*tests/}")
    fi
done

echo "== all"
((skipped == 0)) || echo "*** $skipped TESTS WERE SKIPPED; see above ***"
((failed == 0)) || echo "failures in: ${failures[*]}"
echo "$passed passed, $failed failed"
((failed == 0))
