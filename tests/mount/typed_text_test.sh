#!/usr/bin/env bash
# What people type reaches the mainframe as they meant it, by --create and by --commit alike.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

# An exec whose comment has X'B0', as a member. In what is shown, ^ is X'5F' and ¬ is X'B0'.
archive_with_old_not_sign() {
    mkdir LIB
    printf '/* REXX */\nsay 1 /* the sign ¬ is odd */\nsay 2\n' | fixed_records 80 >LIB/A
    xmifs -o view=binary --create a.xmi LIB
}

# both_ways FILE [OPTION...]: packs it as LIB/FILE with --create and with --commit, which must say
# and write the same. The member is then in out/LIB, and NOTES has what was said.
both_ways() {
    local member=${1%.*} created
    rm -rf LIB a.xmi a.xmi.changes out.xmi created.xmi
    mkdir LIB
    xmifs --create a.xmi LIB
    cp "$1" LIB
    expect_status 0 xmifs "${@:2}" -o recfm=FB,lrecl=80 --create created.xmi LIB
    created=$STDERR
    mount_archive -o cow "${@:2}" a.xmi mnt
    cp "$1" mnt/LIB
    unmount mnt
    expect_status 0 xmifs "${@:2}" --commit out.xmi a.xmi
    NOTES=$STDERR
    expect_equal "$NOTES" "$created"
    mount_written
    xmifs -o view=binary,force --extract created created.xmi
    cmp "created/LIB/${member^^}" "out/.xmifs/binary/LIB/${member^^}"
}

test_not_sign_in_a_program_is_the_not_operator() {
    printf '/* REXX */\nx = 1 ¬ 2\n' >rexx
    both_ways rexx
    expect_file out/LIB/REXX '/* REXX */\nx = 1 ^ 2\n'
    expect_contains "$NOTES" LIB/rexx:2: "X'5F'"
    printf ' a,\n ¬b\n' >byname.pli
    both_ways byname.pli
    expect_file out/LIB/BYNAME ' a,\n ^b\n'
}

test_not_sign_elsewhere_is_the_operator_only_in_a_condition() {
    printf 'The sign ¬ is rare.\nIF A ¬= B\nwhen ¬done\nreturn ¬ok\n' >prose
    both_ways prose
    expect_file out/LIB/PROSE 'The sign ¬ is rare.\nIF A ^= B\nwhen ^done\nreturn ^ok\n'
    expect_contains "$NOTES" "LIB/prose:1: note: ¬ is taken for prose"
}

test_not_operator_is_the_same_byte_in_national_pages() {
    local page
    printf '¬=' >t.rexx
    for page in 037 273 500 939 1025; do
        create -o "force,dsname=T,recfm=vb,codepage=$page" t.rexx
        expect_equal "$page $(hex_of out/.xmifs/binary/T)" "$page 5F7E"
    done
}

edit_around_the_old_not_sign() {
    local text
    text=$(sed 's/^say 1/if a ¬= b then say 3/; 1a if ¬c then exit' "$1")
    echo "$text" >"$1"
}

EDITED='/* REXX */\nif ^c then exit\nif a ^= b then say 3 /* the sign ¬ is odd */\nsay 2\n'

test_old_not_sign_survives_an_edit_of_its_line_in_a_mount() {
    archive_with_old_not_sign
    mount_archive -o cow a.xmi mnt
    edit_around_the_old_not_sign mnt/LIB/A
    commit
    expect_file out/LIB/A "$EDITED"
}

test_old_not_sign_survives_an_edit_of_its_line_in_an_extracted_file() {
    archive_with_old_not_sign
    xmifs --extract tree a.xmi
    create tree/LIB
    expect_equal "$NOTES" ""
    cmp LIB/A out/.xmifs/binary/LIB/A
    edit_around_the_old_not_sign tree/LIB/A
    create -o force tree/LIB
    expect_file out/LIB/A "$EDITED"
}

