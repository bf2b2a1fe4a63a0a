#!/usr/bin/env bash
# The file that --commit and --create write is whole or absent, and nothing else is harmed.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

mount_changed() {
    mount_cow "${1:-pds}"
    echo changed >mnt/TEST.PDS/NEW
}

inputs() {
    md5sum a.xmi
    state_of a.xmi.changes
}

test_existing_file_is_replaced_only_with_force() {
    mount_changed
    echo precious >out.xmi
    expect_error force xmifs --commit out.xmi a.xmi
    expect_error force xmifs --create out.xmi mnt/TEST.PDS
    expect_file out.xmi 'precious\n'
    commit -o force
    expect_file out/TEST.PDS/NEW 'changed\n'
    create -o force,dsname=OTHER mnt/TEST.PDS
    expect_file out/OTHER/NEW 'changed\n'
}

test_refusal_under_force_leaves_the_old_file() {
    mount_changed
    echo '€' >mnt/TEST.PDS/BAD
    echo precious >out.xmi
    expect_status 1 xmifs --commit out.xmi -o force a.xmi
    expect_status 1 xmifs --create out.xmi -o force mnt/TEST.PDS
    expect_file out.xmi 'precious\n'
}

test_archive_is_not_its_own_result_without_force() {
    mount_changed
    unmount mnt
    local before
    before=$(inputs)
    expect_error force xmifs --commit ./a.xmi a.xmi
    expect_same "$(inputs)" "$before"
}

test_commit_onto_the_archive_sets_the_changes_aside() {
    local round
    make_archive pds a.xmi
    for round in ONE TWO; do
        mount_archive -o cow a.xmi mnt
        echo "round $round" >mnt/TEST.PDS/$round
        unmount mnt
        expect_status 0 xmifs --commit "$PWD/a.xmi" -o force a.xmi
        expect_absent a.xmi.changes
        expect_contains "$STDERR$STDOUT" a.xmi.changes
    done
    expect_equal "$(grep -rhx 'round .*' a.xmi.changes* | sort)" $'round ONE\nround TWO'
    mount_archive a.xmi mnt
    expect_equal "$(cat mnt/TEST.PDS/{ONE,TWO})" $'round ONE\nround TWO'
}

test_commit_onto_a_mounted_archive_is_refused() {
    mount_changed
    local before
    before=$(inputs)
    expect_error mounted xmifs --commit a.xmi -o force a.xmi
    expect_same "$(inputs)" "$before"
}

test_source_is_not_its_own_result() {
    echo precious >source
    expect_status 1 xmifs --create source source
    expect_file source 'precious\n'
}

test_result_has_the_permissions_of_a_new_file() {
    mount_changed
    (umask 027 && xmifs --commit out.xmi a.xmi)
    expect_equal "$(stat -c %a out.xmi)" 640
}

test_missing_folder_for_the_result_is_named() {
    mount_changed
    expect_error nowhere xmifs --commit nowhere/out.xmi a.xmi
    expect_error nowhere xmifs --create nowhere/out.xmi mnt/TEST.PDS
}

test_full_disk_leaves_no_partial_file_and_keeps_the_old_one() {
    mount_small_disk target 1m
    mount_changed large
    local before
    before=$(inputs)
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" "No space left"
    expect_not_written --create mnt/TEST.PDS
    expect_contains "$STDERR" "No space left"
    echo precious >target/out.xmi
    expect_error "No space left" xmifs --commit target/out.xmi -o force a.xmi
    expect_names target out.xmi
    expect_file target/out.xmi 'precious\n'
    expect_same "$(inputs)" "$before"
}

test_full_disk_leaves_the_archive_and_its_changes_in_place() {
    mount_small_disk disk 7m
    cd disk
    mount_changed large
    unmount mnt
    local before
    before=$(inputs)
    expect_error "No space left" xmifs --commit a.xmi -o force a.xmi
    expect_same "$(inputs)" "$before"
}

# The limit on file size stops the program in the middle of writing, at a known place.
test_death_while_writing_leaves_no_file() {
    mount_changed large
    mkdir target
    (ulimit -c 0 -f 1000 && xmifs --commit target/out.xmi a.xmi) && fail "the limit did not bite"
    (ulimit -c 0 -f 1000 && xmifs --create target/out.xmi mnt/TEST.PDS) && fail "nor here"
    expect_names target
}

test_kill_at_random_moments_leaves_the_result_whole_or_absent() {
    export SOURCE_DATE_EPOCH=1700000000
    mount_changed large
    unmount mnt
    xmifs --commit whole.xmi a.xmi
    local before round
    before=$(inputs)
    RANDOM=1
    for round in {1..30}; do
        timeout --foreground -s KILL "0.0$((RANDOM % 8))$((RANDOM % 9 + 1))" \
            "$XMIFS" --commit "$round.xmi" a.xmi || true
        [[ ! -e $round.xmi ]] || cmp whole.xmi "$round.xmi"
        rm -f "$round.xmi"
    done
    expect_same "$(inputs)" "$before"
}

test_result_is_synced_before_it_gets_its_name() {
    need strace
    [[ -z ${SANITIZED:-} ]] || skip "sanitizers do not run under strace"
    strace -o /dev/null true || skip "strace cannot trace here"
    mount_changed
    strace -f -o calls -e trace='/sync$,/^rename,/^link' "$XMIFS" --commit out.xmi a.xmi
    expect_contains "$(sed '/out.xmi"/,$d' calls)" "sync("
    expect_contains "$(sed '1,/out.xmi"/d' calls)" "sync("
}

# The data is twice what the program may allocate.
test_memory_does_not_grow_with_the_data() {
    [[ -z ${SANITIZED:-}${XMIFS_EMULATOR:-} ]] || skip "sanitizers and emulators need their own memory"
    mkdir BIG
    seq -f '%079.0f' 1600000 >BIG/LINES
    (ulimit -d 64000 -s 1024 && xmifs --create a.xmi BIG)
    mount_archive -o cow a.xmi mnt
    echo last >>mnt/BIG/LINES
    (ulimit -d 64000 -s 1024 && xmifs --commit out.xmi a.xmi)
    mount_written
    cmp out/BIG/LINES <(cat BIG/LINES && echo last)
}

run_tests "$@"
