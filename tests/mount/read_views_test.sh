#!/usr/bin/env bash
# What reading a file gives: views, code pages and sequence numbers.
# shellcheck source=tests/support/reading.sh
source "$(dirname "$0")/../support/reading.sh"

test_binary_view_is_the_records_joined() {
    mount_sample pds -o view=binary
    counted beta 50 | as_cards | expect_content mnt/TEST.PDS/BETA
}

test_rdw_view_puts_its_length_before_each_record() {
    mount_sample recfms -o view=rdw
    for name in V VBA VBS U; do
        printf '\0\14\0\0\361\206\211\231\242\243\100\100\0\13\0\0\100\242\205\203\226\225\204' |
            expect_content mnt/$name
    done
}

test_only_fixed_records_lose_their_trailing_blanks() {
    mount_sample recfms -o view=text
    for name in F FBA FBM; do
        printf '1first\n second\n' | expect_content mnt/$name
    done
    for name in V VBA VBS U; do
        printf '1first  \n second\n' | expect_content mnt/$name
    done
}

test_bytes_that_would_break_a_line_are_shown_as_pictures() {
    mount_sample codepages -o view=text
    echo "A␀B␍C␤D␊E" | expect_content mnt/TEST.PDS/BREAKS
}

test_auto_view_chooses_by_content() {
    mount_sample contents
    for name in JOB EXEC SOURCE COBOL PROSE PANEL; do
        expect_xattrs mnt/TEST.PDS/$name xmi.view=text
        expect_content mnt/TEST.PDS/$name <mnt/.xmifs/text/TEST.PDS/$name
    done
    for name in MANUAL NOISE INNER; do
        expect_xattrs mnt/TEST.PDS/$name xmi.view=binary
        expect_content mnt/TEST.PDS/$name <mnt/.xmifs/binary/TEST.PDS/$name
    done
}

test_load_modules_and_program_objects_are_binary() {
    mount_sample loadlib
    expect_xattrs mnt/TEST.LOAD/MAIN xmi.view=binary
    unmount mnt
    mount_sample program-objects
    expect_xattrs mnt/TEST.PROGRAMS/FIRST xmi.view=binary
}

test_enciphered_data_set_is_binary_and_says_why() {
    mount_sample enciphered
    counted line 100 | as_cards | expect_content mnt/TEST.SEQ
    expect_contains "$(xattr xmi.opaque mnt/TEST.SEQ)" AMSCIPHR
    expect_contains "$(xmifs --list enciphered.xmi)" AMSCIPHR
}

test_hidden_views_equal_mounts_in_those_views() {
    mount_sample sample -o view=binary
    for view in auto text binary rdw; do
        mount_archive -o view=$view sample.xmi $view
        expect_quiet diff -r $view mnt/.xmifs/$view
    done
}

test_brackets_choose_between_037_and_1047() {
    mount_sample codepages
    for page in 037 1047; do
        echo 'a[i] ^= ¬b;' | expect_content mnt/TEST.PDS/CP$page
        expect_xattrs mnt/TEST.PDS/CP$page xmi.codepage=$page
    done
}

test_code_page_has_several_spellings() {
    for spelling in 273 cp273 CP273 IBM-273 ibm273; do
        mount_sample codepages -o codepage=$spelling
        echo "Größe: 5 Äpfel" | expect_content mnt/TEST.PDS/CP273
        unmount mnt
    done
}

test_named_code_page_overrules_the_brackets() {
    mount_sample codepages -o codepage=1047
    echo 'aÝi¨ ¬= ^b;' | expect_content mnt/TEST.PDS/CP037
}

test_mixed_code_page_gives_double_byte_text() {
    mount_sample codepages -o codepage=930
    echo "ABC 日本語 XYZ" | expect_content mnt/TEST.PDS/CP930
}

test_unnum_drops_numbers_only_where_every_line_has_them() {
    mount_sample numbered -o unnum
    printf 'first\nsecond\n' | expect_content mnt/TEST.FIXED/ALL
    printf 'first\nsecond\n' | expect_content mnt/TEST.VARIABLE/ALL
    printf '%-72s%s\n' first 00000100 second "real end" | expect_content mnt/TEST.FIXED/SOME
    printf '00000100first\nthe second\n' | expect_content mnt/TEST.VARIABLE/SOME
}

test_numbers_stay_without_unnum() {
    mount_sample numbered
    printf '%-72s%s\n' first 00000100 second 00000200 | expect_content mnt/TEST.FIXED/ALL
}

test_unnum_leaves_the_binary_view_whole() {
    mount_sample numbered -o unnum,view=binary
    printf '%-72s%s\n' first 00000100 second 00000200 | as_cards | expect_content mnt/TEST.FIXED/ALL
}

test_size_is_what_reading_gives_in_every_view() {
    mount_sample large
    for file in mnt/.xmifs/{auto,text,binary,rdw}/TEST.PDS/*; do
        read -r size blocks < <(stat -c '%s %b' "$file")
        expect_equal "$(dd if="$file" bs=1M status=none | wc -c)" "$size"
        expect_equal "$blocks" $(((size + 511) / 512))
    done
}

run_tests "$@"
