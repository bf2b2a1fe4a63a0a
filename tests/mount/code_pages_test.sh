#!/usr/bin/env bash
# Data sets whose text is not EBCDIC, and systems whose iconv lacks code pages.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

# hide_page NAME...: glibc reads this folder's list of modules before its own.
hide_page() {
    local name
    getconf GNU_LIBC_VERSION >/dev/null 2>&1 || skip "only glibc's iconv can be made to lack a page"
    mkdir -p gconv
    for name; do
        printf 'module %s// INTERNAL absent 1\nmodule INTERNAL %s// absent 1\n' "$name" "$name"
    done >gconv/gconv-modules
    export GCONV_PATH=$PWD/gconv
}

test_ascii_pages_are_written_and_read_while_names_stay_ebcdic() {
    local page
    mkdir LIB
    printf 'Größe ¬= 1\n\n' >'LIB/A#1'
    echo Hello >note
    for page in iso8859-1 utf-8; do
        create -o "force,codepage=$page,lrecl=16,message=note" LIB
        cmp 'out/.xmifs/binary/LIB/A#1' <(iconv -t $page <'LIB/A#1' |
            LC_ALL=C awk '{ printf "%-16s", $0 }')
        expect_file out/message.txt 'Hello\n'
        mount_archive -o "codepage=$page" out.xmi $page
        cmp {.,$page}/'LIB/A#1'
        expect_file $page/message.txt 'Hello\n'
        expect_xattrs $page/'LIB/A#1' xmi.codepage=$page xmi.dsname=LIB
    done
}

test_edit_in_an_ascii_page_is_committed_in_it() {
    mkdir LIB
    printf '\xEF\xBB\xBF<html>日本\n' >LIB/OLD
    xmifs -o codepage=utf-8,recfm=vb --create a.xmi LIB
    mount_archive -o cow,codepage=UTF-8 a.xmi mnt
    echo 語 >>mnt/LIB/OLD
    echo é >mnt/LIB/NEW
    unmount mnt
    commit
    expect_file out/.xmifs/binary/LIB/OLD '\xEF\xBB\xBF<html>日本語'
    expect_file out/.xmifs/binary/LIB/NEW é
}

test_tree_extracted_in_an_ascii_page_goes_back_to_its_bytes() {
    local page
    printf 'a\xFF\0\n\r␊\xC2\xACb  ' >RAW
    xmifs -o view=binary,recfm=vb --create a.xmi RAW
    for page in latin1 utf8; do
        xmifs -o view=text,codepage=$page --extract $page a.xmi
        create -o force $page/RAW
        cmp RAW out/.xmifs/binary/RAW
    done
}

test_ebcdic_text_is_binary_in_utf8() {
    make_archive sample a.xmi
    mount_archive -o codepage=utf-8 a.xmi mnt
    expect_xattrs mnt/DEMO.DSTOOLS/HELLO xmi.view=binary
}

test_system_without_ebcdic_is_told_its_package() {
    local arguments
    make_archive sample a.xmi
    hide_page IBM1047
    for arguments in "--list a.xmi" "a.xmi ." "--create b.xmi ." "-o codepage=037 --check a.xmi"; do
        # shellcheck disable=SC2086 # several words
        expect_status 1 xmifs $arguments
        expect_contains "$STDERR" glibc-gconv-extra
    done
    expect_quiet xmifs --help
    expect_quiet xmifs --version
}

test_page_037_needs_only_1047() {
    printf '[x] ^ ¬\n' >text
    fixed_records 80 IBM037 <text >RAW
    xmifs -o view=binary --create a.xmi RAW
    hide_page IBM037
    expect_status 1 iconv -t IBM037 text
    xmifs --extract tree a.xmi
    cmp text tree/RAW
}

run_tests "$@"
