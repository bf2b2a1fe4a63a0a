#!/usr/bin/env bash
# A copy-on-write mount behaves like a disk, operation by operation.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

PDS=mnt/TEST.PDS
ALPHA='alpha 1\nalpha 2\nalpha 3\n'
GAMMA='gamma 1\ngamma 2\ngamma 3\ngamma 4\ngamma 5\n'

test_archive_itself_never_changes() {
    mount_cow pds
    local before
    before=$(stat -c '%y %z' a.xmi && md5sum a.xmi)
    echo more >>$PDS/ALPHA
    rm $PDS/BETA
    unmount mnt
    expect_equal "$(stat -c '%y %z' a.xmi && md5sum a.xmi)" "$before"
    mount_archive a.xmi mnt
    expect_file $PDS/ALPHA "$ALPHA"
}

test_write_in_the_middle_keeps_the_bytes_around_it() {
    mount_cow pds
    printf XY | dd of=$PDS/ALPHA bs=1 seek=9 conv=notrunc status=none
    expect_file $PDS/ALPHA 'alpha 1\naXYha 2\nalpha 3\n'
    expect_lasting
}

test_write_past_the_end_leaves_zeros() {
    mount_cow pds
    printf X | dd of=$PDS/ALPHA bs=1 seek=26 conv=notrunc status=none
    expect_file $PDS/ALPHA "$ALPHA"'\0\0X'
    expect_lasting
}

test_append_goes_behind_the_original() {
    mount_cow seq
    echo last >>mnt/TEST.SEQ
    expect_equal "$(tail -n 2 mnt/TEST.SEQ)" $'line 100\nlast'
    expect_lasting
}

test_truncate_shortens_lengthens_and_empties() {
    mount_cow pds
    truncate -s 10 $PDS/ALPHA
    truncate -s +2 $PDS/GAMMA
    : >$PDS/BETA
    expect_file $PDS/ALPHA 'alpha 1\nal'
    expect_file $PDS/GAMMA "$GAMMA"'\0\0'
    expect_file $PDS/BETA ''
    expect_lasting
}

test_whatever_is_written_reads_back_byte_for_byte() {
    mount_cow pds
    { printf '%0500d\ntrailing   \r\n\t€ \xFF\n' 7 && cat a.xmi && printf 'no newline'; } >odd
    cp odd $PDS/ALPHA
    cp odd $PDS/NEW
    remount
    cmp odd $PDS/ALPHA
    cmp odd $PDS/NEW
}

test_any_name_is_accepted() {
    mount_cow pds
    local name names=(.ALPHA.swp 'ALPHA~' '#ALPHA#' 4913 alpha 'a b' $'a\nb' $'\xFF' '100%' '%41'
        '[x]=\y' "$(printf '%0255d' 0)")
    for name in "${names[@]}"; do echo "$name" >"$PDS/$name"; done
    remount
    for name in "${names[@]}"; do expect_equal "$(<"$PDS/$name")" "$name"; done
    expect_file $PDS/ALPHA "$ALPHA"
    expect_error "too long" touch "$PDS/$(printf '%0256d' 0)"
}

test_exclusive_create_sees_the_archives_members() {
    mount_cow pds
    expect_error "File exists" dd if=/dev/null of=$PDS/ALPHA conv=excl
    expect_error "File exists" mkdir $PDS
    expect_file $PDS/ALPHA "$ALPHA"
}

test_opening_for_writing_copies_nothing() {
    mount_cow large
    local before
    before=$(state_of mnt)
    exec 3<>$PDS/LINES 4>>$PDS/NOISE
    head -n 1 <&3 >/dev/null
    exec 3>&- 4>&-
    expect_same "$(state_of mnt)" "$before"
    unmount mnt
    expect_equal "$(find a.xmi.changes -type f -size +8k)" ""
}

test_rename_chmod_and_touch_copy_nothing() {
    mount_cow large
    mv $PDS/LINES $PDS/MOVED
    chmod 600 $PDS/MOVED
    touch $PDS/NOISE
    mv $PDS mnt/OTHER.PDS
    unmount mnt
    expect_equal "$(find a.xmi.changes -type f -size +8k)" ""
}

