#!/usr/bin/env bash
# A full disk gives ENOSPC, and leaves what was there.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

PDS=mnt/TEST.PDS

mount_with_changes_on_a_small_disk() {
    mount_small_disk disk 256k
    ln -s disk/changes a.xmi.changes
    mkdir -m 700 disk/changes
    mount_cow large
}

test_member_too_large_to_copy_up_keeps_its_content() {
    mount_with_changes_on_a_small_disk
    expect_error "No space left" dd if=a.xmi of=$PDS/NOISE count=1 conv=notrunc
    cmp $PDS/NOISE mnt/.xmifs/auto/TEST.PDS/NOISE
    head -c 190000 a.xmi >$PDS/FITS
    expect_lasting
}

test_append_that_does_not_fit_keeps_the_earlier_content() {
    mount_with_changes_on_a_small_disk
    echo earlier >$PDS/SMALL
    expect_error "No space left" dd if=a.xmi of=$PDS/SMALL oflag=append conv=notrunc
    remount
    expect_equal "$(head -n 1 $PDS/SMALL)" earlier
}

test_save_in_place_that_does_not_fit_brings_the_earlier_content_back() {
    mount_with_changes_on_a_small_disk
    echo earlier >$PDS/SMALL
    expect_error "No space left" dd if=a.xmi of=$PDS/SMALL bs=4096
    expect_error "No space left" cp a.xmi $PDS/NOISE
    expect_file $PDS/SMALL 'earlier\n'
    cmp $PDS/NOISE mnt/.xmifs/auto/TEST.PDS/NOISE
    expect_lasting
}

test_save_by_rename_that_does_not_fit_keeps_the_member() {
    mount_with_changes_on_a_small_disk
    echo earlier >$PDS/SMALL
    expect_error "No space left" sed -i "\$r mnt/.xmifs/auto/TEST.PDS/LINES" $PDS/SMALL
    remount
    expect_file $PDS/SMALL 'earlier\n'
}

test_overwrite_of_an_original_on_a_full_disk_fails_with_enospc() {
    mount_with_changes_on_a_small_disk
    fill_disk disk
    expect_error "No space left" dd if=a.xmi of=$PDS/SMALL count=1 conv=notrunc
    remount
    expect_file $PDS/SMALL 'small\n'
}

test_operation_refused_by_a_full_disk_changes_nothing() {
    mount_with_changes_on_a_small_disk
    fill_disk disk
    local count=0
    while mkdir "mnt/FOLDER$count" 2>said; do
        ((++count < 5000)) || fail "the disk never filled"
    done
    expect_contains "$(<said)" "No space left"
    expect_absent "mnt/FOLDER$count"
    local name
    name=$(printf '%0255d' 0)
    expect_error "No space left" mv $PDS/SMALL "$PDS/$name"
    expect_file $PDS/SMALL 'small\n'
    expect_lasting
}

test_work_goes_on_when_there_is_room_again() {
    mount_with_changes_on_a_small_disk
    fill_disk disk
    local count=0
    while mkdir "mnt/FOLDER$count" 2>/dev/null; do
        ((++count < 5000)) || fail "the disk never filled"
    done
    rm disk/filler
    echo later >$PDS/SMALL
    expect_lasting
    expect_file $PDS/SMALL 'later\n'
}

test_removing_a_file_makes_room_on_a_full_disk() {
    mount_with_changes_on_a_small_disk
    expect_error "No space left" cp a.xmi $PDS/BIG
    rm $PDS/BIG
    eventually cp mnt/.xmifs/auto/TEST.PDS/SMALL $PDS/NEW
    expect_lasting
}

test_first_mount_on_a_full_disk_fails_and_the_next_one_works() {
    mount_small_disk disk 64k
    fill_disk disk
    make_archive pds a.xmi
    mkdir mnt
    expect_error "No space left" xmifs -o cow=disk/changes a.xmi mnt
    rm disk/filler
    mount_archive -o cow=disk/changes a.xmi mnt
    expect_quiet touch $PDS/NEW
}

run_tests "$@"
