#!/usr/bin/env bash
# Bytes that look like an archive but are none, and bytes after an archive's end.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

test_text_that_quotes_a_header_is_text() {
    mkdir P
    printf 'An XMI file starts so:\n-\\INMR01 and so on\n' >P/NOTE
    create P
    expect_names out/P NOTE
    cmp P/NOTE out/P/NOTE
}

test_transmission_without_its_start_is_damage() {
    make_archive pds first.xmi
    make_archive seq second.xmi
    printf X | dd of=second.xmi bs=1 seek=4 conv=notrunc status=none
    cat first.xmi second.xmi >a.xmi
    expect_error "a further transmission has lost its start" xmifs --check a.xmi
}

test_what_follows_the_end_of_a_tape_is_ignored() {
    local sample whole
    for sample in tape tape-unlabelled; do
        make_archive $sample a.aws
        whole=$(xmifs --check a.aws)
        printf '\x1a' >>a.aws
        expect_equal "$(xmifs --check a.aws)" "$whole"
        seq 20000 >>a.aws
        expect_equal "$(xmifs --check a.aws)" "$whole"
    done
}

test_label_without_a_century_is_not_older_than_tapes() {
    local hdr1=$((6 + 80 + 6)) pair
    make_archive tape a.aws
    for pair in ' 21068=2021-03-09' ' 81208=1981-07-27'; do
        printf '%s' "${pair%=*}" | iconv -t IBM1047 |
            dd of=a.aws bs=1 seek=$((hdr1 + 41)) conv=notrunc status=none
        expect_equal "$(xmifs --info a.aws | jq -r '.data_sets[0].attributes["tape.created"]')" \
            "${pair#*=}"
    done
}

run_tests "$@"
