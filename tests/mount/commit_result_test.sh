#!/usr/bin/env bash
# What --commit writes depends on what the mount shows, and not on how it came to.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

PDS=mnt/TEST.PDS
DEMO=mnt/DEMO.DSTOOLS
# Another SEED explores other sequences, and ROUNDS more of them.
SEED=${SEED:-1}
ROUNDS=${ROUNDS:-12}
TEST_TIMEOUT=$((TEST_TIMEOUT * (1 + ROUNDS / 12)))

expect_first_archive() {
    xmifs --commit out.xmi -o force a.xmi
    cmp a.xmi out.xmi
}

# pick VARIABLE WORD...
pick() {
    local words=("${@:2}")
    printf -v "$1" %s "${words[RANDOM % ${#words[@]}]}"
}

# Many of these fail, as they would on a disk.
take_a_step() {
    local files folders one other folder another
    mapfile -d '' files < <(find mnt -type f -print0 | sort -z)
    mapfile -d '' folders < <(find mnt -mindepth 1 -type d -print0 | sort -z)
    pick one "${files[@]:-mnt/NONE}"
    pick other "${files[@]:-mnt/NONE}"
    pick folder "${folders[@]:-mnt/NONE}"
    pick another "${folders[@]:-mnt/NONE}"
    case $((RANDOM % 14)) in
    0) echo more >>"$one" ;;
    1) sed -i 1d "$one" ;;
    2) mv "$one" "$one~" && cat "$other" >"$one" ;;
    3) mv "$one" "$other" ;;
    4) mv "$one" "$folder" ;;
    5) cp -a "$one" "$other" ;;
    6) rm "$one" ;;
    7) rm -r "$folder" ;;
    8) mv "$folder" mnt/TEMP && mv "$another" "$folder" && mv mnt/TEMP "$another" ;;
    9) cp -r "$folder" mnt/TEMP && rm -r "$folder" && mv mnt/TEMP "$folder" ;;
    10) cp other.xmi "$DEMO/SAMPLES" ;;
    11) touch -d 2001-01-01 "$one" ;;
    12) tool file_op exchange "$one" "$other" ;;
    13) : >"$one" ;;
    esac 2>/dev/null || true
}

# NAME.d may be swapped while NAME is put back, so rsync can need a second pass.
put_first_tree_back() {
    local how
    pick how -rlc -ac '-rlI --inplace' '-rlc --delay-updates' cp
    if [[ $how == cp ]]; then
        find mnt -mindepth 1 -delete
        cp -r first/. mnt
    else
        # shellcheck disable=SC2086 # some ways are two flags
        rsync $how --delete first/ mnt 2>/dev/null || true
        # shellcheck disable=SC2086
        rsync $how --delete first/ mnt
    fi
    expect_quiet diff -r --no-dereference first mnt
}

test_any_sequence_that_ends_in_the_first_tree_commits_to_the_first_archive() {
    need rsync
    local sample round options step
    for sample in sample numbered loadlib pds-vb; do
        make_archive $sample one.xmi
        cat one.xmi >>a.xmi
    done
    make_archive pds other.xmi
    for ((round = 0; round < ROUNDS; round++)); do
        RANDOM=$((SEED * 1000 + round))
        pick options view=auto unnum suffixes unnum,suffixes view=text view=binary view=rdw
        echo "SEED=$SEED, round $round, $options"
        mount_archive -o "cow,$options" a.xmi mnt
        cp -r mnt first
        for step in {1..12}; do
            take_a_step
            if ((step == 8)); then remount -o "$options"; fi
        done
        put_first_tree_back
        unmount mnt
        expect_first_archive
        rm -r first a.xmi.changes
    done
}

test_library_that_git_removes_and_restores_is_untouched() {
    need git
    mount_cow numbered -o unnum
    local git=(git --git-dir "$PWD/git" --work-tree "$PWD/mnt" -c user.name=A -c user.email=a@b)
    git init -q --bare git
    "${git[@]}" add -A
    "${git[@]}" commit -qm first
    "${git[@]}" rm -rq .
    remount -o unnum
    "${git[@]}" reset -q --hard
    expect_same "$(xattrs_of mnt)" "$(xattrs_of mnt/.xmifs/auto)"
    expect_first_archive
}

test_file_put_back_from_another_view_is_untouched_and_reads_as_written() {
    mount_cow numbered -o unnum
    local view
    for view in binary rdw; do
        cp mnt/.xmifs/$view/TEST.VARIABLE/ALL mnt/TEST.VARIABLE
        remount
        cmp mnt/{.xmifs/$view/,}TEST.VARIABLE/ALL
        expect_first_archive
    done
}