test_reader_sees_a_change_made_after_it_opened() {
    mount_cow pds
    exec 3<$PDS/ALPHA
    cat $PDS/ALPHA >/dev/null
    echo changed >$PDS/ALPHA
    expect_equal "$(cat <&3)" changed
    exec 3<&-
}

test_concurrent_first_writes_all_arrive() {
    mount_cow large
    cp $PDS/NOISE model
    local i writers=()
    for i in {1..8}; do
        printf 'writer %d' "$i" | dd of=model bs=100000 seek="$i" conv=notrunc status=none
    done
    for i in {1..8}; do
        printf 'writer %d' "$i" | dd of=$PDS/NOISE bs=100000 seek="$i" conv=notrunc status=none &
        writers+=($!)
    done
    for i in "${writers[@]}"; do wait "$i"; done
    remount
    cmp model $PDS/NOISE
}

test_rename_moves_a_member() {
    mount_cow pds
    mv $PDS/GAMMA $PDS/DELTA
    expect_names $PDS ALIAS ALPHA BETA DELTA EMPTY
    expect_file $PDS/DELTA "$GAMMA"
    expect_lasting
}

test_rename_replaces_an_existing_member() {
    mount_cow pds
    tool file_op rename $PDS/GAMMA $PDS/BETA
    expect_names $PDS ALIAS ALPHA BETA EMPTY
    expect_file $PDS/BETA "$GAMMA"
    expect_lasting
}

test_rename_moves_a_member_between_data_sets() {
    mount_cow numbered
    cp mnt/TEST.VARIABLE/SOME expected
    tool file_op rename mnt/TEST.VARIABLE/SOME mnt/TEST.FIXED/MOVED
    expect_names mnt/TEST.VARIABLE ALL
    cmp expected mnt/TEST.FIXED/MOVED
    expect_lasting
}

test_rename_with_noreplace_takes_only_a_free_name() {
    mount_cow pds
    expect_error "File exists" tool file_op noreplace $PDS/GAMMA $PDS/ALPHA
    expect_file $PDS/ALPHA "$ALPHA"
    rm $PDS/BETA
    tool file_op noreplace $PDS/GAMMA $PDS/BETA
    expect_file $PDS/BETA "$GAMMA"
    expect_lasting
}

test_rename_with_exchange_never_loses_a_file() {
    mount_cow pds
    if tool file_op exchange $PDS/ALPHA $PDS/GAMMA; then
        expect_file $PDS/ALPHA "$GAMMA"
        expect_file $PDS/GAMMA "$ALPHA"
    else
        expect_file $PDS/ALPHA "$ALPHA"
        expect_file $PDS/GAMMA "$GAMMA"
    fi
    expect_lasting
}

test_renamed_data_set_takes_its_members_and_changes_along() {
    mount_cow pds
    echo changed >$PDS/BETA
    rm $PDS/EMPTY
    tool file_op rename $PDS mnt/NEW.NAME
    expect_names mnt NEW.NAME
    expect_names mnt/NEW.NAME ALIAS ALPHA BETA GAMMA
    expect_file mnt/NEW.NAME/BETA 'changed\n'
    expect_lasting
}

test_rename_does_not_replace_a_data_set_that_has_members() {
    mount_cow numbered
    expect_error "not empty" tool file_op rename mnt/TEST.FIXED mnt/TEST.VARIABLE
    expect_names mnt TEST.FIXED TEST.VARIABLE
}

test_unlinked_member_stays_gone() {
    mount_cow pds
    rm $PDS/BETA $PDS/ALIAS
    expect_names $PDS ALPHA EMPTY GAMMA
    expect_absent $PDS/BETA
    expect_lasting
}

