#!/usr/bin/env bash
# AWS and HET tape images.
# shellcheck source=tests/support/reading.sh
source "$(dirname "$0")/../support/reading.sh"

readonly LABELLED=(tape tape-zlib tape-bzip2 tape-chunks tape-zlib-chunks)

test_every_kind_of_image_shows_the_same_data_sets() {
    for sample in "${LABELLED[@]}"; do
        mount_sample "$sample"
        expect_names mnt TEST.SEQ TEST.PDS .OF.VARIABLE.DATA TEST.XMI TEST.XMI.d
        counted line 100 | expect_content mnt/TEST.SEQ
        counted variable 40 | expect_content mnt/.OF.VARIABLE.DATA
        expect_small_pds mnt/TEST.PDS
        echo "the core" | expect_content mnt/TEST.XMI.d/NEST/CORE
        unmount mnt
    done
}

test_data_sets_equal_what_hetget_returns() {
    need hetget
    for sample in "${LABELLED[@]}"; do
        mount_sample "$sample" -o view=binary
        for file in 1:TEST.SEQ 3:.OF.VARIABLE.DATA 4:TEST.XMI; do
            hetget -u "$sample.xmi" got "${file%:*}"
            expect_content "mnt/${file#*:}" <got
        done
        unmount mnt
    done
}

test_file_without_labels_equals_what_hetget_returns() {
    need hetget
    mount_sample tape-unlabelled -o view=binary
    hetget -n tape-unlabelled.xmi got 1 U 0 32760
    expect_content mnt/FILE0001 <got
}

test_images_that_hercules_has_converted_are_read() {
    need hetupd
    make_archive tape original.aws
    mount_archive original.aws original
    for method in -z -b -s; do
        hetupd $method original.aws converted$method.het
        mount_archive converted$method.het mnt
        expect_quiet diff -r original mnt
        unmount mnt
    done
}

test_freshly_initialised_tape_is_empty() {
    need hetinit
    hetinit new.het VOL123 OWNER
    mount_archive new.het mnt
    expect_names mnt
    expect_xattrs mnt tape.volser=VOL123 tape.owner=OWNER
}

test_files_without_labels_are_numbered() {
    mount_sample tape-unlabelled
    expect_names mnt FILE0001 FILE0002
    expect_small_pds mnt/FILE0002
}

test_ansi_tape_gives_its_ascii_text() {
    mount_sample tape-ansi
    expect_xattrs mnt tape.volser=TAPE01 tape.owner=ARCHIVE
    counted ascii 30 | expect_content mnt/FIXED
    counted ascii 30 | expect_content mnt/VARIABLE
}

test_labels_become_attributes_and_are_in_the_info() {
    mount_sample tape
    expect_xattrs mnt tape.volser=TAPE01 tape.owner=ARCHIVE
    expect_xattrs mnt/TEST.SEQ tape.sequence=1 tape.created=2024-02-29 tape.expires=2030-01-01 \
        tape.blocks=3 xmi.recfm=FB xmi.lrecl=80 xmi.blksize=3120
    expect_xattrs mnt/TEST.PDS tape.sequence=2 xmi.dsorg=PO xmi.recfm=FB xmi.lrecl=80
    expect_contains "$(<mnt/.xmifs/info.json)" TAPE01 ARCHIVE 2030-01-01
}

test_repeated_name_and_empty_data_set_are_shown() {
    mount_sample tape-odd
    echo first | expect_content mnt/TWICE
    echo second | expect_content mnt/TWICE~2
    expect_content mnt/NOTHING </dev/null
}

test_data_set_that_goes_on_elsewhere_is_flagged_as_partial() {
    mount_sample tape-eov
    counted line 100 | expect_content mnt/TEST.SEQ
    expect_contains "$(getfattr -d mnt/TEST.SEQ)" partial
    expect_lacks "$(getfattr -d mnt/TEST.PDS)" partial
}

test_tape_inside_an_xmi_is_nested() {
    mount_sample tape-in-xmi
    expect_small_pds mnt/TEST.AWS.d/TEST.PDS
}

# expect_only_first_is_lost SAMPLE PART
expect_only_first_is_lost() {
    make_archive "$1" a.het
    expect_refusal a.het "$2" TEST.SEQ "at byte"
    mount_archive -o salvage a.het mnt
    expect_unreadable mnt/TEST.SEQ
    expect_small_pds mnt/TEST.PDS
}

test_wrong_block_count_costs_one_data_set() {
    expect_only_first_is_lost tape-miscounted "block count"
}

test_wrong_checksum_costs_one_data_set() {
    expect_only_first_is_lost tape-bad-block checksum
}

test_salvage_serves_what_is_before_a_cut() {
    mount_sample tape-truncated -o salvage
    counted line 100 | expect_content mnt/TEST.SEQ
    counted alpha 3 | expect_content mnt/TEST.PDS/ALPHA
    expect_unreadable mnt/TEST.PDS/BETA
}

run_tests "$@"
