#!/usr/bin/env bash
# The changes folder on real disks. A power cut is a copy of an ext4 image while it is mounted: the
# copy has what the file system has written to its device, and nothing that is still in its cache.
# shellcheck source=tests/support/editing.sh
source "$(dirname "$0")/../support/editing.sh"

# POWER_CUTS=200 is the full test; another SEED explores other sequences.
POWER_CUTS=${POWER_CUTS:-6}
SEED=${SEED:-1}
TEST_TIMEOUT=$((TEST_TIMEOUT + 5 * POWER_CUTS))
PDS=mnt/LIB
MEMBERS=(A B C D NEW)

mount_ext4() {
    need mkfs.ext4
    truncate -s 12M image
    mkfs.ext4 -q -b 4096 -E lazy_itable_init=0,lazy_journal_init=0 image
    mkdir disk after
    mount -o loop image disk 2>/dev/null || skip "cannot mount a loop device"
}

# Mounts what the cut leaves on after. A copy that a write has overtaken is no moment in time.
cut_power() {
    until cp image cut && cmp -s image cut; do :; done
    mount -o loop cut after
}

# Each line of versions/NAME is one that it may have after a cut.
note_version() {
    if [[ -e $PDS/$1 ]]; then md5sum <"$PDS/$1"; else echo absent; fi >>"versions/$1"
}

note_synced() {
    : >"versions/$1"
    note_version "$1"
}

take_a_step() {
    local name=${MEMBERS[RANDOM % ${#MEMBERS[@]}]}
    local file=$PDS/$name
    seq -f "$RANDOM %g" $((1 + RANDOM % 3 * 700)) >text
    case $((RANDOM % 12)) in
    0 | 1) cp text $PDS/new.tmp && mv $PDS/new.tmp "$file" ;;
    2) cat text >"$file" ;;
    3) cat text >>"$file" ;;
    4) dd if=text of="$file" conv=notrunc status=none ;;
    5) [[ -e $file ]] && mv "$file" "$file~" && note_version "$name" && cp text "$file" ;;
    6) rm -f "$file" && note_version "$name" && cp text "$file" ;;
    7) dd if=text of="$file" conv=fsync status=none && note_synced "$name" ;;
    8) cp text $PDS/new.tmp && sync $PDS/new.tmp && mv $PDS/new.tmp "$file" && sync $PDS &&
        note_synced "$name" ;;
    9) cp "mnt/.xmifs/auto/LIB/${name/NEW/A}" "$file" ;;
    10) sync disk/a.xmi.changes/journal ;; # as the kernel may, at any time
    11) dd if=text of=disk/other conv=fsync status=none ;;
    esac || true
    note_version "$name"
}

expect_known_versions() {
    local name found
    mount_archive -o cow after/a.xmi recovered
    for name in "${MEMBERS[@]}"; do
        found=$(if [[ -e recovered/LIB/$name ]]; then md5sum <"recovered/LIB/$name"; else echo absent; fi)
        grep -qxF "$found" "versions/$name" ||
            fail "SEED=$SEED, cut $1: $name is no version of it: $(ls -l recovered/LIB) $STDERR"
    done
    fusermount3 -u recovered
    eventually umount after 2>/dev/null
}

start_afresh() {
    local name
    if is_mounted mnt; then unmount mnt; fi
    eventually has_no_daemon
    rm -rf disk/a.xmi.changes
    sync -f disk
    mount_archive -o cow disk/a.xmi mnt
    for name in "${MEMBERS[@]}"; do note_synced "$name"; done
}