test_file_put_back_with_its_suffix_is_untouched_without_suffixes() {
    mount_cow contents -o suffixes
    mv $PDS/JOB.jcl .
    remount
    cp JOB.jcl $PDS
    expect_first_archive
}

test_removing_sequence_numbers_is_an_edit_under_any_option_of_the_commit() {
    mount_cow numbered-pds
    sed -i 's/ *[0-9]*$//' $PDS/ALL
    commit -o unnum
    expect_file out/TEST.PDS/ALL 'first\nsecond\nthird\n'
}

test_member_that_is_made_again_with_other_bytes_is_an_edit_of_it() {
    mount_cow numbered-pds -o unnum
    rm -r $PDS
    remount -o unnum
    mkdir $PDS
    printf 'first\nother\nthird\n' >$PDS/ALL
    commit
    expect_xattrs out/TEST.PDS/ALL ispf.version=01.06 ispf.created=1999-12-31 xmi.blksize=3120
    expect_equal "$(cut -c73- out/TEST.PDS/ALL | xargs)" "00000100 00000200 00000300"
}

test_library_that_is_made_again_can_be_given_another_format() {
    mount_cow pds
    mv $PDS old
    mkdir $PDS
    setfattr -n user.xmi.recfm -v VB $PDS
    cp old/ALPHA $PDS
    commit
    expect_xattrs out/TEST.PDS/ALPHA xmi.recfm=VB xmi.lrecl=255 ispf.version=01.05
    cmp old/ALPHA out/TEST.PDS/ALPHA
}

test_moved_member_and_its_copy_at_home_do_not_share_their_data() {
    mount_cow pds
    mv $PDS/GAMMA $PDS/DELTA
    cp $PDS/DELTA $PDS/GAMMA
    commit
    cmp out/TEST.PDS/{GAMMA,DELTA}
    [[ $(xattr xmi.ttr out/TEST.PDS/GAMMA) != $(xattr xmi.ttr out/TEST.PDS/DELTA) ]] || fail shared
}

test_inside_follows_a_replaced_archive_and_can_be_edited() {
    mount_cow sample
    make_archive pds other.xmi
    ls -R mnt >/dev/null
    cp other.xmi $DEMO/SAMPLES
    expect_names $DEMO/SAMPLES.d TEST.PDS
    echo edit >$DEMO/SAMPLES.d/TEST.PDS/ALPHA
    expect_lasting
    commit
    expect_file out/DEMO.DSTOOLS/SAMPLES.d/TEST.PDS/ALIAS 'edit\n'
}

test_inside_goes_and_comes_back_with_its_archive() {
    mount_cow sample
    make_archive seq other.xmi
    ls -R mnt >/dev/null
    echo text >$DEMO/SAMPLES
    expect_absent $DEMO/SAMPLES.d
    expect_lacks "$(ls $DEMO)" SAMPLES.d
    remount
    expect_absent $DEMO/SAMPLES.d
    save_by_rename $DEMO/SAMPLES <other.xmi
    expect_names $DEMO/SAMPLES.d TEST.SEQ
    cp mnt/.xmifs/auto/DEMO.DSTOOLS/SAMPLES $DEMO
    expect_quiet diff -r mnt/.xmifs/auto mnt
    unmount mnt
    expect_names a.xmi.changes/files
    expect_first_archive
}

test_damaged_nested_archive_that_is_put_back_is_untouched() {
    mkdir P
    make_archive truncated P/BROKEN
    xmifs --create a.xmi P
    mount_archive -o cow a.xmi mnt
    cp mnt/P/BROKEN .
    rm mnt/P/BROKEN
    rmdir mnt/P/BROKEN.d
    mkdir mnt/P/BROKEN.d
    cp BROKEN mnt/P
    expect_first_archive
    echo text >mnt/P/BROKEN.d/NEW
    expect_not_written --commit a.xmi
}

test_archive_that_is_copied_with_its_inside_is_one_member() {
    mount_cow sample
    cp $DEMO/SAMPLES $DEMO/COPY
    cp -r $DEMO/SAMPLES.d $DEMO/COPY.d
    commit
    cmp out/DEMO.DSTOOLS/{SAMPLES,COPY}
    echo edit >>$DEMO/COPY.d/DEMO.DSTOOLS.ASM/NOTHING
    expect_not_written --commit a.xmi
    expect_contains "$STDERR" COPY.d
}

run_tests "$@"
