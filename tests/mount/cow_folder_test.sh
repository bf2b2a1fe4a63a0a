#!/usr/bin/env bash
# The changes folder: plain to read, tied to its archive, private, and never a way out.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

PDS=mnt/TEST.PDS
CHANGES=a.xmi.changes

make_changes() {
    mount_cow pds
    echo 'my edit' >$PDS/ALPHA
    echo 'my member' >$PDS/NEW
    rm $PDS/BETA
    unmount mnt
}

expect_changes() {
    expect_names "$1" ALIAS ALPHA EMPTY GAMMA NEW
    expect_file "$1/ALPHA" 'my edit\n'
}

# Every trace that touching a folder would leave.
traces_in() {
    contents_of "$1"
    find "$1" -printf '%p %i %m %T@ %C@\n' | sort
}

# expect_refusal CAUSE: every mode refuses a.xmi with its folder, and touches nothing.
expect_refusal() {
    local before mode
    before=$(traces_in $CHANGES)
    mkdir -p refused
    for mode in 'a.xmi refused' '--list a.xmi' '--check a.xmi' '--extract copy a.xmi' \
        '--commit out.xmi a.xmi'; do
        read -ra mode <<<"$mode"
        expect_status 1 xmifs -o cow "${mode[@]}"
        expect_contains "$STDERR" $CHANGES "$1"
    done
    expect_names refused
    expect_absent out.xmi
    expect_same "$(traces_in $CHANGES)" "$before"
}

test_changed_content_can_be_rescued_without_xmifs() {
    mount_cow pds
    sed -i s/alpha/omega/ $PDS/ALPHA
    unmount mnt
    expect_file $CHANGES/files/*ALPHA 'omega 1\nomega 2\nomega 3\n'
}

test_folder_can_be_named() {
    make_archive pds a.xmi
    mkdir 'my changes'
    mount_archive -o 'cow=my changes' a.xmi mnt
    echo 'my edit' >$PDS/ALPHA
    unmount mnt
    expect_absent $CHANGES
    mount_archive -o 'cow=my changes' a.xmi mnt
    expect_file $PDS/ALPHA 'my edit\n'
}

test_archive_can_be_moved_and_copied_with_its_folder() {
    make_changes
    mkdir moved copied
    cp -r a.xmi $CHANGES copied
    mv a.xmi moved/b.xmi
    mv $CHANGES moved/b.xmi.changes
    mount_archive -o cow moved/b.xmi one
    mount_archive -o cow copied/a.xmi other
    expect_changes one/TEST.PDS
    expect_changes other/TEST.PDS
}

test_folder_is_private_to_its_owner() {
    umask 0
    mkdir $CHANGES
    make_changes
    expect_equal "$(find $CHANGES -perm /077)" ""
}

test_folder_of_another_archive_is_refused() {
    make_changes
    make_archive pds-vb a.xmi
    expect_refusal "another archive"
}

test_one_changed_byte_makes_it_another_archive() {
    mount_cow large
    rm $PDS/SMALL
    unmount mnt
    cp -p a.xmi before.xmi
    local at
    at=$(LC_ALL=C grep -abo '@@@@@@@@' a.xmi | sed -n 200000p | cut -d: -f1)
    printf A | dd of=a.xmi bs=1 seek=$((at + 4)) conv=notrunc status=none
    touch -r before.xmi a.xmi
    expect_refusal "another archive"
}

test_folder_of_a_newer_version_is_refused() {
    make_changes
    sed -i 's/^version=.*/version=999/' $CHANGES/format
    expect_refusal newer
}

test_folder_with_other_things_in_it_is_refused() {
    make_archive pds a.xmi
    mkdir $CHANGES
    echo precious >$CHANGES/thesis
    expect_refusal "not a changes folder"
    echo 'A4, portrait' >$CHANGES/format
    expect_refusal "not a changes folder"
}

test_file_in_the_place_of_the_folder_is_refused() {
    make_archive pds a.xmi
    echo precious >$CHANGES
    mkdir mnt
    expect_error "Not a directory" xmifs -o cow a.xmi mnt
    expect_file $CHANGES 'precious\n'
}

test_second_mount_of_a_folder_is_refused() {
    make_changes
    mount_archive -o cow a.xmi mnt
    mkdir second
    local before
    before=$(traces_in $CHANGES)
    expect_error "already mounted" xmifs -o cow=$CHANGES a.xmi second
    expect_contains "$STDERR" "mount namespace" "end the process"
    expect_same "$(traces_in $CHANGES)" "$before"
    expect_changes $PDS
}

test_damaged_journal_is_refused() {
    make_changes
    sed -i '2s/name=/nome=/' $CHANGES/journal
    expect_refusal "line 2"
}

test_journal_cut_at_any_place_gives_an_earlier_state() {
    mount_cow pds
    mv $PDS/GAMMA $PDS/FIRST
    mv $PDS/FIRST $PDS/SECOND
    unmount mnt
    mv $CHANGES/journal whole
    local size seen=()
    for size in $(seq 0 23 "$(stat -c %s whole)") 99999; do
        head -c "$size" whole >$CHANGES/journal
        expect_quiet xmifs --extract "copy$size" -o cow a.xmi
        seen+=("$(grep -rl 'gamma 5' "copy$size" | xargs -n 1 basename)")
    done
    expect_equal "$(printf '%s\n' "${seen[@]}" | uniq | xargs)" "GAMMA FIRST SECOND"
}

test_changes_can_follow_a_cut_journal() {
    make_changes
    printf '0123456789abcdef id=1 half a li' >>$CHANGES/journal
    mount_archive -o cow a.xmi mnt
    expect_changes $PDS
    echo later >$PDS/LATER
    expect_lasting
}

