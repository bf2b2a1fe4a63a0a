#!/usr/bin/env bash
# --cat, PATH operands, and what the command line says to someone who is new to it.
# shellcheck source=tests/support/reading.sh
source "$(dirname "$0")/../support/reading.sh"

# on_terminal ARGUMENT...: what xmifs shows there.
on_terminal() {
    need script
    script -qec "${XMIFS@Q} ${*@Q}" /dev/null | tr -d '\r'
}

test_cat_takes_names_paths_and_patterns_in_any_case() {
    make_archive pds a.xmi
    for path in GAMMA gamma TEST.PDS/GAMMA ./test.pds//Gamma 'g*' '*/?AMMA' 'test.pds(gamma)'; do
        expect_quiet xmifs --cat a.xmi "$path"
        expect_equal "$STDOUT" "$(counted gamma 5)"
    done
    xmifs --cat - gamma alias empty <a.xmi | cmp - <(counted gamma 5 && counted alpha 3)
    xmifs --cat a.xmi .xmifs/binary/TEST.PDS/ALPHA | cmp - <(counted alpha 3 | as_cards)
    xmifs --cat a.xmi .xmifs/info.json | cmp - <(xmifs --info a.xmi)
}

test_pipe_needs_no_folder_to_write_to() {
    make_archive pds a.xmi
    unshare -m true || skip "cannot make a mount namespace"
    # shellcheck disable=SC2016 # the inner shell expands it
    expect_quiet env -u TMPDIR unshare -m sh -c 'for folder in /var/tmp /tmp; do
        mount -o bind,ro $folder $folder || exit; done; cat a.xmi | "$XMIFS" --cat - alpha'
    expect_equal "$STDOUT" "$(counted alpha 3)"
}

test_cat_finds_a_member_at_any_depth_and_under_its_suffix() {
    make_archive nested a.xmi
    expect_equal "$(xmifs --cat a.xmi core)" "the core"
    make_archive sample b.xmi
    xmifs -o suffixes --cat b.xmi hello | cmp - <(xmifs --cat b.xmi DEMO.DSTOOLS/HELLO)
}

test_exact_spelling_picks_one_of_several_names() {
    make_archive letter-case a.xmi
    expect_equal "$(xmifs --cat a.xmi Name NAME 'WHY?')" "$(printf 'this is %s\n' Name NAME 'WHY?')"
    expect_status 0 xmifs --cat a.xmi nAmE
    expect_equal "$(wc -l <<<"$STDOUT")" 3
    expect_contains "$STDERR" "3 files are named"
}

test_cat_without_a_path_names_each_file_and_prints_only_text() {
    make_archive large a.xmi
    xmifs --cat a.xmi >all
    expect_equal "$(grep '^==>' all | sed 's/, [0-9a-f]\{8\})/)/')" "==> TEST.PDS/LINES <==
==> TEST.PDS/NOISE <== (binary, $(xmifs --cat a.xmi NOISE | wc -c) bytes)
==> TEST.PDS/SMALL <=="
    grep -v '^==>' all | cmp - <(xmifs --cat a.xmi LINES SMALL)
}

test_path_that_matches_nothing_fails_and_the_others_are_served() {
    make_archive pds a.xmi
    expect_status 1 xmifs --cat a.xmi NOSUCH GAMMA
    expect_equal "$STDOUT" "$(counted gamma 5)"
    expect_contains "$STDERR" NOSUCH
    expect_status 1 xmifs --list a.xmi 'X*' GAMMA
    expect_contains "$STDOUT" GAMMA
    expect_status 1 xmifs --extract out a.xmi TEST.PDS/GAMMA/X
    expect_names . a.xmi
}

