#!/usr/bin/env bash
# The receivers' rules: what --check says with -o target, and what is written for each target.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

# extract ARCHIVE FOLDER [VIEW]
extract() {
    rm -rf "$2"
    xmifs -o "view=${3:-rdw}" --extract "$2" "$1"
}

# expect_breach SAMPLE TARGET PART: only a check for the target fails, and says PART.
expect_breach() {
    make_archive "$1" a.xmi
    expect_quiet xmifs --check a.xmi
    expect_status 1 xmifs -o "target=$2" --check a.xmi
    expect_contains "$STDERR" "would fail on" "$3"
}

# expect_repaired TARGET [VIEW]: with no change waiting. NOTES is what --commit said.
expect_repaired() {
    expect_status 0 xmifs -o "force,target=$1" --commit out.xmi a.xmi
    NOTES=$STDERR
    expect_quiet xmifs -o "target=$1" --check out.xmi
    extract a.xmi before "${2:-rdw}"
    extract out.xmi after "${2:-rdw}"
    [[ -d before/TEST.LOAD ]] || expect_quiet diff -r before after
}

# longest_block ARCHIVE
longest_block() {
    tool list_blocks "$1" | awk '{ if (length($2) > most) most = length($2) } END { print most / 2 }'
}

test_sound_archives_pass_for_zos_and_are_committed_as_they_are() {
    local sample
    for sample in pds-vb pdse loadlib program-objects cms unnamed extents half-track empty-record long-module; do
        make_archive "$sample" a.xmi
        expect_quiet xmifs -o target=ZOS --check a.xmi
        expect_status 0 xmifs -o force,target=zos --commit out.xmi a.xmi
        cmp a.xmi out.xmi
    done
}

test_each_breach_is_named_and_repaired() {
    local sample part
    while IFS=: read -r sample part; do
        expect_breach "$sample" zos "$part"
        expect_repaired zos
        [[ $sample == unpadded ]] || expect_contains "$NOTES" "is repaired" "$part"
        [[ $sample == number-last ]] || tool list_blocks out.xmi >blocks
        [[ $sample != *note-copy ]] || grep -q ^copy blocks
    done <<'END'
unpadded:whole records of 80
number-last:ends with a number
unsorted:out of EBCDIC order at member B
low-lrecl:where 3136 is the most
joined-members:IEB183I
full-tracks:do not fit the device
small-extent:outside the extents
no-note-copy:note list comes before member OVERLAY
stale-note-copy:note list comes before member OVERLAY
END
}

test_short_fixed_records_are_padded_with_a_note() {
    expect_breach short-record zos "shorter than LRECL 80"
    expect_repaired zos text
    expect_contains "$NOTES" "TEST.SEQ:100: note:" "padded with blanks"
    expect_breach short-block zos "member A has a record"
    expect_repaired zos text
    expect_contains "$NOTES" "TEST.PDS/A:3: note:"
}

test_short_record_is_padded_in_an_edited_member_too() {
    mount_cow short-block
    sed -i 1s/short/long/ mnt/TEST.PDS/A
    commit
    cmp out/.xmifs/binary/TEST.PDS/A <(printf 'long\n\nlines\n' | fixed_records 80)
}

test_what_cannot_be_repaired_is_not_written() {
    expect_breach stray-address zos "member OVERLAY has an address, 000901"
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" "TEST.LOAD: cannot be written" "member OVERLAY has an address, 000901"
    expect_lacks "$STDERR" "is repaired"
}

test_fixed_and_variable_data_sets_are_reblocked_for_mvs38() {
    local sample
    for sample in half-track-seq half-track half-track-vb; do
        expect_breach "$sample" mvs38 "over the 19069 bytes of a track of a 3350"
        expect_repaired mvs38
        expect_lacks "$NOTES" TEST.
        expect_xattrs after/TEST.* xmi.blksize=3120
        [[ $sample == *-seq ]] || (($(longest_block out.xmi) <= 3120))
    done
}

test_edit_and_reblocking_go_together() {
    mount_cow half-track
    seq 100 >>mnt/TEST.PDS/A
    commit -o target=mvs38
    expect_quiet diff -r mnt out
    expect_equal "$(longest_block out.xmi)" 3120
}

test_unload_of_zos_gets_the_block_size_that_mvs38_needs() {
    expect_breach pds mvs38 "block size is 3120, not 3140"
    expect_repaired mvs38
    mv out.xmi a.xmi
    expect_repaired mvs38
    cmp a.xmi out.xmi
}

test_pdse_becomes_a_pds_for_mvs38() {
    expect_breach pdse mvs38 "PDSE"
    expect_repaired mvs38
    expect_contains "$NOTES" "is written as a PDS"
    expect_xattrs after/TEST.PDS xmi.type=none
}

