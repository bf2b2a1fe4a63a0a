#!/usr/bin/env bash
# Zip and gzip files.
# shellcheck source=tests/support/reading.sh
source "$(dirname "$0")/../support/reading.sh"

test_zip_shows_its_entries_and_a_folder_beside_each_archive() {
    mount_sample zip
    expect_names mnt readme.txt docs files
    expect_names mnt/files pds.xmi pds.xmi.d no-extension no-extension.d fake.xmi
    expect_small_pds mnt/files/pds.xmi.d/TEST.PDS
    counted line 100 | expect_content mnt/files/no-extension.d/TEST.SEQ
}

test_entries_are_unchanged_in_every_view() {
    mount_sample zip
    make_archive pds pds.xmi
    for view in auto text binary rdw; do
        echo "read me" | expect_content mnt/.xmifs/$view/readme.txt
        expect_content mnt/.xmifs/$view/files/pds.xmi <pds.xmi
    done
    expect_equal "$(date -r mnt/readme.txt '+%F %T')" "2024-02-29 13:30:54"
}

test_files_from_the_zip_program_are_read() {
    need zip
    make_archive large large.xmi
    zip -q deflated.zip large.xmi
    zip -q -0 stored.zip large.xmi
    zip -q -fz zip64.zip large.xmi
    zip -q - large.xmi | cat >streamed.zip
    for file in *.zip; do
        mount_archive "$file" mnt
        expect_equal "$(tail -n 1 mnt/large.xmi.d/TEST.PDS/LINES)" "line ¬ 50000"
        expect_content mnt/large.xmi <large.xmi
        unmount mnt
    done
}

test_gzip_file_mounts_as_what_it_holds() {
    for sample in pds tape; do
        make_archive $sample $sample
        gzip $sample
        mount_archive $sample.gz mnt
        expect_small_pds mnt/TEST.PDS
        unmount mnt
    done
}

test_gzip_of_plain_text_is_one_file() {
    make_archive gzip-text notes.txt.gz
    mount_archive notes.txt.gz mnt
    printf 'first\nsecond\n' | expect_content mnt/notes.txt
}

test_zip_and_gzip_nest_in_an_xmi() {
    mount_sample zip-in-xmi
    expect_small_pds mnt/TEST.PDS/ZIPPED.d/files/pds.xmi.d/TEST.PDS
    counted line 100 | expect_content mnt/TEST.PDS/GZIPPED.d/TEST.SEQ
}

test_zip_and_gzip_nest_in_a_zip() {
    mount_sample zip-in-zip
    expect_small_pds mnt/inner.zip.d/files/pds.xmi.d/TEST.PDS
    echo first | expect_content mnt/tape.gz.d/TWICE
}

test_entry_that_cannot_be_read_fails_alone() {
    mount_sample zip-bad-entries
    expect_names mnt good secret exotic corrupt
    echo "the content of an entry" | expect_content mnt/good
    for name in secret exotic corrupt; do
        expect_unreadable mnt/$name
    done
}

test_check_says_why_each_entry_cannot_be_read() {
    make_archive zip-bad-entries a.zip
    expect_status 1 xmifs --check a.zip
    expect_contains "$(grep secret <<<"$STDOUT$STDERR")" encrypted
    expect_contains "$(grep exotic <<<"$STDOUT$STDERR")" method
    expect_contains "$(grep corrupt <<<"$STDOUT$STDERR")" damaged
}

test_entry_names_cannot_escape_or_hide_each_other() {
    mount_sample zip-escaping
    expect_quiet find mnt -type l
    expect_equal "$STDOUT" ""
    expect_quiet grep -rhx inside mnt
    expect_equal "$(wc -l <<<"$STDOUT")" 10
}

test_large_content_needs_no_temporary_file() {
    make_archive large a.xmi
    gzip -1 a.xmi
    TMPDIR=$PWD/absent mount_archive a.xmi.gz mnt
    counted "line ¬" 50000 | expect_content mnt/TEST.PDS/LINES
}

test_expansion_past_the_limit_is_refused() {
    head -c 10M /dev/zero | gzip -9 >piece
    for _ in {1..30}; do cat piece; done >a.gz
    expect_refusal a.gz "expands past the limit"
}

run_tests "$@"
