#!/usr/bin/env bash
# --extract -o manifest and --create give the archive back, with just the edits in between.
# shellcheck source=tests/support/repository.sh
source "$(dirname "$0")/../support/repository.sh"
# shellcheck source=tests/support/modules.sh
source "$(dirname "$0")/../support/modules.sh"

PDS=x/TEST.PDS
export SOURCE_DATE_EPOCH=1750000000

test_every_kind_of_data_set_comes_back() {
    local sample
    for sample in sample pds-vbs pdse loadlib program-objects recfms codepages odd-names \
        odd-entries cms enciphered empty empty-record ispf; do
        make_archive "$sample" part.xmi
        cat part.xmi
    done >a.xmi
    local options
    for options in '' suffixes,unnum view=rdw view=binary view=text,codepage=273; do
        rm -rf x
        xmifs -o "manifest,noxattr,$options" --extract x a.xmi
        pack x
        expect_same_records
    done
}

test_version_1_still_opens() {
    local fixture=$ROOT/tests/fixtures/manifest-v1
    pack "$fixture/tree"
    expect_same_records "$fixture/archive.xmi"
    # The stored hashes still tell which line has which number.
    cp -r "$fixture/tree" x
    sed -i 1d x/TEST.FIXED/ALL
    pack x/TEST.FIXED
    expect_same "$(shown ALL)" "$(xmifs --cat "$fixture/archive.xmi" TEST.FIXED/ALL | sed 1d)"
}

test_clone_as_on_windows_loses_nothing() {
    mkdir LIB
    printf 'one\ntwo\n' >LIB/TEXT
    printf '\301\n\302\n%076d' 0 >'LIB/#DATA' # which Git would take for text
    ln -s TEXT LIB/ALIAS
    setfattr -n user.xmi.view -v binary 'LIB/#DATA' || skip "this disk keeps no attributes"
    xmifs -o recfm=FB --create a.xmi LIB
    xmifs -o manifest,view=binary --extract x a.xmi '#DATA'
    xmifs -o manifest --extract x a.xmi TEXT ALIAS
    clone -c core.autocrlf=true -c core.symlinks=false
    expect_file y/LIB/ALIAS TEXT
    expect_file y/LIB/TEXT 'one\r\ntwo\r\n'
    sed -i '1s/^/\xEF\xBB\xBF/' y/LIB/TEXT y/LIB/$MANIFEST
    iconv -f UTF-8 -t UTF-16 x/$MANIFEST >y/$MANIFEST
    pack y
    expect_same_records
}

test_binary_member_that_git_converted_after_a_rename_is_refused() {
    mkdir LIB
    printf 'one\ntwo\n%072d' 0 >LIB/DATA
    xmifs -o recfm=FB,view=binary --create a.xmi LIB
    xmifs -o manifest,view=binary --extract x a.xmi
    mv x/LIB/{DATA,OTHER}
    clone -c core.autocrlf=true
    refused y "OTHER: is a binary member whose line ends were converted"
    echo '/OTHER binary' >>y/LIB/.gitattributes
    rm y/LIB/OTHER
    git -C y checkout -q LIB/OTHER
    pack y
    cmp <(shown OTHER view=binary) LIB/DATA
}

test_alias_without_a_link_is_followed_when_it_and_its_member_are_renamed() {
    extract pds
    mv $PDS/{ALPHA,FIRST}
    mv $PDS/{ALIAS,OTHER}
    clone -c core.symlinks=false
    pack y
    expect_equal "$(listed OTHER)" "OTHER alias of FIRST"
}

test_addresses_of_a_module_follow_it() {
    extract loadlib
    rm x/TEST.LOAD/{MAIN,ENTRY}
    mv x/TEST.LOAD/{OVERLAY,ZEBRA}
    pack x
    xmifs --extract before a.xmi
    xmifs --extract after out.xmi
    tool list_blocks a.xmi >old.blocks
    tool list_blocks out.xmi >new.blocks
    expect_equal "$(pointed_at after/TEST.LOAD/ZEBRA new.blocks | sort -u | wc -l)" 3
    expect_same "$(pointed_at after/TEST.LOAD/ZEBRA new.blocks)" \
        "$(pointed_at before/TEST.LOAD/OVERLAY old.blocks)"
    expect_same "$(pointed_at after/TEST.LOAD/PLAIN new.blocks)" \
        "$(pointed_at before/TEST.LOAD/PLAIN old.blocks)"
}