test_named_file_that_is_lost_is_a_failure() {
    make_archive lost-byte a.xmi
    expect_status 1 xmifs -o salvage --cat a.xmi BETA
    expect_equal "$STDOUT" ""
    expect_status 1 xmifs -o salvage --extract out a.xmi BETA
    make_archive damaged-inside b.xmi
    for mode in --cat --list; do
        expect_status 0 xmifs $mode b.xmi
        expect_status 1 xmifs $mode b.xmi BROKEN.d
    done
    expect_error "could not be searched" xmifs --cat b.xmi ALPHA
}

test_cat_fails_when_its_output_does() {
    make_archive large a.xmi
    # shellcheck disable=SC2016 # the inner shell expands it
    expect_error "No space left" sh -c '"$XMIFS" --cat a.xmi >/dev/full'
}

test_list_and_extract_keep_to_their_paths() {
    make_archive joined a.xmi
    expect_equal "$(xmifs --list a.xmi 'b*')" "$(xmifs --list a.xmi | grep -E 'TEST.PDS|Name|BETA')"
    expect_quiet xmifs --extract out a.xmi alias gamma
    expect_names out TEST.PDS
    expect_names out/TEST.PDS ALIAS GAMMA
    counted alpha 3 | expect_content out/TEST.PDS/ALIAS
    expect_quiet xmifs --extract out a.xmi test.seq
    expect_quiet xmifs --extract whole a.xmi test.pds/
    expect_small_pds whole/TEST.PDS
}

test_git_diff_shows_what_changed_inside() {
    need git
    mkdir LIB
    echo before >LIB/TEXT
    printf '\0\1\2' >LIB/DATA
    xmifs --create a.xmi LIB
    git init -q
    echo '*.xmi diff=xmi' >.gitattributes
    git config diff.xmi.textconv "${XMIFS@Q} --cat"
    git add a.xmi
    echo after >LIB/TEXT
    printf '\0\1\3' >LIB/DATA
    xmifs -o force --create a.xmi LIB
    expect_contains "$(git diff)" $'\n-before\n+after' $'\n+==> LIB/DATA <== (binary'
}

test_list_fits_a_terminal_and_loses_nothing() {
    mkdir in
    for sample in sample odd-entries loadlib nested tape-eov; do
        make_archive $sample "in/$sample"
    done
    echo wide >"in/$(printf '漢字%.0s' {1..30})"
    on_terminal -o suffixes --list in >shown
    (($(wc -L <shown) <= 80)) || fail "too wide: $(<shown)"
    expect_equal "$(tr -d ' \n' <shown)" "$(xmifs -o suffixes --list in | tr -d ' \n')"
    expect_contains "$(grep '^  HELLO' shown)" 01.05 IBMUSER
}

test_piped_list_keeps_its_columns() {
    make_archive pds a.xmi
    expect_equal "$(xmifs --list a.xmi | grep -E 'Name|^  ALPHA')" \
        "  Name      VV.MM  Created     Changed                Size    Init     Mod  ID
  ALPHA     01.05  1999-12-31  2024-02-29 13:30:55       3       3       0  HERC01"
}

test_cat_sends_no_control_character_to_a_terminal() {
    mkdir in
    printf 'a\tb\033[2J\xC3\xA9\0\xC3' >in/text
    expect_equal "$(on_terminal --cat in text)" $'a\tb''\x1B[2Jé\x00\xC3'
    xmifs --cat in text | cmp - in/text
}

test_slips_get_the_right_spelling() {
    expect_status 2 xmifs -o Codpage=273 a.xmi
    expect_contains "$STDERR" "did you mean 'codepage=273'"
    expect_error "'-o codepage=273'" xmifs --codepage 273 a.xmi
    expect_error "'-o view=text'" xmifs --view=text a.xmi
    expect_error "'--list'" xmifs -list a.xmi
    expect_error "'-o force'" xmifs -force --extract out a.xmi
    expect_error "cannot be 'x'" xmifs -fo view=x a.xmi
    expect_error "xmifs --list a.xmi" xmifs list a.xmi
    expect_error "xmifs --extract DIR" xmifs extract out a.xmi
    expect_error "unknown option" xmifs -o colour a.xmi
    expect_lacks "$STDERR" "did you mean"
}

