#!/usr/bin/env bash
# What is moved between data sets and archives is written in its new place.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

DEMO=mnt/DEMO.DSTOOLS
INNER=$DEMO/SAMPLES.d

# The nested archive is compared by what is inside it.
expect_commit_equals_mount() {
    commit
    expect_quiet diff -r --no-dereference -x SAMPLES -x RENAMED mnt out
}

test_member_can_become_a_data_set_and_a_data_set_a_member() {
    mount_cow joined
    mv mnt/TEST.PDS/BETA mnt/WAS.MEMBER
    mv mnt/TEST.SEQ mnt/TEST.PDS/WASSEQ
    expect_commit_equals_mount
    expect_xattrs out/WAS.MEMBER xmi.dsorg=PS xmi.recfm=FB xmi.lrecl=80
}

test_members_can_be_moved_into_and_out_of_a_nested_archive() {
    mount_cow sample
    mv $DEMO/ALLOC $INNER/DEMO.DSTOOLS.ASM
    mv $INNER/DEMO.DSTOOLS.ASM/NOTHING $DEMO
    expect_commit_equals_mount
    expect_xattrs out/DEMO.DSTOOLS/NOTHING ispf.created=1987-06-01 ispf.version=01.00
}

test_data_sets_can_be_moved_into_and_out_of_a_nested_archive() {
    mount_cow sample
    mv $INNER/DEMO.DSTOOLS.ASM mnt
    mv mnt/message.txt $INNER
    expect_commit_equals_mount
}

test_data_set_can_be_moved_into_another_transmission() {
    make_archive sample one.xmi
    make_archive numbered other.xmi
    cat one.xmi other.xmi >a.xmi
    mount_archive -o cow a.xmi mnt
    mv mnt/TEST.VARIABLE $INNER
    rm -r mnt/TEST.FIXED
    expect_commit_equals_mount
}

test_nested_archive_that_is_renamed_takes_the_changes_inside_it_along() {
    mount_cow sample
    echo new >$INNER/DEMO.DSTOOLS.ASM/NEW
    mv $DEMO/SAMPLES $DEMO/RENAMED
    mv $INNER $DEMO/RENAMED.d
    expect_commit_equals_mount
}

test_two_members_can_swap_their_names() {
    mount_cow sample
    mv $DEMO/ALLOC $DEMO/TEMP
    mv $DEMO/COMPRESS $DEMO/ALLOC
    mv $DEMO/TEMP $DEMO/COMPRESS
    expect_commit_equals_mount
    expect_xattrs out/DEMO.DSTOOLS/COMPRESS ispf.created=1998-04-14 ispf.version=01.02
}

test_two_data_sets_can_swap_their_names() {
    mount_cow numbered
    mv mnt/TEST.FIXED mnt/TEMP
    mv mnt/TEST.VARIABLE mnt/TEST.FIXED
    mv mnt/TEMP mnt/TEST.VARIABLE
    expect_commit_equals_mount
    expect_xattrs out/TEST.FIXED xmi.recfm=VB
}

test_text_in_another_code_page_keeps_it_in_a_data_set_of_another_format() {
    mount_cow codepages
    mkdir mnt/FIXED
    mv mnt/TEST.PDS/CP037 mnt/FIXED
    expect_commit_equals_mount
    expect_xattrs out/FIXED/CP037 xmi.codepage=037 xmi.recfm=FB
}

test_copy_of_a_data_set_keeps_its_format_and_statistics() {
    mount_cow pds-vb
    cp -a mnt/TEST.PDS mnt/COPY.PDS
    expect_commit_equals_mount
    expect_quiet diff -r --no-dereference out/.xmifs/rdw/{TEST,COPY}.PDS
    expect_xattrs out/COPY.PDS/ALPHA xmi.recfm=VB ispf.version=01.05 ispf.user=HERC01 \
        ispf.modified=2024-02-29T13:30:55
}

test_bare_unload_is_written_as_a_transmission() {
    mount_cow unload
    echo changed >mnt/A/ALPHA
    expect_commit_equals_mount
    tool list_blocks out.xmi >/dev/null
}

test_whole_archive_can_be_replaced_by_new_data_sets() {
    local sample
    for sample in sample ack; do
        mount_cow "$sample"
        find mnt -mindepth 1 -delete
        echo new >mnt/NEW.SEQ
        expect_commit_equals_mount
        unmount mnt
        rm -r a.xmi.changes out.xmi
    done
}

run_tests "$@"