test_commit_names_content_that_the_journal_has_lost() {
    mount_cow pds
    echo mine >$PDS/ALPHA
    unmount mnt
    : >$CHANGES/journal
    expect_status 0 xmifs --commit out.xmi a.xmi
    expect_contains "$STDERR" ".ALPHA in the changes folder has no record"
}

test_content_that_the_journal_has_lost_is_not_deleted() {
    make_changes
    : >$CHANGES/journal
    mount_archive -o cow a.xmi mnt
    echo other | tee $PDS/ALPHA >$PDS/NEW
    expect_equal "$(grep -rh '^my ' $CHANGES | sort)" $'my edit\nmy member'
}

test_missing_content_costs_only_that_file() {
    make_changes
    rm $CHANGES/files/*NEW
    mount_archive -o cow a.xmi mnt
    expect_contains "$STDERR" NEW
    expect_error "Input/output error" cat $PDS/NEW
    expect_changes $PDS
    expect_not_written --commit a.xmi
    echo again >$PDS/NEW
    expect_lasting
}

test_content_replaced_by_a_symlink_is_neither_read_nor_written() {
    make_changes
    echo outside >outside
    ln -sf "$PWD/outside" $CHANGES/files/*ALPHA
    local before
    before=$(stat -c '%a %y %z' outside)
    mount_archive -o cow a.xmi mnt
    expect_error "Input/output error" cat $PDS/ALPHA
    expect_not_written --commit a.xmi
    expect_status 1 dd if=a.xmi of=$PDS/ALPHA conv=notrunc
    touch -c $PDS/ALPHA
    chmod 600 $PDS/ALPHA
    echo anew >$PDS/ALPHA
    expect_file $PDS/ALPHA 'anew\n'
    expect_file outside 'outside\n'
    expect_equal "$(stat -c '%a %y %z' outside)" "$before"
}

test_content_replaced_by_a_pipe_does_not_hang_the_mount() {
    make_changes
    local content=("$CHANGES"/files/*ALPHA)
    rm "${content[0]}"
    mkfifo "${content[0]}"
    mount_archive -o cow a.xmi mnt
    expect_error "Input/output error" cat $PDS/ALPHA
}

test_parts_of_the_folder_replaced_by_symlinks_are_refused() {
    make_changes
    local part before
    for part in files journal format; do
        mkdir outside
        mv $CHANGES/$part outside
        ln -s "$PWD/outside/$part" $CHANGES/$part
        before=$(traces_in outside)
        expect_refusal ""
        expect_same "$(traces_in outside)" "$before"
        rm $CHANGES/$part
        mv outside/$part $CHANGES
        rmdir outside
    done
}

test_symlinks_where_new_files_will_go_are_not_followed() {
    make_changes
    mkdir outside
    echo stray >$CHANGES/files/900.STRAY
    ln -s "$PWD/outside" $CHANGES/lost
    ln -s "$PWD/outside/journal" $CHANGES/journal.new
    mount_archive -o cow a.xmi mnt
    local number
    for number in {901..905}; do ln -s "$PWD/outside/file" "$CHANGES/files/$number.LATE"; done
    eventually dd if=a.xmi of=$PDS/LATE
    cmp a.xmi $PDS/LATE
    for number in {1..800}; do : >$PDS/NEW; done
    expect_absent $CHANGES/journal.new
    expect_names outside
}

test_links_made_in_the_mount_are_not_links_in_the_folder() {
    mount_cow pds
    ln -s "$PWD" $PDS/OUT
    ln -s ../../.. mnt/UP
    unmount mnt
    expect_equal "$(find $CHANGES ! -type f ! -type d)" ""
}

test_backup_made_of_hard_links_is_not_written_through() {
    make_changes
    cp -al $CHANGES backup
    local before
    before=$(contents_of backup && find backup -type f -printf '%p %T@\n')
    mount_archive -o cow a.xmi mnt
    echo more >>$PDS/ALPHA
    touch -d 2001-01-01 $PDS/NEW
    expect_lasting
    expect_file $PDS/ALPHA 'my edit\nmore\n'
    expect_same "$(contents_of backup && find backup -type f -printf '%p %T@\n')" "$before"
}

# bytes_written_by COMMAND...: what the daemon writes meanwhile, to the disk and to the kernel.
bytes_written_by() {
    local counters before
    counters=/proc/$(daemon_pids)/io
    before=$(awk '/^wchar/ { print $2 }' "$counters")
    "$@"
    awk -v before="$before" '/^wchar/ { print $2 - before }' "$counters"
}

add_members() {
    local i
    for ((i = $1; i < $1 + $2; i++)); do echo "$i" >"$PDS/N$i"; done
}

test_cost_of_a_change_does_not_grow_with_earlier_changes() {
    [[ -r /proc/self/io ]] || skip "the kernel does not count what a process writes"
    mount_cow pds
    local early late
    early=$(bytes_written_by add_members 10000 200)
    add_members 20000 2000
    late=$(bytes_written_by add_members 30000 200)
    ((late < 2 * early)) || fail "200 changes wrote $early bytes at first, and $late later"
}

test_folder_does_not_grow_when_one_file_is_saved_again_and_again() {
    make_changes
    mount_archive -o cow a.xmi mnt
    local i
    for i in {1..1500}; do echo "$i" >$PDS/NEW; done
    expect_lasting
    expect_changes $PDS
    (($(du -sb $CHANGES | cut -f1) < 400000)) || fail "$(du -ab $CHANGES)"
}

run_tests "$@"
