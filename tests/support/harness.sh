# shellcheck shell=bash
# The harness for tests that run the program. A test file is tests/mount/NAME_test.sh:
#
#     #!/usr/bin/env bash
#     # shellcheck source=tests/support/harness.sh
#     source "$(dirname "$0")/../support/harness.sh"
#
#     test_member_is_a_file() {
#         make_archive sample a.xmi
#         mount_archive -o view=text a.xmi mnt
#         expect_equal "$(stat -c %F mnt/DEMO.SOURCE/HELLO)" "regular file"
#     }
#
#     run_tests "$@"
#
# Each test_* function runs in a process and an empty folder of its own, under `set -euo pipefail`,
# with TZ=UTC, for at most TEST_TIMEOUT seconds. Afterwards all that is mounted below the folder is
# unmounted. A sanitizer report from any process, or a process that stays, fails the test.
# `! command` never fails a test: use expect_status or expect_error.
#
# Arguments select tests by a part of their name. XMIFS is the program under test, and MAKE_ARCHIVE
# the sample writer, by default tests/make-archive beside it. TOOLS is the folder of the programs
# built from tests/mount/tools. SANITIZED is set in sanitizer builds. Where XMIFS runs under an
# emulator, XMIFS_EMULATOR is that program; WITHOUT_FUSE skips the tests that mount.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
XMIFS=$(realpath -m "${XMIFS:-$ROOT/build/xmifs}")
MAKE_ARCHIVE=$(realpath -m "${MAKE_ARCHIVE:-$(dirname "$XMIFS")/tests/make-archive}")
TOOLS=$(dirname "$MAKE_ARCHIVE")/mount/tools
TEST_FILE=$(realpath "$0")
TEST_TIMEOUT=${TEST_TIMEOUT:-120}
readonly SKIPPED=77 CANNOT_MOUNT=78
export XMIFS MAKE_ARCHIVE TOOLS TZ=UTC LC_ALL=C.UTF-8 G_DEBUG=fatal-criticals G_SLICE=always-malloc

