#!/usr/bin/env bash
# Copy-on-write inside nested archives, and over tapes, zip files and folders.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

CORE=NEST/INNER.d/NEST/INNER.d/NEST/CORE

# edit_members FOLDER: the three kinds of change, to the members of the sample pds.
edit_members() {
    sed -i s/alpha/omega/ "$1/ALPHA"
    echo new >"$1/NEW"
    rm "$1/BETA"
}

expect_edited_members() {
    expect_names "$1" ALIAS ALPHA EMPTY GAMMA NEW
    expect_file "$1/ALIAS" 'omega 1\nomega 2\nomega 3\n'
    expect_xattrs "$1/ALPHA" ispf.created=1999-12-31 ispf.version=01.06
}

test_file_deep_in_nested_archives_can_be_edited() {
    mount_cow nested
    echo more >>mnt/$CORE
    expect_lasting
    expect_file mnt/$CORE 'the core\nmore\n'
    expect_file mnt/.xmifs/auto/$CORE 'the core\n'
    cmp mnt/NEST/INNER mnt/.xmifs/auto/NEST/INNER
}

test_member_can_be_moved_out_of_a_nested_archive() {
    mount_cow nested
    tool file_op rename mnt/$CORE mnt/NEST/CORE
    expect_lasting
    expect_file mnt/NEST/CORE 'the core\n'
    expect_absent mnt/$CORE
}

test_nested_edits_survive_a_mount_that_hides_nested_archives() {
    mount_cow nested
    echo more >>mnt/$CORE
    remount -o nonested
    echo other >mnt/NEST/OTHER
    remount
    expect_file mnt/$CORE 'the core\nmore\n'
    expect_file mnt/NEST/OTHER 'other\n'
}

test_tape_can_be_edited() {
    mount_cow tape-zlib
    edit_members mnt/TEST.PDS
    echo last >>mnt/TEST.SEQ
    expect_lasting
    expect_edited_members mnt/TEST.PDS
    expect_equal "$(tail -n 2 mnt/TEST.SEQ)" $'line 100\nlast'
}

test_data_sets_with_one_name_are_edited_apart() {
    mount_cow tape-odd
    echo more >>mnt/TWICE~2
    rm mnt/TWICE
    remount
    expect_names mnt NOTHING TWICE~2
    expect_file mnt/TWICE~2 'second\nmore\n'
}

test_zip_file_can_be_edited() {
    mount_cow zip
    edit_members mnt/files/pds.xmi.d/TEST.PDS
    echo more >>mnt/readme.txt
    rmdir mnt/docs
    expect_lasting
    expect_edited_members mnt/files/pds.xmi.d/TEST.PDS
    expect_file mnt/readme.txt 'read me\nmore\n'
    expect_absent mnt/docs
}

test_gzip_file_can_be_edited() {
    mount_cow gzip
    edit_members mnt/TEST.PDS
    expect_lasting
    expect_edited_members mnt/TEST.PDS
}

test_folder_can_be_edited_and_stays_as_it_was() {
    mkdir -p shelf/sub
    make_archive pds shelf/sub/pds.xmi
    echo notes >shelf/notes.txt
    local before
    before=$(state_of shelf)
    mount_archive -o cow shelf/ mnt
    edit_members mnt/sub/pds.xmi.d/TEST.PDS
    echo more >>mnt/notes.txt
    unmount mnt
    expect_same "$(state_of shelf)" "$before"
    expect_names . mnt shelf shelf.changes
    mount_archive -o cow shelf mnt
    expect_edited_members mnt/sub/pds.xmi.d/TEST.PDS
    expect_file mnt/notes.txt 'notes\nmore\n'
}

test_changes_are_not_laid_over_another_archive_put_in_a_folder() {
    mkdir shelf
    make_archive pds shelf/one.xmi
    mount_archive -o cow shelf mnt
    edit_members mnt/one.xmi.d/TEST.PDS
    unmount mnt
    make_archive contents shelf/one.xmi
    expect_status 1 xmifs -o cow shelf mnt
    expect_contains "$STDERR" shelf.changes
}

test_lost_member_of_a_salvaged_archive_can_be_replaced_but_not_extended() {
    mount_cow truncated -o salvage
    expect_error "Input/output error" dd if=a.xmi of=mnt/TEST.PDS/BETA count=1 conv=notrunc
    expect_error "Input/output error" cat mnt/TEST.PDS/BETA
    echo rewritten >mnt/TEST.PDS/BETA
    remount -o salvage
    expect_file mnt/TEST.PDS/BETA 'rewritten\n'
}

run_tests "$@"
