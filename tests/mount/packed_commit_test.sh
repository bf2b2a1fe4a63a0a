#!/usr/bin/env bash
# TERSE, VMARC, CMS dumps and members packed by ISPF: edited and committed.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

test_untouched_packed_member_is_committed_packed_and_an_edited_one_plain() {
    mount_cow ispf -o unnum
    cp mnt/.xmifs/binary/TEST.PDS/{JOB,PACKED} .
    sed -i s/first/FIRST/ mnt/TEST.PDS/NUMBERED
    save_unchanged mnt/TEST.PDS/JOB
    mv mnt/TEST.PDS/{PACKED,MOVED}
    commit
    cmp out/.xmifs/binary/TEST.PDS/JOB JOB
    cmp out/.xmifs/binary/TEST.PDS/MOVED PACKED
    printf '%-72s%s\n' FIRST 00010000 "****** second" 00020000 | fixed_records 80 |
        cmp - out/.xmifs/binary/TEST.PDS/NUMBERED
}

test_tersed_library_becomes_an_xmi() {
    for sample in terse-pds terse-pds-vb; do
        rm -rf ./*.xmi ./*.changes
        mount_cow $sample
        mv mnt/* mnt/NEW.NAME
        echo new >mnt/NEW.NAME/NEW
        commit
        expect_names out/NEW.NAME ALIAS ALPHA BETA EMPTY GAMMA NEW
        expect_same "$(contents_of out/NEW.NAME)" "$(contents_of mnt/NEW.NAME)"
        expect_xattrs out/NEW.NAME/ALPHA ispf.version=01.05
        unmount out
        unmount mnt
    done
}

commit_cms_files() {
    mount_cow "$1"
    echo "a line that is longer than any before it" >>"$2/PROFILE.EXEC"
    commit
    cmp out/PROFILE.EXEC "$2/PROFILE.EXEC"
    seq -f "card %.0f" 100 | cmp - out/CARDS.ASSEMBLE
    expect_xattrs out/PROFILE.EXEC xmi.recfm=VB xmi.lrecl=255
}

test_vmarc_becomes_an_xmi() {
    commit_cms_files vmarc mnt
}

test_tape_of_cms_dumps_becomes_an_xmi() {
    commit_cms_files cms-one-dump mnt/FILE0001.d
}

test_dump_that_is_deleted_and_put_back_is_still_committed_as_its_files() {
    mount_cow cms-one-dump
    cp mnt/FILE0001 saved
    rm mnt/FILE0001
    cp saved mnt/FILE0001
    echo more >>mnt/FILE0001.d/PROFILE.EXEC
    commit
    expect_same "$(contents_of out)" "$(contents_of mnt/FILE0001.d)"
}

test_data_set_that_is_written_without_a_name_gets_a_note() {
    make_archive terse-pds no_name.trs
    expect_status 0 xmifs --commit out.xmi no_name.trs
    expect_contains "$STDERR" "is no data set name"
}

test_cms_files_that_cannot_be_data_sets_are_named() {
    mount_cow vmarc-odd
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" "BIG.MODULE: has records of 65535 bytes" "PROFILE.EXEC~2: " \
        "MY_FILE.1ST: "
    rm mnt/BIG.MODULE mnt/PROFILE.EXEC~2
    mv mnt/MY_FILE.1ST mnt/MY.FILE
    commit
    expect_names out MY.FILE PROFILE.EXEC
}

test_changes_inside_a_tersed_member_are_refused_not_dropped() {
    mount_cow packed-in-xmi
    echo more >>mnt/TEST.PDS/TERSED.d/TERSED/ALPHA
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" "cannot write a TERSE file"
}

run_tests "$@"
