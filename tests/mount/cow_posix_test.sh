#!/usr/bin/env bash
# Times, link counts and listings under copy-on-write, and edits that overlap.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

PDS=mnt/TEST.PDS

# expect_moves FORMAT PATH COMMAND...: the command changes what stat prints.
expect_moves() {
    local before
    before=$(stat -c "$1" "$2")
    "${@:3}"
    [[ $(stat -c "$1" "$2") != "$before" ]] || fail "${*:3} left $1 of $2 at $before"
}

test_ctime_moves_with_every_change_and_mtime_with_the_content() {
    mount_cow pds
    local mtime ctime
    mtime=$(stat -c %y $PDS/ALPHA)
    expect_moves %z $PDS/ALPHA chmod 600 $PDS/ALPHA
    expect_moves %z $PDS/ALPHA setfattr -n user.note -v 1 $PDS/ALPHA
    expect_moves %z $PDS/ALPHA setfattr -x user.note $PDS/ALPHA
    expect_moves %z $PDS/ALPHA eval "mv $PDS/ALPHA $PDS/X && mv $PDS/X $PDS/ALPHA"
    expect_equal "$(stat -c %y $PDS/ALPHA)" "$mtime"
    expect_moves %y $PDS/ALPHA truncate -s 3 $PDS/ALPHA
    expect_moves %z $PDS/ALPHA touch -d 2001-01-01 $PDS/ALPHA
    expect_moves %y $PDS rm $PDS/BETA
    expect_moves %z $PDS ln -s GAMMA $PDS/G
    ctime=$(stat -c %z $PDS/ALPHA $PDS)
    remount
    expect_equal "$(stat -c %z $PDS/ALPHA $PDS)" "$ctime"
}

test_cached_time_follows_the_statistics() {
    mount_cow pds
    expect_moves %y $PDS/ALPHA setfattr -n user.ispf.modified -v 1999-12-31T10:00:00 $PDS/ALPHA
    expect_equal "$(stat -c %y $PDS/ALPHA)" "1999-12-31 10:00:00.000000000 +0000"
}

test_link_count_of_a_folder_follows_its_folders() {
    mount_cow pds
    expect_equal "$(stat -c %h mnt $PDS | xargs)" "3 2"
    mkdir mnt/NEW $PDS/SUB
    expect_equal "$(stat -c %h mnt $PDS | xargs)" "4 3"
    mv $PDS/SUB mnt/NEW
    expect_equal "$(stat -c %h mnt $PDS mnt/NEW | xargs)" "4 2 3"
    rm -r mnt/NEW
    expect_equal "$(stat -c %h mnt)" 3
}

test_listing_meets_each_file_once_while_they_are_saved() {
    mount_cow pds
    (cd $PDS && touch N{1..300})
    local way
    for way in rename backup; do
        expect_equal "$(tool save_while_listing $way $PDS)" 305
    done
}

mount_on_a_small_disk() {
    make_archive pds a.xmi
    mount_small_disk disk 1m
    mount_archive -o cow=disk/changes "$@" a.xmi mnt
}

test_full_disk_under_one_writer_spares_the_closed_edit_of_another() {
    mount_on_a_small_disk
    exec 3>$PDS/ALPHA
    echo first >&3
    echo closed >>$PDS/ALPHA
    expect_error "No space left" eval 'dd if=/dev/zero bs=4096 seek=1 conv=notrunc >&3'
    exec 3>&-
    expect_equal "$(head -n 2 $PDS/ALPHA)" $'first\nclosed'
}

test_file_that_goes_back_on_a_full_disk_keeps_its_view() {
    mount_on_a_small_disk -o view=binary
    printf '%080d' 0 >$PDS/NEW
    unmount mnt
    mount_archive -o cow=disk/changes a.xmi mnt
    expect_error "No space left" dd if=/dev/zero of=$PDS/NEW bs=4096
    commit -o cow=disk/changes
    cmp out/.xmifs/binary/TEST.PDS/NEW <(printf '%080d' 0)
}

test_commit_waits_for_a_member_that_is_being_written() {
    mount_cow pds
    mkfifo go
    { echo one && /bin/echo two && read -r <go && echo three; } >$PDS/ALPHA &
    eventually grep -q two $PDS/ALPHA
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" "ALPHA: is open for writing"
    echo >go
    wait $!
    commit
    expect_file out/TEST.PDS/ALPHA 'one\ntwo\nthree\n'
}

test_open_swap_file_does_not_stop_a_commit() {
    mount_cow pds
    exec 3>$PDS/.ALPHA.swp 4>>$PDS/BETA
    echo swap >&3
    echo saved >$PDS/ALPHA
    commit 3>&- 4>&-
    exec 3>&- 4>&-
    expect_file out/TEST.PDS/ALPHA 'saved\n'
}

test_second_mount_is_told_which_process_has_the_folder() {
    mount_cow pds
    ls mnt >/dev/null
    mkdir second
    expect_error "is in use by process" xmifs -o cow a.xmi second
    expect_contains " $(daemon_pids | xargs) " " $(grep -oP 'process \K[0-9]+' <<<"$STDERR") "
}

run_tests "$@"
