#!/usr/bin/env bash
# Extended attributes.
# shellcheck source=tests/support/reading.sh
source "$(dirname "$0")/../support/reading.sh"

test_member_has_its_ispf_statistics() {
    mount_sample sample
    expect_xattrs mnt/DEMO.DSTOOLS/HELLO ispf.version=01.05 ispf.created=1999-12-31 \
        ispf.modified=2024-02-29T13:30:55 ispf.lines=5 ispf.initial_lines=3 ispf.modified_lines=2 \
        ispf.user=IBMUSER
}

test_extended_statistics_count_past_65535() {
    mount_sample odd-entries
    expect_xattrs mnt/TEST.PDS/EXTENDED ispf.lines=70000 ispf.initial_lines=80000 \
        ispf.modified_lines=90000 ispf.user=LONGUSER xmi.records=1
}

test_impossible_date_means_no_statistics() {
    mount_sample odd-entries
    expect_lacks "$(getfattr -d mnt/TEST.PDS/BADDATE)" user.ispf
    expect_contains "$(xattr xmi.userdata mnt/TEST.PDS/BADDATE)" 0123400F
}

test_four_bytes_of_user_data_are_an_ssi() {
    mount_sample odd-entries
    expect_xattrs mnt/TEST.PDS/SSI xmi.ssi=0123ABCD
}

test_attribute_that_does_not_apply_is_absent() {
    mount_sample pds
    for name in ispf.user xmi.ssi xmi.userdata load.entry tape.volser unknown; do
        expect_error "No such attribute" xattr $name mnt/TEST.PDS/BETA
    done
}

test_library_and_members_have_the_format_of_the_data_set() {
    mount_sample pds
    for path in mnt/TEST.PDS{,/BETA}; do
        expect_xattrs "$path" xmi.dsname=TEST.PDS xmi.dsorg=PO xmi.recfm=FB xmi.lrecl=80 xmi.blksize=3120
    done
    expect_xattrs mnt/TEST.PDS/ALPHA xmi.view=text xmi.codepage=1047 xmi.records=3 xmi.ttr=000003
}

test_record_formats_are_named_with_their_letters() {
    mount_sample recfms
    for name in F FBA FBM V VBA VBS U; do
        expect_xattrs mnt/$name xmi.recfm=$name xmi.dsorg=PS
    done
}

test_load_module_has_its_attributes() {
    mount_sample loadlib
    expect_xattrs mnt/TEST.LOAD/MAIN load.entry=16 load.size=1200 load.amode=31 load.rmode=ANY \
        load.ac=1 load.attributes=RENT,REUS
    expect_xattrs mnt/TEST.LOAD/OVERLAY load.amode=24 load.rmode=24 load.ac=0 load.attributes=OVLY
}

test_root_of_each_archive_tells_who_sent_it() {
    mount_sample nested
    for root in mnt mnt/NEST/INNER.d; do
        expect_xattrs $root xmi.from_node=MVS38 xmi.from_user=BUILD xmi.to_node=LINUX \
            xmi.to_user=READER xmi.sent=2024-03-01T12:00:00Z
    done
}

test_rare_and_unknown_text_units_are_kept() {
    mount_sample odd-units
    expect_xattrs mnt xmi.user_parameters=SITE=7
    expect_contains "$(getfattr -Rd mnt)" '"DEADBEEF"' '"ONE"'
    expect_contains "$(<mnt/.xmifs/info.json)" DEADBEEF SITE=7
}

test_acknowledgement_mounts_with_its_notification() {
    mount_sample ack
    expect_names mnt
    expect_xattrs mnt xmi.notification=TICKET42 xmi.completion=RECEIVED
    expect_contains "$(<mnt/.xmifs/info.json)" TICKET42 RECEIVED
}

test_every_listed_attribute_can_be_read_and_is_listed_once() {
    mount_sample sample
    while read -r path; do
        expect_quiet getfattr -d "$path"
        expect_equal "$(grep -o '^user[^=]*' <<<"$STDOUT" | sort | uniq -d)" ""
    done < <(find mnt)
}

run_tests "$@"