# fail MESSAGE. It also fails the test from inside a pipeline or $(...).
fail() {
    local frame
    echo "$*" >>"$TEST_STATE/failure"
    for ((frame = 1; frame < ${#FUNCNAME[@]}; frame++)); do
        if [[ ${FUNCNAME[frame]} == test_* ]]; then
            echo "  at line ${BASH_LINENO[frame - 1]}" >>"$TEST_STATE/failure"
        fi
    done
    exit 1
}

# skip REASON
skip() {
    echo "$*"
    exit "$SKIPPED"
}

# need PROGRAM...: skips the test without them, and under CI fails it.
need() {
    local program
    for program; do
        command -v "$program" >/dev/null && continue
        [[ -z ${CI:-} ]] || fail "$program is not installed"
        skip "$program is not installed"
    done
}

# expect_equal ACTUAL EXPECTED
expect_equal() {
    [[ $1 == "$2" ]] || fail "expected: $2"$'\n'"but got:  $1"
}

# expect_contains TEXT PART...
expect_contains() {
    local part
    for part in "${@:2}"; do
        [[ $1 == *"$part"* ]] || fail "no '$part' in: $1"
    done
}

# expect_lacks TEXT PART
expect_lacks() {
    [[ $1 != *"$2"* ]] || fail "'$2' is in: $1"
}

# expect_status STATUS COMMAND...: leaves what the command printed in STDOUT and STDERR.
expect_status() {
    local status=0
    "${@:2}" >"$TEST_STATE/stdout" 2>"$TEST_STATE/stderr" || status=$?
    STDOUT=$(tr -d '\0' <"$TEST_STATE/stdout")
    STDERR=$(<"$TEST_STATE/stderr")
    ((status == $1)) || fail "status $status, not $1, from: ${*:2}"$'\n'"$STDERR${STDOUT:0:2000}"
}

# expect_quiet COMMAND...: it succeeds, with nothing on standard error.
expect_quiet() {
    expect_status 0 "$@"
    [[ -z $STDERR ]] || fail "$* said: $STDERR"
}

# expect_error PART COMMAND...: it fails, with PART on standard error.
expect_error() {
    if "${@:2}" >"$TEST_STATE/stdout" 2>"$TEST_STATE/stderr"; then
        fail "succeeded: ${*:2}"
    fi
    STDERR=$(<"$TEST_STATE/stderr")
    expect_contains "$STDERR" "$1"
}

# eventually COMMAND...: waits until it succeeds.
eventually() {
    local tries
    for ((tries = 0; tries < 1500; tries++)); do
        "$@" && return
        sleep 0.02
    done
    fail "never succeeded: $*"
}

xmifs() {
    "$XMIFS" "$@"
}

# make_archive NAME OUT: writes a sample; make-archive without arguments lists them.
make_archive() {
    "$MAKE_ARCHIVE" "$@"
}

# xattr NAME PATH: prints the value of user.NAME.
xattr() {
    getfattr --absolute-names --only-values -n "user.$1" -- "$2"
}

# expect_names FOLDER NAME...: it lists exactly these.
expect_names() {
    expect_equal "$(find "$1/" -mindepth 1 -maxdepth 1 -printf '%f\n' | sort)" \
        "$(printf '%s\n' "${@:2}" | sort)"
}

# expect_xattrs PATH NAME=VALUE...
expect_xattrs() {
    local pair
    for pair in "${@:2}"; do
        expect_equal "${pair%%=*}=$(xattr "${pair%%=*}" "$1" && echo .)" "$pair."
    done
}

# For a test that mounts by other means than mount_archive.
need_fuse() {
    [[ -z ${WITHOUT_FUSE:-} ]] || skip "this build cannot mount here"
    (: <>/dev/fuse) && command -v fusermount3 >/dev/null || exit "$CANNOT_MOUNT"
}

# mount_archive [OPTION...] ARCHIVE MOUNTPOINT: makes the mount point. Warnings are left in STDERR.
mount_archive() {
    need_fuse
    mkdir -p "${!#}"
    "$XMIFS" "$@" 2>"$TEST_STATE/mount" && STDERR=$(<"$TEST_STATE/mount") && return
    grep -E 'mount failed: (Operation not permitted|Permission denied)' "$TEST_STATE/mount" &&
        exit "$CANNOT_MOUNT"
    fail "cannot mount $*: $(<"$TEST_STATE/mount")"
}

# The mount points at or below a folder, the deepest first. The table goes through a pipe because
# `read` seeks in a file, and so loses lines when anything else is unmounted meanwhile.
mounts_below() {
    local point
    while read -r _ point _; do
        printf -v point '%b' "${point//\\/\\0}"
        if [[ $point/ == "$1"/* ]]; then echo "$point"; fi
    done < <(cat /proc/self/mounts) | sort -r
}

is_mounted() {
    [[ -n $(mounts_below "$(realpath -ms "$1")") ]]
}

is_unmounted() {
    ! is_mounted "$1"
}

# Every process that a test starts inherits a descriptor of one file, and is known by it.
started_processes() {
    find /proc/[0-9]*/fd -maxdepth 1 -lname "$TEST_STATE/alive" 2>/dev/null | cut -d/ -f3 | uniq ||
        true
}

# The ids of this test's running xmifs processes.
daemon_pids() {
    local pid
    for pid in $(started_processes); do
        if [[ /proc/$pid/exe -ef ${XMIFS_EMULATOR:-$XMIFS} ]]; then echo "$pid"; fi
    done
}

has_no_daemon() {
    [[ -z $(daemon_pids) ]]
}

# unmount MOUNTPOINT: after the test's last mount, also waits until the daemon has ended.
unmount() {
    fusermount3 -u "$1"
    [[ -n $(mounts_below "${TEST_STATE%/*}") ]] || eventually has_no_daemon
}

enter_test() {
    local reports="log_path=$TEST_STATE/sanitizer"
    export ASAN_OPTIONS="$reports:${ASAN_OPTIONS:-}" TSAN_OPTIONS="$reports:${TSAN_OPTIONS:-}"
    export UBSAN_OPTIONS="$reports:print_stacktrace=1:${UBSAN_OPTIONS:-}"
    exec 9>"$TEST_STATE/alive"
    flock 9
    cd "$TEST_STATE/../work" || exit
    umask 022
    set -Eeuo pipefail
    shopt -s inherit_errexit
    trap 'echo "line $LINENO: status $? from: $BASH_COMMAND" >&2' ERR
    "$1"
}

# Unmounts and waits, so that a daemon's last words are in its report.
end_started_processes() {
    local point pid
    mounts_below "${TEST_STATE%/*}" | while read -r point; do
        fusermount3 -uz "$point"
    done
    flock -w 20 "$TEST_STATE/alive" true && return
    for pid in $(started_processes); do
        echo "still running: $(tr '\0' ' ' <"/proc/$pid/cmdline")" >>"$TEST_STATE/failure"
        kill -KILL "$pid"
    done
}

remove_test_folder() {
    chmod -R u+rwx "${TEST_STATE%/*}" 2>/dev/null
    rm -rf --one-file-system "${TEST_STATE%/*}"
}

abandon_test() {
    kill "$1"
    end_started_processes
    remove_test_folder
    exit 130
}

# Prints the verdict, and returns 0, 1, SKIPPED or CANNOT_MOUNT.
run_test() {
    local name=${1#test_} folder status=0 report
    folder=$(realpath "$(mktemp -d -t xmifs-test.XXXXXX)")
    local -x TEST_STATE=$folder/state
    mkdir "$TEST_STATE" "$folder/work"
    timeout -k 5 "$TEST_TIMEOUT" bash "$TEST_FILE" --enter "$1" &>"$TEST_STATE/log" </dev/null &
    # shellcheck disable=SC2064 # the process id is meant to be expanded now
    trap "abandon_test $!" INT TERM
    wait $! || status=$?
    ((status != 124)) || echo "timed out after $TEST_TIMEOUT s" >>"$TEST_STATE/failure"
    end_started_processes &>>"$TEST_STATE/log"
    trap - INT TERM
    for report in "$TEST_STATE"/failure "$TEST_STATE"/sanitizer.*; do
        [[ -e $report ]] && status=1 && cat "$report" >>"$TEST_STATE/log"
    done
    case $status in
    0) echo "ok    $name" ;;
    "$SKIPPED") echo "skip  $name: $(tail -n 1 "$TEST_STATE/log")" ;;
    "$CANNOT_MOUNT") echo "skip  $name: cannot mount" ;;
    *)
        status=1
        echo "FAIL  $name"
        tail -n 150 "$TEST_STATE/log" | cat -v | sed 's/^/      /'
        ;;
    esac
    remove_test_folder
    return "$status"
}

list_tests() {
    local name part
    grep -oE '^test_\w+\(\)' "$TEST_FILE" | tr -d '()' | while read -r name; do
        for part in "${@:-test_}"; do
            [[ $name == *"$part"* ]] && echo "$name" && break
        done
    done
}

run_tests() {
    if [[ ${1:-} == --enter ]]; then
        enter_test "$2"
        exit
    fi
    local name passed=0 failed=0 unmountable=0
    for name in $(list_tests "$@"); do
        run_test "$name"
        case $? in
        0) ((++passed)) ;;
        "$SKIPPED") ;;
        "$CANNOT_MOUNT") ((++unmountable)) ;;
        *) ((++failed)) ;;
        esac
    done
    if ((unmountable > 0)); then
        echo "*** MOUNTING IS IMPOSSIBLE HERE: $unmountable TESTS DID NOT RUN ***"
        echo "*** They need fusermount3 (package fuse3), /dev/fuse, and the right to mount. ***"
        [[ -z ${CI:-} ]] || ((failed += unmountable))
    fi
    echo "$passed passed, $failed failed"
    ((failed == 0))
}
