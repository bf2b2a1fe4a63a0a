#!/usr/bin/env bash
# What --commit writes when a file's content, or the file itself, has been replaced by another.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

PDS=mnt/TEST.PDS

# a.xmi gets TEST.PDS with BIN, which is binary, ASCII, which is text that was not translated,
# and the archive INNER.
mount_mixed() {
    mkdir TEST.PDS
    printf '\0\1\2\3%.0s' {1..20} >TEST.PDS/BIN
    printf '%-79s\n' 'plain ASCII' >TEST.PDS/ASCII
    setfattr -n user.xmi.view -v binary TEST.PDS/ASCII
    make_archive pds TEST.PDS/INNER
    xmifs --create a.xmi TEST.PDS 2>/dev/null
    mount_archive -o cow "$@" a.xmi mnt
}

test_text_that_replaces_binary_data_is_translated() {
    mount_mixed
    echo hello >$PDS/BIN
    remount
    commit
    cmp out/.xmifs/binary/TEST.PDS/BIN <(echo hello | fixed_records 80)
}

test_text_written_in_the_binary_view_is_not_translated() {
    mount_mixed -o view=binary
    printf '%-79s\n' hello >$PDS/BIN
    remount
    commit
    cmp out/.xmifs/binary/TEST.PDS/BIN <(printf '%-79s\n' hello)
}

test_edited_ascii_member_stays_ascii() {
    mount_mixed
    sed -i s/plain/other/ $PDS/ASCII
    commit
    cmp out/.xmifs/binary/TEST.PDS/ASCII <(printf '%-79s\n' 'other ASCII')
}

test_text_replaces_binary_data_however_it_was_saved() {
    mount_mixed
    local saved
    for saved in 'hello' 'hello\r\n\x1a' '\xff\xfeh\0e\0l\0l\0o\0'; do
        printf '%b' "$saved" >$PDS/BIN
        commit -o force
        expect_file out/TEST.PDS/BIN 'hello\n'
    done
}

test_latin1_member_stays_untranslated_when_its_accent_goes() {
    mkdir P
    printf '%-79s\n' $'caf\xe9 line' >P/A
    xmifs --create a.xmi -o view=binary P
    mount_archive -o cow a.xmi mnt
    printf '%-79s\n' 'cafe line' >mnt/P/A
    commit
    cmp out/P/A mnt/P/A
}

test_commit_beside_a_writer_never_mixes_two_versions() {
    mount_cow pds
    local letter round writer written=0
    for letter in a b; do printf "$letter%.0s\n" {1..50000} >$letter; done
    cp a $PDS/ALPHA
    while [[ ! -e stop ]]; do
        for letter in a b; do
            dd if=$letter of=$PDS/ALPHA bs=100000 conv=notrunc status=none
            sleep 0.03
        done
    done &
    writer=$!
    for round in {1..16}; do
        if ((round == 16)); then touch stop && wait $writer; fi
        xmifs --commit out.xmi -o force a.xmi 2>said || expect_contains "$(<said)" "kept changing"
        [[ -s said ]] && continue
        xmifs --extract copy -o force out.xmi
        cmp -s copy/TEST.PDS/ALPHA a || cmp copy/TEST.PDS/ALPHA b
        ((++written))
    done
    ((written > 0))
}

test_signal_during_a_rewrite_keeps_the_earlier_content() {
    mount_cow pds
    echo precious >$PDS/ALPHA
    exec 3>$PDS/ALPHA
    kill -TERM "$(daemon_pids)"
    eventually has_no_daemon
    exec 3>&-
    mount_archive -o cow a.xmi mnt
    expect_equal "$(cat a.xmi.changes/lost/*)" precious
}

test_each_of_many_quick_saves_raises_the_level() {
    mount_cow pds
    local save
    for save in {1..50}; do echo "$save" >$PDS/ALPHA; done
    expect_xattrs $PDS/ALPHA ispf.version=01.55
}

test_closing_another_descriptor_does_not_give_up_the_earlier_content() {
    make_archive pds a.xmi
    mount_small_disk disk 1m
    mount_archive -o cow=disk/changes a.xmi mnt
    echo precious >$PDS/ALPHA
    exec 3>>$PDS/ALPHA 4>$PDS/ALPHA 3>&-
    expect_error "No space left" eval 'head -c 2M /dev/zero >&4'
    exec 4>&-
    expect_file $PDS/ALPHA 'precious\n'
}

