#!/usr/bin/env bash
# Files are pushed ahead of a walk, and only then; never wrongly, and never into a deadlock. These
# also run under ThreadSanitizer. ROUNDS=N repeats each race N times, and SEED=N gives other ones.
# shellcheck source=tests/support/reading.sh
source "$(dirname "$0")/../support/reading.sh"

ROUNDS=${ROUNDS:-4}
RANDOM=${SEED:-1}

make_library() {
    mkdir LIB
    "$TOOLS/race_walks" make LIB
    xmifs -o recfm=fb,lrecl=80 --create a.xmi LIB
}

# Mounts with a trace of the requests in the file "trace".
mount_traced() {
    need_fuse
    ((EUID == 0)) || mountpoint -q /sys/fs/fuse/connections || skip "nothing is pushed here"
    make_library
    mkdir mnt
    "$XMIFS" -d "$@" a.xmi mnt 2>trace &
    eventually test -d mnt/LIB
}

stores() {
    grep -c '^NOTIFY: code=4 ' trace || true
}

reads() {
    grep -c 'opcode: READ ' trace || true
}

has_stopped_pushing() {
    local before
    before=$(stores)
    sleep 0.05
    ((before == $(stores)))
}

# read_slowly NUMBER...: gives the pushing thread time for each batch, however busy the machine is.
read_slowly() {
    local number asked=0
    for number; do
        cmp "LIB/M$number" "mnt/LIB/M$number"
        ((asked == $(reads))) || eventually has_stopped_pushing
        asked=$(reads)
    done
}

# expect_between COUNT LEAST MOST
expect_between() {
    (($1 >= $2 && $1 <= $3)) || fail "$1 is not from $2 to $3"
}

expect_walk_is_pushed() {
    ls mnt/LIB >/dev/null
    read_slowly "$@"
    expect_between "$(reads)" 1 $(($# / 2))
    expect_between "$(stores)" $(($# / 2)) $(($# + 128))
}

test_walk_is_pushed_a_bounded_way_ahead() {
    mount_traced
    expect_walk_is_pushed {100..199}
}

test_backward_walk_under_cow_is_pushed() {
    mount_traced -o cow
    expect_walk_is_pushed {399..300}
}

test_listing_and_single_files_push_nothing() {
    mount_traced
    ls -l mnt/LIB >/dev/null
    read_slowly 010 011 012 200 100 300 150 250
    expect_equal "$(reads) $(stores)" "8 0"
}

test_file_open_for_writing_is_not_pushed() {
    mount_traced -o cow
    ls mnt/LIB >/dev/null
    for number in {100..199}; do
        : <>"mnt/LIB/M$number"
    done
    read_slowly {100..115}
    expect_equal "$(stores)" 0
}

test_racing_walks_read_the_right_bytes() {
    make_library
    mount_archive a.xmi mnt
    for ((round = 0; round < ROUNDS; round++)); do
        "$TOOLS/race_walks" read mnt/LIB "$RANDOM" >/dev/null &
        # This drops the inodes too.
        ((EUID != 0)) || mount -i -o remount,ro "$PWD/mnt"
        wait $!
    done
}

test_edits_ahead_of_racing_walks_are_never_overwritten() {
    make_library
    for ((round = 0, edits = 0; round < ROUNDS; round++)); do
        mount_archive -o "cow=changes$round" a.xmi mnt
        count=$("$TOOLS/race_walks" write mnt/LIB "$RANDOM")
        edits=$((edits + count))
        unmount mnt
    done
    ((edits > 0)) || fail "nothing was edited"
}

has_ended() {
    [[ ! -d /proc/$1 ]]
}

# end_in_mid_walk COMMAND...: both the daemon and its readers come to an end after it.
end_in_mid_walk() {
    local readers round
    need_fuse
    make_library
    mkdir mnt
    for ((round = 0; round < ROUNDS; round++)); do
        "$XMIFS" -f a.xmi mnt &
        daemon=$!
        eventually test -d mnt/LIB
        "$TOOLS/race_walks" outlive mnt/LIB "$RANDOM" &
        readers=$!
        sleep "0.0$((RANDOM % 60 + 40))"
        "$@"
        eventually has_ended "$daemon"
        wait "$readers"
        is_unmounted mnt || fusermount3 -u mnt
    done
}

signal_daemon() {
    kill "-$1" "$daemon"
}

test_unmount_in_mid_walk_ends_the_daemon() {
    end_in_mid_walk fusermount3 -uz mnt
}

test_termination_in_mid_walk_ends_the_daemon() {
    end_in_mid_walk signal_daemon TERM
}

test_kill_in_mid_walk_ends_the_daemon() {
    end_in_mid_walk signal_daemon KILL
}

test_crash_in_mid_walk_ends_the_daemon() {
    ulimit -c 0
    end_in_mid_walk signal_daemon ABRT
}

has_watchdog() {
    watchdog=$(<"/proc/$daemon/task/$daemon/children")
    watchdog=${watchdog% }
    [[ $watchdog && /proc/$watchdog/exe -ef /bin/sh ]]
}

# Holding the watchdog's pipe open stands for a thread that is stuck in a store.
test_watchdog_spares_the_mount_below_a_lazy_unmount() {
    local daemon watchdog
    ((EUID == 0)) || skip "only root's watchdog can unmount"
    [[ -e /proc/$$/task/$$/children ]] || skip "this kernel does not list children"
    mount_sample pds
    make_archive seq top.xmi
    "$XMIFS" -f top.xmi mnt &
    daemon=$!
    eventually test -f mnt/TEST.SEQ
    eventually has_watchdog
    exec 3<mnt/TEST.SEQ 4>"/proc/$watchdog/fd/0"
    eventually grep -qx 'State:.S.*' "/proc/$watchdog/status"
    fusermount3 -uz mnt
    signal_daemon KILL
    eventually has_ended "$watchdog"
    exec 3<&- 4>&-
    expect_small_pds mnt/TEST.PDS
}

run_tests "$@"
