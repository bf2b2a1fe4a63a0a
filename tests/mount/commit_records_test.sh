#!/usr/bin/env bash
# --commit writes the changes, and leaves all else exact.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

PDS=mnt/TEST.PDS
OUT=out/TEST.PDS
OLD_RECORDS=mnt/.xmifs/rdw
NEW_RECORDS=out/.xmifs/rdw

# facts_of FOLDER: the attributes, but for those that tell where or when the data was written.
facts_of() {
    xattrs_of "$1" | grep -avE ' user.xmi.(ttr|sent|size|directory_blocks|INMSIZE|INMDIR)='
}

# records_of FILE: one line of hex for each record of an FB 80 file.
records_of() {
    od -An -v -tx1 -w80 "$1"
}

expect_commit_equals_mount() {
    commit
    expect_quiet diff -r --no-dereference mnt out
    expect_same "$(xattrs_of out user.ispf)" "$(xattrs_of mnt user.ispf)"
}

test_without_changes_the_result_is_a_copy() {
    local sample
    for sample in sample loadlib program-objects cards joined odd-names enciphered ack; do
        make_archive "$sample" a.xmi
        expect_status 0 xmifs --commit "$sample.xmi" a.xmi
        cmp a.xmi "$sample.xmi"
    done
    expect_absent a.xmi.changes
}

test_changes_that_were_taken_back_give_a_copy() {
    mount_cow pds
    echo scratch >$PDS/SCRATCH
    rm $PDS/SCRATCH
    mv $PDS/BETA $PDS/AWAY
    mv $PDS/AWAY $PDS/BETA
    chmod 600 $PDS/ALPHA
    commit
    cmp a.xmi out.xmi
}

test_added_changed_renamed_and_deleted_members_are_written() {
    local sample
    for sample in pds pds-vb pds-vbs pdse; do
        mount_cow "$sample"
        sed -i s/alpha/omega/ $PDS/ALPHA
        seq 3000 >$PDS/NEW
        : >$PDS/NOTHING
        mv $PDS/BETA $PDS/RENAMED
        rm $PDS/GAMMA
        expect_commit_equals_mount
        unmount mnt
        rm -r a.xmi.changes out.xmi
    done
}

test_result_is_the_same_mounted_or_not_and_with_another_folder() {
    export SOURCE_DATE_EPOCH=1700000000
    mount_cow pds
    echo changed >$PDS/ALPHA
    xmifs --commit mounted.xmi a.xmi
    unmount mnt
    mv a.xmi.changes elsewhere
    commit -o cow=elsewhere
    expect_file $OUT/ALPHA 'changed\n'
    cmp mounted.xmi out.xmi
}

test_commit_leaves_the_archive_and_the_changes_alone() {
    mount_cow pds
    echo changed >$PDS/ALPHA
    unmount mnt
    local before
    before=$(md5sum a.xmi && state_of a.xmi.changes)
    commit
    expect_same "$(md5sum a.xmi && state_of a.xmi.changes)" "$before"
}

test_all_that_was_not_changed_stays_exact() {
    mount_cow sample
    echo '//* more' >>mnt/DEMO.DSTOOLS/ALLOC
    commit
    expect_quiet diff -r --no-dereference -x ALLOC $OLD_RECORDS $NEW_RECORDS
    expect_same "$(facts_of out | grep -v /ALLOC)" "$(facts_of mnt/.xmifs/auto | grep -v /ALLOC)"
}

test_odd_entries_and_user_data_stay_exact() {
    mount_cow odd-entries
    echo new >$PDS/NEW
    commit
    expect_quiet diff -r -x NEW $OLD_RECORDS $NEW_RECORDS
    expect_same "$(facts_of out | grep -v /NEW)" "$(facts_of mnt/.xmifs/auto)"
}

test_changed_members_keep_an_ssi_and_extended_statistics() {
    mount_cow odd-entries
    echo more | tee -a $PDS/SSI >>$PDS/EXTENDED
    commit
    expect_xattrs $OUT/SSI "xmi.ssi=$(xattr xmi.ssi mnt/.xmifs/auto/TEST.PDS/SSI)"
    expect_xattrs $OUT/EXTENDED ispf.version=02.04 ispf.initial_lines=80000 ispf.lines=2
}

test_invalid_names_that_came_with_the_archive_stay() {
    mount_cow odd-names
    echo new >"$(find mnt -mindepth 1 -type d)/NEW"
    expect_commit_equals_mount
}

test_text_units_stay() {
    mount_cow odd-units
    echo more >>mnt/TEST.SEQ
    expect_commit_equals_mount
    expect_same "$(facts_of out | grep -v xmi.records)" \
        "$(facts_of mnt/.xmifs/auto | grep -v xmi.records)"
}

