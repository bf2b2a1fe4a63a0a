#!/usr/bin/env bash
# --create makes a PDS from a folder, and a sequential data set from a file.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

make_source() {
    mkdir src
    printf '//HELLO JOB\n//STEP EXEC PGM=IEFBR14\n' >src/hello.jcl
    echo "say 'hi'" >src/GREET
    touch -d '2020-05-06 07:08:09' src/*
}

test_folder_becomes_an_fb_80_pds_named_after_it() {
    make_source
    create src/
    expect_equal "$NOTES" "src/: note: FB 80 is assumed; -o recfm= and lrecl= choose another format"
    expect_names out SRC
    expect_names out/SRC GREET HELLO
    expect_xattrs out/SRC xmi.dsorg=PO xmi.recfm=FB xmi.lrecl=80
    cmp out/.xmifs/binary/SRC/HELLO <(fixed_records 80 <src/hello.jcl)
}

test_current_folder_is_named_after_itself() {
    make_source
    (cd src && xmifs --create ../out.xmi .)
    mount_written
    expect_names out SRC
}

test_file_becomes_a_sequential_data_set() {
    seq 500 >my.data
    create my.data
    expect_xattrs out/MY.DATA xmi.dsorg=PS xmi.recfm=FB xmi.lrecl=80 xmi.records=500
    cmp out/.xmifs/binary/MY.DATA <(fixed_records 80 <my.data)
}

test_empty_folder_and_empty_file_become_empty_data_sets() {
    mkdir folder
    create folder
    expect_names out/FOLDER
    : >file
    create -o force file
    expect_file out/FILE ''
}

test_record_format_length_and_block_size_can_be_chosen() {
    make_source
    local choice recfm lrecl blksize
    for choice in F,40,40 FB,133,1330 V,84,88 VB,255,6233 FBA,121,1210 VB,32756,32760; do
        IFS=, read -r recfm lrecl blksize <<<"$choice"
        create -o "force,dsname=a.b,recfm=${recfm,,},lrecl=$lrecl,blksize=$blksize" src
        expect_xattrs out/A.B "xmi.recfm=$recfm" "xmi.lrecl=$lrecl" "xmi.blksize=$blksize"
        cmp src/hello.jcl out/A.B/HELLO
        create -o "force,dsname=a.b,recfm=$recfm,lrecl=$lrecl" src/hello.jcl
        expect_xattrs out/A.B "xmi.recfm=$recfm" "xmi.lrecl=$lrecl"
        cmp src/hello.jcl out/A.B
    done
}

test_impossible_attributes_are_refused() {
    make_source
    local options
    for options in recfm=X lrecl=0 lrecl=40000 lrecl=ten blksize=100 recfm=F,blksize=160 \
        recfm=VB,lrecl=4 recfm=VB,lrecl=255,blksize=258 blksize=40000 dsname=1ST dsname=A..B \
        dsname=NINECHARS from=NODE.NINECHARS message=missing codepage=9999 encoding=klingon; do
        expect_error xmifs: xmifs --create out.xmi -o "$options" src
        expect_absent out.xmi
    done
}

test_statistics_come_from_each_files_time() {
    make_source
    create src
    expect_xattrs out/SRC/HELLO ispf.version=01.00 ispf.created=2020-05-06 ispf.lines=2 \
        ispf.modified=2020-05-06T07:08:09 ispf.initial_lines=2
}

test_statistics_are_in_local_time() {
    make_source
    TZ=EST5 xmifs --create out.xmi src
    mount_written
    expect_xattrs out/SRC/HELLO ispf.modified=2020-05-06T02:08:09
}

test_member_of_more_than_65535_lines_has_its_count() {
    mkdir src
    seq 70000 >src/LONG
    create src
    expect_xattrs out/SRC/LONG ispf.lines=70000
}

test_symlinks_become_aliases() {
    make_source
    ln -s hello.jcl src/hi.jcl
    ln -s ./hi.jcl src/AGAIN
    create src
    expect_equal "$(readlink out/SRC/HI out/SRC/AGAIN)" $'HELLO\nHELLO'
}

test_message_sender_and_receiver_are_written() {
    make_source
    printf 'Read me first.\r\nThen RECEIVE.' >note
    create -o message=note,from=here.me,to=THERE.YOU src
    expect_file out/message.txt 'Read me first.\nThen RECEIVE.\n'
    expect_xattrs out xmi.from_node=HERE xmi.from_user=ME xmi.to_node=THERE xmi.to_user=YOU
}

test_dot_files_and_editor_leftovers_are_skipped_with_a_note() {
    make_source
    mkdir src/.git
    touch src/{.hidden,.hello.jcl.swp,hello.jcl~,'#hello.jcl#',GREET.bak,GREET.orig}
    create src
    expect_names out/SRC GREET HELLO
    expect_contains "$NOTES" .git .hidden .hello.jcl.swp hello.jcl~ '#hello.jcl#' GREET.{bak,orig}
}

test_directory_is_in_ebcdic_order() {
    mkdir src
    touch src/{A1,AB,A,Z,\$A,'#A','@A',A9Z,AZ9}
    create src
    tool list_blocks out.xmi >/dev/null
    expect_names out/SRC A1 AB A Z "\$A" '#A' '@A' A9Z AZ9
}

test_all_bad_names_are_reported_at_once() {
    make_source
    mkdir src/sub
    mkfifo src/pipe
    ln -s nothing src/dangling
    touch src/{toolongname,1st,under_sc,'a b',größe,hello.txt,sub/file}
    expect_not_written --create src
    expect_contains "$STDERR" src/{toolongname,1st,under_sc,'a b',größe,sub,pipe,dangling}: \
        hello.txt hello.jcl
}

test_source_whose_name_is_no_data_set_name_asks_for_one() {
    mkdir my_long_project
    expect_not_written --create my_long_project
    expect_contains "$STDERR" dsname=
}

test_missing_source_is_named() {
    expect_not_written --create nothing
    expect_contains "$STDERR" nothing "No such file"
}

test_binary_files_are_packed_as_they_are() {
    mkdir src
    make_archive seq src/inner.xmi
    printf '\0\1\2\xFF\xFE\0\0\x80' >src/blob
    create src
    cmp src/inner.xmi out/SRC/INNER
    expect_names out/SRC/INNER.d TEST.SEQ
    cmp -n 8 src/blob out/.xmifs/binary/SRC/BLOB
    expect_equal "$(stat -c %s out/.xmifs/binary/SRC/BLOB)" 80
}

test_source_date_epoch_makes_builds_reproducible() {
    export SOURCE_DATE_EPOCH=1700000000
    mkdir -p one/src two/src
    local name
    for name in A B C; do echo "$name" >"one/src/$name"; done
    for name in C A B; do echo "$name" >"two/src/$name"; done
    touch -d tomorrow two/src/*
    USER=alice LOGNAME=alice TZ=EST5 xmifs --create other.xmi one/src
    create two/src
    cmp other.xmi out.xmi
    expect_xattrs out xmi.sent=2023-11-14T22:13:20Z
    expect_xattrs out/SRC/A ispf.modified=2023-11-14T22:13:20
}

test_source_date_epoch_leaves_older_times_alone() {
    make_source
    SOURCE_DATE_EPOCH=1700000000 create src
    expect_xattrs out/SRC/HELLO ispf.modified=2020-05-06T07:08:09
}

test_malformed_source_date_epoch_is_an_error() {
    make_source
    SOURCE_DATE_EPOCH=yesterday expect_error SOURCE_DATE_EPOCH xmifs --create out.xmi src
    expect_absent out.xmi
}

# extract_then_create SAMPLE DATA_SET [OPTION...]: the original is left mounted on mnt.
extract_then_create() {
    if is_mounted mnt; then unmount mnt; fi
    rm -rf copy out.xmi
    make_archive "$1" a.xmi
    mount_archive a.xmi mnt
    xmifs --extract copy "${@:3}" a.xmi
    xattr xmi.dsname "copy/$2" >/dev/null || skip "this disk keeps no extended attributes"
    create "copy/$2"
}

# kept_facts MOUNT DATA_SET
kept_facts() {
    xattrs_of "$1" 'ispf|xmi.(dsname|dsorg|recfm|lrecl|blksize|ssi)$' | grep "^$2[ /]"
}

test_extract_then_create_keeps_records_statistics_attributes_and_aliases() {
    local case sample name
    for case in sample:DEMO.DSTOOLS {pds,pds-vb,pds-vbs,contents,codepages,odd-entries}:TEST.PDS \
        seq-vb:TEST.SEQ recfms:{F,FBA,V,VBA}; do
        IFS=: read -r sample name <<<"$case"
        extract_then_create "$sample" "$name"
        expect_quiet diff -r --no-dereference {mnt,out}/.xmifs/rdw/"$name"
        expect_same "$(kept_facts out "$name")" "$(kept_facts mnt "$name")"
    done
}

test_extract_in_any_view_then_create_keeps_the_records() {
    local options
    for options in view=binary view=rdw view=text codepage=273 suffixes; do
        extract_then_create contents TEST.PDS -o "$options"
        expect_quiet diff -r --no-dereference {mnt,out}/.xmifs/rdw
    done
}

test_extract_under_unnum_then_create_numbers_the_lines_again() {
    extract_then_create numbered-pds TEST.PDS -o unnum
    expect_quiet diff -r {mnt,out}/.xmifs/rdw
}

test_file_edited_after_extract_keeps_its_creation_date_and_gets_new_counts() {
    extract_then_create pds TEST.PDS
    echo more >>copy/TEST.PDS/ALPHA
    touch -d '2025-01-02 03:04:05' copy/TEST.PDS/ALPHA
    create -o force copy/TEST.PDS
    expect_xattrs out/TEST.PDS/ALPHA ispf.created=1999-12-31 ispf.lines=4 ispf.initial_lines=3 \
        ispf.modified=2025-01-02T03:04:05
}

test_options_override_the_attributes_left_by_extract() {
    extract_then_create pds-vb TEST.PDS
    create -o force,recfm=FB,lrecl=100,dsname=NEW copy/TEST.PDS
    expect_xattrs out/NEW xmi.recfm=FB xmi.lrecl=100
    expect_quiet diff -r mnt/TEST.PDS out/NEW
}

test_extracted_load_modules_are_not_packed_unloadable() {
    make_archive loadlib a.xmi
    xmifs --extract copy a.xmi
    expect_not_written --create copy/TEST.LOAD
    expect_contains "$STDERR" TEST.LOAD "load library"
}

run_tests "$@"