test_revert_under_other_options_gives_the_original_records() {
    mount_cow numbered-pds
    sed -i 1d $PDS/ALL
    remount -o unnum
    cp mnt/.xmifs/auto/TEST.PDS/ALL $PDS/ALL
    remount
    commit
    cmp {out,mnt}/.xmifs/binary/TEST.PDS/ALL
}

test_reused_temporary_name_passes_no_identity_on() {
    mount_cow numbered-pds -o unnum
    mv $PDS/NONE $PDS/tmp
    cat $PDS/tmp >$PDS/NONE
    rm $PDS/tmp
    cat $PDS/ALL >$PDS/tmp
    mv $PDS/tmp $PDS/ALL
    commit
    cmp {out,mnt}/.xmifs/binary/TEST.PDS/ALL
}

test_edits_inside_an_archive_that_became_a_backup_are_not_dropped() {
    mount_mixed
    echo edit >>$PDS/INNER.d/TEST.PDS/ALPHA
    make_archive seq other.xmi
    cp -b other.xmi $PDS/INNER
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" "INNER.d: has changes, but INNER itself was changed"
}

test_file_that_is_still_being_written_stops_a_commit() {
    mount_cow pds
    exec 3> >(exec dd of=$PDS/ALPHA bs=5 status=none)
    echo half >&3
    eventually grep -q half $PDS/ALPHA
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" "ALPHA: is open for writing"
    exec 3>&-
    wait $!
    commit
    expect_file out/TEST.PDS/ALPHA 'half\n'
}

test_alias_made_under_suffixes_finds_its_member_without_them() {
    mount_cow sample -o suffixes
    local job
    job=$(cd mnt/DEMO.DSTOOLS && find . -maxdepth 1 -type f -name '*.jcl' -printf '%f\n' -quit)
    ln -s "$job" mnt/DEMO.DSTOOLS/NICK
    remount
    cmp mnt/DEMO.DSTOOLS/{NICK,"${job%.jcl}"}
    commit
    expect_equal "$(readlink out/DEMO.DSTOOLS/NICK)" "${job%.jcl}"
}

test_extracted_odd_names_come_back_but_renamed_files_follow_the_rules() {
    mkdir -p source/P
    echo text >'source/P/§A'
    xmifs --create national.xmi -o codepage=273 source/P
    xmifs --extract again -o codepage=273 national.xmi
    cp -a again/P/§A again/P/newname
    create again/P
    expect_names out/P @A NEWNAME
}

test_converter_gives_up_its_last_letter() {
    mkdir P
    printf 'caf\xe9 END' >P/A
    create -o encoding=cp1258 P
    expect_file out/P/A 'café END\n'
}

test_journal_with_a_hole_in_it_is_refused_and_left_alone() {
    mount_cow pds
    echo one >$PDS/ALPHA
    echo two >$PDS/BETA
    unmount mnt
    printf '\0' | dd of=a.xmi.changes/journal bs=1 seek=30 conv=notrunc status=none
    local before
    before=$(contents_of a.xmi.changes)
    expect_error "line 1 of its journal is damaged" xmifs -o cow a.xmi mnt
    expect_same "$(contents_of a.xmi.changes)" "$before"
    rm a.xmi.changes/journal
    expect_error "journal is missing" xmifs --commit out.xmi a.xmi
}

test_folder_with_a_hidden_nested_archive_cannot_be_removed() {
    mount_mixed
    mkdir mnt/.keep
    mv $PDS/INNER.d mnt/.keep/
    remount -o nonested
    expect_error "not empty" rmdir mnt/.keep
    remount
    expect_names mnt/.keep INNER.d
}

test_plain_files_of_a_folder_may_change_on_disk_between_mounts() {
    mkdir all
    make_archive pds all/a.xmi
    echo first | tee all/touched all/edited >/dev/null
    mount_archive -o cow all mnt
    touch mnt/touched
    echo mine >mnt/edited
    echo edit >mnt/a.xmi.d/TEST.PDS/ALPHA
    unmount mnt
    rm all/touched all/edited
    mount_archive -o cow all mnt
    expect_names mnt a.xmi a.xmi.d edited
    expect_file mnt/edited 'mine\n'
    expect_file mnt/a.xmi.d/TEST.PDS/ALPHA 'edit\n'
}

run_tests "$@"
