#!/usr/bin/env bash
# Without a manifest: what a folder remembers, folders of folders, and zigi's repositories.
# shellcheck source=tests/support/repository.sh
source "$(dirname "$0")/../support/repository.sh"

test_folder_remembers_its_code_page() {
    mkdir DE
    echo Größe >DE/A
    xmifs -o codepage=273,recfm=FB --create a.xmi DE
    xmifs -o codepage=273 --extract x a.xmi
    xattr xmi.codepage x/DE >/dev/null || skip "this disk keeps no extended attributes"
    echo Übung >x/DE/NEW
    setfattr -x user.xmi.codepage x/DE # as in a tree that an earlier release extracted
    pack x/DE
    cmp <(shown NEW view=binary) <(fixed_records 80 IBM273 <x/DE/NEW)
    xmifs -o codepage=273,force --extract x a.xmi
    sed -i s/Größe/Maß/ x/DE/A
    pack x/DE
    cmp <(shown A view=binary) <(fixed_records 80 IBM273 <x/DE/A)
}

test_folder_remembers_that_its_brackets_are_those_of_037() {
    mkdir LIB
    echo 'a[1]' >LIB/A
    xmifs -o codepage=037,recfm=FB --create a.xmi LIB
    local options
    for options in '' manifest,noxattr; do
        rm -rf x
        xmifs -o "$options" --extract x a.xmi
        sed -i s/1/2/ x/LIB/A
        echo 'b[3]' >x/LIB/NEW
        echo 'c ^= d' >x/LIB/PLAIN
        pack x/LIB
        cmp <(shown A view=binary && shown NEW view=binary) \
            <(cat x/LIB/{A,NEW} | fixed_records 80 IBM037)
        cmp <(shown PLAIN view=binary) <(fixed_records 80 <x/LIB/PLAIN)
    done
}

test_bare_load_modules_are_refused_with_the_way_out() {
    mkdir LOAD
    printf '\x20\x80\0\0\0\1\0\x10%016d' 0 >LOAD/MODULE
    printf '\x40\x80\0\x10%016d' 0 >LOAD/TESTED
    printf 'IEWPLMH %016d' 0 | iconv -t IBM1047 >LOAD/OBJECT
    refused LOAD LOAD/{MODULE,TESTED,OBJECT}": is a load module" "-o manifest"
    pack -o view=binary LOAD
}

test_format_is_noted_only_where_it_is_assumed() {
    mkdir LIB
    touch LIB/{A,B}
    pack LIB
    expect_equal "$(grep -c "FB 80 is assumed" <<<"$STDERR")" 1
    pack -o recfm=FB LIB
    expect_equal "$STDERR" ""
}

test_folder_of_folders_is_a_library_of_archives_in_formats_that_suit() {
    mkdir -p proj/{cards,wide,wider,more/deep}
    printf '%080d   \n' 0 >proj/cards/a.jcl
    printf '%081d\n' 0 >proj/wide/a.txt
    printf '%0300d\n' 0 >proj/wider/a.txt
    echo deep | tee proj/README.md >proj/more/deep/a
    extract pds-vb
    mv x/TEST.PDS proj
    pack proj
    expect_contains "$STDERR" "proj/wide: note: VB 255 is assumed"
    xmifs --extract after out.xmi
    expect_xattrs after/PROJ xmi.recfm=FB xmi.lrecl=80
    expect_xattrs after/PROJ/CARDS.d/PROJ.CARDS xmi.recfm=FB xmi.lrecl=80
    expect_xattrs after/PROJ/WIDE.d/PROJ.WIDE xmi.recfm=VB xmi.lrecl=255
    expect_xattrs after/PROJ/WIDER.d/PROJ.WIDER xmi.recfm=VB xmi.lrecl=304
    cmp proj/README.md after/PROJ/README
    cmp proj/README.md after/PROJ/MORE.d/PROJ.MORE/DEEP.d/PROJ.MORE.DEEP/A
    cp after/PROJ/PDS out.xmi
    expect_same_records
    mkdir proj/much_too_long
    refused proj proj/much_too_long
}

