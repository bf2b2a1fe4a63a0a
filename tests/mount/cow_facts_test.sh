#!/usr/bin/env bash
# Changed members keep the mainframe's facts, and the options that they were edited under.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

PDS=mnt/TEST.PDS
DEMO=mnt/DEMO.DSTOOLS

test_change_updates_the_statistics_as_ispf_would() {
    mount_cow pds
    printf 'four\nfive\n' >>$PDS/ALPHA
    local user
    user=$(id -un | tr '[:lower:]' '[:upper:]')
    expect_xattrs $PDS/ALPHA ispf.version=01.06 ispf.lines=5 ispf.initial_lines=3 \
        ispf.created=1999-12-31 "ispf.modified=$(date -r $PDS/ALPHA +%FT%T)" xmi.records=5
    expect_contains "$(xattr ispf.user $PDS/ALPHA)" "${user:0:7}"
    [[ ! $PDS/ALPHA -ot a.xmi ]] || fail "the time did not move"
    expect_lasting
}

test_level_rises_once_for_a_save_of_many_writes() {
    mount_cow pds
    seq 1000 | dd of=$PDS/ALPHA bs=100 status=none
    expect_xattrs $PDS/ALPHA ispf.version=01.06 ispf.lines=1000
}

test_level_stops_at_99() {
    mount_cow pds
    setfattr -n user.ispf.version -v 03.99 $PDS/ALPHA
    echo more >>$PDS/ALPHA
    expect_xattrs $PDS/ALPHA ispf.version=03.99
}

test_last_line_counts_without_its_newline() {
    mount_cow pds
    printf 'one\ntwo' >$PDS/ALPHA
    expect_xattrs $PDS/ALPHA ispf.lines=2
}

test_new_member_gets_statistics_and_its_data_sets_format() {
    mount_cow pds-vb
    printf 'one\ntwo\n' >$PDS/NEW
    expect_xattrs $PDS/NEW ispf.version=01.00 ispf.lines=2 ispf.initial_lines=2 xmi.recfm=VB \
        "ispf.modified=$(date -r $PDS/NEW +%FT%T)" xmi.lrecl=255 xmi.codepage=1047
    expect_lasting
}

test_rename_and_chmod_leave_the_statistics_alone() {
    mount_cow pds
    mv $PDS/ALPHA $PDS/OMEGA
    chmod 600 $PDS/OMEGA
    remount
    expect_xattrs $PDS/OMEGA ispf.version=01.05 ispf.modified=2024-02-29T13:30:55 ispf.user=HERC01
}

test_statistics_of_a_renamed_member_do_not_shift_with_the_time_zone() {
    TZ=EST5 mount_cow pds
    mv $PDS/ALPHA $PDS/OMEGA
    setfattr -n user.ispf.modified -v 2001-02-03T04:05:06 $PDS/BETA
    TZ=JST-9 remount
    expect_xattrs $PDS/OMEGA ispf.modified=2024-02-29T13:30:55
    expect_xattrs $PDS/BETA ispf.modified=2001-02-03T04:05:06
    commit
    expect_xattrs out/TEST.PDS/OMEGA ispf.modified=2024-02-29T13:30:55
}

test_one_temporary_name_serves_for_saving_several_members() {
    mount_cow sample
    mv $DEMO/MEMCOUNT $DEMO/TEMP
    mv $DEMO/TEMP $DEMO/MEMCOUNT
    local member
    for member in HELLO ALLOC; do
        echo saved >$DEMO/TEMP
        mv $DEMO/TEMP $DEMO/$member
    done
    expect_xattrs $DEMO/HELLO ispf.created=1999-12-31 ispf.version=01.06
    expect_xattrs $DEMO/ALLOC ispf.created=1998-04-14 ispf.version=01.03
}

test_member_keeps_its_facts_over_many_saves_and_mounts() {
    mount_cow sample
    echo first | save_by_rename $DEMO/HELLO
    remount
    mv $DEMO/HELLO $DEMO/HELLO~
    echo second >$DEMO/HELLO
    rm $DEMO/HELLO~
    remount
    echo third | save_by_rename $DEMO/HELLO
    expect_xattrs $DEMO/HELLO ispf.created=1999-12-31 ispf.initial_lines=3 ispf.lines=1
    expect_file $DEMO/HI 'third\n'
    expect_lasting
}