test_swapped_operands_get_the_right_command_and_change_nothing() {
    make_archive pds a.xmi
    mkdir 'my dir'
    expect_status 1 xmifs 'my dir' a.xmi
    expect_contains "$STDERR" "xmifs a.xmi 'my dir'"
    expect_error "xmifs --extract out a.xmi BETA" xmifs --extract a.xmi out BETA
    expect_error "xmifs --extract 'my dir' a.xmi" xmifs --extract a.xmi 'my dir'
    expect_error "xmifs --commit new.xmi a.xmi" xmifs -o force --commit a.xmi new.xmi
    expect_error "xmifs --create new.xmi 'my dir'" xmifs --create 'my dir' new.xmi
    expect_error "xmifs --cat a.xmi ALPHA BETA" xmifs --cat ALPHA BETA a.xmi
    expect_error "xmifs --create new.xmi 'my dir' -o codepage=273,recfm=vb" \
        xmifs -o codepage=273,recfm=vb --create 'my dir' new.xmi
    expect_names . a.xmi 'my dir'
}

test_changes_that_are_not_shown_are_mentioned() {
    mount_sample pds -o cow
    touch mnt/TEST.PDS/.swap
    rm mnt/TEST.PDS/.swap
    unmount mnt
    expect_quiet xmifs --list pds.xmi
    mount_archive -o cow pds.xmi mnt
    rm mnt/TEST.PDS/BETA
    unmount mnt
    for mode in --list --cat --info --check "--extract out" "-o cow --info"; do
        # shellcheck disable=SC2086 # the mode may be several words
        expect_status 0 xmifs $mode pds.xmi
        expect_contains "$STDERR" pds.xmi.changes "-o cow"
        expect_lacks "$STDERR" $'\n'
    done
    expect_quiet xmifs -o cow --list pds.xmi
    mount_archive pds.xmi mnt
    expect_contains "$STDERR" "-o cow"
}

test_view_is_extracted_with_a_manifest_of_its_own() {
    make_archive pds a.xmi
    expect_quiet xmifs -o manifest --extract out a.xmi .xmifs/info.json .xmifs/binary
    xmifs --info a.xmi | cmp - out/.xmifs/info.json
    xmifs --create b.xmi out/.xmifs/binary
    expect_equal "$(xmifs --cat b.xmi)" "$(xmifs --cat a.xmi)"
}

test_member_that_cannot_be_unpacked_fails_unless_it_is_salvaged_or_nested() {
    mkdir in
    make_archive ispf-damaged in/a.xmi
    for mode in --cat "-o force --extract out"; do
        # shellcheck disable=SC2086 # the mode may be several words
        {
            expect_status 1 xmifs $mode in/a.xmi
            expect_contains "$STDERR" BROKEN
            expect_status 0 xmifs -o salvage $mode in/a.xmi
            expect_status 0 xmifs $mode in
        }
    done
    expect_names out/TEST.PDS PLAIN
}

test_dsname_and_member_are_found_at_any_depth() {
    make_archive nested a.xmi
    expect_equal "$(xmifs --cat a.xmi 'nest(core)' '*(core)')" $'the core\nthe core'
    make_archive zip a.zip
    xmifs --cat a.zip 'test.pds(gamma)' | cmp - <(counted gamma 5)
    expect_error "nothing matches" xmifs --cat a.zip 'other(gamma)'
}

test_pattern_matches_characters_and_not_bytes() {
    [[ $(locale -a) == *C.[Uu][Tt][Ff]* ]] || skip "there is no C.UTF-8"
    mkdir in
    echo right >in/§A
    echo wrong >in/¢B
    expect_equal "$(LC_ALL=C xmifs --cat in '?a' '[§]a')" $'right\nright'
}

test_archive_is_not_awaited_from_a_terminal() {
    expect_contains "$(on_terminal --list - </dev/null || true)" "is a terminal"
}

run_tests "$@"
