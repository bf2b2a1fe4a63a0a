#!/usr/bin/env bash
# Everyday programs on a mount.
# shellcheck source=tests/support/reading.sh
source "$(dirname "$0")/../support/reading.sh"

test_cp_keeps_content_times_and_attributes() {
    mount_sample sample
    expect_quiet cp -a mnt copy
    expect_quiet diff -r mnt copy
    expect_equal "$(describe_tree copy)" "$(describe_tree mnt)"
}

test_rsync_copies_all_and_then_finds_nothing_to_do() {
    need rsync
    mount_sample sample
    expect_quiet rsync -aX mnt/ copy
    expect_equal "$(describe_tree copy)" "$(describe_tree mnt)"
    expect_quiet rsync -aXci mnt/ copy
    expect_equal "$STDOUT" ""
}

test_tar_packs_the_tree_without_a_warning() {
    mount_sample sample
    expect_quiet tar --xattrs --sparse -cf all.tar -C mnt .
    mkdir copy
    tar --xattrs -xf all.tar -C copy
    expect_quiet diff -r mnt copy
    expect_equal "$(describe_tree copy)" "$(describe_tree mnt)"
}

test_find_tells_the_types_apart() {
    mount_sample sample
    expect_quiet find mnt -type d
    expect_equal "$(sort <<<"$STDOUT")" \
        "$(printf '%s\n' mnt mnt/DEMO.DSTOOLS{,/SAMPLES.d{,/DEMO.DSTOOLS.ASM}})"
    expect_equal "$(find mnt -type l)" mnt/DEMO.DSTOOLS/HI
}

test_grep_searches_nested_archives_but_not_the_hidden_views() {
    mount_sample sample
    expect_quiet grep -rl IEFBR14 mnt
    expect_equal "$(sort <<<"$STDOUT")" \
        "$(printf '%s\n' mnt/DEMO.DSTOOLS/{ALLOC,SAMPLES.d/DEMO.DSTOOLS.ASM/NOTHING})"
}

test_ls_lists_without_a_warning() {
    mount_sample sample
    expect_quiet ls -laR --time-style=long-iso mnt
    expect_contains "$STDOUT" "2024-02-29 13:30 HELLO" "HI -> HELLO"
}

test_du_and_df_agree_with_the_sizes() {
    mount_sample large
    local blocks unit total
    blocks=$(find mnt -type f -printf '%s\n' | awk '{ sum += int(($1 + 511) / 512) } END { print sum }')
    expect_quiet du -sB512 mnt
    expect_equal "${STDOUT%%$'\t'*}" "$blocks"
    read -r unit total < <(stat -fc '%S %b' mnt)
    expect_equal "$total" $(((blocks * 512 + unit - 1) / unit))
    expect_quiet df --output=avail,fstype mnt
    expect_contains "$STDOUT" " 0 fuse.xmifs"
}

test_tail_reads_the_end_first() {
    mount_sample large
    expect_equal "$(tail -n 2 mnt/TEST.PDS/LINES)" $'line ¬ 49999\nline ¬ 50000'
}

test_file_can_be_read_backwards() {
    mount_sample large
    tac mnt/TEST.PDS/LINES >reversed
    counted "line ¬" 50000 | tac | expect_content reversed
}

test_mapped_file_has_the_content() {
    mount_sample large
    "$TOOLS/map_file" mnt/TEST.PDS/LINES >mapped
    counted "line ¬" 50000 | expect_content mapped
}

test_reading_past_the_end_gives_nothing() {
    mount_sample pds
    expect_quiet dd if=mnt/TEST.PDS/ALPHA iflag=direct bs=4096 skip=5 status=none
    expect_equal "$STDOUT" ""
}

test_every_change_is_refused_as_read_only() {
    mount_sample pds
    local before refusal="Read-only file system"
    before=$(cksum pds.xmi)
    cd mnt/TEST.PDS || exit
    expect_error "$refusal" touch NEW
    expect_error "$refusal" touch ALPHA
    expect_error "$refusal" tee -a ALPHA
    expect_error "$refusal" truncate -s 0 ALPHA
    expect_error "$refusal" rm -f ALPHA
    expect_error "$refusal" mv ALPHA OTHER
    expect_error "$refusal" mkdir ../NEW
    expect_error "$refusal" ln -s ALPHA NEW
    expect_error "$refusal" chmod 600 ALPHA
    expect_error "$refusal" setfattr -n user.ispf.user -v ME ALPHA
    cd ../.. || exit
    expect_equal "$(cksum pds.xmi)" "$before"
    expect_names . mnt pds.xmi
}

run_tests "$@"
