#!/usr/bin/env bash
# Changes leave a mount by --commit, or by --extract and --create. Both ways give the same archive.
# shellcheck source=tests/support/repository.sh
source "$(dirname "$0")/../support/repository.sh"

TOOLS_PDS=mnt/DEMO.DSTOOLS

extract_and_pack() {
    expect_quiet xmifs -o cow,manifest,noxattr --extract x a.xmi
    pack x
}

expect_as_committed() {
    expect_status 0 xmifs --commit committed.xmi a.xmi
    extract_and_pack
    expect_same_records committed.xmi
}

test_changes_in_a_mount_go_into_the_manifest() {
    mount_cow sample
    echo more | tee -a $TOOLS_PDS/{HELLO,SAMPLES.d/*/NOTHING} >$TOOLS_PDS/NEW
    extract_and_pack
    expect_equal "$(shown HELLO | tail -1) $(shown NOTHING | tail -1) $(shown NEW)" "more more more"
    expect_contains "$(listed HELLO)" 01.06
}

test_data_set_that_was_saved_by_rename() {
    mount_cow seq
    sed -i s/line/LINE/ mnt/TEST.SEQ
    expect_as_committed
}

test_library_and_message_that_were_put_back() {
    mount_cow sample
    cp -R mnt copy
    rm -r mnt/*
    cp -R copy/* mnt
    extract_and_pack
    expect_same_records
}

test_new_message_is_the_message() {
    mount_cow pds
    echo hello >mnt/message.txt
    expect_as_committed
    expect_equal "$(shown message.txt)" hello
}

test_names_in_small_letters_keep_their_last_qualifier() {
    mount_cow seq
    mv mnt/{TEST.SEQ,my.old.data}
    echo new >mnt/my.data
    extract_and_pack
    expect_contains "$(xmifs --list out.xmi)" "MY.OLD.DATA " "MY.DATA "
}

test_last_qualifier_is_no_suffix() {
    make_archive pds a.xmi
    mount_archive -o cow,suffixes a.xmi mnt
    mv mnt/{TEST.PDS,a.cntl}
    echo new | tee mnt/{MY.JOB.jcl,my.new.data,notes.txt}
    expect_as_committed
    expect_names before A.CNTL MY.JOB MY.NEW.DATA NOTES
}

test_library_that_was_copied_with_a_nested_archive() {
    mount_cow sample
    cp -a $TOOLS_PDS mnt/NEW.LIB
    extract_and_pack
    cmp <(shown NEW.LIB/SAMPLES) $TOOLS_PDS/SAMPLES
    echo more >>x/NEW.LIB/SAMPLES.d/DEMO.DSTOOLS.ASM/NOTHING
    refused x "NEW.LIB/SAMPLES.d: differs from SAMPLES"
}

test_copied_inside_that_other_options_show_otherwise_is_explained() {
    make_archive sample a.xmi
    mount_archive -o cow,suffixes a.xmi mnt
    cp -a $TOOLS_PDS mnt/NEW.LIB
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" "SAMPLES.xmi.d: differs from SAMPLES.xmi" "the mount's options"
    expect_status 0 xmifs -o suffixes --commit out.xmi a.xmi
}

test_leftovers_of_an_editor_are_no_members() {
    mount_cow pds
    cp mnt/TEST.PDS/ALPHA{,~}
    echo swap >mnt/TEST.PDS/.ALPHA.swp
    expect_as_committed
    expect_contains "$(xmifs -o force --create out.xmi x 2>&1)" "ALPHA~: note: skipped"
}

test_archive_without_its_changed_inside_gets_a_note() {
    local note="SAMPLES: note: the changes in SAMPLES.d are left out"
    mount_cow sample
    expect_quiet xmifs -o cow,nonested --extract untouched a.xmi
    echo more >>$TOOLS_PDS/SAMPLES.d/DEMO.DSTOOLS.ASM/NOTHING
    expect_quiet xmifs -o cow --extract whole a.xmi
    expect_status 0 xmifs -o cow,nonested --extract flat a.xmi
    expect_contains "$STDERR" "$note"
    expect_status 0 xmifs -o cow --extract one a.xmi SAMPLES
    expect_contains "$STDERR" "$note"
    expect_status 0 xmifs -o cow --cat a.xmi SAMPLES
    expect_contains "$STDERR" "$note"
    remount -o nonested
    mv $TOOLS_PDS/SAMPLES mnt
    expect_status 0 xmifs -o cow,nonested --extract moved a.xmi
    expect_contains "$STDERR" "$note"
}

test_change_two_archives_down_is_not_dropped_under_nonested() {
    mount_cow nested
    echo more >>mnt/NEST/INNER.d/NEST/INNER.d/NEST/CORE
    expect_status 0 xmifs -o cow,nonested --extract flat a.xmi
    expect_contains "$STDERR" "the changes in INNER.d are left out"
    expect_status 0 xmifs -o nonested --commit out.xmi a.xmi
    expect_equal "$(shown CORE | tail -1)" more
}

run_tests "$@"
