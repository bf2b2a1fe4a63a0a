#!/usr/bin/env bash
# --list, --info, --check and --extract.
# shellcheck source=tests/support/reading.sh
source "$(dirname "$0")/../support/reading.sh"

test_list_shows_members_with_their_statistics() {
    make_archive sample a.xmi
    expect_quiet xmifs --list a.xmi
    expect_contains "$STDOUT" DEMO.DSTOOLS MEMCOUNT
    expect_contains "$(grep -E '^ *HELLO ' <<<"$STDOUT")" 01.05 1999 2024 13:30 IBMUSER
    expect_contains "$(grep -E '^ *HI ' <<<"$STDOUT")" HELLO
}

test_list_ends_quietly_when_its_reader_does() {
    make_archive many a.xmi
    { xmifs --list a.xmi 2>said || true; } | head -n 1 >first
    expect_equal "$(wc -l <first)" 1
    expect_content said </dev/null
}

test_output_that_cannot_be_written_is_a_failure() {
    make_archive pds a.xmi
    for mode in list info; do
        # shellcheck disable=SC2016 # the inner shell expands it
        expect_status 1 sh -c '"$XMIFS" "$0" a.xmi >/dev/full' --$mode
        expect_contains "$STDERR" "No space left"
    done
}

test_archive_can_be_standard_input() {
    make_archive pds a.xmi
    for name in - /dev/stdin; do
        expect_quiet xmifs --extract out $name < <(cat a.xmi)
        expect_small_pds out/TEST.PDS
        rm -r out
    done
}

test_control_characters_never_reach_the_terminal() {
    make_archive odd-names names.xmi
    make_archive zip-escaping names.zip
    head -c 1500 names.xmi >cut.xmi
    mkdir folder
    make_archive truncated folder/$'\033[2J\a'
    for archive in names.xmi names.zip cut.xmi folder folder/*; do
        for mode in --list --info --check "--extract out"; do
            # shellcheck disable=SC2086 # the mode may be two words
            xmifs -o salvage $mode "$archive" &>said || true
            expect_status 1 env LC_ALL=C grep -aP '[\x00-\x08\x0B-\x1F\x7F]|\xC2[\x80-\x9F]' said
            rm -rf out
        done
    done
}

test_info_is_json_that_has_all_the_archive_says() {
    need jq
    make_archive sample a.xmi
    expect_quiet xmifs --info a.xmi
    expect_contains "$(jq '.. | scalars' <<<"$STDOUT")" '"MVS38"' '"READER"' '"2024-03-01T12:00:00Z"' \
        '"DEMO.DSTOOLS"' '"IEBCOPY"' 3120 '"HELLO"' '"IBMUSER"'
}

# The damaged samples outside the main run of them, and those that open only with options.
readonly DAMAGED='^(terse-truncated|.*-damaged)$' BARE='^(download-.*|stream|ispf-bare)$'

sample_names() {
    "$MAKE_ARCHIVE" | cut -d' ' -f1
}

sound_samples() {
    sample_names | sed '/^truncated$/,/^dfdss$/d' | grep -vE -e "$DAMAGED" -e "$BARE" -e '^(too-deep|many)$'
}

damaged_samples() {
    sample_names | sed -n '/^truncated$/,/^dfdss$/p'
    sample_names | grep -E -e "$DAMAGED" -e "$BARE"
}

test_every_sound_sample_passes_every_mode() {
    need jq
    for sample in $(sound_samples); do
        make_archive "$sample" "$sample"
        expect_status 0 xmifs --check "$sample"
        expect_status 0 xmifs --list "$sample"
        xmifs --info "$sample" >>all.json
    done
    expect_equal "$(jq -s length all.json)" "$(sound_samples | wc -l)"
}

test_check_fails_on_every_damaged_sample_and_names_the_file() {
    for sample in $(damaged_samples); do
        make_archive "$sample" a.xmi
        expect_status 1 xmifs --check a.xmi
        expect_contains "$STDOUT$STDERR" a.xmi
    done
}

test_check_lists_what_is_lost_and_nothing_else() {
    make_archive truncated a.xmi
    expect_status 1 xmifs --check a.xmi
    expect_contains "$STDOUT$STDERR" "truncated at byte" BETA EMPTY GAMMA
    expect_lacks "$STDOUT$STDERR" ALPHA
}

test_check_finds_damage_in_a_nested_archive() {
    make_archive damaged-inside a.xmi
    expect_status 1 xmifs --check a.xmi
    expect_contains "$STDOUT$STDERR" TEST.OUTER/BROKEN truncated
}

test_extract_writes_the_tree_that_a_mount_shows() {
    for case in sample:view=auto sample:view=rdw,nonested contents:suffixes odd-names:codepage=273 \
        numbered:unnum loadlib:view=auto tape-zlib:view=auto zip:view=text; do
        mount_sample "${case%:*}" -o "${case#*:}"
        expect_quiet xmifs -o "${case#*:}" --extract out "${case%:*}.xmi"
        expect_quiet diff -r mnt out
        expect_equal "$(describe_tree out)" "$(describe_tree mnt)"
        unmount mnt
        rm -r out
    done
}

test_extract_replaces_nothing_without_force() {
    make_archive pds a.xmi
    xmifs --extract out a.xmi
    echo mine >out/TEST.PDS/BETA
    expect_status 1 xmifs --extract out a.xmi
    expect_contains "$STDERR" force
    echo mine | expect_content out/TEST.PDS/BETA
    expect_quiet xmifs -o force --extract out a.xmi
    expect_small_pds out/TEST.PDS
}

test_extract_never_writes_through_a_link() {
    make_archive joined a.xmi
    mkdir out elsewhere
    echo mine >elsewhere/file
    ln -s ../elsewhere out/TEST.PDS
    ln -s ../elsewhere/file out/TEST.SEQ
    xmifs -o force --extract out a.xmi || true
    expect_names elsewhere file
    echo mine | expect_content elsewhere/file
}

test_extract_keeps_odd_names_inside_its_folder() {
    mkdir -p one/two
    for sample in odd-names zip-escaping; do
        make_archive $sample a
        expect_status 0 xmifs --extract one/two/$sample a
    done
    expect_names . a one
    expect_names one two
    expect_names one/two odd-names zip-escaping
    expect_equal "$(find one -type l)" ""
}

test_extract_of_a_damaged_archive_writes_nothing() {
    make_archive truncated a.xmi
    expect_status 1 xmifs --extract out a.xmi
    expect_names . a.xmi
}

test_extract_with_salvage_leaves_no_partial_file() {
    make_archive lost-byte a.xmi
    xmifs -o salvage --extract out a.xmi 2>said || true
    expect_contains "$(<said)" BETA
    expect_names out/TEST.PDS ALIAS ALPHA EMPTY GAMMA
    counted gamma 5 | expect_content out/TEST.PDS/GAMMA
}

test_extract_warns_of_a_damaged_nested_archive_and_goes_on() {
    make_archive damaged-inside a.xmi
    expect_status 0 xmifs --extract out a.xmi
    expect_contains "$STDERR" BROKEN truncated
    counted line 100 | expect_content out/TEST.OUTER/SOUND.d/TEST.SEQ
}

test_option_values_are_case_blind() {
    make_archive seq a.xmi
    expect_quiet xmifs -o view=BINARY,codepage=Auto --extract out a.xmi
    counted line 100 | as_cards | expect_content out/TEST.SEQ
}

run_tests "$@"