test_pdse_stays_one_for_zos_through_two_commits() {
    local round
    make_archive pdse a.xmi
    for round in 1 2; do
        mount_archive -o "cow=changes$round" a.xmi mnt
        echo "$round" >>mnt/TEST.PDS/BETA
        unmount mnt
        xmifs -o "cow=changes$round" --commit out.xmi a.xmi
        mv out.xmi a.xmi
    done
    expect_status 1 xmifs -o target=mvs38 --check a.xmi
    expect_contains "$STDERR" "it is a PDSE"
}

test_empty_record_becomes_a_blank_for_mvs38() {
    expect_breach empty-record mvs38 RECV370
    expect_status 0 xmifs -o target=mvs38 --commit out.xmi a.xmi
    expect_contains "$STDERR" "TEST.SEQ:2: note: an empty record is written as one blank"
    extract out.xmi after text
    expect_file after/TEST.SEQ 'one\n \nthree\n'
}

test_load_library_keeps_its_blocks_under_a_lower_block_size() {
    expect_breach wide-loadlib mvs38 "BLKSIZE 32760"
    expect_repaired mvs38
    expect_xattrs after/TEST.LOAD xmi.blksize=18432
    expect_same "$(tool list_blocks out.xmi)" "$(tool list_blocks a.xmi)"
}

test_what_does_not_fit_mvs38_is_refused_with_the_reason() {
    expect_breach long-module mvs38 "a block of 32760 bytes"
    expect_not_written --commit -o target=mvs38 a.xmi
    expect_contains "$STDERR" "TEST.LOAD/OVERLAY: cannot be written for MVS 3.8" 32760 19069 COPYMOD
    make_archive program-objects a.xmi
    expect_not_written --commit -o target=mvs38 a.xmi
    expect_contains "$STDERR" "program objects"
}

test_edited_data_set_of_recfm_u_must_fit_mvs38_too() {
    mount_cow wide-undefined
    printf '%020000d\n' 1 >>mnt/TEST.SEQ
    expect_status 0 xmifs --commit out.xmi a.xmi
    expect_not_written --commit -o target=mvs38 a.xmi
    expect_contains "$STDERR" "a block of 20000 bytes is over the 19069"
}

test_blank_for_an_empty_record_is_that_of_the_code_page() {
    local archive
    printf 'a\n\nb\n' >TEXT
    xmifs -o codepage=utf-8,recfm=vb,message=TEXT,target=mvs38 --create created.xmi TEXT
    xmifs -o codepage=utf-8,recfm=vb,message=TEXT --create a.xmi TEXT
    xmifs -o codepage=utf-8,target=mvs38 --commit committed.xmi a.xmi
    for archive in created.xmi committed.xmi; do
        extract "$archive" after binary
        expect_equal "$(hex_of after/TEXT) $(hex_of after/message.txt)" "612062 814082"
    done
}

test_create_for_mvs38_has_small_blocks_and_no_empty_record() {
    mkdir src
    seq 2000 >src/long
    printf 'one\n\n\nfour\n' | tee note >src/gaps.txt
    xmifs -o target=mvs38 --create fixed.xmi src
    expect_equal "$(longest_block fixed.xmi)" 3120
    expect_status 0 xmifs -o target=mvs38,recfm=vb,message=note --create out.xmi src
    expect_contains "$STDERR" {src/gaps.txt,note}":2: note: an empty" "(and 1 more)" NJE38
    extract out.xmi after text
    expect_file after/SRC/GAPS 'one\n \n \nfour\n'
    expect_file after/message.txt 'one\n \n \nfour\n'
    expect_xattrs after/SRC xmi.blksize=3120
}

test_create_for_mvs38_goes_past_3120_only_with_a_reason() {
    echo line >file
    local option
    for option in lrecl=4000 blksize=4000; do
        expect_status 0 xmifs -o "force,target=mvs38,$option" --create out.xmi file
        expect_contains "$STDERR" "note: has BLKSIZE 4000"
    done
    for option in lrecl=20000 blksize=20000; do
        expect_not_written --create -o "target=mvs38,$option" file
        expect_contains "$STDERR" "20000 bytes" 19069
    done
}

test_nested_archive_is_adapted_only_if_it_was_changed() {
    mkdir pkg
    make_archive half-track pkg/kept
    cp pkg/kept pkg/edited
    xmifs --create a.xmi pkg 2>/dev/null
    mount_archive -o cow a.xmi mnt
    echo more >>mnt/PKG/EDITED.d/TEST.PDS/A
    commit -o target=mvs38
    cmp pkg/kept out/PKG/KEPT
    expect_xattrs out/PKG/EDITED.d/TEST.PDS xmi.blksize=3120
    expect_status 0 xmifs -o target=mvs38 --check out.xmi
    expect_contains "$STDERR" "KEPT.d: note: data set TEST.PDS would fail"
    expect_lacks "$STDERR" EDITED
    expect_status 1 xmifs -o target=mvs38 --check pkg
}

test_check_with_cow_judges_what_commit_would_write() {
    make_archive half-track a.xmi
    expect_status 0 xmifs -o cow,target=mvs38 --check a.xmi
    make_archive long-module a.xmi
    expect_status 1 xmifs -o cow,target=mvs38 --check a.xmi
}

run_tests "$@"
