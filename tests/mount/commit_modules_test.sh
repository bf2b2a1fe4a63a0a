#!/usr/bin/env bash
# Load libraries stay loadable: the addresses inside a module move with it.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"
# shellcheck source=tests/support/modules.sh
source "$(dirname "$0")/../support/modules.sh"

LOAD=mnt/TEST.LOAD

# expect_relocated OLD_NAME NEW_NAME
expect_relocated() {
    local old=mnt/.xmifs/auto/TEST.LOAD/$1 new=out/TEST.LOAD/$2 old_data new_data
    tool list_blocks a.xmi >old.blocks
    tool list_blocks out.xmi >new.blocks
    old_data=$(xattr xmi.userdata "$old")
    new_data=$(xattr xmi.userdata "$new")
    [[ ${new_data:0:6} != "${old_data:0:6}" ]] || fail "$1 did not move, so nothing is proved"
    expect_equal "${new_data:14}" "${old_data:14}"
    expect_same "$(pointed_at "$new" new.blocks)" "$(pointed_at "$old" old.blocks)"
}

test_text_address_and_note_list_follow_a_module_that_moves() {
    mount_cow loadlib
    rm $LOAD/MAIN $LOAD/ENTRY
    commit
    expect_relocated OVERLAY OVERLAY
    expect_relocated PLAIN PLAIN
    expect_equal "$(pointed_at out/TEST.LOAD/OVERLAY new.blocks | sort -u | wc -l)" 3
    cmp mnt/.xmifs/rdw/TEST.LOAD/PLAIN out/.xmifs/rdw/TEST.LOAD/PLAIN
}

test_note_list_is_also_written_before_its_module_with_the_new_addresses() {
    mount_cow loadlib
    rm $LOAD/MAIN $LOAD/ENTRY
    commit
    expect_relocated OVERLAY OVERLAY
    local data
    data=$(xattr xmi.userdata out/TEST.LOAD/OVERLAY)
    expect_equal "$(sed -n 's/^copy //p' new.blocks)" "$(block_at "${data:8:6}" new.blocks)"
    expect_equal "$(grep -A1 ^copy new.blocks | tail -n 1 | cut -c -6)" \
        "$(xattr xmi.ttr out/TEST.LOAD/OVERLAY)"
}

test_addresses_follow_a_module_to_another_track() {
    mount_cow loadlib
    local i
    for i in {100..400}; do echo "$i" >"$LOAD/A$i"; done
    commit
    expect_relocated MAIN MAIN
    expect_relocated OVERLAY OVERLAY
}

test_renamed_module_stays_loadable() {
    mount_cow loadlib
    mv $LOAD/OVERLAY $LOAD/ZEBRA
    commit
    expect_relocated OVERLAY ZEBRA
}

test_alias_of_a_module_keeps_its_own_entry_and_moves_along() {
    mount_cow loadlib
    local i address
    for i in {10..50}; do echo "$i" >"$LOAD/A$i"; done
    commit
    expect_equal "$(readlink out/TEST.LOAD/ENTRY)" MAIN
    address=$(xattr xmi.userdata out/TEST.LOAD/MAIN | cut -c -6)
    # Both entries have the new address, and the alias still names its member, MAIN.
    expect_equal "$(hex_of out.xmi | grep -oiE "${address}0000000000C2E0" | wc -l)" 2
    expect_equal "$(hex_of out.xmi | grep -o D4C1C9D540404040 | wc -l)" \
        "$(hex_of a.xmi | grep -o D4C1C9D540404040 | wc -l)"
}

test_modules_that_would_not_load_are_refused_by_name() {
    mount_cow loadlib
    printf 'longer' >>$LOAD/OVERLAY
    cp $LOAD/MAIN $LOAD/COPY
    ln -s MAIN $LOAD/ALIAS
    mv $LOAD/PLAIN mnt/NOT.MEMBER
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" TEST.LOAD/{OVERLAY,COPY,ALIAS}: NOT.MEMBER:
}

test_changed_library_of_program_objects_is_refused_by_name() {
    mount_cow program-objects
    rm mnt/TEST.PROGRAMS/FIRST
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" TEST.PROGRAMS "program objects"
}

test_unchanged_library_of_program_objects_is_carried_along() {
    mount_cow program-objects
    echo new >mnt/NEW.SEQ
    commit
    expect_quiet diff -r mnt/.xmifs/rdw/TEST.PROGRAMS out/.xmifs/rdw/TEST.PROGRAMS
    expect_same "$(xattrs_of out/TEST.PROGRAMS)" "$(xattrs_of mnt/TEST.PROGRAMS)"
}

run_tests "$@"
