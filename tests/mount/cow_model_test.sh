#!/usr/bin/env bash
# Random operations give the same results on a mount as on a plain folder, even across crashes.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

# Another SEED explores other sequences; a failure names the one to repeat.
SEED=${SEED:-1}
TEST_TIMEOUT=$((TEST_TIMEOUT * 3))

seed_of() {
    echo $((SEED * 1000000 + $1 * 1000))
}

# In a plain folder no NAME.d follows its NAME, so the two are parted.
part_nested_archives() {
    find mnt -depth -name '*.d' -exec mv {} {}.parted \;
}

# The kernel keeps what it learned, so only a new mount shows what the changes folder holds.
expect_mount_follows_model() {
    mount_cow "$1"
    part_nested_archives
    cp -a mnt model
    local round
    for ((round = 0; round < $2; round++)); do
        tool random_ops compare "$(seed_of $round)" 400 model mnt
        expect_same "$(contents_of mnt)" "$(contents_of model)"
        expect_lasting
        xmifs --check -o cow a.xmi &>report || (($? == 1)) || fail "--check died: $(tail report)"
    done
    expect_status 0 xmifs --extract copy -o cow a.xmi
    expect_quiet diff -r --no-dereference model copy
}

test_mount_of_data_sets_follows_a_plain_folder() {
    expect_mount_follows_model joined 8
}

test_mount_of_nested_archives_follows_a_plain_folder() {
    expect_mount_follows_model sample 4
}

test_mount_of_a_zip_file_follows_a_plain_folder() {
    expect_mount_follows_model zip 4
}

recover() {
    fusermount3 -uz mnt
    mount_archive -o cow a.xmi mnt
}

# A fresh start now and then keeps members that are not yet copied up in play.
test_kill_at_200_random_moments_loses_no_finished_operation() {
    mount_cow sample
    part_nested_archives
    cp -a mnt original
    local round cut_off found
    for ((round = 0; round < 200; round++)); do
        if ((round % 10 == 0)); then
            unmount mnt
            rm -rf model a.xmi.changes
            cp -a original model
            mount_archive -o cow a.xmi mnt
            part_nested_archives
        fi
        cut_off=$(tool random_ops crash "$(seed_of $round)" "$(daemon_pids)" model mnt)
        recover
        found=$(contents_of mnt)
        if [[ $found != "$(contents_of model)" ]]; then
            echo "SEED=$SEED, round $round, cut off: $(tool random_ops redo "$cut_off" model)"
            expect_same "$found" "$(contents_of model)"
        fi
    done
}

test_kill_keeps_what_was_synced_through_an_open_file() {
    mount_cow pds
    exec 3>>mnt/TEST.PDS/ALPHA
    echo synced >&3
    sync mnt/TEST.PDS/ALPHA
    kill -KILL "$(daemon_pids)"
    exec 3>&-
    recover
    expect_file mnt/TEST.PDS/ALPHA 'alpha 1\nalpha 2\nalpha 3\nsynced\n'
    expect_xattrs mnt/TEST.PDS/ALPHA ispf.lines=4 ispf.created=1999-12-31
}

# The open descriptor stands for a release that the kernel has not sent yet.
test_kill_under_the_next_writer_keeps_a_file_that_was_closed_empty() {
    mount_cow pds
    mkfifo feed
    exec 3>mnt/TEST.PDS/ALPHA
    dd if=feed of=mnt/TEST.PDS/ALPHA bs=5 conv=notrunc status=none 3>&- &
    exec 4>feed
    echo half >&4
    eventually grep -q half mnt/TEST.PDS/ALPHA 3>&-
    kill -KILL "$(daemon_pids)"
    exec 3>&- 4>&-
    wait $! || true
    recover
    [[ $(<mnt/TEST.PDS/ALPHA) == @(|half) ]] || fail "it went back: $(<mnt/TEST.PDS/ALPHA)"
}

test_kill_during_an_append_keeps_the_edit_before_it() {
    mount_cow pds
    mkfifo feed
    echo closed >mnt/TEST.PDS/ALPHA
    dd if=feed of=mnt/TEST.PDS/ALPHA bs=5 oflag=append conv=notrunc status=none &
    exec 4>feed
    echo half >&4
    eventually grep -q half mnt/TEST.PDS/ALPHA
    kill -KILL "$(daemon_pids)"
    exec 4>&-
    wait $! || true
    recover
    expect_file mnt/TEST.PDS/ALPHA 'closed\n'
    expect_file a.xmi.changes/lost/*ALPHA 'closed\nhalf\n'
}

test_kill_leaves_no_trace_of_a_file_that_was_unlinked_while_open() {
    mount_cow pds
    exec 3>mnt/TEST.PDS/SCRATCH
    head -c 100000 /dev/zero >&3
    rm mnt/TEST.PDS/SCRATCH
    kill -KILL "$(daemon_pids)"
    exec 3>&-
    recover
    expect_absent mnt/TEST.PDS/SCRATCH
    expect_equal "$(find a.xmi.changes -type f -size +50k)" ""
}

# kill_while_mounting: the moment is anywhere from before the start until after the mount.
kill_while_mounting() {
    "$XMIFS" -f -o cow a.xmi mnt &
    sleep "0.0$((RANDOM % 2))$((RANDOM % 10))$((RANDOM % 10))"
    kill -KILL $!
    wait $! || true
    if is_mounted mnt; then fusermount3 -uz mnt; fi
}

test_kill_while_the_folder_is_made_or_opened_leaves_it_usable() {
    mount_cow pds
    RANDOM=$SEED
    local round
    for round in {1..15}; do
        unmount mnt
        rm -r a.xmi.changes
        kill_while_mounting
        mount_archive -o cow a.xmi mnt
        echo "$round" | save_by_rename mnt/TEST.PDS/ALPHA
        unmount mnt
        kill_while_mounting
        mount_archive -o cow a.xmi mnt
        expect_file mnt/TEST.PDS/ALPHA "$round\n"
    done
}

run_tests "$@"
