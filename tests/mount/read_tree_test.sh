#!/usr/bin/env bash
# The shape of a mounted XMI file: what is where, and under which name.
# shellcheck source=tests/support/reading.sh
source "$(dirname "$0")/../support/reading.sh"

test_message_and_data_set_are_in_the_root() {
    mount_sample sample
    expect_names mnt message.txt DEMO.DSTOOLS
    expect_equal "$(head -n 1 mnt/message.txt)" "DSTOOLS 1.2: small tools for looking at data sets."
}

test_every_kind_of_library_is_a_folder_of_members() {
    for sample in pds pds-vb pds-vbs pdse cards; do
        mount_sample $sample
        expect_names mnt TEST.PDS
        expect_small_pds mnt/TEST.PDS
        unmount mnt
    done
}

test_sequential_data_set_is_a_file() {
    mount_sample seq
    counted line 100 | expect_content mnt/TEST.SEQ
}

test_data_set_without_a_name_takes_that_of_the_archive() {
    make_archive unnamed my.data.xmi
    mount_archive my.data.xmi mnt
    counted line 100 | expect_content mnt/MY.DATA
}

test_bare_unload_is_named_after_its_file() {
    make_archive unload library.bin
    mount_archive library.bin mnt
    expect_small_pds mnt/LIBRARY
}

test_cms_file_is_named_without_its_mode() {
    mount_sample cms
    printf '%s\n' '/* */' "say 'CMS'" | expect_content mnt/PROFILE.EXEC
}

test_joined_transmissions_are_all_shown() {
    mount_sample joined
    expect_small_pds mnt/TEST.PDS
    counted line 100 | expect_content mnt/TEST.SEQ
}

test_members_out_of_order_have_their_own_content() {
    mount_sample extents
    for name in M{00..11}; do
        counted "$name" 500 | expect_content "mnt/TEST.PDS/$name"
    done
}

test_empty_data_sets_are_an_empty_folder_and_an_empty_file() {
    mount_sample empty
    expect_names mnt/TEST.PDS
    expect_content mnt/TEST.SEQ </dev/null
}

test_long_directory_lists_each_member_once() {
    mount_sample many
    expect_names mnt/TEST.PDS M{0000..4999}
    expect_equal "$(find mnt -printf '%i\n' | sort -u | wc -l)" 5002
    echo "member 4321" | expect_content mnt/TEST.PDS/M4321
}

test_alias_without_its_member_is_a_plain_file() {
    mount_sample odd-entries
    expect_equal "$(stat -c %F mnt/TEST.PDS/ORPHAN)" "regular file"
    echo "its member is gone" | expect_content mnt/TEST.PDS/ORPHAN
}

test_missing_name_is_not_found() {
    mount_sample pds
    for name in NOSUCH TEST.PDS/NOSUCH TEST.PDS/ALPHA.d TEST.PDS/LONGER.THAN.EIGHT $'TEST.PDS/\xff'; do
        expect_error "No such file" stat "mnt/$name"
    done
}

test_nested_archive_is_both_its_bytes_and_a_folder() {
    mount_sample damaged-inside
    make_archive seq inner.xmi
    expect_content mnt/TEST.OUTER/SOUND <inner.xmi
    counted line 100 | expect_content mnt/TEST.OUTER/SOUND.d/TEST.SEQ
}

test_archives_nest_inside_nested_ones() {
    mount_sample nested
    echo "the core" | expect_content mnt/NEST/INNER.d/NEST/INNER.d/NEST/CORE
}

test_nonested_leaves_the_folders_out() {
    mount_sample nested -o nonested
    expect_names mnt/NEST INNER
    expect_error "No such file" stat mnt/NEST/INNER.d
}

test_hidden_folder_is_found_but_not_listed() {
    mount_sample pds
    expect_names mnt TEST.PDS
    expect_names mnt/.xmifs info.json auto text binary rdw
    xmifs --info pds.xmi | expect_content mnt/.xmifs/info.json
}

test_odd_names_are_escaped_and_repeats_are_numbered() {
    mount_sample odd-names
    expect_names mnt ..%61UP '%27]0;T%2F'
    cd mnt/..%61UP || exit
    expect_equal "$(cat A%61B %4B %4B%4B ..%61..%61X 100%6C lower '$#@' TWICE 'A B' NEW%25L '%27[2J' CSI%3B)" \
        "$(printf 'entry %d\n' 0 1 2 3 4 5 6 7 10 11 12 13)"
    expect_equal "$(cat TWICE~* | sort)" "$(printf 'entry %d\n' 8 9)"
}

test_names_are_decoded_with_the_code_page() {
    mount_sample odd-names -o codepage=273
    echo "entry 6" | expect_content 'mnt/..%61UP/$#§'
}

test_suffixes_tell_the_content() {
    mount_sample contents -o suffixes
    for name in JOB.jcl EXEC.rexx SOURCE.asm COBOL.cbl MANUAL.pdf INNER.xmi; do
        expect_contains "$(ls mnt/TEST.PDS)" "$name"
        expect_equal "$(stat -c %F "mnt/TEST.PDS/$name")" "regular file"
    done
}

test_alias_follows_its_member_to_a_suffix() {
    mount_sample sample -o suffixes
    expect_equal "$(readlink mnt/DEMO.DSTOOLS/HI{,.*})" HELLO.rexx
}

test_time_is_that_of_ispf_in_any_zone() {
    for zone in UTC JST-9 EST5EDT; do
        TZ=$zone mount_sample pds
        expect_equal "$(TZ=$zone date -r mnt/TEST.PDS/ALPHA '+%F %T')" "2024-02-29 13:30:55"
        unmount mnt
    done
}

test_time_without_statistics_is_that_of_the_transmission() {
    TZ=JST-9 mount_sample pds
    expect_equal "$(date -r mnt/TEST.PDS/BETA '+%F %T')" "2024-03-01 12:00:00"
}

test_owner_and_permissions_follow_the_options() {
    mount_sample pds -o uid=1234,gid=5678,umask=027
    expect_equal "$(stat -c '%u %g' mnt/TEST.PDS/ALPHA)" "1234 5678"
    expect_equal "$((8#$(stat -c %a mnt/TEST.PDS/ALPHA) & 8#577))" $((8#440))
    expect_equal "$((8#$(stat -c %a mnt/TEST.PDS) & 8#577))" $((8#550))
}

run_tests "$@"