test_new_member_keeps_its_facts_over_a_save_by_rename() {
    mount_cow pds
    printf 'one\ntwo\n' >$PDS/NEW
    setfattr -n user.ispf.created -v 1985-05-05 $PDS/NEW
    echo one | save_by_rename $PDS/NEW
    expect_xattrs $PDS/NEW ispf.created=1985-05-05 ispf.lines=1
}

test_statistics_can_be_set() {
    mount_cow pds
    local pair pairs=(ispf.version=12.34 ispf.created=1980-01-02 ispf.modified=2001-02-03T04:05:06
        ispf.initial_lines=70000 ispf.modified_lines=2 ispf.user=SOMEONE)
    for pair in "${pairs[@]}"; do
        setfattr -n "user.${pair%=*}" -v "${pair#*=}" $PDS/ALPHA $PDS/BETA
    done
    expect_lasting
    expect_xattrs $PDS/ALPHA "${pairs[@]}"
    expect_xattrs $PDS/BETA "${pairs[@]}"
    expect_equal "$(date -r $PDS/ALPHA +%FT%T)" 2001-02-03T04:05:06
}

test_other_attributes_last_with_any_bytes() {
    mount_cow pds
    setfattr -n 'user.a b=%' -v 0x2F00FF0A09203D25 $PDS/ALPHA
    setfattr -n user.empty $PDS
    setfattr -n user.removed -v 1 $PDS/ALPHA
    setfattr -x user.removed $PDS/ALPHA
    expect_lasting
    expect_equal "$(xattr 'a b=%' $PDS/ALPHA | hex_of)" 2F00FF0A09203D25
    expect_error "No such attribute" xattr removed $PDS/ALPHA
}

test_statistics_that_ispf_cannot_hold_are_refused() {
    mount_cow pds
    local pair before
    before=$(state_of mnt)
    for pair in version=1.256 version=one created=2023-02-30 created=2100-01-01 \
        modified=2024-01-01T25:00:00 initial_lines=-1 user=NINECHARS user=€; do
        expect_error Invalid setfattr -n "user.ispf.${pair%=*}" -v "${pair#*=}" $PDS/ALPHA
    done
    expect_same "$(state_of mnt)" "$before"
}

test_text_edit_is_still_text_under_another_view() {
    mount_cow pds
    echo edited >$PDS/ALPHA
    remount -o view=binary
    expect_xattrs $PDS/ALPHA xmi.view=text
    expect_file $PDS/ALPHA 'edited\n'
    expect_xattrs $PDS/BETA xmi.view=binary
    commit -o view=binary
    expect_file out/TEST.PDS/ALPHA 'edited\n'
}

test_binary_edit_is_still_binary_under_another_view() {
    mount_cow pds -o view=binary
    printf '%080d' 0 | tee $PDS/ALPHA >$PDS/NEW
    remount -o view=text
    expect_xattrs $PDS/ALPHA xmi.view=binary
    commit -o view=text
    cmp out/.xmifs/binary/TEST.PDS/ALPHA <(printf '%080d' 0)
    cmp out/.xmifs/binary/TEST.PDS/NEW <(printf '%080d' 0)
}

test_code_page_of_an_edit_outlives_the_mount() {
    mount_cow codepages -o codepage=273
    echo 'Übel' | tee -a $PDS/CP273 >$PDS/NEW
    remount -o codepage=500
    expect_file $PDS/CP273 'Größe: 5 Äpfel\nÜbel\n'
    expect_xattrs $PDS/CP273 xmi.codepage=273
    commit -o codepage=500
    cmp out/.xmifs/binary/TEST.PDS/CP273 <(printf 'Größe: 5 ÄpfelÜbel' | iconv -t IBM273)
    cmp out/.xmifs/binary/TEST.PDS/NEW <(printf 'Übel' | iconv -t IBM273)
}

test_code_page_chosen_for_a_member_survives_a_save_by_rename() {
    mount_cow codepages
    echo 'x[1]' | save_by_rename $PDS/CP037
    echo 'x[1]' >$PDS/NEW
    expect_xattrs $PDS/CP037 xmi.codepage=037
    commit
    expect_equal "$(hex_of out/.xmifs/binary/TEST.PDS/CP037)" A7BAF1BB
    expect_equal "$(hex_of out/.xmifs/binary/TEST.PDS/NEW)" A7ADF1BD
}