test_modules_that_would_not_run_are_refused() {
    extract loadlib
    refused x/TEST.LOAD/PLAIN "runs only from a library"
    printf x >>x/TEST.LOAD/PLAIN
    printf '\0\1\0\2' >x/TEST.LOAD/NEW
    refused x "PLAIN: is a load module that was changed" "NEW: a binary file"
    extract program-objects
    rm x/TEST.PROGRAMS/FIRST
    refused x "program objects"
}

test_alias_is_refused_once_its_module_is_another() {
    extract loadlib
    cp x/TEST.LOAD/{PLAIN,MAIN}
    refused x "ENTRY: is an alias of the module that MAIN was"
    rm x/TEST.LOAD/ENTRY
    pack x
    expect_equal "$(listed MAIN | cut -d' ' -f2)" "$(listed PLAIN | cut -d' ' -f2)"
}

test_only_edited_members_get_new_statistics() {
    extract pds
    echo more >>$PDS/ALPHA
    touch $PDS/BETA
    pack x
    expect_equal "$STDERR" ""
    expect_equal "$(listed ALPHA)" "ALPHA 01.06 1999-12-31 2025-06-15 15:06:40 4 3 0 XMIFS"
    expect_equal "$(listed BETA)" "$(listed BETA a.xmi)"
    touch -d 2001-01-01 $PDS/ALPHA
    TZ=EST5 xmifs --create again.xmi x
    cmp out.xmi again.xmi
}

test_added_deleted_and_renamed_files_are_followed() {
    extract pds
    mv $PDS/{ALPHA,FIRST}
    mv $PDS/{BETA,beta.txt}
    rm $PDS/GAMMA
    echo new >$PDS/new.jcl
    mkdir x/.git x/docs
    touch $PDS/new.jcl~ x/{README.md,LICENSE}
    pack x
    expect_contains "$STDERR" new.jcl~ README.md LICENSE docs
    expect_lacks "$STDERR" .git
    xmifs --extract after out.xmi
    expect_names after TEST.PDS
    expect_names after/TEST.PDS ALIAS BETA EMPTY FIRST NEW
    expect_equal "$(readlink after/TEST.PDS/ALIAS)" FIRST
    expect_equal "$(listed FIRST)" "$(listed ALPHA a.xmi | sed s/ALPHA/FIRST/)"
    expect_equal "$(listed BETA)" "$(listed BETA a.xmi)"
    expect_contains "$(listed NEW)" "01.00 2025-06-15"
    mv $PDS x/OTHER.NAME
    pack x
    expect_contains "$(xmifs --list out.xmi)" "OTHER.NAME  PO"
}

test_renamed_file_keeps_its_statistics_when_its_name_is_used_again() {
    extract pds
    mv $PDS/{ALPHA,OLD}
    echo new >$PDS/ALPHA
    pack x
    expect_equal "$(listed OLD)" "$(listed ALPHA a.xmi | sed s/ALPHA/OLD/)"
    expect_contains "$(listed ALPHA)" "01.06 1999-12-31"
    mv $PDS/{BETA,ALPHA}
    pack x
    expect_equal "$(listed OLD)" "$(listed ALPHA a.xmi | sed s/ALPHA/OLD/)"
    expect_equal "$(listed ALPHA)" "$(listed BETA a.xmi | sed s/BETA/ALPHA/)"
    mv $PDS/{OLD,BETA}
    pack x
    expect_equal "$(listed BETA)" "$(listed ALPHA a.xmi | sed s/ALPHA/BETA/)"
    expect_equal "$(listed ALPHA)" "$(listed BETA a.xmi | sed s/BETA/ALPHA/)"
}

test_files_that_are_renamed_in_a_row_keep_their_statistics() {
    local last
    for last in renamed new; do
        extract sample
        (cd x/DEMO.DSTOOLS && mv ALLOC COMPRESS && mv MEMCOUNT ALLOC)
        if [[ $last == new ]]; then echo new >x/DEMO.DSTOOLS/MEMCOUNT; fi
        pack x
        expect_equal "$(listed COMPRESS)" "$(listed ALLOC a.xmi | sed s/ALLOC/COMPRESS/)"
        expect_equal "$(listed ALLOC)" "$(listed MEMCOUNT a.xmi | sed s/MEMCOUNT/ALLOC/)"
    done
}

