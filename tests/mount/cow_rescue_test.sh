#!/usr/bin/env bash
# -o rebase and -o salvage: changes outlive a newer archive, and a damaged journal.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

LIB=mnt/LIB
CHANGES=a.xmi.changes

# download NAME[=TEXT]...: a.xmi becomes a library of these members.
download() {
    local member
    rm -rf LIB
    mkdir LIB
    for member; do echo "${member#*=}" >"LIB/${member%=*}"; done
    xmifs --create a.xmi -o force LIB
}

first_download() {
    download "$@"
    mount_archive -o cow a.xmi mnt
}

# rebase NAME[=TEXT]...
rebase() {
    unmount mnt
    download "$@"
    expect_error "-o cow,rebase" xmifs -o cow a.xmi mnt
    mount_archive -o cow,rebase a.xmi mnt
}

test_changes_are_carried_over_by_path() {
    first_download B C D E F
    echo mine >>$LIB/B
    sed -i s/C/saved/ $LIB/C
    rm $LIB/D
    mv $LIB/E $LIB/MOVED
    echo new >$LIB/NEW
    rebase A B C D E=newer F=newer
    expect_lacks "$STDERR" conflict
    expect_equal "$(cd $LIB && grep '' -- * | xargs)" "A:A B:B B:mine C:saved F:newer MOVED:newer NEW:new"
    expect_lasting
    commit
    expect_quiet diff -r mnt out
}

test_statistics_that_were_set_give_way_to_those_of_a_changed_member() {
    first_download A B
    setfattr -n user.ispf.user -v EDITOR $LIB/{A,B}
    rebase $'A=two\nlines' B
    expect_contains "$STDERR" "conflict: A had its statistics set here"
    expect_lacks "$STDERR" "conflict: B"
    expect_xattrs $LIB/A ispf.lines=2
    expect_xattrs $LIB/B ispf.user=EDITOR
}

test_deleted_alias_is_back_if_the_archive_has_given_it_another_member() {
    download A B
    ln -s A LIB/KEPT
    ln -s A LIB/MOVED
    xmifs --create a.xmi -o force LIB
    mount_archive -o cow a.xmi mnt
    rm $LIB/{KEPT,MOVED}
    unmount mnt
    ln -sf B LIB/MOVED
    xmifs --create a.xmi -o force LIB
    mount_archive -o cow,rebase a.xmi mnt
    expect_contains "$STDERR" "conflict: LIB/MOVED"
    expect_names $LIB A B MOVED
    expect_equal "$(readlink $LIB/MOVED)" B
    expect_lasting
}

