#!/usr/bin/env bash
# Files that cannot be opened, the words that say why, and what salvage saves.
# shellcheck source=tests/support/reading.sh
source "$(dirname "$0")/../support/reading.sh"

# expect_sample_refused NAME PART...
expect_sample_refused() {
    make_archive "$1" a.xmi
    expect_refusal a.xmi "${@:2}"
}

test_missing_file_is_refused() {
    expect_refusal a.xmi "No such file"
}

test_empty_file_is_refused() {
    : >a.xmi
    expect_refusal a.xmi "is empty"
}

test_file_that_is_no_archive_is_refused() {
    counted line 100 >a.xmi
    expect_refusal a.xmi "not an XMI"
}

test_truncation_is_named_with_its_place_and_the_remedy() {
    expect_sample_refused truncated "truncated at byte" "inside member BETA" "download it again" "-o salvage"
    local offset=${STDERR#*at byte }
    local before_the_end=$(($(stat -c %s a.xmi) - ${offset%%,*}))
    ((before_the_end >= 0 && before_the_end <= 255)) || fail "the offset is not in the last segment"
}

test_transfer_in_text_mode_is_named() {
    for sample in latin1 utf8 mojibake; do
        expect_sample_refused $sample "text mode" "in binary"
    done
}

test_lost_and_added_bytes_are_named() {
    expect_sample_refused lost-byte "at byte" "member BETA" "lost or added"
    expect_sample_refused added-byte "at byte" "member BETA" "lost or added"
    expect_sample_refused crlf "at byte" "line-end conversion"
}

test_what_was_saved_in_place_of_the_archive_is_named() {
    expect_sample_refused lfs "Git LFS" "git lfs pull"
    expect_sample_refused html HTML
}

test_other_mainframe_formats_are_named() {
    expect_sample_refused dfdss DFDSS
}

test_truncated_containers_are_refused() {
    for sample in {unload,tape,zip,gzip}-truncated; do
        expect_sample_refused "$sample" truncated
    done
}

test_salvage_serves_the_members_before_a_cut() {
    mount_sample truncated -o salvage
    expect_contains "$STDERR" truncated 3
    expect_names mnt/TEST.PDS ALIAS ALPHA BETA EMPTY GAMMA
    counted alpha 3 | expect_content mnt/TEST.PDS/ALIAS
    for name in BETA EMPTY GAMMA; do
        expect_unreadable mnt/TEST.PDS/$name
    done
}

test_salvage_finds_its_footing_after_a_lost_or_added_byte() {
    for sample in lost-byte added-byte; do
        mount_sample $sample -o salvage
        counted alpha 3 | expect_content mnt/TEST.PDS/ALPHA
        expect_unreadable mnt/TEST.PDS/BETA
        counted gamma 5 | expect_content mnt/TEST.PDS/GAMMA
        unmount mnt
    done
}

test_salvage_of_a_sound_archive_says_nothing() {
    mount_sample pds -o salvage
    expect_equal "$STDERR" ""
    expect_small_pds mnt/TEST.PDS
}

test_lost_members_can_still_be_listed_in_full() {
    mount_sample truncated -o salvage
    expect_quiet ls -l mnt/TEST.PDS
    expect_contains "$STDOUT" GAMMA
}

test_damaged_nested_archive_does_not_stop_the_outer_one() {
    mount_sample damaged-inside
    make_archive truncated inner.xmi
    truncate -s %80 inner.xmi
    expect_content mnt/TEST.OUTER/BROKEN <inner.xmi
    counted line 100 | expect_content mnt/TEST.OUTER/SOUND.d/TEST.SEQ
    expect_status 1 cat mnt/TEST.OUTER/BROKEN.d/TEST.PDS/BETA
}

test_salvage_reaches_into_nested_archives() {
    mount_sample damaged-inside -o salvage
    counted alpha 3 | expect_content mnt/TEST.OUTER/BROKEN.d/TEST.PDS/ALPHA
    expect_unreadable mnt/TEST.OUTER/BROKEN.d/TEST.PDS/BETA
}

test_nesting_past_the_limit_is_named() {
    make_archive too-deep a.xmi
    expect_status 1 xmifs --check a.xmi
    expect_contains "$STDOUT$STDERR" "limit of 16"
}

test_missing_mount_point_is_named() {
    make_archive pds a.xmi
    expect_status 1 xmifs a.xmi no/such/folder
    expect_contains "$STDERR" no/such/folder "No such file"
}

test_missing_fuse_device_is_explained() {
    unshare -rm true || skip "no mount namespaces"
    make_archive pds a.xmi
    mkdir mnt
    # shellcheck disable=SC2016 # the inner shell expands it
    expect_status 1 unshare -rm sh -c 'mount -t tmpfs none /dev && exec "$XMIFS" a.xmi mnt'
    expect_contains "$STDERR" /dev/fuse modprobe
}

test_wrong_usage_is_named_and_gives_status_2() {
    make_archive pds a.xmi
    mkdir mnt
    for option in nonsense view=sideways uid=x umask=999; do
        expect_status 2 xmifs -o $option a.xmi mnt
        expect_contains "$STDERR" "${option%=*}"
    done
    expect_status 2 xmifs
    expect_status 2 xmifs --list
    expect_status 2 xmifs --list --check a.xmi
    expect_status 2 xmifs a.xmi mnt more
}

test_unknown_code_page_lists_known_ones() {
    make_archive pds a.xmi
    for page in 99999 UTF-16 850; do
        expect_status 2 xmifs -o codepage=$page --list a.xmi
        expect_contains "$STDERR" $page 037 1047
    done
}

run_tests "$@"