test_data_set_that_is_renamed_in_small_letters_keeps_its_last_qualifier() {
    extract seq
    mv x/{TEST.SEQ,my.old.data}
    pack x
    expect_contains "$(xmifs --list out.xmi)" "MY.OLD.DATA  PS"
}

test_file_that_is_overwritten_with_a_copy_is_edited() {
    extract pds
    cp $PDS/{BETA,ALPHA}
    echo more >>$PDS/BETA
    pack x
    expect_contains "$(listed ALPHA)" "01.06 1999-12-31"
}

test_renamed_library_has_one_name_wherever_it_is_packed_from() {
    extract pds
    mv $PDS x/OTHER.NAME
    pack x/OTHER.NAME
    expect_contains "$(xmifs --list out.xmi)" "OTHER.NAME  PO"
    sed -i 's/dsname=[^ ]*/dsname=BY.HAND/' x/OTHER.NAME/$MANIFEST
    local source
    for source in x x/OTHER.NAME; do
        pack $source
        expect_contains "$(xmifs --list out.xmi)" "BY.HAND  PO"
    done
}

test_alias_that_became_a_copy_is_an_alias_until_it_is_edited() {
    extract pds
    cp --remove-destination $PDS/ALPHA $PDS/ALIAS
    pack x
    expect_same_records
    echo own >>$PDS/ALIAS
    pack x
    expect_contains "$STDERR" "ALIAS: note: was an alias of ALPHA"
    expect_contains "$(shown ALIAS)" own
    expect_lacks "$(shown ALPHA)" own
}

test_untouched_lines_keep_their_numbers_and_not_signs() {
    mkdir LIB
    printf '%-72s%s' A 00010088 B 00020003 C 00030007 | iconv -t IBM1047 >LIB/NUMBERS
    printf '/* REXX */\nif a ¬= b then exit\n' | fixed_records 80 >LIB/EXEC
    xmifs -o view=binary,lrecl=80 --create a.xmi LIB
    xmifs -o manifest,noxattr,unnum --extract x a.xmi
    printf 'B\nNEW\nC\n' >x/LIB/NUMBERS
    echo 'if c ¬= d then exit' >>x/LIB/EXEC
    pack x
    expect_equal "$(shown NUMBERS | tr -s ' ')" $'B 00020003\nNEW 00020103\nC 00030007'
    expect_equal "$(shown EXEC | grep -o '[ac] .*=')" $'a ¬=\nc ^='
}

test_numbers_that_were_hidden_without_a_manifest_get_a_note() {
    make_archive numbered-pds a.xmi
    xmifs -o unnum --extract x a.xmi
    xattr xmi.sent x >/dev/null || skip "this disk keeps no extended attributes"
    pack $PDS
    expect_contains "$STDERR" "ALL: note: is numbered anew"
    expect_lacks "$STDERR" NONE
}

test_edited_packed_member_is_written_unpacked_and_the_others_as_they_were() {
    extract ispf
    echo more >>$PDS/JOB
    pack x
    cmp <(shown JOB) $PDS/JOB
    cmp <(shown PACKED view=rdw) <(xmifs -o view=rdw --cat a.xmi PACKED)
}

test_manifest_is_found_from_a_library_and_from_a_file() {
    extract pds-vb suffixes
    (cd $PDS && xmifs --create ../../out.xmi .)
    expect_same_records
    mv $PDS/ALPHA{,.rexx}
    pack $PDS/ALPHA.rexx
    expect_contains "$(xmifs --list out.xmi)" "ALPHA  PS  VB  LRECL 255"
    extract seq-vb
    mv x/TEST.SEQ{,.txt}
    pack x/TEST.SEQ.txt
    expect_same_records
}

test_data_set_in_small_letters_keeps_its_last_qualifier() {
    extract seq-vb
    mv x/{TEST.SEQ,test.seq}
    pack x
    expect_same_records
}

