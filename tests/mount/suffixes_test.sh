#!/usr/bin/env bash
# The option suffixes, and what was stored when it gave other ones.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

LIB=mnt/OLD.NAMES

# package OUT NAME...: a zip file with these entries, each holding $CONTENT.
package() {
    local name
    for name in "${@:2}"; do
        mkdir -p "package/$(dirname "$name")"
        printf %s "${CONTENT:-x}" >"package/$name"
    done
    (cd package && zip -q -nw -r - .) >"$1"
    rm -r package
}

# The changes were made when prose and EDITMAC were .asm, GUIDE was .zip, and JOB had no suffix.
copy_fixture() {
    cp "$ROOT/tests/fixtures/old-suffixes/archive.xmi" a.xmi
    cp -r "$ROOT/tests/fixtures/old-suffixes/archive.xmi.changes" a.xmi.changes
    chmod -R u+w a.xmi.changes
}

test_documents_are_told_from_other_zip_files() {
    need zip
    mkdir src
    package src/WORD '[Content_Types].xml' word/document.xml
    package src/EXCEL _rels/.rels xl/workbook.xml '[Content_Types].xml'
    package src/SLIDES '[Content_Types].xml' ppt/presentation.xml
    CONTENT=application/vnd.oasis.opendocument.text package src/WRITER mimetype content.xml
    package src/PLAIN word/list.txt mimetype
    xmifs --create a.xmi src
    mount_archive -o suffixes,nonested a.xmi mnt
    expect_names mnt/SRC WORD.docx EXCEL.xlsx SLIDES.pptx WRITER.odt PLAIN.zip
}

test_language_is_found_behind_pages_of_comments() {
    mkdir src
    { seq -f '* %070.0f' 400 && printf 'MAIN     CSECT\n         BR    14\n'; } >src/LONG
    xmifs --create a.xmi src
    mount_archive -o suffixes a.xmi mnt
    expect_names mnt/SRC LONG.asm
}

test_changes_made_under_old_suffixes_are_shown_under_the_new() {
    copy_fixture
    mount_archive -o cow,suffixes a.xmi mnt
    expect_equal "$STDERR" ""
    expect_names $LIB AGAIN EDITMAC.clist EM.clist GUIDE.docx GUIDE.docx.d JOB.jcl LINK SAVED THERE.asm
    expect_file $LIB/AGAIN 'made again\n'
    expect_file $LIB/EM.clist 'ISREDIT MACRO\nISREDIT RESET\nISREDIT END\n'
    expect_equal "$(tail -n 1 $LIB/JOB.jcl)" '//* appended'
    expect_equal "$(head -qn 1 $LIB/SAVED $LIB/THERE.asm)" $'Remarks on SAVED\nNotes on MOVED'
    expect_equal "$(stat -c %a $LIB/GUIDE.docx)" 600
    cmp $LIB/LINK $LIB/SAVED
}

test_changes_made_under_old_suffixes_are_committed() {
    local option out=out/OLD.NAMES
    copy_fixture
    for option in force force,suffixes; do
        commit -o $option
        expect_names $out AGAIN EDITMAC EM GUIDE GUIDE.d JOB LINK SAVED THERE
        expect_equal "$(readlink $out/EM $out/LINK)" $'EDITMAC\nSAVED'
        expect_equal "$(head -qn 1 $out/{AGAIN,SAVED,THERE})" \
            $'made again\nRemarks on SAVED\nNotes on MOVED'
        expect_equal "$(tail -qn 1 $out/{EDITMAC,JOB})" $'ISREDIT END\n//* appended'
        expect_xattrs $out/SAVED ispf.created=2023-11-14 ispf.version=01.01
    done
}

test_tree_extracted_under_old_suffixes_is_packed_again() {
    copy_fixture
    xmifs --extract tree a.xmi
    (
        cd tree/OLD.NAMES
        for name in AGAIN EDITMAC GONE MOVED SAVED; do mv $name $name.asm; done
        mv GUIDE GUIDE.zip
        mv GUIDE.d GUIDE.zip.d
        rm EM
        ln -s EDITMAC.asm EM.asm
    )
    create tree/OLD.NAMES
    mount_archive a.xmi mnt
    expect_quiet diff -r --no-dereference {mnt,out}/.xmifs/rdw
}

run_tests "$@"
