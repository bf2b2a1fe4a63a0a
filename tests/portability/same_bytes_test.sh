#!/usr/bin/env bash
# A foreign build must give the same bytes as the native one, NATIVE_XMIFS. None of this mounts the
# foreign one, so it serves where the byte orders differ.
# shellcheck source=tests/support/harness.sh
source "$(dirname "$0")/../support/harness.sh"

native() {
    "$NATIVE_XMIFS" "$@"
}

# outcome PROGRAM ARGUMENT...: all that it prints, and what it writes as `out`.
# Threads give their warnings in any order.
outcome() {
    local status=0
    SOURCE_DATE_EPOCH=1700000000 "$@" 2>warnings || status=$?
    sort warnings
    echo "status $status"
    [[ -e out ]] || return 0
    find out -type f -print0 | sort -z | xargs -0r sha256sum
    find out -type f -print0 | sort -z | xargs -0r getfattr --dump
    rm -rf out
}

expect_same_outcome() {
    outcome native "$@" >native.txt
    outcome xmifs "$@" >foreign.txt
    diff native.txt foreign.txt || fail "xmifs $* differs"
}

test_every_sample_reads_alike() {
    local name count=0
    for name in $(make_archive 2>&1 | cut -d' ' -f1); do
        make_archive "$name" "$name"
        expect_same_outcome -o salvage --info "$name"
        expect_same_outcome -o salvage --extract out "$name"
        ((++count))
    done
    ((count > 20)) || fail "only $count samples"
}

test_manifest_and_created_archive_are_alike() {
    make_archive sample a.xmi
    expect_same_outcome -o manifest,unnum,suffixes --extract out a.xmi
    native -o manifest --extract tree a.xmi
    echo 'say "edited"' >>tree/DEMO.DSTOOLS/HELLO
    expect_same_outcome --create out tree
    expect_contains "$(<foreign.txt)" "status 0"
}

test_changes_folder_from_another_processor_commits_alike() {
    make_archive sample a.xmi
    WITHOUT_FUSE='' XMIFS=$NATIVE_XMIFS mount_archive -o cow a.xmi mnt
    sed -i s/CLASS=A/CLASS=B/ mnt/DEMO.DSTOOLS/ALLOC
    XMIFS_EMULATOR=$NATIVE_XMIFS unmount mnt
    expect_same_outcome --commit out a.xmi
    expect_contains "$(<foreign.txt)" "status 0"
}

run_tests "$@"