test_members_out_of_order_over_several_extents_keep_their_content() {
    mount_cow extents
    rm $PDS/M05
    seq 9000 >>$PDS/M00
    expect_commit_equals_mount
    tool list_blocks out.xmi >/dev/null
}

test_every_kind_of_sequential_file_can_be_changed() {
    local sample file
    for sample in recfms seq-vb unnamed cms joined cards empty sample gzip; do
        mount_cow "$sample"
        while read -r file; do
            echo ' more' >>"$file"
        done < <(find mnt -maxdepth 2 -type f ! -name SAMPLES)
        mkdir "$sample"
        xmifs --commit "$sample/a.xmi" a.xmi
        mount_archive "$sample/a.xmi" out
        expect_quiet diff -r --no-dereference mnt out
        expect_same "$(xattrs_of out 'recfm|lrecl')" "$(xattrs_of mnt 'recfm|lrecl')"
        unmount out
        unmount mnt
        rm -r a.xmi.changes
    done
}

test_text_saved_unchanged_gives_the_same_records() {
    local sample file
    for sample in pds pds-vb pds-vbs codepages contents recfms numbered sample; do
        mount_cow "$sample"
        while read -r file; do
            save_unchanged "$file"
        done < <(find mnt -maxdepth 2 -type f)
        commit
        expect_quiet diff -r $OLD_RECORDS $NEW_RECORDS
        unmount mnt
        rm -r a.xmi.changes out.xmi
    done
}

test_every_byte_value_survives_an_unchanged_save_as_text() {
    local page
    for page in 1047 037 273 875 930; do
        mount_cow contents -o view=text,codepage=$page
        save_unchanged $PDS/NOISE
        commit
        cmp $OLD_RECORDS/TEST.PDS/NOISE $NEW_RECORDS/TEST.PDS/NOISE
        unmount mnt
        rm -r a.xmi.changes out.xmi
    done
}

test_editing_one_line_changes_one_record() {
    mount_cow large
    sed -i '25000s/line/LINE/' $PDS/LINES
    commit
    expect_status 1 diff <(records_of mnt/.xmifs/binary/TEST.PDS/LINES) \
        <(records_of out/.xmifs/binary/TEST.PDS/LINES)
    expect_equal "$(grep '^[0-9]' <<<"$STDOUT")" 25000c25000
}

test_double_byte_text_can_be_edited() {
    mount_cow codepages -o codepage=930
    echo '東京 X' >>$PDS/CP930
    commit
    cmp out/.xmifs/binary/TEST.PDS/CP930 <(printf 'ABC 日本語 XYZ東京 X' | iconv -t IBM930)
}

test_binary_content_is_padded_to_a_whole_record() {
    mount_cow contents
    head -c 100 $PDS/NOISE >short
    cp short $PDS/NOISE
    commit
    expect_equal "$(stat -c %s out/.xmifs/binary/TEST.PDS/NOISE)" 160
    cmp -n 100 short out/.xmifs/binary/TEST.PDS/NOISE
}

test_records_written_in_the_rdw_view_keep_their_lengths() {
    mount_cow pds-vb -o view=rdw
    printf '\0\6\0\0\xC1\xC2\0\4\0\0\0\5\0\0\xC3' >$PDS/BETA
    commit
    expect_file $OUT/BETA 'AB\n\nC\n'
}

test_sequence_numbers_come_back_under_unnum() {
    mount_cow numbered -o unnum
    sed -i s/second/changed/ mnt/TEST.FIXED/ALL mnt/TEST.VARIABLE/ALL
    commit
    expect_file out/TEST.FIXED/ALL "$(printf '%-72s00000100\n%-72s00000200' first changed)\n"
    expect_file out/TEST.VARIABLE/ALL '00000100first\n00000200changed\n'
}

test_inserted_lines_are_numbered_between_their_neighbours() {
    mount_cow numbered-pds -o unnum
    sed -i -e '1i top' -e '1a between' -e '$a bottom' $PDS/ALL
    echo third >>$PDS/NONE
    commit
    cut -c 73- $OUT/ALL | sort -cu
    expect_equal "$(grep -cE '^.{72}[0-9]{8}$' $OUT/ALL)" 6
    expect_equal "$(grep -cE '^(first +00000100|second +00000200|third +00000300)$' $OUT/ALL)" 3
    expect_file $OUT/NONE 'first\nsecond\nthird\n'
}