test_subfolder_does_not_change_the_format_of_an_extracted_library() {
    make_archive pds-vb a.xmi
    xmifs --extract x a.xmi
    xattr xmi.recfm x/TEST.PDS >/dev/null || skip "this disk keeps no extended attributes"
    mkdir x/TEST.PDS/sub
    refused x/TEST.PDS "sub: is a folder"
}

make_zigi() {
    mkdir -p repo/{.zigi,MY.EXEC,OTHER.EXEC,docs}
    printf '%s\r\n' '# formats' '* PO fb 100 1000' 'MY.EXEC PO VB 255 0 rexx' \
        'MY.NOTES PS FB 90 900' >repo/.zigi/dsn
    printf '%s\n' 'HELLO 98/12/03 21/02/28  4 75 10:34:00 1 2 3 USER1' 'BARE' \
        'LONG 07/01/02 07/01/03 01 00 08:15 65535 65535 0 ME 70000 80000 0' >repo/.zigi/MY.EXEC
    printf '%s\n' '* git-encoding=iso8859-1 zos-working-tree-encoding=ibm-273' '*.gif binary' \
        'MY.EXEC/DATA git-encoding=BINARY binary' >repo/.gitattributes
    printf 'Gr\366\337e \254 \0\r\205.\r\n' >repo/MY.EXEC/HELLO.rexx
    echo text | tee repo/MY.EXEC/{BARE,LONG,DATA,PIC.gif} repo/{OTHER.EXEC/A,MY.NOTES} >repo/README.md
}

test_zigi_library_has_its_format_statistics_marks_and_encodings() {
    make_zigi
    pack repo/MY.EXEC
    expect_equal "$STDERR" ""
    expect_contains "$(xmifs --list out.xmi)" "MY.EXEC  PO  VB  LRECL 255"
    expect_equal "$(listed HELLO)" "HELLO 04.75 1998-12-03 2021-02-28 10:34:00 1 2 3 USER1"
    expect_equal "$(listed LONG)" "LONG 01.00 2007-01-02 2007-01-03 08:15:00 70000 80000 0 ME"
    expect_equal "$(listed BARE)" BARE
    expect_equal "$(shown HELLO view=binary | hex_of -)" C7996AA18540BA40000D254B
    expect_equal "$(shown DATA view=binary)$(shown PIC view=binary)" texttext
    printf 'A\r\nB\n' >repo/MY.EXEC/BARE
    pack repo/MY.EXEC
    expect_equal "$(shown BARE view=binary | hex_of -)" C10DC2
}

test_zigi_repository_is_a_library_of_its_data_sets() {
    make_zigi
    pack repo
    expect_contains "$STDERR" repo/{README.md,docs}": note: skipped"
    xmifs --extract after out.xmi
    expect_names after/REPO {EXEC,OTHER,NOTES}{,.d}
    expect_xattrs after/REPO/OTHER.d/OTHER.EXEC xmi.lrecl=100 xmi.blksize=1000
    expect_xattrs after/REPO/NOTES.d/MY.NOTES xmi.dsorg=PS xmi.lrecl=90
    pack repo/MY.NOTES
    expect_contains "$(xmifs --list out.xmi)" "MY.NOTES  PS  FB  LRECL 90"
    rm -r repo/{MY.NOTES,OTHER.EXEC}
    pack repo
    expect_contains "$(xmifs --list out.xmi)" "MY.EXEC  PO  VB"
}

test_zigi_load_library_and_wrong_lines_are_refused() {
    make_zigi
    echo 'OTHER.EXEC PO U 0 6144' >>repo/.zigi/dsn
    refused repo "OTHER.EXEC: is of recfm U"
    echo 'BROKEN PO' >>repo/.zigi/dsn
    echo 'LATE 07/13/02 07/01/03 1 0 08:15 1 1 0 ME' >>repo/.zigi/MY.EXEC
    refused repo repo/.zigi/{dsn:6:,MY.EXEC:4:}
}

run_tests "$@"