test_data_set_is_removed_only_when_empty() {
    mount_cow pds
    expect_error "not empty" rmdir $PDS
    rm $PDS/*
    rmdir $PDS
    expect_names mnt
    expect_lasting
}

test_data_set_made_again_does_not_bring_the_old_members_back() {
    mount_cow pds
    rm -r $PDS
    mkdir $PDS
    expect_names $PDS
    expect_lasting
}

test_folders_can_be_made_at_any_depth() {
    mount_cow pds
    mkdir -p mnt/NEW.PDS $PDS/a/b/c
    echo deep >$PDS/a/b/c/file
    echo member >mnt/NEW.PDS/ONE
    expect_lasting
    expect_file $PDS/a/b/c/file 'deep\n'
    expect_file mnt/NEW.PDS/ONE 'member\n'
}

test_removing_thousands_of_members_while_listing_them_misses_none() {
    mount_cow many
    find $PDS -type f -delete
    remount
    expect_names $PDS
}

test_symlink_is_an_alias() {
    mount_cow pds
    ln -s GAMMA $PDS/G
    expect_lasting
    expect_equal "$(readlink $PDS/G)" GAMMA
    expect_file $PDS/G "$GAMMA"
}

test_write_through_an_alias_changes_its_member() {
    mount_cow pds
    echo more >>$PDS/ALIAS
    expect_file $PDS/ALPHA "${ALPHA}more\n"
    expect_equal "$(readlink $PDS/ALIAS)" ALPHA
}

test_permissions_last() {
    mount_cow pds
    chmod 751 $PDS/ALPHA
    chmod 700 $PDS
    (umask 077 && echo private >$PDS/NEW)
    remount
    expect_equal "$(stat -c %a $PDS/ALPHA $PDS $PDS/NEW)" $'751\n700\n600'
}

test_times_that_were_set_last() {
    mount_cow pds
    echo changed >$PDS/BETA
    touch -d '2001-02-03 04:05:06.789' $PDS/ALPHA $PDS/BETA $PDS
    remount
    expect_equal "$(stat -c %y $PDS/ALPHA $PDS/BETA $PDS | uniq)" \
        "2001-02-03 04:05:06.789000000 +0000"
}

test_files_and_folders_can_be_synced() {
    mount_cow pds
    echo synced | dd of=$PDS/BETA conv=fsync status=none
    expect_quiet sync $PDS/BETA $PDS/ALPHA $PDS mnt
    expect_quiet sync --data $PDS/BETA
    expect_file $PDS/BETA 'synced\n'
}

test_store_through_a_shared_mapping_lasts() {
    mount_cow pds
    tool file_op map $PDS/ALPHA 8 OMEGA
    expect_file $PDS/ALPHA 'alpha 1\nOMEGA 2\nalpha 3\n'
    expect_lasting
}

test_member_unlinked_while_open_can_be_read_and_written() {
    mount_cow pds
    exec 3<$PDS/GAMMA
    exec 4>>$PDS/GAMMA
    rm $PDS/GAMMA
    echo more >&4
    expect_names $PDS ALIAS ALPHA BETA EMPTY
    expect_equal "$(stat -Lc '%h %s' /dev/fd/3)" "0 45"
    cat <&3 >seen
    exec 3<&- 4>&-
    expect_file seen "${GAMMA}more\n"
    expect_lasting
}

test_file_replaced_while_open_keeps_its_old_content() {
    mount_cow pds
    echo first >$PDS/BETA
    exec 3<$PDS/BETA
    echo second | save_by_rename $PDS/BETA
    expect_equal "$(cat <&3)" first
    exec 3<&-
    expect_file $PDS/BETA 'second\n'
}

test_removed_and_replaced_content_gives_its_space_back() {
    mount_cow pds
    head -c 100000 /dev/zero | tee $PDS/GONE $PDS/OPEN >$PDS/REPLACED
    exec 3<$PDS/OPEN
    rm $PDS/GONE $PDS/OPEN
    exec 3<&-
    echo small | save_by_rename $PDS/REPLACED
    unmount mnt
    expect_equal "$(find a.xmi.changes -type f -size +50k)" ""
}

test_original_views_cannot_be_changed() {
    mount_cow pds
    local original=mnt/.xmifs/auto/TEST.PDS
    expect_error "Read-only" truncate -s 0 $original/ALPHA
    expect_error "Read-only" touch $original/NEW
    expect_error "Read-only" rm -f $original/ALPHA
    expect_status 1 tool file_op rename $original/ALPHA $PDS/NEW
    expect_status 1 tool file_op rename $PDS/BETA $original/NEW
    expect_status 1 tool file_op rename mnt/.xmifs mnt/MOVED
    expect_quiet diff -r mnt/.xmifs/auto mnt
}

test_free_space_is_reported() {
    mount_cow pds
    (($(stat -f -c %a mnt) > 0)) || fail "df shows no room"
}

run_tests "$@"