test_deleted_not_sign_does_not_pass_to_a_typed_one() {
    archive_with_old_not_sign
    mount_archive -o cow a.xmi mnt
    sed -i -e 2d -e '$a if a ¬= b then exit' -e '1a nop' mnt/LIB/A
    commit
    expect_file out/LIB/A '/* REXX */\nnop\nsay 2\nif a ^= b then exit\n'
}

test_more_old_not_signs_than_an_attribute_holds_all_survive() {
    mkdir LIB
    seq -f 'if a ¬= %.0f then nop' 200 | fixed_records 80 >LIB/A
    xmifs -o view=binary --create a.xmi LIB
    xmifs --extract tree a.xmi
    echo exit >>tree/LIB/A
    create tree/LIB
    cmp tree/LIB/A out/LIB/A
}

test_look_alikes_get_a_note_with_file_and_line() {
    printf '//A JOB\n//S\xC2\xA0EXEC X\nso\xC2\xADft\nsay \xC2\xB4x\nGröße\n' >job.jcl
    both_ways job.jcl
    expect_equal "$(grep -oE 'LIB/job.jcl:[0-9]+: note: U\+\w+' <<<"$NOTES" | xargs)" \
        "LIB/job.jcl:2: note: U+00A0 LIB/job.jcl:3: note: U+00AD LIB/job.jcl:4: note: U+00B4"
    cmp job.jcl out/LIB/JOB
}

test_broken_bar_and_windows_quotes_read_as_latin1_get_a_note() {
    printf 'say a \xA6\xA6 b\nsay \x93hi\x94\n' >pasted
    create -o encoding=latin1 pasted
    expect_contains "$NOTES" "pasted:1: note: U+00A6" "pasted:2: note: U+0093" CP1252
}

test_look_alikes_on_every_line_are_summed_up() {
    seq -f $'%.0f\xC2\xA0' 500 >page
    create -o recfm=FB,lrecl=80 page
    expect_equal "$(wc -l <<<"$NOTES")" 11
    expect_contains "$NOTES" "490 more lines"
}

test_look_alike_that_the_page_lacks_is_named() {
    printf 'x\nsay \xE2\x80\x99\n' >quote
    expect_not_written --create quote
    expect_contains "$STDERR" quote:2: "typographic apostrophe"
}

test_wide_blank_gets_a_note_only_among_ascii() {
    printf '日本　語\nA　B\n' >wide
    create -o codepage=939 wide
    expect_equal "$(grep -oE 'wide:[0-9]+' <<<"$NOTES")" wide:2
}

test_untouched_look_alike_gets_no_note() {
    printf 'a\xC2\xA0b\n' >OLD
    xmifs --create a.xmi OLD
    mount_archive -o cow a.xmi mnt
    echo more >>mnt/OLD
    expect_quiet xmifs --commit out.xmi a.xmi
}

test_stray_nul_is_refused_with_file_and_line() {
    mkdir src
    printf '//A JOB\n//* \001x\0\n' >src/EARLY
    printf 'say 1\nsay 2\n\0' >src/LAST
    { seq 5000 && printf 'é\0\n'; } >src/LATE
    mount_cow pds
    cp src/* mnt/TEST.PDS
    local said
    expect_not_written --create src
    said=$STDERR
    expect_not_written --commit a.xmi
    for said in "$said" "$STDERR"; do
        expect_equal "$(grep NUL <<<"$said" | grep -oE '[A-Z]+:[0-9]+' | xargs)" \
            "EARLY:2 LAST:3 LATE:5001"
    done
}

test_stray_nul_is_refused_in_a_stated_encoding() {
    printf '/* 日本語のコメントです */\n\0' | iconv -t SJIS >sjis
    expect_not_written --create -o encoding=sjis,codepage=939 sjis
    expect_contains "$STDERR" "sjis:2: has a NUL"
    printf 'Привет, мир\0\n' | iconv -t CP1251 >cyrillic
    expect_not_written --create -o encoding=cp1251,codepage=1025 cyrillic
    expect_contains "$STDERR" "cyrillic:1: has a NUL"
    printf '\0\0\1\2\xC1\xC2\0\n' >data
    create -o encoding=cp1251 data
    expect_contains "$NOTES" "packed as binary"
}