test_member_changed_on_both_sides_is_kept_twice_until_one_is_chosen() {
    first_download A B SAME
    echo mine | tee $LIB/A $LIB/B $LIB/BOTH >$LIB/SAME
    rebase A=theirs B=theirs BOTH=theirs SAME=mine
    expect_contains "$STDERR" "conflict: LIB/"{A,B,BOTH}" "
    expect_lacks "$STDERR" SAME
    expect_lasting
    expect_equal "$(cat $LIB/{A,BOTH}{,.archive-version} | xargs)" "mine theirs mine theirs"
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" "A.archive-version: is one side of a conflict"
    mv $LIB/A.archive-version $LIB/A
    rm $LIB/*.archive-version
    commit
    expect_equal "$(cd out/LIB && grep '' -- * | xargs)" "A:theirs B:mine BOTH:mine SAME:mine"
}

test_member_deleted_on_one_side_and_changed_on_the_other_is_kept() {
    first_download A B C
    echo mine >$LIB/A
    rm $LIB/B
    rebase B=theirs C
    expect_contains "$STDERR" "conflict: A " "conflict: LIB/B "
    expect_equal "$(cat $LIB/* | xargs)" "mine theirs C"
}

test_library_that_was_put_back_gets_what_is_new_in_the_archive() {
    first_download A B C
    mv $LIB copy
    cp -r copy $LIB
    rebase A=newer C D
    expect_lacks "$STDERR" conflict
    commit
    cmp a.xmi out.xmi
}

test_library_that_both_sides_added_has_the_members_of_both() {
    make_archive seq a.xmi
    mount_archive -o cow a.xmi mnt
    mkdir $LIB
    echo mine | tee $LIB/{MINE,BOTH} >$LIB/SAME
    rebase BOTH=theirs SAME=mine THEIRS
    expect_contains "$STDERR" "conflict: LIB/BOTH "
    expect_equal "$(cd $LIB && grep '' -- * | LC_ALL=C sort | xargs)" \
        "BOTH.archive-version:theirs BOTH:mine MINE:mine SAME:mine THEIRS:THEIRS"
    expect_lasting
}

test_edit_in_a_nested_archive_is_carried_over() {
    make_archive nested a.xmi
    mount_archive -o cow a.xmi mnt
    echo mine >mnt/NEST/INNER.d/NEST/INNER.d/NEST/CORE
    unmount mnt
    make_archive seq first.xmi
    cat first.xmi a.xmi >both.xmi
    mv both.xmi a.xmi
    commit -o rebase
    expect_file out/NEST/INNER.d/NEST/INNER.d/NEST/CORE 'mine\n'
    expect_error rebase xmifs --list -o cow a.xmi
}

test_archive_in_a_folder_can_be_downloaded_again() {
    download B
    mkdir shelf
    cp a.xmi shelf
    mount_archive -o cow shelf mnt
    echo mine >mnt/a.xmi.d/LIB/B
    unmount mnt
    download A B
    cp a.xmi shelf
    expect_error "-o cow,rebase" xmifs -o cow shelf mnt
    mount_archive -o cow,rebase shelf mnt
    expect_equal "$(cat mnt/a.xmi.d/LIB/* | xargs)" "A mine"
}

test_version_1_folder_is_rebased_by_its_names() {
    make_archive seq a.xmi
    cat "$ROOT/tests/fixtures/changes-v1/archive.xmi" >>a.xmi
    cp -r "$ROOT/tests/fixtures/changes-v1/archive.xmi.changes" $CHANGES
    chmod -R u+w $CHANGES
    mount_archive -o cow,rebase a.xmi mnt
    expect_contains "$STDERR" "conflict: DEMO.DSTOOLS/HELLO" "not carried over: 1"
    expect_file mnt/DEMO.DSTOOLS/HELLO "say 'saved by rename'\n"
    expect_file mnt/TEST.PDS/ALL 'first\nchanged\nthird\n'
    expect_lasting
}

# Each change is either in the mount, or named and in lost/.
test_hole_at_any_place_costs_only_the_changes_in_it() {
    first_download M{10..39}
    local name block kept
    for name in M{10..19} N{10..19}; do echo "mine $name" >>"$LIB/$name"; done
    for name in M{20..39}; do echo "mine $name" | save_by_rename "$LIB/$name"; done
    unmount mnt
    mv $CHANGES whole
    for block in 0 9; do
        cp -r whole $CHANGES
        dd if=/dev/zero of=$CHANGES/journal bs=4096 seek=$block count=1 conv=notrunc status=none
        cp $CHANGES/journal damaged
        expect_error "-o cow,salvage" xmifs -o cow a.xmi mnt
        mount_archive -o cow,salvage a.xmi mnt
        cmp damaged $CHANGES/lost/journal
        kept=0
        for name in M{10..39} N{10..19}; do
            grep -qs "mine $name" "$LIB/$name"* && ((++kept)) && continue
            expect_contains "$STDERR" ".$name "
            grep -q "mine $name" "$CHANGES/lost/"*".$name"
        done
        ((kept >= 35)) || fail "only $kept of 40 changes are left with a hole in block $block"
        expect_lacks "$(ls $LIB)" '~'
        expect_lasting
        unmount mnt
        rm -r $CHANGES
    done
}

run_tests "$@"