# Some cuts come while a member is half written.
test_after_a_power_cut_each_member_is_a_version_that_it_had_since_it_was_synced() {
    mount_ext4
    mkdir LIB versions
    seq 500 | tee LIB/{A,B,C} >LIB/D
    xmifs --create disk/a.xmi LIB
    RANDOM=$SEED
    local cut step half
    for ((cut = 0; cut < POWER_CUTS; cut++)); do
        if ((cut % 8 == 0)); then start_afresh; fi
        for ((step = RANDOM % 5; step >= 0; step--)); do take_a_step; done
        half=${MEMBERS[RANDOM % ${#MEMBERS[@]}]}
        if ((cut % 3 == 2)); then
            exec 3>"$PDS/$half"
            sync disk/a.xmi.changes/journal 3>&-
        fi
        cut_power
        expect_known_versions "$cut" 3>&-
        if ((cut % 3 == 2)); then
            echo "after cut $cut" >&3
            exec 3>&-
            note_version "$half"
        fi
    done
    unmount mnt
    eventually umount disk 2>/dev/null
}

test_save_by_rename_is_old_or_new_when_another_file_is_synced() {
    mount_ext4
    make_archive pds disk/a.xmi
    mount_archive -o cow disk/a.xmi mnt
    sync -f disk
    sed -i s/alpha/omega/ mnt/TEST.PDS/ALPHA
    echo synced | dd of=mnt/TEST.PDS/BETA conv=fsync status=none
    cut_power
    mount_archive -o cow after/a.xmi recovered
    expect_equal "$(grep -cE '^(alpha|omega) [123]$' recovered/TEST.PDS/ALPHA)" 3
    expect_file recovered/TEST.PDS/BETA 'synced\n'
    fusermount3 -u recovered
    unmount mnt
    eventually has_no_daemon
    umount after disk
}

# The writer is stopped at a seeded moment, while others go on syncing.
test_written_archive_is_the_old_one_or_the_new_one_and_there_once_it_is_reported() {
    mount_ext4
    export SOURCE_DATE_EPOCH=1700000000
    mkdir LIB
    seq 20000 >LIB/A
    xmifs --create created.xmi LIB
    cp created.xmi a.xmi
    mount_archive -o cow a.xmi mnt
    echo edit >>$PDS/A
    unmount mnt
    xmifs --commit committed.xmi a.xmi
    RANDOM=$SEED
    local cut arguments new
    for ((cut = 0; cut < POWER_CUTS; cut++)); do
        arguments=(--create disk/out.xmi LIB) new=created.xmi
        if ((cut % 2)); then arguments=(--commit disk/out.xmi a.xmi) new=committed.xmi; fi
        echo old >disk/out.xmi
        sync -f disk
        "$XMIFS" -o force "${arguments[@]}" &
        if ((cut % 3 == 0)); then
            wait $!
        else
            sleep "0.0$((RANDOM % 3))$((RANDOM % 10))"
            kill -KILL $! 2>/dev/null || true
            wait $! || true
            dd if=a.xmi of=disk/other count=1 conv=fsync status=none
        fi
        cut_power
        cmp -s after/out.xmi "$new" || { ((cut % 3 != 0)) && expect_file after/out.xmi 'old\n'; }
        umount after
    done
    umount disk
}

test_changes_folder_and_result_can_be_on_exfat() {
    need mkfs.exfat mount.exfat-fuse
    truncate -s 16M image
    mkfs.exfat image >/dev/null
    local loop name names=(lower LOWER 'a:b?*' $'\xFF' 'dot.' 'blank ' 'back\slash')
    loop=$(losetup -f --show image 2>/dev/null) || skip "there is no loop device"
    mkdir disk
    mount.exfat-fuse "$loop" disk >/dev/null 2>&1 || { losetup -d "$loop" && skip "cannot mount"; }
    losetup -d "$loop"
    make_archive pds a.xmi
    mount_archive -o cow=disk/changes a.xmi mnt
    for name in "${names[@]}"; do echo "$name" >"mnt/TEST.PDS/$name"; done
    for name in 1 2; do sed -i "s/alpha $name/omega/" mnt/TEST.PDS/ALPHA; done
    expect_quiet sync mnt/TEST.PDS/ALPHA mnt/TEST.PDS
    mkdir second
    expect_error "in use" xmifs -o cow=disk/changes a.xmi second
    fusermount3 -u mnt
    mount_archive -o cow=disk/changes a.xmi mnt
    expect_equal "$STDERR" ""
    for name in "${names[@]}"; do
        expect_equal "$(<"mnt/TEST.PDS/$name")" "$name"
        rm "mnt/TEST.PDS/$name"
    done
    expect_quiet xmifs --commit disk/out.xmi -o cow=disk/changes a.xmi
    mount_archive disk/out.xmi out
    expect_file out/TEST.PDS/ALPHA 'omega\nomega\nalpha 3\n'
    fusermount3 -u out
    unmount mnt
    eventually has_no_daemon
    umount disk
}

# As on a share: a folder can be neither synced nor locked.
test_changes_folder_needs_no_sync_or_lock_of_a_folder() {
    need strace
    [[ -z ${SANITIZED:-} ]] || skip "sanitizers do not run under strace"
    strace -o /dev/null true || skip "strace cannot trace here"
    need_fuse
    local share=(strace -f -o calls -e 'trace=fsync,flock' -e inject=flock:error=EBADF)
    make_archive pds a.xmi
    mkdir mnt second
    "${share[@]}" -e inject=fsync:error=EINVAL "$XMIFS" -f -o cow a.xmi mnt &
    eventually test -e mnt/TEST.PDS/ALPHA
    echo first >mnt/TEST.PDS/ALPHA
    echo second | save_by_rename mnt/TEST.PDS/ALPHA
    expect_quiet sync mnt/TEST.PDS/ALPHA mnt/TEST.PDS
    expect_contains "$(<calls)" "EINVAL" "EBADF"
    expect_error "in use by process" "${share[@]}" "$XMIFS" -o cow a.xmi second
    unmount mnt
    wait $!
    expect_quiet "${share[@]}" -e inject=fsync:error=EINVAL:when=2+ "$XMIFS" --commit out.xmi a.xmi
    mount_written
    expect_file out/TEST.PDS/ALPHA 'second\n'
}

run_tests "$@"
