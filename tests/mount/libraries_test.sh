#!/usr/bin/env bash
# The shared libraries that are loaded on first use.
# shellcheck source=tests/support/harness.sh
source "$(dirname "$0")/../support/harness.sh"

# An empty file is found before the library, and cannot be loaded.
spoil_libraries() {
    mkdir spoilt
    touch spoilt/{libzip.so.{4,5},libarchive.so.13,libjson-glib-1.0.so.0}
    export LD_LIBRARY_PATH=$PWD/spoilt${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
}

test_missing_library_is_named_with_its_package() {
    make_archive sample a.xmi
    make_archive zip a.zip
    make_archive tar a.tar
    spoil_libraries
    expect_status 1 xmifs --list a.zip
    expect_contains "$STDERR" "needs libzip" "install the package libzip4"
    expect_status 1 xmifs --list a.tar
    expect_contains "$STDERR" "needs libarchive" "install the package libarchive13"
    expect_status 1 xmifs --info a.xmi
    expect_contains "$STDERR" "needs json-glib" "install the package libjson-glib-1.0-0"
    expect_equal "$STDOUT" ""
}

test_xmi_file_needs_none_of_them() {
    make_archive sample a.xmi
    spoil_libraries
    mount_archive -o cow a.xmi mnt
    echo changed >mnt/DEMO.DSTOOLS/HELLO
    expect_contains "$(ls -l mnt/.xmifs)" info.json
    expect_status 1 cat mnt/.xmifs/info.json
    unmount mnt
    expect_quiet xmifs --commit b.xmi a.xmi
    expect_equal "$(xmifs --cat b.xmi hello)" changed
}

run_tests "$@"