test_edit_under_unnum_is_renumbered_without_that_option() {
    mount_cow numbered-pds -o unnum
    sed -i s/second/changed/ $PDS/ALL
    remount
    expect_file $PDS/ALL 'first\nchanged\nthird\n'
    commit
    expect_equal "$(grep -cE '^.{72}[0-9]{8}$' out/TEST.PDS/ALL)" 3
}

test_edit_with_numbers_is_not_numbered_again_under_unnum() {
    mount_cow numbered-pds
    sed -i s/second/SECOND/ $PDS/ALL
    cp $PDS/ALL expected
    remount -o unnum
    commit -o unnum
    cmp expected out/TEST.PDS/ALL
}

test_original_copied_back_under_other_options_gives_the_original_records() {
    mount_cow numbered-pds -o unnum
    echo changed >$PDS/ALL
    remount
    cp mnt/.xmifs/auto/TEST.PDS/ALL $PDS/ALL
    commit
    cmp {mnt,out}/.xmifs/rdw/TEST.PDS/ALL
}

test_text_put_in_the_place_of_a_binary_member_is_written_as_text() {
    mount_cow contents
    echo 'now text' >$PDS/NOISE
    make_archive seq other.xmi
    cp other.xmi $PDS/PROSE
    commit
    cmp out/.xmifs/binary/TEST.PDS/NOISE <(echo 'now text' | fixed_records 80)
    cmp out/.xmifs/binary/TEST.PDS/PROSE other.xmi
}

test_edit_under_suffixes_belongs_to_the_member_without_them() {
    mount_cow contents -o suffixes
    echo '//* saved' | save_by_rename $PDS/JOB.jcl
    echo "say 'more'" >>$PDS/EXEC.rexx
    rm $PDS/COBOL.cbl
    echo '//NEW JOB' >$PDS/NEW.jcl
    remount
    expect_equal "$(find $PDS/ -maxdepth 1 \( -name 'JOB*' -o -name 'EXEC*' -o -name 'COBOL*' \) |
        wc -l)" 2
    commit
    expect_names out/TEST.PDS JOB EXEC SOURCE PROSE PANEL MANUAL NOISE INNER INNER.d NEW
    expect_file out/TEST.PDS/JOB '//* saved\n'
    expect_contains "$(<out/TEST.PDS/EXEC)" "say 'more'"
}

test_edit_without_suffixes_is_not_doubled_by_them() {
    mount_cow contents
    echo '//* more' >>$PDS/JOB
    rm $PDS/COBOL
    remount -o suffixes
    expect_equal "$(cat $PDS/JOB* | grep -c JOB1)" 1
    expect_contains "$(cat $PDS/JOB*)" '//* more'
    expect_lacks "$(ls $PDS)" COBOL
}

test_changes_follow_a_member_whose_name_depends_on_the_code_page() {
    mount_cow sample
    echo changed >"$DEMO/\$README"
    remount -o codepage=285
    expect_equal "$(cat $DEMO/*README)" changed
    commit -o codepage=285
    expect_file "out/DEMO.DSTOOLS/\$README" 'changed\n'
}

make_three_changes() {
    mount_cow pds
    echo changed >$PDS/ALPHA
    echo added >$PDS/NEW
    rm $PDS/BETA
}

test_list_marks_what_was_added_changed_and_deleted() {
    make_three_changes
    expect_quiet xmifs --list -o cow a.xmi
    expect_contains "$(grep -w NEW <<<"$STDOUT")" added
    expect_contains "$(grep -w ALPHA <<<"$STDOUT")" changed 01.06
    expect_contains "$(grep -w BETA <<<"$STDOUT")" deleted
    expect_equal "$(grep -w GAMMA <<<"$STDOUT" | grep -cvE 'added|changed|deleted')" 1
    expect_lacks "$(xmifs --list a.xmi)" NEW
}

test_extract_writes_the_changed_tree() {
    make_three_changes
    expect_quiet xmifs --extract copy -o cow a.xmi
    expect_quiet diff -r --no-dereference copy mnt
    expect_same "$(xattrs_of copy user.ispf)" "$(xattrs_of mnt user.ispf)"
}

test_check_accepts_changes_that_can_be_written() {
    make_three_changes
    expect_quiet xmifs --check -o cow a.xmi
}

test_reading_modes_make_no_changes_folder() {
    make_archive pds a.xmi
    xmifs --list -o cow a.xmi >/dev/null
    xmifs --check -o cow a.xmi >/dev/null
    expect_names . a.xmi
}

run_tests "$@"