test_seven_bit_encodings_are_read() {
    seq -f '%.0f 日本語 x' 9000 >clean
    iconv -t ISO-2022-JP clean >jis
    both_ways jis -o encoding=iso-2022-jp,codepage=939
    cmp out/.xmifs/binary/LIB/JIS <(xmifs -o codepage=939 --create c.xmi clean &&
        xmifs -o view=binary --extract c c.xmi && cat c/CLEAN)
    create -o force,encoding=iso-2022-jp,codepage=939 clean
    cmp out/.xmifs/binary/CLEAN c/CLEAN
}

test_windows_spellings_of_chinese_and_korean_signs_are_taken() {
    local page sign code
    while read -r page sign code; do
        echo "$sign" >sign
        create -o "force,recfm=vb,codepage=$page" sign
        expect_equal "$page $(hex_of out/.xmifs/binary/SIGN)" "$page 0E${code}0F"
    done <<<$'937 ～ 43A1\n935 · 4345\n933 ∼ 42A1'
}

test_broken_shift_survives_an_edit_of_its_line() {
    printf '\xC1\x0E\x45\x62\x0F\x0E\x41\xFE\x45' >RAW
    xmifs -o view=binary,recfm=vb --create a.xmi RAW
    mount_archive -o cow,codepage=930,view=text a.xmi mnt
    sed -i s/^A/B/ mnt/RAW
    commit
    expect_equal "$(hex_of out/.xmifs/binary/RAW)" C20E45620F0E41FE45
}

test_member_names_have_the_national_characters_of_the_page() {
    local page name
    for name in 273:§#$ 277:øæå 297:à£$; do
        page=${name%%:*}
        mkdir "P$page"
        touch "P$page/${name#*:}"
        create -o "force,codepage=$page" "P$page"
        expect_names "out/P$page" '@#$'
    done
}

test_invalid_name_is_told_by_the_character_at_fault() {
    mkdir src
    touch src/{A@B,9A,A_B,'A B',TOOLONGNAME}
    expect_not_written --create -o codepage=273 src
    expect_contains "$STDERR" "'@' is not allowed" "'9' cannot come first" "'_' is not allowed" \
        "a blank is not allowed" "11 characters" '§, # and $ (in code page 273)'
    mount_cow pds -o codepage=273
    touch mnt/TEST.PDS/A@B
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" "'@' is not allowed"
}

test_moved_lines_keep_their_numbers_with_a_note() {
    seq -f 'line %.0f' 9 | awk '{ printf "%-72s%08d\n", $0, NR * 100 }' >SEQ
    xmifs --create a.xmi SEQ
    mount_archive -o cow,unnum a.xmi mnt
    printf 'line %s\n' 1 7 8 2 3 4 5 6 9 >mnt/SEQ
    expect_status 0 xmifs --commit out.xmi a.xmi
    expect_contains "$STDERR" SEQ:4: "out of order"
    mount_written
    expect_equal "$(sort out/SEQ)" "$(<SEQ)"
}

test_numbers_that_do_not_fit_get_a_note() {
    mount_cow numbered-pds -o unnum
    seq 99 | sed -i '1r /dev/stdin' mnt/TEST.PDS/ALL
    expect_quiet xmifs --commit out.xmi a.xmi
    sed -i '1a one more' mnt/TEST.PDS/ALL
    expect_status 0 xmifs -o force --commit out.xmi a.xmi
    expect_contains "$STDERR" TEST.PDS/ALL:101: repeated
}

run_tests "$@"
