#!/usr/bin/env bash
# Real programs work on a copy-on-write mount, and a member that they save is still that member.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

PDS=mnt/TEST.PDS
EDITED='alpha 1\nomega 2\nalpha 3\n'

expect_alpha_was_edited() {
    local _
    for _ in now "after a remount"; do
        expect_file $PDS/ALPHA "$EDITED"
        expect_file $PDS/ALIAS "$EDITED"
        expect_names $PDS ALIAS ALPHA BETA EMPTY GAMMA "$@"
        expect_xattrs $PDS/ALPHA ispf.version=01.06 ispf.created=1999-12-31 ispf.lines=3 \
            ispf.initial_lines=3 xmi.recfm=FB xmi.lrecl=80 xmi.view=text
        remount
    done
}

edit_with_vim() {
    need vim
    mount_cow pds
    expect_quiet vim -Nes -u NONE -i NONE --cmd "set updatecount=1 directory=. backupskip= $1" \
        -c '2s/alpha/omega/' -c wq $PDS/ALPHA
}

test_vim_saves_in_place() {
    edit_with_vim backupcopy=yes
    expect_alpha_was_edited
}

test_vim_saves_by_renaming_the_member_away() {
    edit_with_vim backupcopy=no
    expect_alpha_was_edited
}

test_vim_chooses_how_to_save() {
    edit_with_vim backupcopy=auto
    expect_alpha_was_edited
}

test_vim_can_keep_its_backup() {
    edit_with_vim 'backupcopy=no backup'
    expect_alpha_was_edited 'ALPHA~'
    expect_file $PDS/ALPHA~ 'alpha 1\nalpha 2\nalpha 3\n'
}

test_ed_saves() {
    need ed
    mount_cow pds
    expect_quiet ed -s $PDS/ALPHA <<<$'2s/alpha/omega/\nw\nq'
    expect_alpha_was_edited
}

test_sed_edits_in_place() {
    mount_cow pds
    expect_quiet sed -i 2s/alpha/omega/ $PDS/ALPHA
    expect_alpha_was_edited
}

test_sed_edits_in_place_with_a_backup() {
    mount_cow pds
    expect_quiet sed -i.bak 2s/alpha/omega/ $PDS/ALPHA
    expect_alpha_was_edited ALPHA.bak
}

test_patch_applies() {
    need patch
    mount_cow pds
    expect_quiet patch $PDS/ALPHA <<<$'2c2\n< alpha 2\n---\n> omega 2'
    expect_alpha_was_edited
}

# mv deletes the member first.
test_mv_from_another_disk_replaces_a_member() {
    mount_cow pds
    printf '%b' "$EDITED" >edited
    expect_quiet mv edited $PDS/ALPHA
    expect_alpha_was_edited
}

test_rsync_updates_a_member() {
    need rsync
    mount_cow pds
    printf '%b' "$EDITED" >edited
    expect_quiet rsync -a edited $PDS/ALPHA
    expect_alpha_was_edited
}

make_tree() {
    mkdir -p tree/sub/empty
    seq 20000 >tree/sub/numbers
    echo '#!/bin/sh' >tree/script
    echo locked >tree/.locked
    chmod 750 tree/script tree/sub
    chmod 444 tree/.locked
    ln -s sub/numbers tree/link
    touch -h -d '2010-01-02 03:04:05' tree/{script,.locked,link,sub/numbers,sub}
}

expect_copy_of_tree() {
    remount
    expect_same "$(contents_of "$1")" "$(contents_of tree)"
    expect_same "$(cd "$1" && stat -c '%n %y' script .locked link sub sub/numbers)" \
        "$(cd tree && stat -c '%n %y' script .locked link sub sub/numbers)"
}

test_cp_copies_a_tree_in() {
    mount_cow pds
    make_tree
    expect_quiet cp -a tree mnt/copy
    expect_copy_of_tree mnt/copy
}

test_cp_copies_a_data_set_with_its_statistics() {
    mount_cow pds
    expect_quiet cp -a $PDS mnt/COPY.PDS
    remount
    expect_same "$(contents_of mnt/COPY.PDS)" "$(contents_of $PDS)"
    expect_equal "$(getfattr -d -m user.ispf mnt/COPY.PDS/ALPHA | tail -n +2)" \
        "$(getfattr -d -m user.ispf $PDS/ALPHA | tail -n +2)"
}

test_library_is_copied_with_its_attributes_under_a_code_page() {
    mount_cow pds -o codepage=273
    expect_quiet mv $PDS saved
    expect_quiet cp -r --preserve=xattr saved $PDS
    commit
    cmp a.xmi out.xmi
}

test_mv_moves_a_tree_in_and_a_data_set_out() {
    mount_cow pds
    make_tree
    cp -a tree travelling
    expect_quiet mv travelling mnt/copy
    expect_quiet mv $PDS saved
    expect_copy_of_tree mnt/copy
    expect_names mnt copy
    expect_quiet diff -r saved mnt/.xmifs/auto/TEST.PDS
}

test_rsync_mirrors_a_tree_and_then_finds_nothing_to_do() {
    need rsync
    mount_cow pds
    make_tree
    expect_quiet rsync -a --delete tree/ $PDS/
    expect_copy_of_tree $PDS
    expect_equal "$(rsync -ai --delete tree/ $PDS/)" ""
}

test_tar_unpacks() {
    mount_cow pds
    make_tree
    tar cf tree.tar tree
    expect_quiet tar xpf tree.tar -C mnt
    expect_copy_of_tree mnt/tree
}

git_in_mount() {
    GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1 git -C mnt -c init.defaultBranch=main \
        -c user.name=Test -c user.email=test@example.org "$@"
}

test_git_tracks_members() {
    need git
    mount_cow pds
    expect_quiet git_in_mount init -q
    expect_quiet git_in_mount add .
    expect_quiet git_in_mount commit -qm original
    sed -i 2s/alpha/omega/ $PDS/ALPHA
    rm $PDS/BETA
    remount
    expect_equal "$(git_in_mount status --short)" $' M TEST.PDS/ALPHA\n D TEST.PDS/BETA'
    expect_quiet git_in_mount checkout -q .
    expect_quiet git_in_mount gc -q
    expect_quiet git_in_mount fsck
    expect_quiet diff -r mnt/.xmifs/auto/TEST.PDS $PDS
    commit
    expect_quiet diff -r mnt/.xmifs/rdw out/.xmifs/rdw
}

test_diff_against_the_original_shows_the_changes() {
    mount_cow pds
    sed -i 2s/alpha/omega/ $PDS/ALPHA
    rm $PDS/BETA
    echo new >$PDS/NEW
    expect_status 1 diff -rq --no-dereference mnt/.xmifs/auto mnt
    expect_equal "$STDOUT" "Files mnt/.xmifs/auto/TEST.PDS/ALPHA and $PDS/ALPHA differ
Only in mnt/.xmifs/auto/TEST.PDS: BETA
Only in $PDS: NEW"
}

run_tests "$@"
