#!/usr/bin/env bash
# The control records that are written, byte for byte, and the LRECL of variable records.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

export SOURCE_DATE_EPOCH=1709208000 # on day 60 of 2024
EARLIER=$ROOT/tests/fixtures/written-v1

INMCOPY=102800010007C9D5D4C3D6D7E8 IEBCOPY=102800010007C9C5C2C3D6D7E8
ONE_TRACK=102C000100040000E5A2 PS=003C000100024000 PO=003C000100020200

# sizes LRECL BLKSIZE RECFM: those three text units.
sizes() {
    printf '004200010004%08X003000010004%08X004900010002%s' "$@"
}

expect_has() {
    expect_contains "$(hex_of "$1")" "${@:2}"
}

test_new_library_is_described_as_zos_does_it() {
    mkdir A
    echo line >A/one
    echo hello >note
    xmifs -o blksize=6160,message=note --create out.xmi A
    local type=80120001000100 directory=000C00010003000006 name=000200010001C1
    expect_has out.xmi "${INMCOPY}00280000$ONE_TRACK$PS$(sizes 251 3120 5002)" \
        "$IEBCOPY$ONE_TRACK$PO$type$(sizes 80 6160 9000)$directory$name" \
        "$INMCOPY$ONE_TRACK$PS$(sizes 6176 6180 4802)" \
        "C9D5D4D9F0F3$ONE_TRACK${PS}00420001000200500049000100020001"
    # A directory block, a block of 80 bytes and two end blocks take 38, 22 and twice 20 cells.
    local device=3030200F00007FF82721000FE5A2000022520000 balance
    balance=$(printf %04X $(((1729 - 100) * 34)))
    expect_has out.xmi \
        "00CA6D0F020018100050900000001824${device}0002007C003C00000080000001000004${balance}0000" \
        01000000FF0000008F0000000400000058000000000000010000000100000001
}

test_unload_block_size_has_a_floor_and_a_ceiling() {
    mkdir A
    seq 2000 >A/one
    xmifs -o recfm=f --create small.xmi A
    expect_has small.xmi "$(sizes 292 296 4802)"
    xmifs -o lrecl=10,blksize=32760 --create large.xmi A
    expect_has large.xmi "$(sizes 32756 32760 4802)"
}

test_no_block_outgrows_the_largest_unload() {
    mkdir A
    seq 9000 >A/one
    xmifs -o lrecl=10,blksize=32760 --create out.xmi A
    expect_equal "$(tool list_blocks out.xmi | awk 'NR == 1 { print length($2) / 2 }')" 32740
    printf '%032752d\n' 1 >A/one
    expect_not_written --create -o recfm=vb,lrecl=32756 A
    expect_contains "$STDERR" "member ONE" 32752
}

test_changed_library_gets_the_unload_sizes_of_its_own_blocks() {
    mount_cow half-track
    echo more >>mnt/TEST.PDS/A
    commit
    expect_has out.xmi "$(sizes 27936 27940 4802)" 00CA6D0F02006D100050900000006D24
}

test_variable_lrecl_is_shown_with_the_rdw_and_sent_without() {
    printf '%0251d\n' 1 >A
    create -o recfm=vb,blksize=3120 A
    expect_has out.xmi "$INMCOPY$ONE_TRACK$PS$(sizes 251 3120 5002)000200010001C1"
    expect_xattrs out/A xmi.lrecl=255 xmi.sent_lrecl=251
    xmifs --extract tree out.xmi
    xmifs --create again.xmi tree/A
    cmp out.xmi again.xmi
}

test_longest_variable_record_can_be_edited_and_no_longer_one() {
    mount_cow seq-vb
    printf '%0251d\n' 1 >>mnt/TEST.SEQ
    commit
    expect_has out.xmi "$(sizes 251 3120 5002)"
    printf '%0252d\n' 1 >>mnt/TEST.SEQ
    expect_not_written --commit a.xmi
}

test_lrecl_of_a_cms_file_is_its_longest_record() {
    mount_cow cms
    local lrecl
    lrecl=$(xattr xmi.lrecl mnt/PROFILE.EXEC)
    printf '%0*d\n' "$lrecl" 1 >>mnt/PROFILE.EXEC
    commit
    cmp {mnt,out}/PROFILE.EXEC
    expect_xattrs out/PROFILE.EXEC "xmi.lrecl=$lrecl"
    printf '%0*d\n' $((lrecl + 1)) 1 >>mnt/PROFILE.EXEC
    expect_not_written --commit a.xmi
}

test_lrecl_that_a_tape_label_understates_is_raised() {
    make_archive low-label a.aws
    expect_status 0 xmifs --commit out.xmi a.aws
    expect_contains "$STDERR" "gets LRECL 24"
    expect_has out.xmi "$(sizes 20 3120 5002)"
}

test_tree_extracted_earlier_gives_the_lrecl_that_was_sent() {
    printf '%0251d\n' 1 >A
    local pair
    for pair in recfm=VB lrecl=251 blksize=3120 utility=INMCOPY; do
        setfattr -n "user.xmi.${pair%=*}" -v "${pair#*=}" A || skip "no extended attributes here"
    done
    xmifs --create out.xmi A
    expect_has out.xmi "$(sizes 251 3120 5002)"
}

test_variable_data_set_written_earlier_keeps_its_lrecl() {
    cp "$EARLIER/variable.xmi" a.xmi
    mount_archive -o cow a.xmi mnt
    expect_xattrs mnt/WIDE xmi.lrecl=255
    sed -i s/7/8/ mnt/WIDE
    commit
    expect_file out/WIDE "$(printf %0251d 8)\nshort\n"
    expect_xattrs out/WIDE xmi.lrecl=255
    expect_has out.xmi "$(sizes 251 27998 5002)"
}

test_library_written_earlier_is_repaired() {
    expect_status 1 xmifs -o target=mvs38 --check "$EARLIER/library.xmi"
    expect_contains "$STDERR" NJE38 "block size is 3120"
    cp "$EARLIER/library.xmi" a.xmi
    commit
    expect_has out.xmi "$(sizes 251 3120 5002)" "$(sizes 80 27920 9000)000C" \
        "$(sizes 32756 3120 4802)"
    expect_file out/message.txt 'hello\n'
    cmp out/LIB/A <(seq 50)
}

test_edit_clears_the_sclm_flag_and_a_rename_does_not() {
    mkdir A
    echo line | tee A/EDITED >A/RENAMED
    make_archive pds A/NESTED
    local stats=010080000124060F0124060F1200000100010000E2C3D3D4404040404040
    setfattr -n user.xmi.userdata -v "\"$stats\"" A/* || skip "no extended attributes here"
    xmifs --create a.xmi A
    mount_archive -o cow a.xmi mnt
    echo more >>mnt/A/EDITED
    rm mnt/A/NESTED.d/TEST.PDS/BETA
    mv mnt/A/RENAMED mnt/A/OTHER
    commit
    expect_equal "$(xattr xmi.userdata out/A/EDITED | cut -c 5-6)" 00
    expect_equal "$(xattr xmi.userdata out/A/NESTED | cut -c 5-6)" 00
    expect_equal "$(xattr xmi.userdata out/A/OTHER | cut -c 5-6)" 80
}

run_tests "$@"
