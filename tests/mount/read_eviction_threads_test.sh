#!/usr/bin/env bash
# A folder's archives are let go and opened again, while the kernel still knows their files.
# shellcheck source=tests/support/reading.sh
source "$(dirname "$0")/../support/reading.sh"

COUNT=24 # more than are kept

# Each archive says its number, and has enough members to be worth evicting.
make_collection() {
    local number
    make_archive many many.xmi
    mkdir in LIB
    for ((number = 1; number <= COUNT; number++)); do
        echo "this is $number" >LIB/OWN
        xmifs -o recfm=FB,lrecl=80 --create "in/$number" LIB
        cat many.xmi >>"in/$number"
    done
}

# Uses all but the first few archives, which evicts those. The kernel keeps no attributes.
enter_the_others() {
    local number
    for ((number = 5; number <= COUNT; number++)); do
        echo "mnt/$number.d/LIB"
    done | xargs getfattr -n user.xmi.dsname >/dev/null
}

memory_kb() {
    awk '/^RssAnon/ { print $2 }' "/proc/$(daemon_pids)/status"
}

test_open_file_and_working_folder_outlast_the_eviction() {
    make_collection
    mount_archive in mnt
    local before
    exec 3<mnt/1.d/LIB/OWN 4<mnt/1.d/TEST.PDS
    before=$(stat -c %i mnt/1.d/LIB/OWN)
    enter_the_others
    expect_equal "$(cat <&3)" "this is 1"
    expect_equal "$(stat --cached=never -c %i mnt/1.d/LIB/OWN)" "$before"
    expect_equal "$(cd /dev/fd/4 && xattr xmi.dsname M4999)" TEST.PDS
    exec 3<&- 4<&-
}

# A thread unpins after it has answered, so only with one thread is the first archive surely evicted.
test_archive_that_was_rewritten_while_evicted_gives_errors() {
    make_collection
    mount_archive -s in mnt
    exec 3<mnt/1.d/LIB/OWN
    enter_the_others
    cat in/2 >in/1
    expect_error "Input/output error" cat <&3
    expect_error "Input/output error" getfattr -d mnt/1.d/LIB/OWN
    exec 3<&-
    expect_equal "$(<mnt/2.d/LIB/OWN)" "this is 2"
}

test_changes_and_open_files_keep_their_archive() {
    make_collection
    mount_archive -o cow in mnt
    echo changed >mnt/1.d/LIB/OWN
    exec 3>>mnt/2.d/LIB/OWN
    [[ -d mnt/3.d/LIB && -d mnt/4.d/LIB ]]
    enter_the_others
    echo more >&3
    exec 3>&-
    mv mnt/3.d/LIB/OWN mnt/4.d/LIB/MOVED
    enter_the_others
    unmount mnt
    expect_equal "$(xmifs -o cow --cat in {1,2}.d/LIB/OWN MOVED)" \
        $'changed\nthis is 2\nmore\nthis is 3'
}

test_folder_that_follows_a_renamed_archive_keeps_it() {
    make_collection
    mount_archive -o cow in mnt
    [[ -d mnt/1.d/LIB ]]
    mv mnt/1 mnt/2
    enter_the_others
    expect_equal "$(<mnt/2.d/LIB/OWN)" "this is 1"
    expect_xattrs mnt/2.d/TEST.PDS/M4999 xmi.dsname=TEST.PDS
}

test_readers_in_parallel_get_their_own_bytes() {
    make_collection
    mount_archive in mnt
    local view number readers=()
    for view in . .xmifs/auto .xmifs/text; do
        for number in $(seq "$COUNT" | shuf --random-source=<(yes "$view")); do
            expect_equal "$(xattr xmi.records "mnt/$view/$number.d/LIB/OWN")" 1
            expect_equal "$(<"mnt/$view/$number.d/LIB/OWN")" "this is $number"
            ((number % 20 > 0)) || stat -f mnt >/dev/null
        done &
        readers+=($!)
    done
    for number in "${readers[@]}"; do wait "$number"; done
}

test_memory_does_not_grow_with_the_archives() {
    [[ -z ${SANITIZED:-} ]] || skip "a sanitizer keeps freed memory"
    COUNT=$((3 * COUNT))
    make_collection
    mount_archive -s in mnt
    local third
    COUNT=$((COUNT / 3)) enter_the_others
    third=$(memory_kb)
    enter_the_others
    (($(memory_kb) < third * 5 / 4)) || fail "it grew from $third to $(memory_kb) kB"
}

test_modes_reach_every_archive() {
    make_collection
    expect_equal "$(xmifs --cat in '*/LIB/OWN' | sort -u | wc -l)" "$COUNT"
    expect_quiet xmifs --extract out in '*/LIB/OWN'
    expect_equal "$(cat out/*/LIB/OWN | sort -u | wc -l)" "$COUNT"
    expect_equal "$(xmifs --list in '*/LIB' | grep -c OWN)" "$COUNT"
}

run_tests "$@"
