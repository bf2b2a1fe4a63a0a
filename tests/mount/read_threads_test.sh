#!/usr/bin/env bash
# Many readers at once. These also run under ThreadSanitizer.
# shellcheck source=tests/support/reading.sh
source "$(dirname "$0")/../support/reading.sh"

digest_of_tree() {
    find "$1/" -type f -print0 | sort -z | xargs -0 cat | cksum
}

# The archive's first readers race to open, index and inflate it.
expect_racing_readers_agree() {
    local reader readers=()
    xmifs --extract extracted "$1"
    mount_archive "$1" mnt
    for reader in {1..6}; do
        digest_of_tree mnt >"digest$reader" &
        readers+=($!)
    done
    for reader in "${readers[@]}"; do
        wait "$reader"
    done
    expect_equal "$(sort -u digest?)" "$(digest_of_tree extracted)"
}

test_racing_readers_of_large_members_agree() {
    make_archive large a.xmi
    expect_racing_readers_agree a.xmi
}

test_racing_readers_of_a_collection_agree() {
    mkdir collection
    for sample in sample nested extents tape-bzip2 tape-in-xmi zip zip-in-xmi zip-in-zip gzip; do
        for copy in 1 2 3 4 5; do
            make_archive $sample collection/$sample$copy
        done
    done
    expect_racing_readers_agree collection
}

run_tests "$@"
