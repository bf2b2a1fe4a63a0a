#!/usr/bin/env bash
# Dates past 2038, which a time_t of 32 bits cannot hold.
# shellcheck source=tests/support/harness.sh
source "$(dirname "$0")/../support/harness.sh"

far=2071-07-14T10:11:12

# Writes far.xmi, whose member HELLO has that date.
make_far_archive() {
    make_archive sample a.xmi
    mount_archive -o cow a.xmi mnt
    setfattr -n user.ispf.modified -v "$far" mnt/DEMO.DSTOOLS/HELLO
    unmount mnt
    xmifs --commit far.xmi a.xmi
}

test_date_survives_a_rename_a_remount_and_a_commit() {
    export TZ=CET-1CEST,M3.5.0,M10.5.0/3
    make_far_archive
    mount_archive -o cow far.xmi mnt
    mv mnt/DEMO.DSTOOLS/{HELLO,LATER}
    rm mnt/DEMO.DSTOOLS/HI
    unmount mnt
    xmifs --commit b.xmi far.xmi
    expect_contains "$(xmifs --list b.xmi | grep LATER)" "2071-07-14 10:11:12"
}

test_file_time_is_exact_or_else_the_last_that_the_system_has() {
    local expected=3204094272
    [[ $(getconf LONG_BIT) == 64 ]] || expected=2147483647
    make_far_archive
    mount_archive far.xmi mnt
    expect_xattrs mnt/DEMO.DSTOOLS/HELLO "ispf.modified=$far"
    expect_equal "$(stat -c %Y mnt/DEMO.DSTOOLS/HELLO)" "$expected"
}

run_tests "$@"
