#!/usr/bin/env bash
# The life of a mount, and what may happen to its archive meanwhile.
# shellcheck source=tests/support/reading.sh
source "$(dirname "$0")/../support/reading.sh"

has_one_daemon() {
    (($(daemon_pids | wc -l) == 1))
}

test_signals_unmount_cleanly() {
    for signal in TERM INT HUP; do
        # A shell without job control starts its background commands deaf to SIGINT.
        need_fuse
        make_archive pds a.xmi
        mkdir -p mnt
        env --default-signal "$XMIFS" -f a.xmi mnt 2>said &
        eventually test -e mnt/TEST.PDS
        kill -$signal $!
        wait $! || fail "status $? after SIG$signal"
        is_unmounted mnt || fail "still mounted after SIG$signal"
        expect_content said </dev/null
    done
}

test_daemon_unmounts_when_it_is_terminated() {
    mount_sample pds
    kill "$(daemon_pids)"
    eventually has_no_daemon
    expect_names mnt
}

test_daemon_ends_when_it_is_unmounted() {
    mount_sample pds
    expect_equal "$(daemon_pids | wc -l)" 1
    fusermount3 -u mnt
    eventually has_no_daemon
}

test_auto_unmount_follows_a_kill_after_use() {
    mount_sample pds -o auto_unmount
    expect_small_pds mnt/TEST.PDS
    expect_names mnt TEST.PDS
    kill -KILL "$(daemon_pids)"
    eventually is_unmounted mnt
}

test_auto_unmount_leaves_the_mount_below_alone() {
    mount_sample pds
    mount_sample large -o auto_unmount
    fusermount3 -u mnt
    eventually has_one_daemon
    sleep 0.2
    expect_small_pds mnt/TEST.PDS
}

test_mount_gives_no_handles_for_nfs() {
    printf '%s\n' 6.9 "$(uname -r)" | sort -VC || skip "this kernel cannot be told"
    mount_sample pds
    expect_error "ot supported" "$TOOLS/file_op" handle mnt/TEST.PDS/ALPHA
}

test_single_threaded_mount_serves_the_same() {
    mount_sample pds -s
    expect_small_pds mnt/TEST.PDS
}

test_folder_is_made_and_removed_without_a_mount_point() {
    need_fuse
    make_archive pds tools.xmi
    local folder
    folder=$(xmifs tools.xmi)
    expect_equal "$(realpath "$folder")" "$PWD/tools"
    expect_small_pds tools/TEST.PDS
    unmount tools
    expect_names . tools.xmi
}

test_archive_can_come_from_a_pipe() {
    make_archive pds a.xmi
    mount_archive /dev/stdin mnt < <(cat a.xmi)
    expect_small_pds mnt/TEST.PDS
}

test_renamed_archive_keeps_working() {
    mount_sample large
    mv large.xmi other.xmi
    make_archive pds large.xmi
    counted "line ¬" 50000 | expect_content mnt/TEST.PDS/LINES
}

test_deleted_archive_keeps_working() {
    mount_sample large
    rm large.xmi
    counted "line ¬" 50000 | expect_content mnt/TEST.PDS/LINES
}

test_archive_cut_while_mounted_gives_an_error() {
    mount_sample large
    truncate -s 1000 large.xmi
    expect_unreadable mnt/TEST.PDS/SMALL
    expect_names mnt TEST.PDS
}

# Changes "small" to "smell", and nothing else.
edit_in_place() {
    local offset
    offset=$(LC_ALL=C grep -aboF "$(printf small | iconv -t IBM1047)" "$1" | tail -n 1 | cut -d: -f1)
    printf e | iconv -t IBM1047 | dd of="$1" bs=1 seek=$((offset + 2)) conv=notrunc status=none
}

test_archive_rewritten_while_mounted_gives_an_error() {
    mount_sample large
    edit_in_place large.xmi
    expect_unreadable mnt/TEST.PDS/SMALL
}

test_rewrite_is_noticed_even_with_the_time_put_back() {
    make_archive large a.xmi
    touch -d 2020-01-01 a.xmi
    mount_archive a.xmi mnt
    edit_in_place a.xmi
    touch -d 2020-01-01 a.xmi
    expect_unreadable mnt/TEST.PDS/SMALL
}

test_archive_overwritten_by_another_gives_an_error() {
    mount_sample pds
    make_archive extents other.xmi
    cat other.xmi >pds.xmi
    expect_unreadable mnt/TEST.PDS/BETA
}

run_tests "$@"