test_more_new_lines_than_free_numbers_leave_the_old_numbers_in_order() {
    mount_cow numbered-pds -o unnum
    seq 500 | sed -i '1r /dev/stdin' $PDS/ALL
    commit
    cut -c 73- $OUT/ALL | sort -c
    expect_equal "$(tail -n 2 $OUT/ALL | cut -c 73-)" $'00000200\n00000300'
    expect_equal "$(cut -c -72 $OUT/ALL | sed 's/ *$//')" "$(<$PDS/ALL)"
}

test_aliases_can_be_added_and_removed() {
    mount_cow pds
    ln -s GAMMA $PDS/G
    echo new >$PDS/NEW
    ln -s NEW $PDS/A
    rm $PDS/ALIAS
    commit
    expect_quiet diff -r --no-dereference mnt out
}

test_alias_follows_its_renamed_member() {
    mount_cow pds
    mv $PDS/ALPHA $PDS/OMEGA
    commit
    expect_equal "$(readlink $OUT/ALIAS)" OMEGA
}

test_data_sets_can_be_added_renamed_and_removed() {
    mount_cow numbered
    mkdir mnt/NEW.PDS
    echo member >mnt/NEW.PDS/ONE
    echo file >mnt/NEW.SEQ
    mv mnt/TEST.FIXED mnt/OTHER.NAME
    rm -r mnt/TEST.VARIABLE
    expect_commit_equals_mount
    expect_xattrs out/NEW.PDS xmi.dsorg=PO xmi.recfm=FB xmi.lrecl=80
}

test_member_moved_between_data_sets_takes_the_new_format() {
    mount_cow numbered
    mv mnt/TEST.VARIABLE/SOME mnt/TEST.FIXED/FROMVB
    mv mnt/TEST.FIXED/ALL mnt/TEST.VARIABLE/FROMFB
    expect_commit_equals_mount
    expect_equal "$(stat -c %s out/.xmifs/binary/TEST.FIXED/FROMVB)" 160
}

test_message_can_be_removed_and_added() {
    mount_cow sample
    rm mnt/message.txt
    expect_commit_equals_mount
    unmount mnt
    rm -r a.xmi.changes
    mv out.xmi a.xmi
    mount_archive -o cow a.xmi mnt
    echo 'A new message.' >mnt/message.txt
    expect_commit_equals_mount
}

test_statistics_that_were_set_are_written() {
    mount_cow pds
    setfattr -n user.ispf.user -v SOMEONE $PDS/ALPHA
    touch -d '2001-02-03 04:05:06' $PDS/ALPHA
    commit
    expect_xattrs $OUT/ALPHA ispf.user=SOMEONE ispf.modified=2001-02-03T04:05:06 ispf.version=01.05
}

test_editor_leftovers_are_left_out_with_a_note() {
    mount_cow pds
    echo changed | tee $PDS/ALPHA $PDS/ALPHA~ $PDS/.ALPHA.swp >"$PDS/#ALPHA.jcl#"
    mkdir -p mnt/.git/objects
    expect_status 0 xmifs --commit out.xmi a.xmi
    expect_contains "$STDERR" ALPHA~ .ALPHA.swp '#ALPHA.jcl#' .git
    mount_written
    expect_names out TEST.PDS
    expect_names $OUT ALIAS ALPHA BETA EMPTY GAMMA
}

test_pdse_is_still_marked_as_a_library() {
    mount_cow pdse
    echo changed >$PDS/ALPHA
    commit
    expect_contains "$(xmifs --info out.xmi | tr '[:lower:]' '[:upper:]')" LIBRARY
    tool list_blocks out.xmi >/dev/null
}

test_change_in_a_nested_archive_repacks_each_level() {
    local inner=NEST/INNER.d/NEST
    mount_cow nested
    seq 2000 >mnt/$inner/INNER.d/NEST/CORE
    echo new >mnt/$inner/NEW
    commit
    expect_quiet diff -r -x INNER mnt out
    cp out/$inner/INNER innermost.xmi
    xmifs --extract innermost innermost.xmi
    cmp innermost/NEST/CORE <(seq 2000)
}

test_nested_archive_that_was_replaced_is_written_as_given() {
    mount_cow nested
    make_archive seq other.xmi
    cp other.xmi mnt/NEST/INNER
    commit
    cmp other.xmi out/NEST/INNER
    expect_names out/NEST/INNER.d TEST.SEQ
}

test_nested_archive_can_be_deleted() {
    mount_cow sample
    rm -r mnt/DEMO.DSTOOLS/SAMPLES.d mnt/DEMO.DSTOOLS/SAMPLES
    expect_commit_equals_mount
}

run_tests "$@"
