#!/usr/bin/env bash
# TERSE, VMARC, CMS dumps and members packed by ISPF.
# shellcheck source=tests/support/reading.sh
source "$(dirname "$0")/../support/reading.sh"

test_tersed_data_set_is_named_after_its_file() {
    make_archive terse my.data.trs
    mount_archive my.data.trs mnt
    counted line 100 | expect_content mnt/MY.DATA
    counted line 100 | as_cards | expect_content mnt/.xmifs/binary/MY.DATA
    expect_xattrs mnt/MY.DATA xmi.recfm=FB xmi.lrecl=80 xmi.blksize=3120
    expect_xattrs mnt terse.method=PACK
}

test_what_is_packed_nests_both_ways() {
    mount_sample packed-in-xmi
    expect_small_pds mnt/TEST.PDS/TERSED.d/TERSED
    expect_xattrs mnt/TEST.PDS/TERSED.d/TERSED/ALPHA ispf.version=01.05
    counted say 50 | expect_content mnt/TEST.PDS/VMARC.d/PROFILE.EXEC
    unmount mnt
    mount_sample terse-xmi
    expect_small_pds mnt/TERSE-XMI.d/TEST.PDS
}

test_file_tersed_on_a_pc_is_what_it_holds() {
    mount_sample terse-native
    counted line 100 | expect_content mnt/*
}

expect_cms_files() {
    counted card 100 | expect_content "$1/CARDS.ASSEMBLE"
    counted say 50 | expect_content "$1/PROFILE.EXEC"
    expect_xattrs "$1/PROFILE.EXEC" xmi.recfm=V xmi.lrecl=6 cms.filemode=A1
    expect_equal "$(date -r "$1/PROFILE.EXEC" '+%F %T')" "2024-02-29 13:30:55"
}

test_cms_files_have_their_names_formats_and_local_times() {
    export TZ=XYZ-5
    mount_sample vmarc
    expect_cms_files mnt
    echo "read me" | expect_content mnt/READ.ME
    unmount mnt
    mount_sample cms-tape
    expect_cms_files mnt/FILE0001.d
    expect_cms_files mnt/FILE0002.d
    expect_equal "$(date -r mnt/FILE0003.d/PROFILE.EXEC '+%F %T')" "2024-02-29 13:30:00"
    cp mnt/FILE0001 dump
    unmount mnt
    expect_refusal dump "CMS dump" "tape image"
}

test_salvage_serves_only_whole_files() {
    make_archive terse-truncated cut.trs
    expect_refusal cut.trs "truncated at byte 3000" "member SECOND"
    mount_archive -o salvage cut.trs mnt
    counted first 3 | expect_content mnt/CUT/FIRST
    expect_unreadable mnt/CUT/SECOND
    unmount mnt
    mount_sample vmarc-damaged -o salvage
    expect_contains "$STDERR" "at byte 41" CARDS.ASSEMBLE
    expect_unreadable mnt/CARDS.ASSEMBLE
    counted say 50 | expect_content mnt/PROFILE.EXEC
}

test_packed_member_is_unpacked_only_as_text() {
    mount_sample ispf -o suffixes
    expect_names mnt/TEST.PDS JOB.jcl NUMBERED PACKED PLAIN
    counted packed 30 | expect_content mnt/TEST.PDS/PACKED
    counted packed 30 | expect_content mnt/.xmifs/text/TEST.PDS/PACKED
    expect_equal "$(od -An -tx1 -N4 mnt/.xmifs/binary/TEST.PDS/PACKED)" " 00 01 40 c6"
    unmount mnt
    mount_sample ispf-vb
    printf 'one     \n\n=========two\n' | expect_content mnt/TEST.SEQ
}

test_damaged_packed_member_fails_alone() {
    mount_sample ispf-damaged
    expect_unreadable mnt/TEST.PDS/BROKEN
    expect_equal "$(stat -c %s mnt/.xmifs/binary/TEST.PDS/BROKEN)" 80
    expect_error "at byte 9" xmifs --check ispf-damaged.xmi
}

run_tests "$@"
