#!/usr/bin/env bash
# --commit cuts nothing silently: it reports all that cannot be written, and writes nothing.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

PDS=mnt/TEST.PDS

# expect_refused PART...: both --commit and --check name each PART.
expect_refused() {
    expect_status 1 xmifs --check -o cow a.xmi
    expect_contains "$STDERR" "$@"
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" "$@"
}

test_all_problems_are_reported_at_once_with_file_and_line() {
    mount_cow pds
    printf 'fits\n%081d\nfits\n%0200d\n' 1 2 >$PDS/ALPHA
    printf 'fits\nfits\n5 €\n' >$PDS/BETA
    echo text | tee $PDS/MUCHTOOLONG $PDS/1ST >$PDS/gamma.txt
    expect_refused TEST.PDS/{ALPHA:2:,ALPHA:4:,BETA:3:,MUCHTOOLONG:,1ST:} gamma.txt
    expect_contains "$(grep ALPHA:2: <<<"$STDERR")" 81 80
    expect_contains "$(grep BETA:3: <<<"$STDERR")" € 1047
    expect_lacks "$STDERR" ALPHA:1:
    expect_lacks "$STDERR" ALPHA:3:
}

test_check_gives_the_same_report_as_commit() {
    mount_cow pds
    printf '%081d\n€\n' 1 >$PDS/ALPHA
    expect_not_written --commit a.xmi
    local report
    report=$(grep TEST.PDS/ <<<"$STDERR")
    expect_status 1 xmifs --check -o cow a.xmi
    expect_equal "$(grep TEST.PDS/ <<<"$STDERR")" "$report"
    expect_equal "$(wc -l <<<"$report")" 2
}

test_commit_succeeds_once_the_problem_is_mended() {
    mount_cow pds
    printf '%081d\n' 1 >$PDS/ALPHA
    expect_refused ALPHA:1:
    sed -i s/0// $PDS/ALPHA
    commit
    cmp $PDS/ALPHA out/TEST.PDS/ALPHA
}

test_variable_record_has_four_bytes_less_than_lrecl() {
    mount_cow pds-vb
    printf '%0251d\n%0252d\n' 1 2 >$PDS/ALPHA
    expect_refused ALPHA:2:
    expect_lacks "$STDERR" ALPHA:1:
}

test_line_that_runs_into_the_sequence_numbers_is_refused() {
    mount_cow numbered-pds -o unnum
    printf '%072d\n%073d\n' 1 2 >>$PDS/ALL
    expect_refused ALL:5:
    expect_lacks "$STDERR" ALL:4:
}

test_member_moved_into_shorter_records_is_not_cut() {
    mount_cow numbered
    printf '%0100d\n' 1 >mnt/TEST.VARIABLE/WIDE
    mv mnt/TEST.VARIABLE/WIDE mnt/TEST.FIXED/
    expect_refused TEST.FIXED/WIDE:1:
}

test_edit_that_is_not_utf8_is_refused_until_its_encoding_is_named() {
    mount_cow pds
    printf 'plain\nGr\xF6\xDFe\n' | tee $PDS/ALPHA >$PDS/NEW
    expect_refused ALPHA:2: NEW:2: "-o encoding="
    commit -o encoding=latin1
    expect_file out/TEST.PDS/ALPHA 'plain\nGröße\n'
    expect_file out/TEST.PDS/NEW 'plain\nGröße\n'
}

test_edit_saved_on_windows_gives_the_same_records() {
    mount_cow pds
    sed -i -e 's/$/\r/' -e '1s/^/\xEF\xBB\xBF/' $PDS/ALPHA
    iconv -t UTF-16 $PDS/BETA | save_by_rename $PDS/BETA
    commit
    expect_quiet diff -r mnt/.xmifs/rdw out/.xmifs/rdw
}

test_broken_record_descriptor_is_refused() {
    mount_cow pds-vb -o view=rdw
    printf '\0\x20\0\0short' >>$PDS/BETA
    expect_refused TEST.PDS/BETA
}

test_folder_inside_a_pds_is_refused() {
    mount_cow pds
    mkdir $PDS/SUB
    echo text >$PDS/SUB/FILE
    expect_refused TEST.PDS/SUB
}

test_invalid_data_set_names_are_refused() {
    mount_cow pds
    echo text | tee mnt/QUALIFIER9.X 'mnt/A B' >mnt/A2345678.B2345678.C2345678.D2345678.E2345678.F
    expect_refused QUALIFIER9.X 'A B' E2345678.F
}

test_links_that_are_no_aliases_are_refused() {
    mount_cow numbered
    ln -s MISSING mnt/TEST.FIXED/DANGLING
    ln -s ../TEST.VARIABLE/ALL mnt/TEST.FIXED/ACROSS
    ln -s "$PWD/a.xmi" mnt/TEST.FIXED/OUTSIDE
    ln -s LOOP mnt/TEST.FIXED/LOOP
    ln -s TEST.FIXED mnt/TOP.LINK
    expect_refused DANGLING ACROSS OUTSIDE LOOP TOP.LINK
}

test_alias_left_by_its_deleted_member_is_not_dropped_silently() {
    mount_cow pds
    rm $PDS/ALPHA
    expect_refused TEST.PDS/ALIAS
}

test_archive_changed_both_as_a_file_and_inside_is_refused() {
    mount_cow nested
    echo new >mnt/NEST/INNER.d/NEST/NEW
    make_archive seq other.xmi
    cp other.xmi mnt/NEST/INNER
    expect_refused NEST/INNER INNER.d
}

test_change_inside_an_archive_that_was_deleted_is_not_dropped_silently() {
    mount_cow nested
    echo new >mnt/NEST/INNER.d/NEST/NEW
    rm mnt/NEST/INNER
    expect_refused INNER.d
}

test_problem_inside_a_nested_archive_is_reported_with_its_whole_path() {
    mount_cow nested
    printf '%081d\n' 1 >>mnt/NEST/INNER.d/NEST/INNER.d/NEST/CORE
    expect_refused NEST/INNER.d/NEST/INNER.d/NEST/CORE:2:
}

test_change_inside_a_nested_zip_file_is_refused_by_name() {
    mount_cow zip-in-xmi
    echo more >>$PDS/ZIPPED.d/readme.txt
    expect_refused ZIPPED
}

test_changed_zip_file_is_refused() {
    mount_cow zip
    echo more >>mnt/readme.txt
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" zip
}

test_lost_member_of_a_salvaged_archive_is_never_written_as_good() {
    mount_cow truncated -o salvage
    echo changed >$PDS/ALPHA
    expect_not_written --commit -o salvage a.xmi
}

test_missing_changes_folder_is_pointed_out() {
    make_archive pds a.xmi
    expect_not_written --commit -o cow=mistyped a.xmi
    expect_contains "$STDERR" "mistyped: there is no such changes folder"
    expect_status 0 xmifs --commit out.xmi a.xmi
    expect_contains "$STDERR" "there is no a.xmi.changes, so nothing is changed"
}

run_tests "$@"
