#!/usr/bin/env bash
# An alias that a tool has replaced with a file, and one whose member has become another.
# shellcheck source=tests/support/repository.sh
source "$(dirname "$0")/../support/repository.sh"

make_numbered_library() {
    mkdir LIB
    printf '%-72s%08d\n' 'a[1]' 10 b 20 >LIB/MEMBER
    ln -s MEMBER LIB/ALIAS
    xmifs -o codepage=037,recfm=fb --create a.xmi LIB
}

# records_of NAME
records_of() {
    shown "LIB/$1" view=binary | iconv -f IBM037 | tr -s ' '
}

test_copy_in_the_place_of_an_alias_is_that_alias() {
    local sample
    for sample in sample loadlib; do
        make_archive $sample a.xmi
        mount_archive -o cow a.xmi mnt
        cp -RL mnt copy
        rm -r mnt/*
        cp -R copy/* mnt
        xmifs -o force --commit out.xmi a.xmi
        cmp a.xmi out.xmi
        xmifs -o cow,manifest,noxattr --extract x a.xmi
        pack x
        expect_same_records
        unmount mnt
        rm -r copy x a.xmi.changes
    done
}

test_same_edit_of_a_member_and_its_alias_keeps_them_together() {
    make_numbered_library
    mount_archive -o cow,unnum a.xmi mnt
    sed -i s/b/B/ mnt/LIB/*
    commit
    expect_equal "$(readlink out/LIB/ALIAS)" MEMBER
    expect_equal "$(records_of MEMBER)" "a[1] 00000010B 00000020"
}

test_edited_alias_keeps_the_code_page_and_numbers_of_its_member() {
    local way
    make_numbered_library
    for way in rename removal repository; do
        mount_archive -o cow,unnum a.xmi mnt
        case $way in
        rename) sed -i s/b/B/ mnt/LIB/ALIAS ;;
        removal) rm mnt/LIB/ALIAS && sed s/b/B/ mnt/LIB/MEMBER >mnt/LIB/ALIAS ;;
        esac
        unmount mnt
        xmifs -o force --commit out.xmi a.xmi
        if [[ $way == repository ]]; then
            xmifs -o manifest,noxattr,unnum --extract x a.xmi
            sed -i s/b/B/ x/LIB/ALIAS
            pack x
        fi
        expect_equal "$way $(records_of ALIAS)" "$way a[1] 00000010B 00000020"
        expect_equal "$(records_of MEMBER)" "a[1] 00000010b 00000020"
        rm -r a.xmi.changes
    done
}

test_copy_with_statistics_of_its_own_is_a_member() {
    mount_cow pds
    cp --remove-destination mnt/TEST.PDS/{ALPHA,ALIAS}
    setfattr -n user.ispf.user -v EDITOR mnt/TEST.PDS/ALIAS
    commit
    expect_equal "$(stat -c %F out/TEST.PDS/ALIAS)" "regular file"
    expect_xattrs out/TEST.PDS/ALIAS ispf.user=EDITOR
}

test_alias_is_refused_once_its_module_is_another() {
    local message="ENTRY: is an alias of the module that MAIN was"
    mount_cow loadlib
    mv mnt/TEST.LOAD/{PLAIN,MAIN}
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" "$message"
    expect_status 1 xmifs -o cow,manifest --extract x a.xmi
    expect_contains "$STDERR" "$message"
    rm mnt/TEST.LOAD/ENTRY
    commit
    expect_names out/TEST.LOAD MAIN OVERLAY
}

test_new_alias_of_a_module_gets_no_line_in_a_manifest() {
    mount_cow loadlib
    ln -s PLAIN mnt/TEST.LOAD/NEW
    expect_status 1 xmifs -o cow,manifest --extract x a.xmi
    expect_contains "$STDERR" "NEW: only the linkage editor"
}

test_copy_is_the_alias_whatever_the_suffixes_of_the_mount_and_the_commit() {
    local mounted committed
    make_archive sample a.xmi
    for mounted in cow cow,suffixes; do
        mount_archive -o $mounted a.xmi mnt
        sed -i s/nowhere/x/ mnt/DEMO.DSTOOLS/H*
        unmount mnt
        for committed in force force,suffixes; do
            xmifs -o $committed --commit out.xmi a.xmi
            cmp a.xmi out.xmi
        done
        rm -r a.xmi.changes
    done
}

test_alias_of_a_renamed_member_is_extracted_with_the_new_name() {
    mount_cow pds
    mv mnt/TEST.PDS/{ALPHA,NEW}
    xmifs -o cow,manifest,noxattr --extract x a.xmi
    expect_equal "$(readlink x/TEST.PDS/ALIAS)" NEW
    xmifs --commit committed.xmi a.xmi
    pack x
    expect_same_records committed.xmi
}

test_alias_that_is_extracted_again_by_itself_stays_one() {
    extract pds
    xmifs -o manifest,noxattr,force --extract x a.xmi ALIAS
    pack x
    expect_same_records
}

test_alias_that_is_extracted_again_without_its_member_has_the_records() {
    make_numbered_library
    xmifs -o manifest,noxattr,unnum --extract x a.xmi
    rm x/LIB/MEMBER
    xmifs -o manifest,noxattr,unnum,force --extract x a.xmi ALIAS
    pack x
    expect_equal "$(records_of ALIAS)" "a[1] 00000010b 00000020"
    extract loadlib
    rm x/TEST.LOAD/MAIN
    xmifs -o manifest,noxattr,force --extract x a.xmi ENTRY
    pack x
    cmp <(shown ENTRY view=rdw) <(xmifs -o view=rdw --cat a.xmi MAIN)
}

test_alias_from_a_newer_archive_has_the_records_that_it_has_there() {
    make_numbered_library
    printf '%-72s%08d\n' c 300 d 400 >LIB/MEMBER
    xmifs -o codepage=037,recfm=fb --create newer.xmi LIB
    xmifs -o manifest,noxattr,unnum --extract x a.xmi
    xmifs -o manifest,noxattr,unnum,force --extract x newer.xmi ALIAS
    pack x
    expect_equal "$(records_of ALIAS)" "c 00000300d 00000400"
    expect_equal "$(records_of MEMBER)" "a[1] 00000010b 00000020"
}

test_member_that_is_moved_onto_its_alias_keeps_its_statistics() {
    local expected
    extract pds
    expected=$(listed ALPHA a.xmi | sed s/ALPHA/ALIAS/)
    mv x/TEST.PDS/{ALPHA,ALIAS}
    pack x
    expect_equal "$(listed ALIAS)" "$expected"
    ln -s ALIAS x/TEST.PDS/ALPHA
    pack x
    expect_equal "$(listed ALIAS)" "$expected"
    cmp <(shown ALPHA) x/TEST.PDS/ALIAS
}

run_tests "$@"