test_manifest_can_be_edited() {
    extract pds
    sed -i -e 's/dsname=[^ ]*/dsname=my.lib/; s/recfm=FB lrecl=80/recfm=VB lrecl=100/' \
        -e '/^file ALPHA/s/user=[^ ]*/user=ME/' -e '$a # by hand\nfile NEW version=07.08' \
        $PDS/$MANIFEST
    echo new >$PDS/NEW
    pack x
    expect_contains "$(xmifs --list out.xmi)" "MY.LIB  PO  VB  LRECL 100"
    expect_equal "$(listed ALPHA)" "$(listed ALPHA a.xmi | sed 's/[^ ]*$/ME/')"
    expect_contains "$(listed NEW)" 07.08
}

test_each_wrong_line_is_named() {
    extract pds
    local lines
    lines=$(wc -l <$PDS/$MANIFEST)
    printf '%s\n' nonsense 'file ALPHA' 'file A colour=red' 'file B created=2023-02-30' \
        'file C lengths=1,' 'file D userdata=01' 'file E\9' 'file F view=text view=rdw' \
        '<<<<<<< HEAD' 'file G alias=../x' 'file H codepage=9999' >>$PDS/$MANIFEST
    refused x "no field 'colour'" "merge conflict"
    expect_equal "$(sed -n "s|^$PDS/$MANIFEST:\([0-9]*\): .*|\1|p" <<<"$STDERR")" \
        "$(seq $((lines + 1)) $((lines + 11)))"
    sed -i '1s/1/2/' x/$MANIFEST
    refused x "x/$MANIFEST:1: is of version 2"
    : >x/$MANIFEST
    refused x "x/$MANIFEST:1:"
}

test_name_or_format_is_refused_on_a_line_where_it_has_no_effect() {
    extract pds
    sed -i '3,$s/^file ALPHA/& lrecl=100/' $PDS/$MANIFEST
    refused x "$PDS/$MANIFEST:" "belong on the 'library' line"
    sed -i 's/^archive/& recfm=VB/; s/^folder .*/& dsname=MY.LIB/' x/$MANIFEST
    refused x "x/$MANIFEST:2: a library's" "x/$MANIFEST:4: a library's"
}

# receive BRANCH MEMBER: as if it had been edited on the mainframe, and extracted again.
receive() {
    git -C x checkout -qb "$1" start
    echo "$1" >>"$PDS/$2"
    SOURCE_DATE_EPOCH='' xmifs --create "$1.xmi" x
    xmifs -o manifest,force --extract x "$1.xmi"
    commit_all
}

test_branches_that_change_neighbours_merge() {
    extract pds
    echo '*.md text' >>x/.gitattributes
    clone
    git -C x tag start
    receive one ALPHA
    receive two BETA
    expect_equal "$(git -C x diff --numstat start | cut -f1,3)" \
        $'1\tTEST.PDS/'$MANIFEST$'\n1\tTEST.PDS/BETA'
    git -C x merge -q --no-edit one
    pack x
    expect_equal "$(listed ALPHA) $(listed BETA)" "$(listed ALPHA one.xmi) $(listed BETA two.xmi)"
}

test_branch_that_adds_and_deletes_merges_with_one_that_changes_the_member_between() {
    extract pds
    clone
    git -C x tag start
    rm $PDS/EMPTY
    receive one B
    receive two BETA
    git -C x merge -q --no-edit one
    pack x
    expect_equal "$(listed B) $(listed BETA)" "$(listed B one.xmi) $(listed BETA two.xmi)"
    expect_equal "$(listed EMPTY)" ""
}

test_part_that_was_extracted_is_packed_and_can_be_completed() {
    make_archive pds a.xmi
    xmifs -o manifest,noxattr --extract x a.xmi BETA ALIAS
    pack x
    expect_contains "$STDERR" "only a part"
    cmp <(shown ALIAS) <(xmifs --cat a.xmi ALPHA)
    expect_equal "$(listed BETA)" "$(listed BETA a.xmi)"
    xmifs -o manifest,noxattr,force --extract x a.xmi ALPHA ALIAS EMPTY GAMMA
    pack x
    expect_equal "$STDERR" ""
    expect_same_records
}

run_tests "$@"
