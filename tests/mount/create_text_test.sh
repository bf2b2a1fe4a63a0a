#!/usr/bin/env bash
# Text as people save it gives the same records as clean text, or a message that says why not.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

CLEAN=$'Größe: é\n\n  indented [x]\nlast\n'

# expect_clean_records [OPTION...]: every file in src gives the records of CLEAN.
expect_clean_records() {
    local file
    create "$@" src
    for file in src/*; do
        cmp "out/.xmifs/binary/SRC/${file#src/}" <(printf %s "$CLEAN" | fixed_records 80)
    done
    create -o force,recfm=VB,lrecl=84 "$@" src
    for file in src/*; do
        expect_file "out/SRC/${file#src/}" "$CLEAN"
    done
}

# variant NAME COMMAND...: saves CLEAN through a filter.
variant() {
    mkdir -p src
    printf %s "$CLEAN" | "${@:2}" >"src/$1"
}

marked() {
    { printf '\xEF\xBB\xBF' && cat; } | iconv -f UTF-8 -t "$1"
}

test_line_ends_of_every_system_are_read() {
    variant CRLF sed 's/$/\r/'
    variant CR tr '\n' '\r'
    variant MIXED sed '1s/$/\r/'
    expect_clean_records
}

test_marked_unicode_is_read() {
    variant UTF8 marked UTF-8
    variant UTF16LE marked UTF-16LE
    variant UTF16BE marked UTF-16BE
    variant UTF32 marked UTF-32LE
    sed 's/$/\r/' src/UTF8 | iconv -t UTF-16LE >src/NOTEPAD
    expect_clean_records
}

test_last_newline_may_be_missing() {
    variant BARE head -c -1
    expect_clean_records
}

test_closing_ctrl_z_is_dropped() {
    variant AFTER sed -z 's/$/\x1A/'
    variant INSTEAD sed -z 's/\n$/\x1A/'
    variant DOS sed -z 's/\n/\r\n/g; s/$/\x1A/'
    expect_clean_records
}

test_decomposed_accents_are_composed() {
    variant MAC sed 's/ö/o\xCC\x88/; s/é/e\xCC\x81/'
    expect_clean_records
}

test_blanks_past_lrecl_are_dropped() {
    variant PADDED sed "s/\$/$(printf '%200s' '')/"
    create src
    expect_file out/SRC/PADDED "$CLEAN"
    create -o force,recfm=VB,lrecl=84 src
    expect_equal "$(sed 's/ *$//' out/SRC/PADDED)" "${CLEAN%?}"
}

test_line_ends_and_characters_that_straddle_a_buffer_are_read() {
    mkdir src
    seq -f 'é%.0fö' 150000 >clean
    sed 's/$/\r/; s/ö/o\xCC\x88/' clean >src/UTF8
    marked UTF-16LE <src/UTF8 >src/UTF16
    create src
    cmp clean out/SRC/UTF8
    cmp clean out/SRC/UTF16
}

test_tabs_are_kept_with_a_warning() {
    printf 'one\na\tb\n' >tabbed
    create tabbed
    expect_contains "$NOTES" tabbed:2: " tab"
    expect_equal "$(hex_of -j 80 -N 3 out/.xmifs/binary/TABBED)" 810582
}

test_pictures_of_control_bytes_become_those_bytes() {
    echo 'A␀␍␤␊' >controls
    create -o recfm=VB controls
    expect_equal "$(hex_of out/.xmifs/binary/CONTROLS)" C1000D1525
}

test_text_that_is_not_utf8_is_refused_with_file_line_and_option() {
    mkdir src
    { seq 30000 && printf 'caf\xE9\n'; } >src/LATE
    printf '\xC4\xD6\xDC\n' >src/DENSE
    expect_not_written --create src
    expect_contains "$(grep src/LATE:30001: <<<"$STDERR")" "-o encoding="
    expect_contains "$(grep src/DENSE:1: <<<"$STDERR")" "-o encoding="
}

test_named_encoding_applies_only_to_files_that_need_it() {
    variant ANSI iconv -t CP1252
    variant UTF8 cat
    variant UTF16 marked UTF-16BE
    expect_clean_records -o encoding=cp1252
}

test_unmarked_utf16_is_never_packed_as_binary() {
    variant BARE iconv -t UTF-16LE
    expect_clean_records -o encoding=utf-16le
    if xmifs --create guessed.xmi src; then
        xmifs --extract guessed guessed.xmi
        expect_file guessed/SRC/BARE "$CLEAN"
    fi
}

test_damaged_utf16_is_refused() {
    variant ODD marked UTF-16LE
    printf x >>src/ODD
    expect_not_written --create src
    expect_contains "$STDERR" src/ODD:5:
}

test_long_lines_and_missing_characters_are_all_reported() {
    mkdir src
    printf '%080d\n%081d\n“quoted”\n' 1 2 >src/ONE
    printf 'fine\r\n日本\r\n%0100000d\r\n€' 3 >src/TWO
    expect_not_written --create src
    expect_equal "$(grep -oE 'src/[A-Z]+:[0-9]+: ' <<<"$STDERR" | uniq | xargs)" \
        "src/ONE:2: src/ONE:3: src/TWO:2: src/TWO:3: src/TWO:4:"
}

test_length_is_counted_in_ebcdic_bytes() {
    printf 'ö%.0s' {1..80} >fits
    create fits
    expect_xattrs out/FITS xmi.records=1
    printf '日%.0s' {1..40} >shifted
    expect_not_written --create -o codepage=930 shifted
    expect_contains "$STDERR" shifted:1: 82
}

test_code_page_can_be_chosen() {
    echo '[5 €] Ä' >price
    create -o codepage=1141 price
    cmp out/.xmifs/binary/PRICE <(fixed_records 80 IBM1141 <price)
}

test_problem_in_the_message_is_reported_too() {
    echo fine >data
    printf 'fine\n€\n' >note
    expect_not_written --create -o message=note data
    expect_contains "$STDERR" note:2:
}

run_tests "$@"
